//! `certiprime man`.

use std::io::{self, Write};

use clap::{Command, CommandFactory};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use super::Cli;
use crate::failure::Failure;
use crate::runtime::Context;

/// Print the manual page
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  certiprime man | man -l -
  certiprime man > certiprime.1")]
pub struct Args {}

pub fn run(_args: &Args, context: &Context) -> Result<(), Failure> {
    context.output.verbatim(&page().map_err(Failure::new)?)
}

/// One page for the program and all its subcommands.
fn page() -> io::Result<Vec<u8>> {
    let program = Cli::command();
    let mut page = Vec::new();
    let man = Man::new(program.clone());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_description_section(&mut page)?;
    man.render_options_section(&mut page)?;
    write_after_help(&program, &mut page)?;
    for command in program.get_subcommands() {
        let name = format!("certiprime {}", command.get_name());
        writeln!(page, ".SH \"{}\"", name.to_uppercase())?;
        let man = Man::new(command.clone().bin_name(name).disable_help_flag(true));
        let mut sections = Vec::new();
        man.render_synopsis_section(&mut sections)?;
        man.render_description_section(&mut sections)?;
        man.render_options_section(&mut sections)?;
        let subsections = String::from_utf8_lossy(&sections).replace("\n.SH ", "\n.SS ");
        page.extend(subsections.bytes());
        write_after_help(command, &mut page)?;
    }
    Ok(page)
}

/// The examples, with their lines as they are.
fn write_after_help(command: &Command, page: &mut Vec<u8>) -> io::Result<()> {
    let mut roff = Roff::new();
    roff.control("PP", []).control("nf", []);
    let text = command.get_after_help().map(ToString::to_string);
    for line in text.unwrap_or_default().lines() {
        roff.text([roman(line)]);
    }
    roff.control("fi", []).to_writer(page)
}
