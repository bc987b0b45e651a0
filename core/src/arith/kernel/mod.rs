//! The hot loops, one version per processor, and the only `unsafe` code of the crate.
//!
//! Timing depends on lengths alone. [`portable`] states each function's contract.
#![allow(unsafe_code)]

mod montgomery;
pub mod portable;

pub use montgomery::Montgomery;
pub use portable::{add_mod, addmul_row, mul, reduce, square, sub_mod, submul_row};

/// The name of the kernel in use.
pub fn name() -> &'static str {
    "portable"
}
