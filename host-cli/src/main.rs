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

fn main() -> ExitCode {
    let cli = commands::Cli::parse();
    let context = cli.context();
    let ending = cli.run(&context);
    context.output.finish(ending)
}
