//! The second stage, which looks for one more prime in the order of a group's element.
//!
//! Each prime is `m STRIDE ± j` for a small `j`. If it is that order, the multiples by `m STRIDE`
//! (a giant step) and by `j` (a baby step) agree up to sign. So one comparison may serve two primes.

use super::STAGE_RATIO;
use crate::Error;
use crate::arith::Scratch;
use crate::factor::{Primes, small};

/// The giant step.
pub const STRIDE: u32 = 210;
/// How many numbers below half the stride are coprime to it.
pub const BABIES: usize = 24;

/// Each `j`.
pub fn babies() -> impl Iterator<Item = u32> {
    (1..STRIDE / 2).filter(|&j| small::gcd(j.into(), STRIDE.into()) == 1)
}

/// The first `m`, after a first stage to `bound`, which is at least the stride.
pub fn first_giant(bound: u32) -> u32 {
    (bound + STRIDE / 2) / STRIDE
}

/// Shows `compare` each pair that is needed: by how much its `m` is above the last pair's, or the
/// first giant, and the place of its `j` among the babies. Each is counted as this `cost`.
pub fn for_each_pair(
    bound: u32,
    cost: usize,
    cx: &mut Scratch<'_>,
    mut compare: impl FnMut(u32, usize),
) -> Result<(), Error> {
    let mut places = [0u8; STRIDE as usize / 4];
    for (j, place) in babies().zip(0..) {
        places[j as usize / 2] = place;
    }
    let (cx, mut last, mut tried) = (&mut cx.scope(), first_giant(bound), 0u32);
    for prime in Primes::new(bound..=STAGE_RATIO * bound, cx)? {
        let m = first_giant(prime);
        let place = places[prime.abs_diff(m * STRIDE) as usize / 2];
        if m > last {
            tried = 0;
        }
        if tried >> place & 1 == 0 {
            compare(m - last, place.into());
            (last, tried) = (m, tried | 1 << place);
            cx.spend(cost)?;
        }
    }
    Ok(())
}
