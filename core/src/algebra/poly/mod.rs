//! Polynomials over a [`Ring`] with a public modulus.
//!
//! A polynomial is a flat slice of residues, the constant term first. It may have high zeros.

mod product;
mod quotient;
#[cfg(feature = "ecpp")]
pub mod roots;
#[cfg(test)]
mod tests;

use core::mem::swap;

pub use product::mul;
pub use quotient::Quotient;

use crate::Error;
use crate::arith::{Nat, Ring, Scratch, Word};

/// Coefficient `index` of `a`.
#[inline]
pub fn term<'p>(ring: &Ring<'_>, a: &'p [Word], index: usize) -> &'p [Word] {
    &a[index * ring.length()..][..ring.length()]
}

/// Coefficient `index` of `a`.
#[inline]
pub fn term_mut<'p>(ring: &Ring<'_>, a: &'p mut [Word], index: usize) -> &'p mut [Word] {
    &mut a[index * ring.length()..][..ring.length()]
}

/// The number of coefficients without high zeros: the degree plus one, or 0 for zero.
pub fn terms(ring: &Ring<'_>, a: &[Word]) -> usize {
    Nat::new(a).length().div_ceil(ring.length())
}

/// `a` without high zeros.
pub fn trim<'p>(ring: &Ring<'_>, a: &'p mut [Word]) -> &'p mut [Word] {
    let length = terms(ring, a) * ring.length();
    &mut a[..length]
}

/// `a += b`, where `b` may be shorter.
pub fn add_assign(ring: &Ring<'_>, a: &mut [Word], b: &[Word]) {
    let pairs = a.chunks_mut(ring.length()).zip(b.chunks(ring.length()));
    pairs.for_each(|(x, y)| ring.add_assign(x, y));
}

/// `a -= b`, where `b` may be shorter.
pub fn sub_assign(ring: &Ring<'_>, a: &mut [Word], b: &[Word]) {
    let pairs = a.chunks_mut(ring.length()).zip(b.chunks(ring.length()));
    pairs.for_each(|(x, y)| ring.sub_assign(x, y));
}

/// `a *= factor`, for a residue `factor`.
pub fn scale(
    ring: &Ring<'_>,
    a: &mut [Word],
    factor: &[Word],
    cx: &Scratch<'_>,
) -> Result<(), Error> {
    a.chunks_mut(ring.length()).try_for_each(|x| {
        ring.mul_assign(x, factor);
        cx.spend(ring.cost())
    })
}

/// `out = a(x)`.
pub fn evaluate(
    ring: &Ring<'_>,
    out: &mut [Word],
    a: &[Word],
    x: &[Word],
    cx: &Scratch<'_>,
) -> Result<(), Error> {
    out.fill(0);
    a.rchunks(ring.length()).try_for_each(|coefficient| {
        ring.mul_assign(out, x);
        ring.add_assign(out, coefficient);
        cx.spend(ring.cost())
    })
}

/// Divides `a` by its last coefficient. Returns false if that is not a unit.
pub fn make_monic(ring: &Ring<'_>, a: &mut [Word], cx: &mut Scratch<'_>) -> Result<bool, Error> {
    let (low, leading) = a.split_at_mut(a.len().saturating_sub(ring.length()));
    if leading.is_empty() || !ring.invert(leading, cx)? {
        return Ok(false);
    }
    scale(ring, low, leading, cx)?;
    leading.copy_from_slice(ring.one());
    Ok(true)
}

/// Divides `a` in place by `monic`, which has no high zeros. Returns remainder and quotient.
pub fn divide<'p>(
    ring: &Ring<'_>,
    a: &'p mut [Word],
    monic: &[Word],
    cx: &mut Scratch<'_>,
) -> Result<(&'p mut [Word], &'p mut [Word]), Error> {
    let mut cx = cx.scope();
    let (count, degree) = (a.len() / ring.length(), monic.len() / ring.length() - 1);
    let (sum, known) = (cx.take(ring.sum_length())?, cx.take(ring.length())?);
    // From the top, each coefficient loses what the quotient's higher terms put there.
    for k in (0..count).rev() {
        sum.fill(0);
        let higher = degree.max(k + 1)..count.min(k + degree + 1);
        for i in higher.clone() {
            ring.accumulate(sum, term(ring, a, i), term(ring, monic, k + degree - i));
        }
        ring.reduce_sum(known, sum);
        ring.sub_assign(term_mut(ring, a, k), known);
        cx.spend((higher.len() + 1) * ring.cost() / 2)?;
    }
    Ok(a.split_at_mut(degree.min(count) * ring.length()))
}

/// The monic greatest common divisor, in the memory of `a` or `b`, which are both destroyed.
/// There is none if both are zero, or if a leading coefficient is not a unit.
pub fn gcd<'p>(
    ring: &Ring<'_>,
    a: &'p mut [Word],
    b: &'p mut [Word],
    cx: &mut Scratch<'_>,
) -> Result<Option<&'p mut [Word]>, Error> {
    let (mut a, mut b) = (trim(ring, a), trim(ring, b));
    while !b.is_empty() {
        if !make_monic(ring, b, cx)? {
            return Ok(None);
        }
        a = trim(ring, divide(ring, a, b, cx)?.0);
        swap(&mut a, &mut b);
    }
    Ok(make_monic(ring, a, cx)?.then_some(a))
}
