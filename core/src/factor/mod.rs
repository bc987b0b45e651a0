//! Small primes and factoring.

#[cfg(feature = "prove")]
pub mod power;
#[cfg(feature = "primes")]
pub(crate) mod range;
mod sieve;
pub mod small;
#[cfg(feature = "ecpp")]
pub mod smooth;
#[cfg(any(
    feature = "classical",
    feature = "ecpp",
    feature = "goldwasser-kilian",
    feature = "aprcl-mixed"
))]
pub mod split;
mod table;
pub mod trial;

#[cfg(test)]
mod tests;

pub use sieve::Primes;
pub use table::{SMALL_PRIME_BOUND, first_primes, small_primes};
