//! `certiprime compare`.

use crate::failure::Failure;
use crate::runtime::Context;

/// Time the proving methods against each other
#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _context: &Context) -> Result<(), Failure> {
    Err(Failure::new("this build has no `compare` command"))
}
