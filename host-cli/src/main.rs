//! The `certiprime` command.
//!
//! [`commands`] holds one file for each subcommand. They read through [`numbers`], work on
//! [`runtime`] and answer through [`output`].

mod checkpoint;
mod commands;
mod failure;
mod numbers;
mod output;
mod runtime;

use std::process::ExitCode;

use clap::Parser;

use output::{Output, Record};

fn main() -> ExitCode {
    let cli = commands::Cli::try_parse().unwrap_or_else(|error| refuse(&error));
    let context = cli.context();
    let ending = cli.run(&context);
    context.output.finish(ending)
}

/// Ends with the help or the usage message. A script that asked for JSON gets its line too.
fn refuse(error: &clap::Error) -> ! {
    if error.use_stderr() && std::env::args_os().any(|argument| argument == "--json") {
        let message = error.to_string();
        let cause = message.split("\n\n").next().unwrap_or_default();
        let words: Vec<&str> = cause
            .trim_start_matches("error:")
            .split_whitespace()
            .collect();
        // The message on standard error follows in any case.
        let _ = Output::new(true).print(&Record::error(words.join(" ")));
    }
    error.exit()
}
