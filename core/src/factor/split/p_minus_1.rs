//! Pollard's p-1 method: a power whose exponent is a multiple of `p - 1` is 1 modulo `p`.

use super::x_only::{Curve, Point};
use super::{Found, common_factor, for_each_prime_power};
use crate::arith::{Nat, Ring, Scratch, Word};

pub fn split<'s>(ring: &Ring<'_>, bound: u32, cx: &mut Scratch<'s>) -> Found<'s> {
    let [power, base, zero] = ring.residues(cx)?;
    // Not 2, which has the same order modulo most factors of a number 2^k ± 1.
    ring.set_i32(power, 3);
    for_each_prime_power(bound, cx, |exponent, cx| {
        base.copy_from_slice(power);
        ring.pow(power, base, Nat::new(&[Word::from(exponent)]), cx)
    })?;
    let point = Point::take(ring, cx)?;
    ring.add(point.x, power, ring.one());
    ring.sub(point.z, power, ring.one());
    if !ring.is_unit(point.z, cx)? {
        return common_factor(ring, point.z, cx);
    }
    // The singular curve with A = -2 is the multiplicative group, by x = ((g + 1)/(g - 1))^2.
    // So the second stage of the elliptic curve method serves here too.
    ring.square_assign(point.x);
    ring.square_assign(point.z);
    Curve::new(ring, zero, cx)?.second_stage(point, bound, cx)
}
