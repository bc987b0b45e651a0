//! The steps of a proof, and their binary encoding.

mod dialect;

pub use dialect::Dialect;
