//! `certiprime verify`.

use crate::failure::Failure;
use crate::runtime::Context;

/// Check certificates
#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _context: &Context) -> Result<(), Failure> {
    Err(Failure::new("this build has no `verify` command"))
}
