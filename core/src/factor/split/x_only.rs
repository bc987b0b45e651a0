//! Montgomery's curves `By^2 = x^3 + Ax^2 + x`, on the coordinate `x = X/Z` alone.

use core::mem::swap;

use super::pairs::{BABIES, STRIDE, babies, first_giant, for_each_pair};
use super::{Found, common_factor};
use crate::Error;
use crate::arith::{Ring, Scratch, Word};

/// Residues that a curve and its second stage keep: the babies, 6 for the point and the curve's
/// set-up, 3 temporaries, 2 for the product, and 6 for the giants.
pub const RESIDUES: usize = BABIES + 17;

/// A point, up to sign. `z` is 0 modulo the primes where the point is at infinity.
pub struct Point<'a> {
    pub x: &'a mut [Word],
    pub z: &'a mut [Word],
}

impl<'a> Point<'a> {
    pub fn take(ring: &Ring<'_>, cx: &mut Scratch<'a>) -> Result<Self, Error> {
        ring.residues(cx).map(|[x, z]| Self { x, z })
    }

    fn copy<'s>(&self, cx: &mut Scratch<'s>) -> Result<Point<'s>, Error> {
        let (x, z) = (cx.copy(self.x)?, cx.copy(self.z)?);
        Ok(Point { x, z })
    }
}

pub struct Curve<'a> {
    ring: &'a Ring<'a>,
    /// `(A + 2)/4`.
    a24: &'a [Word],
    temporaries: [&'a mut [Word]; 3],
}

impl<'a> Curve<'a> {
    pub fn new<'s: 'a>(
        ring: &'a Ring<'a>,
        a24: &'a [Word],
        cx: &mut Scratch<'s>,
    ) -> Result<Self, Error> {
        Ok(Self {
            ring,
            a24,
            temporaries: ring.residues(cx)?,
        })
    }

    /// `p = 2p`.
    fn double(&mut self, p: &mut Point<'_>) {
        let (ring, [sum, difference, _]) = (self.ring, &mut self.temporaries);
        ring.add(sum, p.x, p.z);
        ring.square_assign(sum);
        ring.sub(difference, p.x, p.z);
        ring.square_assign(difference);
        // X = (X + Z)^2 (X - Z)^2 and Z = 4XZ ((X - Z)^2 + 4XZ (A + 2)/4)
        ring.mul(p.x, sum, difference);
        ring.sub_assign(sum, difference);
        ring.mul(p.z, sum, self.a24);
        ring.add_assign(p.z, difference);
        ring.mul_assign(p.z, sum);
    }

    /// `p += q`, given `p - q`.
    fn add(&mut self, p: &mut Point<'_>, q: &Point<'_>, difference: &Point<'_>) {
        let (ring, [u, v, factor]) = (self.ring, &mut self.temporaries);
        ring.sub(u, p.x, p.z);
        ring.add(factor, q.x, q.z);
        ring.mul_assign(u, factor);
        ring.add(v, p.x, p.z);
        ring.sub(factor, q.x, q.z);
        ring.mul_assign(v, factor);
        // X = Z(p - q) (u + v)^2 and Z = X(p - q) (u - v)^2
        ring.add(p.x, u, v);
        ring.square_assign(p.x);
        ring.mul_assign(p.x, difference.z);
        ring.sub(p.z, u, v);
        ring.square_assign(p.z);
        ring.mul_assign(p.z, difference.x);
    }

    /// `p = kp`, for `k > 0`.
    pub fn multiply(
        &mut self,
        p: &mut Point<'_>,
        k: u32,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let mut cx = cx.scope();
        let (base, mut next) = (p.copy(&mut cx)?, p.copy(&mut cx)?);
        self.double(&mut next);
        for i in (0..k.ilog2()).rev() {
            if k >> i & 1 == 1 {
                self.add(p, &next, &base);
                self.double(&mut next);
            } else {
                self.add(&mut next, p, &base);
                self.double(p);
            }
            cx.spend(11 * self.ring.cost())?;
        }
        Ok(())
    }

    /// Finds the primes modulo which the order of `point` is a prime between `bound`, which is at
    /// least the stride, and the end of the second stage.
    pub fn second_stage<'s>(
        &mut self,
        mut point: Point<'_>,
        bound: u32,
        cx: &mut Scratch<'s>,
    ) -> Found<'s> {
        let (ring, length) = (self.ring, self.ring.length());
        let [product, term] = ring.residues(cx)?;
        let xs = cx.take_dirty(BABIES * length)?;
        if !self.baby_steps(&point, xs, term, cx)? {
            return common_factor(ring, term, cx);
        }
        self.multiply(&mut point, STRIDE, cx)?;
        let mut giants = self.progression(&point, first_giant(bound), cx)?;
        product.copy_from_slice(ring.one());
        for_each_pair(bound, 2 * ring.cost(), cx, |strides, place| {
            (0..strides).for_each(|_| self.advance(&mut giants, &point));
            ring.mul(term, &xs[place * length..][..length], giants[0].z);
            ring.sub_assign(term, giants[0].x);
            ring.mul_assign(product, term);
        })?;
        common_factor(ring, product, cx)
    }

    /// Fills `xs` with the `x` of each baby step. Or else returns false, and leaves a residue that is
    /// no unit in `failure`.
    fn baby_steps(
        &mut self,
        point: &Point<'_>,
        xs: &mut [Word],
        failure: &mut [Word],
        cx: &mut Scratch<'_>,
    ) -> Result<bool, Error> {
        for (j, x) in babies().zip(xs.chunks_mut(self.ring.length())) {
            let mut cx = cx.scope();
            let mut multiple = point.copy(&mut cx)?;
            self.multiply(&mut multiple, j, &mut cx)?;
            if !self.ring.invert(multiple.z, &mut cx)? {
                failure.copy_from_slice(multiple.z);
                return Ok(false);
            }
            self.ring.mul(x, multiple.x, multiple.z);
        }
        Ok(true)
    }

    /// Takes `m step`, `(m + 1) step` and a spare point.
    fn progression<'s>(
        &mut self,
        step: &Point<'_>,
        m: u32,
        cx: &mut Scratch<'s>,
    ) -> Result<[Point<'s>; 3], Error> {
        let mut points = [step.copy(cx)?, step.copy(cx)?, step.copy(cx)?];
        self.multiply(&mut points[0], m, cx)?;
        self.multiply(&mut points[1], m + 1, cx)?;
        Ok(points)
    }

    /// Moves a [`progression`](Self::progression) on by `step`.
    fn advance(&mut self, [current, next, spare]: &mut [Point<'_>; 3], step: &Point<'_>) {
        spare.x.copy_from_slice(next.x);
        spare.z.copy_from_slice(next.z);
        self.add(next, step, current);
        swap(current, spare);
    }
}
