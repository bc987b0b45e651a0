//! The trusted checker. It assumes nowhere that a modulus is prime.
//!
//! [`check_step`] holds all the mathematics, and `stream` sees to it that every number that a step
//! relies on gets a step of its own. Everything here is for public numbers.

pub(crate) mod api;
mod bounds;
mod calculator;
mod classical;
mod curve;
mod small;
mod stream;
#[cfg(test)]
mod tests;
mod witness;

pub use classical::{MAX_BOUND, MAX_TRIALS};
pub use small::needs_step;

use crate::arith::{Nat, Scratch};
use crate::certificate::{Flaw, Numbers, Refusal, Step, require};

/// Checks that `n` is prime if the returned numbers are. They are all above 2^64, since smaller
/// ones are settled here. Calls for different steps are independent.
pub fn check_step<'s>(
    n: Nat<'_>,
    step: &Step<'_>,
    cx: &mut Scratch<'s>,
) -> Result<Numbers<'s>, Refusal> {
    // Every theorem below is about the odd prime factors of `n`, and needs there to be one.
    require(n.is_odd() && !n.is_one(), Flaw::NumberEvenOrOne)?;
    match step {
        Step::Curve(step) => curve::check(n, step, cx),
        Step::Classical(step) => classical::check(n, step, cx),
    }
}
