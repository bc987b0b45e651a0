//! `certiprime keygen`.

use crate::failure::Failure;
use crate::runtime::Context;

/// Generate an RSA key from proven primes
#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _context: &Context) -> Result<(), Failure> {
    Err(Failure::new("this build has no `keygen` command"))
}
