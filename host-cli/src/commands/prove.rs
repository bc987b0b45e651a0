//! `certiprime prove`.

use crate::failure::Failure;
use crate::runtime::Context;

/// Prove numbers prime
#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _context: &Context) -> Result<(), Failure> {
    Err(Failure::new("this build has no `prove` command"))
}
