//! `certiprime inspect`.

use crate::failure::Failure;
use crate::runtime::Context;

/// Show the steps of a certificate
#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _context: &Context) -> Result<(), Failure> {
    Err(Failure::new("this build has no `inspect` command"))
}
