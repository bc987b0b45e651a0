//! One root of a polynomial that splits into distinct linear factors modulo a probable prime.

use super::{Quotient, divide, evaluate, gcd, term, terms};
use crate::Error;
use crate::algebra::lucas;
use crate::algebra::sqrt::SquareRoots;
use crate::arith::{Nat, Ring, Scratch, Word, limbs};

/// Failed splittings after which a polynomial is taken to have no roots. Each has odds below 1/2.
const FAILURES: u32 = 32;

/// Whether a cubic modulo `n` is solved by one Lucas ladder, and not by splitting.
pub fn has_easy_cubics(n: Nat<'_>) -> bool {
    matches!(n.rem_u32(9), 2 | 4 | 5 | 7)
}

/// Sets `out` to a root of `monic`, whose degree is not 0. Returns false if none was found.
pub fn find(
    ring: &Ring<'_>,
    square_roots: &SquareRoots<'_>,
    out: &mut [Word],
    monic: &[Word],
    cx: &mut Scratch<'_>,
) -> Result<bool, Error> {
    let mut cx = cx.scope();
    let (factor, value) = (cx.copy(monic)?, cx.take(ring.length())?);
    let (mut shift, mut failures) = (0, 0);
    while failures < FAILURES {
        let factor = super::trim(ring, factor);
        let degree = terms(ring, factor) - 1;
        let solved = match degree {
            1 => {
                out.copy_from_slice(term(ring, factor, 0));
                ring.negate(out);
                true
            }
            2 => return quadratic(ring, square_roots, out, factor, &mut cx),
            3 if failures == 0 && has_easy_cubics(ring.n()) => cubic(ring, out, factor, &mut cx)?,
            _ => false,
        };
        if solved {
            evaluate(ring, value, factor, out, &cx)?;
            return Ok(ring.is_zero(value));
        }
        failures += u32::from(!split(ring, factor, shift, &mut cx)?);
        shift += 1;
    }
    Ok(false)
}

/// `x = (sqrt(b^2 - 4c) - b) / 2`.
fn quadratic(
    ring: &Ring<'_>,
    square_roots: &SquareRoots<'_>,
    out: &mut [Word],
    monic: &[Word],
    cx: &mut Scratch<'_>,
) -> Result<bool, Error> {
    let [c, b] = [0, 1].map(|i| term(ring, monic, i));
    let [discriminant] = ring.residues(cx)?;
    out.copy_from_slice(c);
    ring.mul_word(out, 4);
    ring.square(discriminant, b);
    ring.sub_assign(discriminant, out);
    let found = square_roots.of(ring, out, discriminant, cx)?;
    ring.sub_assign(out, b);
    ring.halve(out);
    Ok(found)
}

/// Cardano's formula, without its square root.
///
/// With `y = 3x + a` the cubic `x^3 + ax^2 + bx + c` becomes `y^3 - 3ry + q`, and `y = u + v` where
/// `uv = r` and `u^3 + v^3 = -q`. Then `(u/v)^3` has trace `q^2/r^3 - 2`, and is a cube in a cyclic
/// group of order `n -+ 1`, which 3 divides just once. So a Lucas ladder gives the trace `w` of
/// `u/v`, and `y^2 = r(w + 2)` makes the cubic linear: `y = q / (r(1 - w))`.
fn cubic(
    ring: &Ring<'_>,
    out: &mut [Word],
    monic: &[Word],
    cx: &mut Scratch<'_>,
) -> Result<bool, Error> {
    let mut cx = cx.scope();
    let [c, b, a] = [0, 1, 2].map(|i| term(ring, monic, i));
    let [r, q, trace, part] = ring.residues(&mut cx)?;
    // r = a^2 - 3b and q = a(2r - 3b) + 27c
    part.copy_from_slice(b);
    ring.mul_word(part, 3);
    ring.square(r, a);
    ring.sub_assign(r, part);
    ring.add(q, r, r);
    ring.sub_assign(q, part);
    ring.mul_assign(q, a);
    part.copy_from_slice(c);
    ring.mul_word(part, 27);
    ring.add_assign(q, part);
    if !ring.invert(r, &mut cx)? {
        return Ok(false);
    }
    ring.mul_assign(q, r);
    ring.square(trace, q);
    ring.mul_assign(trace, r);
    ring.set_i32(part, 2);
    ring.sub_assign(trace, part);
    let index = third_in_cubes(ring.n(), &mut cx)?;
    let [w, _] = lucas::ladder(ring, trace, index, &mut cx)?;
    ring.sub(out, ring.one(), w);
    ring.set_i32(part, 3);
    if !ring.invert(out, &mut cx)? || !ring.invert(part, &mut cx)? {
        return Ok(false);
    }
    ring.mul_assign(out, q);
    ring.sub_assign(out, a);
    ring.mul_assign(out, part);
    Ok(true)
}

/// `+-1/3` modulo `m`, where `3m = n -+ 1`: the integer nearest to `n / 9`. A trace has no sign.
fn third_in_cubes<'s>(n: Nat<'_>, cx: &mut Scratch<'s>) -> Result<Nat<'s>, Error> {
    let (rounded, nine) = (cx.add(n, Nat::new(&[4]))?, Nat::new(&[9]));
    Ok(cx.div_rem(rounded, nine)?.0)
}

/// Parts the roots `x` by whether `x + shift` is a square, and keeps the smaller part in `monic`
/// (Cantor and Zassenhaus). Returns false if one part is empty.
fn split(
    ring: &Ring<'_>,
    monic: &mut [Word],
    shift: Word,
    cx: &mut Scratch<'_>,
) -> Result<bool, Error> {
    let mut cx = cx.scope();
    let quotient = Quotient::new(*ring, monic, &mut cx)?;
    let (power, half) = (cx.take(quotient.length())?, cx.shr(ring.n(), 1)?);
    quotient.pow_linear(power, shift, half, &mut cx)?;
    super::sub_assign(ring, power, ring.one());
    let copy = cx.copy(monic)?;
    let common = gcd(ring, copy, power, &mut cx)?;
    let Some(squares) = common.filter(|g| ring.length() < g.len() && g.len() < monic.len()) else {
        return Ok(false);
    };
    let copy = cx.copy(monic)?;
    let (_, others) = divide(ring, copy, squares, &mut cx)?;
    limbs::assign(
        monic,
        if squares.len() < others.len() {
            squares
        } else {
            others
        },
    );
    Ok(true)
}
