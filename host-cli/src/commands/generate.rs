//! `certiprime generate`.

use crate::failure::Failure;
use crate::runtime::Context;

/// Generate proven primes
#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _context: &Context) -> Result<(), Failure> {
    Err(Failure::new("this build has no `generate` command"))
}
