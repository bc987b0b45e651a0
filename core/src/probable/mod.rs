//! Probable-prime tests, and the exact test below 2^64.

pub(crate) mod api;
