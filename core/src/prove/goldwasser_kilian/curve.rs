//! Curves `y^2 = x^3 + ax + b`, and their affine points in batches that share one inversion.

use crate::Error;
use crate::algebra::poly;
use crate::arith::{Nat, Ring, Scratch, Word};

/// A curve whose coefficients are residues. A point on it is `x` and then `y`, in one slice.
///
/// There is no point at infinity: an operation that meets it, or a denominator that is no unit,
/// returns false and leaves garbage.
#[derive(Clone, Copy)]
pub struct Curve<'a> {
    pub ring: Ring<'a>,
    /// The polynomial `x^3 + ax + b`.
    pub cubic: &'a [Word],
}

impl<'a> Curve<'a> {
    /// The curve with these coefficients.
    pub fn new(
        ring: Ring<'a>,
        a: &[Word],
        b: &[Word],
        cx: &mut Scratch<'a>,
    ) -> Result<Self, Error> {
        let cubic = cx.take(4 * ring.length())?;
        for (index, coefficient) in [(0, b), (1, a), (3, ring.one())] {
            poly::term_mut(&ring, cubic, index).copy_from_slice(coefficient);
        }
        Ok(Self { ring, cubic })
    }

    pub fn a(&self) -> &'a [Word] {
        poly::term(&self.ring, self.cubic, 1)
    }

    pub fn b(&self) -> &'a [Word] {
        poly::term(&self.ring, self.cubic, 0)
    }

    /// Takes the cubic's discriminant `-4a^3 - 27b^2`.
    pub fn discriminant<'s>(&self, cx: &mut Scratch<'s>) -> Result<&'s mut [Word], Error> {
        let (ring, [sum, term]) = (&self.ring, self.ring.residues(cx)?);
        ring.square(sum, self.a());
        ring.mul_assign(sum, self.a());
        ring.mul_i32(sum, -4);
        ring.square(term, self.b());
        ring.mul_i32(term, -27);
        ring.add_assign(sum, term);
        Ok(sum)
    }

    /// Takes the value of the cubic at `x`.
    pub fn at<'s>(&self, x: i32, cx: &mut Scratch<'s>) -> Result<&'s mut [Word], Error> {
        let [value, residue] = self.ring.residues(cx)?;
        self.ring.set_i32(residue, x);
        poly::evaluate(&self.ring, value, self.cubic, residue, cx)?;
        Ok(value)
    }

    /// The least `x` from `first` on at which the cubic has the Jacobi symbol `symbol`. Modulo a
    /// prime, about every other number is one, so the search is short.
    pub fn find_x(
        &self,
        first: i32,
        symbol: i8,
        cx: &mut Scratch<'_>,
    ) -> Result<Option<i32>, Error> {
        for x in first..first + 128 {
            let mut cx = cx.scope();
            let value = self.at(x, &mut cx)?;
            if crate::algebra::sqrt::symbol(&self.ring, value, &mut cx)? == symbol {
                return Ok(Some(x));
            }
        }
        Ok(None)
    }

    /// With `l` the cubic at `x`: the twist by `l`, and its point `(xl, l^2)`. If `l` is a square
    /// the twist has this curve's order, so no root is needed to get a point.
    pub fn twist(&self, x: i32, cx: &mut Scratch<'a>) -> Result<(Self, &'a [Word]), Error> {
        let (ring, l) = (&self.ring, self.at(x, cx)?);
        let (point, [a, b]) = (cx.take(2 * ring.length())?, ring.residues(cx)?);
        let (xl, square) = point.split_at_mut(ring.length());
        xl.copy_from_slice(l);
        ring.mul_i32(xl, x);
        ring.square(square, l);
        ring.mul(a, self.a(), square);
        ring.mul(b, self.b(), square);
        ring.mul_assign(b, l);
        Ok((Self::new(*ring, a, b, cx)?, point))
    }

    /// Adds the point `by` to each of `points`, in six products a point.
    pub fn translate(
        &self,
        points: &mut [Word],
        by: &[Word],
        cx: &mut Scratch<'_>,
    ) -> Result<bool, Error> {
        let (mut cx, ring, length) = (cx.scope(), &self.ring, self.ring.length());
        let [inverse, rise, run] = ring.residues(&mut cx)?;
        // Montgomery's trick: each slot holds the product of the denominators before it.
        let slots = cx.take_dirty(points.len() / 2)?;
        inverse.copy_from_slice(ring.one());
        for (point, slot) in points.chunks(2 * length).zip(slots.chunks_mut(length)) {
            slot.copy_from_slice(inverse);
            self.slope(rise, run, point, by);
            ring.mul_assign(inverse, run);
            cx.spend(ring.cost())?;
        }
        if !ring.invert(inverse, &mut cx)? {
            return Ok(false);
        }
        for (point, slope) in points
            .rchunks_mut(2 * length)
            .zip(slots.rchunks_mut(length))
        {
            self.slope(rise, run, point, by);
            ring.mul_assign(slope, inverse);
            ring.mul_assign(inverse, run);
            ring.mul_assign(slope, rise);
            // x' = slope^2 - x - x(by) and y' = slope (x(by) - x') - y(by)
            let (x, y) = point.split_at_mut(length);
            ring.square(run, slope);
            ring.sub_assign(run, x);
            ring.sub(x, run, &by[..length]);
            ring.sub(y, &by[..length], x);
            ring.mul_assign(y, slope);
            ring.sub_assign(y, &by[length..]);
            cx.spend(5 * ring.cost())?;
        }
        Ok(true)
    }

    /// The slope of the line through `p` and `q`, which is the tangent if they are equal.
    fn slope(&self, rise: &mut [Word], run: &mut [Word], p: &[Word], q: &[Word]) {
        let (ring, length) = (&self.ring, self.ring.length());
        if p[0] == q[0] && p == q {
            ring.square(rise, &p[..length]);
            ring.mul_word(rise, 3);
            ring.add_assign(rise, self.a());
            ring.add(run, &p[length..], &p[length..]);
        } else {
            ring.sub(rise, &p[length..], &q[length..]);
            ring.sub(run, &p[..length], &q[..length]);
        }
    }

    /// `point = 2 point`.
    pub fn double(&self, point: &mut [Word], cx: &mut Scratch<'_>) -> Result<bool, Error> {
        let mut cx = cx.scope();
        self.translate(point, cx.copy(point)?, &mut cx)
    }

    /// Takes `k point`, for `k > 0`.
    pub fn multiple<'s>(
        &self,
        point: &[Word],
        k: Nat<'_>,
        cx: &mut Scratch<'s>,
    ) -> Result<Option<&'s mut [Word]>, Error> {
        let sum = cx.copy(point)?;
        for i in (0..k.bits().saturating_sub(1)).rev() {
            if !self.double(sum, cx)? || (k.bit(i) && !self.translate(sum, point, cx)?) {
                return Ok(None);
            }
        }
        Ok(Some(sum))
    }
}
