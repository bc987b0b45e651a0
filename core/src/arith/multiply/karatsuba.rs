//! Products by splitting. Each level of recursion at least halves an operand.

use super::{UNINTERRUPTED, is_square};
use crate::Error;
use crate::arith::{Scratch, Word, limbs};

/// Below these lengths of the shorter operand, schoolbook is faster.
const PRODUCTS_FROM: usize = 26;
const SQUARES_FROM: usize = 52;

/// Whether to split `a` and the no longer `b`.
#[inline]
pub fn suits(a: &[Word], b: &[Word], cx: &Scratch<'_>) -> bool {
    let from = if is_square(a, b) {
        SQUARES_FROM
    } else {
        PRODUCTS_FROM
    };
    (b.len() >= from || a.len() > UNINTERRUPTED / from) && cx.available() >= 4 * SQUARES_FROM
}

/// `out = a * b`, for operands that this [`suits`].
pub fn mul(out: &mut [Word], a: &[Word], b: &[Word], cx: &mut Scratch<'_>) -> Result<(), Error> {
    let (mut cx, half) = (cx.scope(), a.len().div_ceil(2));
    // A block's product takes half of this, and the recursion within it the other half.
    let largest_block = cx.available() / 4;
    if b.len() > half && half <= largest_block {
        return three_halves(out, a, b, half, &mut cx);
    }
    let pieces = match b.len() {
        ..PRODUCTS_FROM => a.len().div_ceil(UNINTERRUPTED / SQUARES_FROM),
        length => (a.len() + length / 2) / length,
    };
    let block = a.len().div_ceil(pieces.max(2)).min(largest_block);
    by_blocks(out, a, b, block, &mut cx)
}

/// Adds up the products of blocks of at most `block` words, which must take `a` apart.
pub fn by_blocks(
    out: &mut [Word],
    a: &[Word],
    b: &[Word],
    block: usize,
    cx: &mut Scratch<'_>,
) -> Result<(), Error> {
    let b_block = if b.len() < block + block / 2 {
        b.len().max(1)
    } else {
        block
    };
    let buffer = cx.take_dirty(block + b_block)?;
    out.fill(0);
    for (j, y) in b.chunks(b_block).enumerate() {
        for (i, x) in a.chunks(block).enumerate() {
            let product = &mut buffer[..x.len() + y.len()];
            super::mul(product, x, y, cx)?;
            add_at(out, i * block + j * b_block, product);
        }
    }
    Ok(())
}

/// `sum += term * base^position`, where the sum fits.
fn add_at(sum: &mut [Word], position: usize, term: &[Word]) {
    let (low, high) = sum[position..].split_at_mut(term.len());
    limbs::carry_vartime(high, limbs::add_assign(low, term));
}

/// `out = |low - high|`, where `high` may be shorter. Returns whether `high` is the larger.
fn distance(out: &mut [Word], low: &[Word], high: &[Word]) -> bool {
    let (common, beyond) = low.split_at(high.len());
    let negative = limbs::length_vartime(beyond) == 0 && limbs::is_less_vartime(common, high);
    let (larger, smaller) = if negative {
        (high, common)
    } else {
        (low, high)
    };
    limbs::assign(out, larger);
    limbs::sub_assign(out, smaller);
    negative
}

/// The middle term of `(a0 + a1 X)(b0 + b1 X)` is `a0 b0 + a1 b1 - (a0 - a1)(b0 - b1)`.
fn three_halves(
    out: &mut [Word],
    a: &[Word],
    b: &[Word],
    half: usize,
    cx: &mut Scratch<'_>,
) -> Result<(), Error> {
    let ((a0, a1), (b0, b1)) = (a.split_at(half), b.split_at(half));
    let middle = cx.take_dirty(2 * half)?;
    let (x, y) = out[..2 * half].split_at_mut(half);
    let a_falls = distance(x, a0, a1);
    let (y, subtract) = match is_square(a, b) {
        true => (&*x, true),
        false => {
            let b_falls = distance(y, b0, b1);
            (&*y, a_falls == b_falls)
        }
    };
    super::mul(middle, x, y, cx)?;
    let (low, high) = out.split_at_mut(2 * half);
    super::mul(low, a0, b0, cx)?;
    super::mul(high, a1, b1, cx)?;

    // In blocks of `half` words, `out` is (l0, l1, h0, h1). Blocks 1 and 2 both take `l1 + h0`.
    let ((l0, l1), (h0, h1)) = (low.split_at_mut(half), high.split_at_mut(half));
    let shared = limbs::add_assign(h0, l1);
    l1.copy_from_slice(h0);
    let into_h0 = shared + limbs::add_assign(l1, l0);
    let into_h1 = shared + limbs::add_assign(h0, h1);
    // Carries out of the top cancel, since the product fits.
    limbs::carry_vartime(h1, into_h1);
    limbs::carry_vartime(high, into_h0);
    let (centre, top) = out[half..].split_at_mut(2 * half);
    match subtract {
        true => limbs::borrow_vartime(top, limbs::sub_assign(centre, middle)),
        false => limbs::carry_vartime(top, limbs::add_assign(centre, middle)),
    }
    Ok(())
}
