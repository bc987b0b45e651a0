//! Curve steps, by the theorem of Goldwasser and Kilian.
//!
//! Let `U` be a point on a non-singular curve that is not zero modulo any prime factor of `n`, and
//! let `qU` be zero for a prime `q`. Then `U` has order `q` modulo each of those factors. A
//! composite `n` has a factor `p <= sqrt(n)`, and by Hasse no curve modulo `p` has more than
//! `(n^(1/4) + 1)^2` points. So if `q` is above that, `n` is prime.

use super::needs_step;
use crate::Error;
use crate::algebra::curve::{Order, Point};
use crate::arith::{Nat, Ring, Scratch, Word, limbs};
use crate::certificate::{Curve, CurveStep, Flaw, Numbers, Refusal, require};

pub(super) fn check<'s>(
    n: Nat<'_>,
    step: &CurveStep<'_>,
    cx: &mut Scratch<'s>,
) -> Result<Numbers<'s>, Refusal> {
    // The short Weierstrass form and its discriminant need 2 and 3 to be units.
    require(n.rem_u32(3) != 0, Flaw::NumberDivisibleByThree)?;
    let list = cx.take_dirty(n.length() + 2)?;
    let mut cx = cx.scope();
    let used = {
        let mut cx = cx.scope();
        let q = order_of_point(n, step, &mut cx)?;
        Numbers::pack(list, q)?
    };
    let q = &mut list[1..used];
    require_order_above_hasse_bound(n, Nat::new(q), &mut cx.scope())?;
    let relied_on = if needs_step(Nat::new(q))? { used } else { 0 };
    limbs::sub_word(q, 1);
    check_point(n, step, Nat::new(q), &mut cx)?;
    limbs::add_word(q, 1);
    Ok(Numbers::new(&list[..relied_on]))
}

/// `q = (n + 1 - trace) / cofactor`.
fn order_of_point<'s>(
    n: Nat<'_>,
    step: &CurveStep<'_>,
    cx: &mut Scratch<'s>,
) -> Result<Nat<'s>, Refusal> {
    // By Hasse no curve has another trace. This keeps the order positive, and `q` near `n`.
    let (trace, limit) = (step.trace.magnitude(), cx.shl(n, 2)?);
    let within = trace < limit && cx.scope().square(trace)? < limit;
    require(within, Flaw::TraceTooLarge)?;
    let above = cx.add(n, Nat::ONE)?;
    let order = cx.add_int(above.into(), -step.trace)?.magnitude();
    // The point's order must be a whole number, and the multiple of the point a true one.
    require(!step.cofactor.is_zero(), Flaw::CofactorZero)?;
    let q = cx.div_exact(order, step.cofactor)?;
    Ok(q.ok_or(Flaw::CofactorDoesNotDivide)?)
}

/// Checks `q > (n^(1/4) + 1)^2` with no root rounded.
///
/// With `c = (q - 1)^2 - n`, `c^2 > 16nq` says that `q` lies outside the interval from
/// `(n^(1/4) - 1)^2` to `(n^(1/4) + 1)^2`, and `c > 0` says that it lies above.
fn require_order_above_hasse_bound(
    n: Nat<'_>,
    q: Nat<'_>,
    cx: &mut Scratch<'_>,
) -> Result<(), Refusal> {
    let below = cx.abs_diff(q, Nat::ONE)?;
    let square = cx.square(below)?;
    let (c, multiple) = (cx.abs_diff(square, n)?, cx.shl(q, 4)?);
    let above = square > n && cx.square(c)? > cx.mul(n, multiple)?;
    Ok(require(above, Flaw::OrderTooSmall)?)
}

/// Checks that the cofactor times the point has order `q`, given `q - 1`.
fn check_point(
    n: Nat<'_>,
    step: &CurveStep<'_>,
    before: Nat<'_>,
    cx: &mut Scratch<'_>,
) -> Result<(), Refusal> {
    let mut cx = cx.scope();
    let ring = Ring::new(n, &mut cx)?;
    let mut point = point_of(&ring, step, &mut cx)?;
    // Such a point has order 2, and a twist by zero is no curve.
    require(!ring.is_zero(point.y), Flaw::PointOnAxis)?;
    // Hasse's bound is about elliptic curves, and a singular cubic is none.
    let smooth = is_non_singular(&ring, &point, &mut cx.scope())?;
    require(smooth, Flaw::SingularCurve)?;
    // Where `U` is zero, `qU = 0` says nothing about the order.
    let finite = point.multiply(&ring, step.cofactor, &mut cx)?;
    require(finite, Flaw::PointVanishes)?;
    match point.order_divides_next(&ring, before, &mut cx)? {
        Order::Divides => Ok(()),
        Order::Differs => Err(Flaw::WrongOrder.into()),
        // The coordinates may have collapsed to (0 : 0 : 0), which satisfies every comparison.
        Order::Degenerate => Err(Flaw::MultipleVanishes.into()),
    }
}

/// The step's point. It is on its curve by construction, as the constant `b` is derived from it.
fn point_of<'s>(
    ring: &Ring<'_>,
    step: &CurveStep<'_>,
    cx: &mut Scratch<'s>,
) -> Result<Point<'s>, Error> {
    let x = ring.enter(step.x, cx)?;
    let (a, b) = match step.curve {
        Curve::Point { a, y } => {
            let (a, y) = (ring.enter(a, cx)?, ring.enter(y, cx)?);
            return Ok(Point { x, y, a });
        }
        Curve::Twist { a, b } => (ring.enter(a, cx)?, ring.enter(b, cx)?),
        Curve::Invariant { j } => {
            let (a, b) = (ring.enter(j, cx)?, cx.take_dirty(ring.length())?);
            coefficients_from_invariant(ring, a, b);
            (a, b)
        }
    };
    twist(ring, x, a, b, &mut cx.scope())?;
    Ok(Point { x, y: b, a })
}

/// From `j` in `a`, makes `a = 3jk` and `b = 2jk^2`, where `k = 1728 - j`.
fn coefficients_from_invariant(ring: &Ring<'_>, a: &mut [Word], b: &mut [Word]) {
    ring.set_i32(b, 1728);
    ring.sub_assign(b, a);
    ring.mul_assign(a, b);
    ring.mul_assign(b, a);
    ring.mul_word(a, 3);
    ring.mul_word(b, 2);
}

/// With `l = x^3 + ax + b`, replaces `x` by `xl`, `a` by `al^2`, and `b` by `y = l^2`.
fn twist(
    ring: &Ring<'_>,
    x: &mut [Word],
    a: &mut [Word],
    b: &mut [Word],
    cx: &mut Scratch<'_>,
) -> Result<(), Error> {
    ring.add_assign(b, cubic(ring, x, a, cx)?);
    ring.mul_assign(x, b);
    ring.square_assign(b);
    ring.mul_assign(a, b);
    cx.spend(5 * ring.cost())
}

/// `x^3 + ax`.
fn cubic<'s>(
    ring: &Ring<'_>,
    x: &[Word],
    a: &[Word],
    cx: &mut Scratch<'s>,
) -> Result<&'s mut [Word], Error> {
    let value = cx.take_dirty(ring.length())?;
    ring.square(value, x);
    ring.add_assign(value, a);
    ring.mul_assign(value, x);
    Ok(value)
}

/// Whether `4a^3 + 27b^2` is a unit, where `b = y^2 - x^3 - ax`.
fn is_non_singular(
    ring: &Ring<'_>,
    point: &Point<'_>,
    cx: &mut Scratch<'_>,
) -> Result<bool, Error> {
    let [sum, b] = ring.residues(cx)?;
    ring.square(b, point.y);
    ring.sub_assign(b, cubic(ring, point.x, point.a, &mut cx.scope())?);
    ring.square_assign(b);
    ring.mul_word(b, 27);
    ring.square(sum, point.a);
    ring.mul_assign(sum, point.a);
    ring.mul_word(sum, 4);
    ring.add_assign(sum, b);
    ring.is_unit(sum, cx)
}
