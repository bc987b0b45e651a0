//! Splitting an odd composite: Pollard's rho and p-1 methods, and Lenstra's elliptic curves.
//!
//! Each attempt is bounded, and takes a proper factor if it finds one.

mod ecm;
mod p_minus_1;
mod pairs;
mod rho;
mod x_only;

#[cfg(test)]
mod tests;

use super::Primes;
use crate::Error;
use crate::arith::{Nat, Ring, Scratch, Word, bytes_for};

/// The second stage reaches this many times as far as the first, and then costs half as much.
const STAGE_RATIO: u32 = 50;
/// No attempt has a first stage that reaches further.
pub const LARGEST_BOUND: u32 = 250_000;

/// A proper factor, if one was found.
type Found<'s> = Result<Option<Nat<'s>>, Error>;

/// One try at a factor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Attempt {
    /// Finds primes up to about the square of `steps`.
    Rho {
        /// The longest cycle that is found.
        steps: u32,
        /// The constant of the map `x^2 + c`.
        c: i32,
    },
    /// Finds a prime `p` if `p - 1` is made of prime powers up to `bound` and one larger prime.
    PMinus1 {
        /// The end of the first stage.
        bound: u32,
    },
    /// As `PMinus1`, with the order of a curve for `p - 1`.
    Ecm {
        /// The end of the first stage.
        bound: u32,
        /// Selects the curve. At least 6.
        sigma: u32,
    },
}

impl Attempt {
    /// Scratch that suffices for any attempt on a number of `bits` bits.
    ///
    /// A curve needs the most. Beside what it keeps, the factor takes 1 residue, the ring 3 and an
    /// inverse 7, which leaves 5 to spare.
    pub const fn bytes(bits: usize) -> usize {
        (x_only::RESIDUES + 16) * bytes_for(bits + 64) + Primes::bytes(STAGE_RATIO * LARGEST_BOUND)
    }

    /// The attempt at `index` in a schedule that looks for ever larger factors.
    pub fn nth(index: u16) -> Self {
        let (index, sigma) = (u32::from(index), u32::from(index) + 6);
        let rho = |steps: u32| Self::Rho {
            steps,
            c: index as i32 + 1,
        };
        let ecm = |bound: u32| Self::Ecm { bound, sigma };
        // The curves expect factors of 10, 15, 20, 25 and 30 digits.
        match index {
            0 => rho(1 << 8),
            1 => rho(1 << 11),
            2 => Self::PMinus1 { bound: 5000 },
            3..10 => ecm(300),
            // Every curve finds two small primes at once, but rho tells them apart.
            10..14 => rho(1 << 11),
            14..40 => ecm(2000),
            40 => Self::PMinus1 {
                bound: LARGEST_BOUND,
            },
            41..130 => ecm(11_000),
            130..400 => ecm(50_000),
            _ => ecm(LARGEST_BOUND),
        }
    }

    /// About how many products the attempt takes.
    pub fn products(self) -> u64 {
        u64::from(match self {
            Self::Rho { steps, .. } => 6 * steps,
            Self::PMinus1 { bound } => 6 * bound,
            Self::Ecm { bound, .. } => 24 * bound,
        })
    }

    /// Tries to split the odd composite `n`.
    pub fn run<'s>(self, n: Nat<'_>, cx: &mut Scratch<'s>) -> Found<'s> {
        let factor = cx.take(n.length())?;
        let mut cx = cx.scope();
        let ring = Ring::new(n, &mut cx)?;
        let found = match self {
            Self::Rho { steps, c } => rho::split(&ring, steps, c, &mut cx)?,
            Self::PMinus1 { bound } => p_minus_1::split(&ring, bound, &mut cx)?,
            Self::Ecm { bound, sigma } => ecm::split(&ring, bound, sigma, &mut cx)?,
        };
        Ok(found.map(|found| {
            factor[..found.length()].copy_from_slice(found.words());
            Nat::new(factor)
        }))
    }
}

/// The greatest common divisor of a residue and the modulus, if it is a proper factor.
fn common_factor<'s>(ring: &Ring<'_>, residue: &[Word], cx: &mut Scratch<'s>) -> Found<'s> {
    let common = cx.gcd(Nat::new(residue), ring.n())?;
    Ok((!common.is_one() && common != ring.n()).then_some(common))
}

/// Shows `apply` the largest power up to `bound` of each prime.
fn for_each_prime_power(
    bound: u32,
    cx: &mut Scratch<'_>,
    mut apply: impl FnMut(u32, &mut Scratch<'_>) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut cx = cx.scope();
    Primes::new(2..=bound, &mut cx)?
        .try_for_each(|prime| apply(prime.pow(bound.ilog(prime)), &mut cx))
}
