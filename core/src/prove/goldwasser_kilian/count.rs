//! Counts the points of a curve: Schoof's algorithm, then Shanks's for the candidates that are left.

use super::curve::Curve;
use super::shanks::{self, Candidates};
use super::{division, schoof};
use crate::Error;
use crate::arith::{Nat, Scratch};
use crate::factor::small_primes;

/// Schoof's algorithm always runs up to this prime.
const ALWAYS_SCHOOF: u32 = 7;
/// Schoof's step for `l` costs as much as a search with about this many times `l^3` baby steps.
const BABY_STEPS_PER_CUBE: u64 = 40;

/// Takes the order of a non-singular `curve`, on the assumption that the modulus is a prime above
/// [`division::MAX_INDEX`]. If there is none, it is not a prime.
pub fn order<'s>(curve: &Curve<'_>, cx: &mut Scratch<'s>) -> Result<Option<Nat<'s>>, Error> {
    let n = curve.ring.n();
    // By Hasse, the order is within 2 sqrt(n) of n + 1.
    let (middle, four_n) = (cx.add(n, Nat::ONE)?, cx.shl(n, 2)?);
    let radius = cx.sqrt(four_n)?;
    let end = cx.add(middle, radius)?;
    let (mut first, mut step) = (cx.abs_diff(middle, radius)?, Nat::ONE);
    for l in small_primes().take_while(|&l| l <= division::MAX_INDEX) {
        let width = cx.abs_diff(end, first)?;
        if let Some(last) = cx.div_rem(width, step)?.0.to_u64() {
            let candidates = Candidates { first, step, last };
            if let Some(k) = search(curve, candidates, l, cx)? {
                return candidates.nth(k, cx).map(Some);
            }
        }
        let Some(trace) = schoof::trace(curve, l, cx)? else {
            return Ok(None);
        };
        let wanted = (middle.rem_u32(l) + l - trace) % l;
        let (residue, stride) = (first.rem_u32(l), step.rem_u32(l));
        let k = (0..l).find(|k| (residue + k * stride) % l == wanted);
        let k = k.ok_or(Error::SelfCheckFailed)?;
        first = Candidates {
            first,
            step,
            last: 0,
        }
        .nth(k.into(), cx)?;
        let factor = cx.nat(l.into())?;
        step = cx.mul(step, factor)?;
        if first > end {
            return Ok(None);
        }
    }
    Err(Error::SelfCheckFailed)
}

/// The index of the order among `candidates`, if that is cheaper to find than by Schoof's step `l`.
fn search(
    curve: &Curve<'_>,
    candidates: Candidates<'_>,
    l: u32,
    cx: &mut Scratch<'_>,
) -> Result<Option<u64>, Error> {
    if candidates.last == 0 {
        return Ok(Some(0));
    }
    let babies = candidates.balanced().min(shanks::capacity(cx)).max(1);
    let giants = candidates.last / (2 * babies);
    if l <= ALWAYS_SCHOOF || giants > BABY_STEPS_PER_CUBE * u64::from(l).pow(3) {
        return Ok(None);
    }
    let cx = &mut cx.scope();
    // Each try has a point of its own, in case the last one had a small order.
    let Some(x) = curve.find_x(l as i32, 1, cx)? else {
        return Ok(None);
    };
    let (twist, point) = curve.twist(x, cx)?;
    shanks::only_order(&twist, point, candidates, cx)
}
