//! Proofs for a given number, which is taken to be public.

#[cfg(feature = "aks")]
pub mod aks;
pub(crate) mod api;
#[cfg(feature = "aprcl")]
pub mod aprcl;
#[cfg(feature = "classical")]
pub mod classical;
#[cfg(feature = "ecpp")]
pub mod ecpp;
#[cfg(feature = "goldwasser-kilian")]
pub mod goldwasser_kilian;
mod request;
#[cfg(any(feature = "aks", feature = "aprcl"))]
mod shared;

pub use request::{Checkpoint, Method, Request};
