//! `certiprime test`.

use crate::failure::Failure;
use crate::runtime::Context;

/// Test numbers quickly, without a proof
#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _context: &Context) -> Result<(), Failure> {
    Err(Failure::new("this build has no `test` command"))
}
