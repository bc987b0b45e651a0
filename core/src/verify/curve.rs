//! Curve steps, by the theorem of Goldwasser and Kilian.
//!
//! Let `U` be a point on a non-singular curve that is not zero modulo any prime factor of `n`, and
//! let `qU` be zero for a prime `q`. Then `U` has order `q` modulo each of those factors. A
//! composite `n` has a factor `p <= sqrt(n)`, and by Hasse no curve modulo `p` has more than
//! `(n^(1/4) + 1)^2` points. So if `q` is above that, `n` is prime.

use super::needs_step;
use crate::algebra::curve::{Order, Point};
use crate::arith::{Nat, Ring, Scratch, limbs};
use crate::certificate::{CurveStep, Flaw, Numbers, Refusal, require};

// Kept apart, so that one kind of step does not pay for the other's stack.
#[inline(never)]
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
    let within = trace < limit && cx.mul(trace, trace)? < limit;
    require(within, Flaw::TraceTooLarge)?;
    let above = cx.add(n, Nat::ONE)?;
    let order = match step.trace.is_negative() {
        true => cx.add(above, trace)?,
        false => cx.abs_diff(above, trace)?,
    };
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
    let square = cx.mul(below, below)?;
    let (c, multiple) = (cx.abs_diff(square, n)?, cx.shl(q, 4)?);
    let above = square > n && cx.mul(c, c)? > cx.mul(n, multiple)?;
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
    let mut point = Point::new(&ring, &step.curve, step.x, &mut cx)?;
    // Such a point has order 2, and a twist by zero is no curve.
    require(!point.is_on_axis(), Flaw::PointOnAxis)?;
    // Hasse's bound is about elliptic curves, and a singular cubic is none.
    require(point.is_on_elliptic_curve(&mut cx)?, Flaw::SingularCurve)?;
    // Where `U` is zero, `qU = 0` says nothing about the order.
    let finite = point.multiply(step.cofactor, &mut cx)?;
    require(finite, Flaw::PointVanishes)?;
    match point.order_divides_next(before, &mut cx)? {
        Order::Divides => Ok(()),
        Order::Differs => Err(Flaw::WrongOrder.into()),
        // The coordinates may have collapsed to (0 : 0 : 0), which satisfies every comparison.
        Order::Degenerate => Err(Flaw::MultipleVanishes.into()),
    }
}
