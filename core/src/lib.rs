//! Primality proofs without a heap.
#![no_std]

#[cfg(test)]
extern crate std;

mod error;
mod sink;
mod verdict;

#[doc(hidden)]
pub mod algebra;
#[doc(hidden)]
pub mod arith;
#[doc(hidden)]
pub mod certificate;
#[doc(hidden)]
pub mod factor;
#[cfg(feature = "generate")]
#[doc(hidden)]
pub mod generate;
#[doc(hidden)]
pub mod probable;
#[cfg(feature = "prove")]
#[doc(hidden)]
pub mod prove;
#[doc(hidden)]
pub mod verify;

#[cfg(test)]
#[allow(missing_docs)]
pub mod testing;

pub use {crypto_bigint, heapless, rand_core};

pub use arith::{Progress, Workspace};
pub use certificate::Dialect;
pub use error::Error;
#[cfg(feature = "generate")]
pub use generate::api::*;
pub use probable::api::*;
#[cfg(feature = "prove")]
pub use prove::api::*;
pub use sink::{Discard, Sink};
pub use verdict::{Evidence, ProvenPrime, Verdict};
pub use verify::api::*;
