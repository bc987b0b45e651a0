//! Small primes and factoring.

#[cfg(feature = "ecpp")]
pub mod smooth;
