//! Division polynomials: for an odd `l`, the roots of `ψ(l)` are the `x` of the points of order `l`.
//!
//! For an even index the factor `2y` is left out, so that each is a polynomial in `x` alone.

use super::curve::Curve;
use crate::Error;
use crate::algebra::poly;
use crate::arith::{Ring, Scratch, Word};

/// The largest index.
pub const MAX_INDEX: u32 = 199;

/// The degree of `ψ(index)`, for a positive index.
pub const fn degree(index: usize) -> usize {
    (index * index - if index % 2 == 1 { 1 } else { 4 }) / 2
}

/// Takes `ψ(l)`, for an odd `l` from 3 to [`MAX_INDEX`].
pub fn polynomial<'s>(
    curve: &Curve<'_>,
    l: usize,
    cx: &mut Scratch<'s>,
) -> Result<&'s mut [Word], Error> {
    let ring = &curve.ring;
    let out = cx.take((degree(l) + 1) * ring.length())?;
    let mut cx = cx.scope();
    let mut psi = [ring.one(); MAX_INDEX as usize / 2 + 3];
    [psi[3], psi[4]] = first(curve, &mut cx)?;
    // (2y)^4
    let quartic = product(ring, &[curve.cubic, curve.cubic], &mut cx)?;
    quartic
        .chunks_mut(ring.length())
        .for_each(|term| ring.mul_word(term, 16));
    for index in 5..=l / 2 + 2 {
        let next = cx.take_dirty((degree(index) + 1) * ring.length())?;
        recur(ring, next, index, &psi, quartic, &mut cx)?;
        psi[index] = next;
    }
    if l == 3 {
        out.copy_from_slice(psi[3]);
    } else {
        recur(ring, out, l, &psi, quartic, &mut cx)?;
    }
    Ok(out)
}

/// Takes `ψ(3)` and `ψ(4)`.
fn first<'s>(curve: &Curve<'_>, cx: &mut Scratch<'s>) -> Result<[&'s [Word]; 2], Error> {
    /// A coefficient, and the powers of `a`, `b` and `x`.
    type Monomial = (i32, usize, usize, usize);
    const THIRD: &[Monomial] = &[(3, 0, 0, 4), (6, 1, 0, 2), (12, 0, 1, 1), (-1, 2, 0, 0)];
    const FOURTH: &[Monomial] = &[
        (2, 0, 0, 6),
        (10, 1, 0, 4),
        (40, 0, 1, 3),
        (-10, 2, 0, 2),
        (-8, 1, 1, 1),
        (-16, 0, 2, 0),
        (-2, 3, 0, 0),
    ];
    let ring = &curve.ring;
    let [value] = ring.residues(cx)?;
    let mut expand = |index: usize, monomials: &[Monomial]| -> Result<&'s [Word], Error> {
        let psi = cx.take((degree(index) + 1) * ring.length())?;
        for &(coefficient, a, b, x) in monomials {
            ring.set_i32(value, coefficient);
            (0..a).for_each(|_| ring.mul_assign(value, curve.a()));
            (0..b).for_each(|_| ring.mul_assign(value, curve.b()));
            ring.add_assign(poly::term_mut(ring, psi, x), value);
        }
        Ok(psi)
    };
    Ok([expand(3, THIRD)?, expand(4, FOURTH)?])
}

/// `out = ψ(index)`, from those around half the index, which is at least 5.
fn recur(
    ring: &Ring<'_>,
    out: &mut [Word],
    index: usize,
    psi: &[&[Word]],
    quartic: &[Word],
    cx: &mut Scratch<'_>,
) -> Result<(), Error> {
    let (mut cx, m) = (cx.scope(), index / 2);
    let [left, right]: [&[&[Word]]; 2] = if index.is_multiple_of(2) {
        [
            &[psi[m], psi[m + 2], psi[m - 1], psi[m - 1]],
            &[psi[m], psi[m - 2], psi[m + 1], psi[m + 1]],
        ]
    } else if m.is_multiple_of(2) {
        [
            &[quartic, psi[m + 2], psi[m], psi[m], psi[m]],
            &[psi[m - 1], psi[m + 1], psi[m + 1], psi[m + 1]],
        ]
    } else {
        [
            &[psi[m + 2], psi[m], psi[m], psi[m]],
            &[quartic, psi[m - 1], psi[m + 1], psi[m + 1], psi[m + 1]],
        ]
    };
    out.copy_from_slice(product(ring, left, &mut cx.scope())?);
    poly::sub_assign(ring, out, product(ring, right, &mut cx)?);
    Ok(())
}

fn product<'s>(
    ring: &Ring<'_>,
    factors: &[&[Word]],
    cx: &mut Scratch<'s>,
) -> Result<&'s mut [Word], Error> {
    let one = cx.copy(ring.one())?;
    factors.iter().try_fold(one, |partial, factor| {
        let next = cx.take_dirty(partial.len() + factor.len() - ring.length())?;
        poly::mul(ring, next, partial, factor, cx).map(|()| next)
    })
}
