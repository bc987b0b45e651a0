//! Proven primes by construction.

pub(crate) mod api;
