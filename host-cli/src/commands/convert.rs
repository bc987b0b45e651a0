//! `certiprime convert`.

use crate::failure::Failure;
use crate::runtime::Context;

/// Write a certificate in another format
#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _context: &Context) -> Result<(), Failure> {
    Err(Failure::new("this build has no `convert` command"))
}
