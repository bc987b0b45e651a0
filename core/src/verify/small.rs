//! Where a proof ends: numbers below 2^64.

use crate::arith::{Nat, Ring, Scratch, Word};
use crate::certificate::{Flaw, Refusal, require};

/// No composite below 3 * 10^23 is a strong probable prime to all of these (Sorenson and Webster).
const BASES: [u8; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];

/// Whether `number` needs a step. If it is below 2^64 it needs none, and must be prime.
pub fn needs_step(number: Nat<'_>, cx: &mut Scratch<'_>) -> Result<bool, Refusal> {
    if number.bits() > 64 {
        return Ok(true);
    }
    if !BASES
        .iter()
        .any(|&base| number.words() == [Word::from(base)])
    {
        let odd = number.is_odd() && !number.is_one();
        require(odd, Flaw::SmallNumberNotPrime)?;
        require_strong_to_all_bases(number, &mut cx.scope())?;
    }
    Ok(false)
}

/// With `n - 1 = d 2^s`, checks that `base^d = 1`, or `base^(d 2^r) = -1` for some `r < s`.
fn require_strong_to_all_bases<'s>(n: Nat<'s>, cx: &mut Scratch<'s>) -> Result<(), Refusal> {
    let ring = Ring::new(n, cx)?;
    let power = cx.take_dirty(ring.length())?;
    for base in BASES {
        // `power` is the base to the bits of `n - 1` from the top down to `place`, and `n - 1`
        // differs from `n` only in the last.
        power.copy_from_slice(ring.one());
        let mut passes = false;
        for place in (1..n.bits()).rev() {
            ring.square_assign(power);
            if n.bit(place) {
                ring.mul_word(power, base.into());
                // Only the lowest such place counts, which is `s`.
                passes = ring.is_one(power);
            }
            passes |= ring.is_minus_one(power);
        }
        cx.spend(128 * ring.cost())?;
        require(passes, Flaw::SmallNumberNotPrime)?;
    }
    Ok(())
}
