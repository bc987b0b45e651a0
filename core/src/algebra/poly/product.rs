//! Products of polynomials, with one reduction for each coefficient.

use super::term;
use crate::Error;
use crate::arith::{Ring, Scratch, Word, limbs, multiply};

/// From this many coefficients on, one long integer product beats the schoolbook method.
pub(super) const KRONECKER_TERMS: usize = 24;

/// Sets `out` to as many low coefficients of `a * b` as it holds. Passing one slice twice squares.
pub fn mul(
    ring: &Ring<'_>,
    out: &mut [Word],
    a: &[Word],
    b: &[Word],
    cx: &mut Scratch<'_>,
) -> Result<(), Error> {
    let (mut cx, length) = (cx.scope(), ring.length());
    let packed = (a.len() + b.len()) / length * ring.sum_length();
    if a.len().min(b.len()) >= KRONECKER_TERMS * length && cx.available() >= 2 * packed {
        return by_kronecker(ring, out, a, b, &mut cx);
    }
    let sum = cx.take(ring.sum_length())?;
    for (k, coefficient) in out.chunks_mut(length).enumerate() {
        convolve(ring, sum, a, b, k, &cx)?;
        ring.reduce_sum(coefficient, sum);
    }
    Ok(())
}

/// Sets `sum` to coefficient `k` of `a * b`, unreduced. Passing one slice twice squares.
pub(super) fn convolve(
    ring: &Ring<'_>,
    sum: &mut [Word],
    a: &[Word],
    b: &[Word],
    k: usize,
    cx: &Scratch<'_>,
) -> Result<(), Error> {
    let (a_terms, b_terms) = (a.len() / ring.length(), b.len() / ring.length());
    let (first, end) = ((k + 1).saturating_sub(b_terms), a_terms.min(k + 1));
    let squaring = core::ptr::eq(a, b);
    sum.fill(0);
    for i in first..if squaring { k.div_ceil(2) } else { end } {
        ring.accumulate(sum, term(ring, a, i), term(ring, b, k - i));
    }
    if squaring {
        limbs::shl_assign(sum, 1);
        if k.is_multiple_of(2) && first < end {
            ring.accumulate_square(sum, term(ring, a, k / 2));
        }
    }
    cx.spend((end.saturating_sub(first) + 1) * ring.cost() / 2)
}

/// Evaluates both at a power of two so large that the product's coefficients stay apart.
fn by_kronecker(
    ring: &Ring<'_>,
    out: &mut [Word],
    a: &[Word],
    b: &[Word],
    cx: &mut Scratch<'_>,
) -> Result<(), Error> {
    let product = cx.take_dirty((a.len() + b.len()) / ring.length() * ring.sum_length())?;
    let left = spread(ring, a, cx)?;
    if core::ptr::eq(a, b) {
        multiply::square(product, left, cx)?;
    } else {
        multiply::mul(product, left, spread(ring, b, cx)?, cx)?;
    }
    out.fill(0);
    let sums = product.chunks_mut(ring.sum_length());
    for (coefficient, sum) in out.chunks_mut(ring.length()).zip(sums) {
        ring.reduce_sum(coefficient, sum);
        cx.spend(ring.cost() / 2)?;
    }
    Ok(())
}

fn spread<'s>(ring: &Ring<'_>, a: &[Word], cx: &mut Scratch<'s>) -> Result<&'s [Word], Error> {
    let slots = cx.take_dirty(a.len() / ring.length() * ring.sum_length())?;
    for (slot, coefficient) in slots
        .chunks_mut(ring.sum_length())
        .zip(a.chunks(ring.length()))
    {
        limbs::assign(slot, coefficient);
    }
    Ok(slots)
}
