//! `certiprime completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use super::Cli;
use crate::failure::Failure;
use crate::runtime::Context;

/// Print a completion script for a shell
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  source <(certiprime completions bash)
  certiprime completions zsh > _certiprime")]
pub struct Args {
    /// The shell that will load it
    shell: Shell,
}

pub fn run(args: &Args, context: &Context) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "certiprime", &mut script);
    context.output.verbatim(&script)
}
