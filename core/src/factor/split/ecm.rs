//! Lenstra's elliptic curve method, on Suyama's curves, whose orders are multiples of 12.

use super::x_only::{Curve, Point};
use super::{Found, common_factor, for_each_prime_power};
use crate::arith::{Ring, Scratch, Word};

pub fn split<'s>(ring: &Ring<'_>, bound: u32, sigma: u32, cx: &mut Scratch<'s>) -> Found<'s> {
    let [u, v, a24, denominator] = ring.residues(cx)?;
    let mut point = Point::take(ring, cx)?;
    let cube = |out: &mut [Word], a: &[Word]| {
        ring.square(out, a);
        ring.mul_assign(out, a);
    };
    // u = σ^2 - 5, v = 4σ, and the point is (u^3 : v^3).
    ring.set_i32(v, sigma as i32);
    ring.square(u, v);
    ring.set_i32(a24, 5);
    ring.sub_assign(u, a24);
    ring.mul_word(v, 4);
    cube(point.x, u);
    cube(point.z, v);
    // (A + 2)/4 = (v - u)^3 (3u + v) / (16 u^3 v)
    ring.sub(denominator, v, u);
    cube(a24, denominator);
    ring.mul_word(u, 3);
    ring.add_assign(u, v);
    ring.mul_assign(a24, u);
    ring.mul(denominator, point.x, v);
    ring.mul_word(denominator, 16);
    if !ring.invert(denominator, cx)? {
        return common_factor(ring, denominator, cx);
    }
    ring.mul_assign(a24, denominator);

    let mut curve = Curve::new(ring, a24, cx)?;
    for_each_prime_power(bound, cx, |k, cx| curve.multiply(&mut point, k, cx))?;
    if !ring.is_unit(point.z, cx)? {
        return common_factor(ring, point.z, cx);
    }
    curve.second_stage(point, bound, cx)
}
