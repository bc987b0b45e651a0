//! The three published choices of parameters. `lg` is the logarithm to base 2.
//!
//! **Theorem.** Let `n` be no perfect power and have no prime factor up to `r`. If
//! `(X + c)^n = X^n + c` modulo `n` and `X^r - 1` for each listed `c`, then `n` is prime.
//!
//! | version | `r` is the least number such that | `c` |
//! |---|---|---|
//! | 2002 | `r` is prime, and the largest prime `q` in `r - 1` exceeds `4 sqrt(r) lg n` and divides the order of `n` | `-1` to `-2 sqrt(r) lg n` |
//! | 2004 | the order of `n` modulo `r` exceeds `lg^2 n` | 1 to `sqrt(phi(r)) lg n` |
//! | Shoup | the order of `n` modulo `r` exceeds `4 len(n)^2` | 1 to `2 len(n) floor(sqrt(r)) + 1` |
//!
//! `lg n` is rounded up, which can only raise `r` or add a congruence. A search for `r` that
//! reaches `n` has shown it prime, as in all three papers.

use super::bounds::Log;
use super::congruences;
use crate::arith::{Nat, Scratch};
use crate::factor::small::{order, pow_mod, prime_powers, totient};
use crate::probable::is_prime_u64;
use crate::prove::shared::divisible_by;
use crate::{Error, Verdict};

/// A published choice of parameters.
#[derive(Clone, Copy, Debug)]
pub enum Version {
    Of2002,
    Of2004,
    Shoup,
}

/// How the search for `r` ends.
#[derive(Debug, PartialEq, Eq)]
pub enum Search {
    /// No number from 2 to `r` divides `n`, and `r` suits with this many congruences.
    Found { r: u32, count: u32 },
    /// The least divisor of `n` came first.
    Divisor(u32),
}

impl Version {
    /// The number of congruences, if `r` suits. `residue` is `n` modulo `r`, and a unit.
    fn count(self, r: u32, residue: u32, bits: u32, log: Log) -> Option<u32> {
        let order_exceeds =
            |bound: u128| u128::from(r) > bound && u128::from(order(residue, r)) > bound;
        match self {
            Self::Of2002 => {
                // As `q < r / 2`, no smaller `r` can suit.
                if u128::from(r) <= log.squared_times(64) || !is_prime_u64(r.into()) {
                    return None;
                }
                let (q, _) = prime_powers(r - 1).last()?;
                let is_large = u128::from(q).pow(2) > log.squared_times(16 * u64::from(r));
                let suits = is_large && pow_mod(residue, (r - 1) / q, r) != 1;
                suits.then(|| log.times_root(4 * u64::from(r)))
            }
            Self::Of2004 => {
                order_exceeds(log.squared_times(1)).then(|| log.times_root(totient(r).into()))
            }
            Self::Shoup => {
                order_exceeds(4 * u128::from(bits).pow(2)).then(|| 2 * bits * r.isqrt() + 1)
            }
        }
    }

    /// Tries each `r` from 2 up.
    pub fn search(self, n: Nat<'_>, cx: &Scratch<'_>) -> Result<Search, Error> {
        let log = Log::above(n);
        for r in 2..u32::MAX {
            // No smaller number divides `n`, so either `r` is a prime factor or it is coprime.
            let residue = n.rem_u32(r);
            if residue == 0 {
                return Ok(Search::Divisor(r));
            }
            if let Some(count) = self.count(r, residue, n.bits() as u32, log) {
                return Ok(Search::Found { r, count });
            }
            cx.spend(4 * n.length() + 256)?;
        }
        Err(Error::NotApplicable(
            "AKS needs a polynomial of degree above 2^32",
        ))
    }
}

/// Decides `n >= 2`, which is no perfect power.
pub fn prove(n: Nat<'_>, version: Version, cx: &mut Scratch<'_>) -> Result<Verdict, Error> {
    let sign = if matches!(version, Version::Of2002) {
        -1
    } else {
        1
    };
    match version.search(n, cx)? {
        Search::Found { r, count } => congruences(n, r, sign, 1..=count, cx),
        Search::Divisor(prime) => Ok(divisible_by(n, prime)),
    }
}
