//! What APR-CL and the AKS family share.

pub mod checks;
pub mod perfect_power;
#[cfg(test)]
pub mod testing;

use crate::arith::Nat;
use crate::{Evidence, Verdict};

/// The verdict on an `n` that `prime` divides.
pub fn divisible_by(n: Nat<'_>, prime: u32) -> Verdict {
    if n.to_u64() == Some(prime.into()) {
        return Verdict::Prime;
    }
    Verdict::Composite(Evidence::Factor(prime.into()))
}

/// The verdict on a number that fails `test` with `value`.
pub fn fails(test: &'static str, value: impl Into<i64>) -> Verdict {
    let value = value.into();
    Verdict::Composite(Evidence::Witness { test, value })
}
