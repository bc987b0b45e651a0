//! Schoof's algorithm: the trace `t` of a curve with `n + 1 - t` points, modulo a small prime `l`.
//!
//! If `n` is prime, Frobenius's map `π(x, y) = (x^n, y^n)` satisfies `π^2 - tπ + n = 0`. On the
//! points of order `l`, that fixes `t` modulo `l`. If no `t` fits, `n` is composite.

use super::curve::Curve;
use super::division;
use super::torsion::{Affine, Meeting, Torsion};
use crate::Error;
use crate::algebra::poly::{self, Quotient};
use crate::algebra::sqrt::symbol;
use crate::arith::{Nat, Scratch, Word};

/// The trace modulo the prime `l`, which is smaller than the modulus, if one fits.
pub fn trace(curve: &Curve<'_>, l: u32, cx: &mut Scratch<'_>) -> Result<Option<u32>, Error> {
    let cx = &mut cx.scope();
    if l == 2 {
        return parity(curve, cx).map(Some);
    }
    let (ring, n) = (curve.ring, curve.ring.n());
    let psi = division::polynomial(curve, l as usize, cx)?;
    if !poly::make_monic(&ring, psi, cx)? {
        return Ok(None);
    }
    let quotient = Quotient::new(ring, psi, cx)?;
    let torsion = Torsion { ring, quotient };
    let Images {
        a,
        point,
        once,
        twice,
    } = images(curve, &torsion, cx)?;

    // π^2 P + nP = tπP
    let mut sum = torsion.multiple(point, n.rem_u32(l), a, cx)?;
    match torsion.add(&mut sum, twice, cx)? {
        Meeting::Opposite => return Ok(Some(0)),
        Meeting::Equal => torsion.double(&mut sum, a, cx)?,
        Meeting::Distinct => {}
    }
    // The sum is (t + added) πP, and reaches ±πP before it reaches zero.
    for added in 0..l - 2 {
        match torsion.add(&mut sum, once, cx)? {
            Meeting::Equal => return Ok(Some((l + 1 - added) % l)),
            Meeting::Opposite => return Ok(Some(l - 1 - added)),
            Meeting::Distinct => {}
        }
    }
    Ok(None)
}

/// The trace is odd if no point has order 2, that is if the cubic has no root. A cubic whose
/// discriminant is a square has no root or three, and any other has one.
fn parity(curve: &Curve<'_>, cx: &mut Scratch<'_>) -> Result<u32, Error> {
    let (ring, cx) = (&curve.ring, &mut cx.scope());
    if symbol(ring, curve.discriminant(cx)?, cx)? < 0 {
        return Ok(0);
    }
    let quotient = Quotient::new(*ring, curve.cubic, cx)?;
    let power = cx.take(quotient.length())?;
    quotient.pow_linear(power, 0, ring.n(), cx)?;
    ring.sub_assign(poly::term_mut(ring, power, 1), ring.one());
    Ok(u32::from(!Nat::new(power).is_zero()))
}

/// The general point `P` of order `l`, with `πP` and `π^2 P`, on the twist whose coefficient is `a`.
struct Images<'s> {
    a: &'s [Word],
    point: Affine<'s>,
    once: Affine<'s>,
    twice: Affine<'s>,
}

fn images<'s>(
    curve: &Curve<'_>,
    torsion: &Torsion<'_>,
    cx: &mut Scratch<'s>,
) -> Result<Images<'s>, Error> {
    let (ring, quotient) = (&curve.ring, &torsion.quotient);
    let f = torsion.element(curve.cubic, cx)?;
    let ff = torsion.mul(f, f, cx)?;
    let a = cx.copy(ff)?;
    poly::scale(ring, a, curve.a(), cx)?;
    let [x, u, v] = cx.take_many(quotient.length())?;
    poly::term_mut(ring, x, 1).copy_from_slice(ring.one());
    // πP = (u, vy) with u = x^n and v = f^((n-1)/2), and so π^2 P = (u(u), v(u) vy).
    quotient.pow_linear(u, 0, ring.n(), cx)?;
    quotient.pow(v, f, cx.shr(ring.n(), 1)?, cx)?;
    let [uu, vu] = torsion.compose([u, v], u, cx)?;
    let once_y = torsion.mul(ff, v, cx)?;
    Ok(Images {
        a,
        point: [torsion.mul(f, x, cx)?, ff],
        twice: [torsion.mul(f, uu, cx)?, torsion.mul(once_y, vu, cx)?],
        once: [torsion.mul(f, u, cx)?, once_y],
    })
}
