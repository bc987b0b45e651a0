//! The hot loops, one version per processor, and the only `unsafe` code of the crate.
//!
//! Timing depends on lengths alone. [`portable`] states each function's contract.
#![allow(unsafe_code)]

pub mod portable;

// Each arm names a `native` module with the functions below, and a `Montgomery` handle.
cfg_select! {
    _ => {
        mod montgomery;
        pub use montgomery::Montgomery;
        use portable as native;
    }
}

pub use native::{add_mod, addmul_row, mul, name, reduce, square, sub_mod, submul_row};
