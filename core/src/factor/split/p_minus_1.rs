//! Pollard's p-1 method: a power whose exponent is a multiple of `p - 1` is 1 modulo `p`.

use core::mem::swap;

use super::pairs::{BABIES, STRIDE, babies, first_giant, for_each_pair};
use super::{Found, common_factor, for_each_prime_power};
use crate::algebra::lucas;
use crate::arith::{Nat, Ring, Scratch, Word, limbs};

pub fn split<'s>(ring: &Ring<'_>, bound: u32, cx: &mut Scratch<'s>) -> Found<'s> {
    let ([power, other], exponent) = (ring.residues(cx)?, cx.padded(Nat::ONE, ring.length() + 1)?);
    // Not 2, which has the same order modulo most factors of a number 2^k ± 1.
    ring.set_i32(power, 3);
    // Prime powers are gathered into long exponents, whose windows save products.
    let mut raise = |exponent: &mut [Word], cx: &mut Scratch<'_>| {
        other.copy_from_slice(power);
        ring.pow(power, other, Nat::new(exponent), cx)
            .map(|()| limbs::assign(exponent, &[1]))
    };
    for_each_prime_power(bound, cx, |factor, cx| {
        limbs::mul_word(exponent, factor.into(), 0);
        match exponent[ring.length()] {
            0 => Ok(()),
            _ => raise(exponent, cx),
        }
    })?;
    raise(exponent, cx)?;
    ring.sub(other, power, ring.one());
    if !ring.is_unit(other, cx)? {
        return common_factor(ring, other, cx);
    }
    other.copy_from_slice(power);
    if !ring.invert(other, cx)? {
        return common_factor(ring, power, cx);
    }
    ring.add_assign(power, other);
    second_stage(ring, power, bound, cx)
}

/// From `first = g + 1/g`. The Lucas term `V(k) = g^k + g^-k` is the same for `k` and `-k`.
fn second_stage<'s>(
    ring: &Ring<'_>,
    first: &[Word],
    bound: u32,
    cx: &mut Scratch<'s>,
) -> Found<'s> {
    let (length, product) = (ring.length(), cx.copy(ring.one())?);
    let terms = cx.take_dirty(BABIES * length)?;
    for (j, term) in babies().zip(terms.chunks_mut(length)) {
        term.copy_from_slice(
            lucas::ladder(ring, first, Nat::new(&[j.into()]), &mut cx.scope())?[0],
        );
    }
    let [step, spare] = lucas::ladder(ring, first, Nat::new(&[STRIDE.into()]), cx)?;
    let start = Word::from(first_giant(bound));
    let [mut giant, mut next] = lucas::ladder(ring, step, Nat::new(&[start]), cx)?;
    for_each_pair(bound, ring.cost(), cx, |strides, place| {
        for _ in 0..strides {
            ring.mul(spare, next, step);
            ring.sub_assign(giant, spare);
            ring.negate(giant);
            swap(&mut giant, &mut next);
        }
        ring.sub(spare, giant, &terms[place * length..][..length]);
        ring.mul_assign(product, spare);
    })?;
    common_factor(ring, product, cx)
}
