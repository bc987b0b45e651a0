//! All the points of order `l` at once: points whose coordinates are polynomials modulo `ψ(l)`.
//!
//! With `f` the cubic, a point `(u(x), v(x) y)` is kept as `(f u, f^2 v)` on the twist
//! `Y^2 = X^3 + a f^2 X + b f^3`, so that `y` never appears. Nothing is inverted. Where an addition
//! meets two equal points at only some roots of `ψ(l)`, the sum is `(0 : 0 : 0)` at those roots. It
//! stays so, and satisfies every equation, which leaves the other roots to decide.

use crate::Error;
use crate::algebra::poly::{self, Quotient};
use crate::arith::{Nat, Ring, Scratch, Word};

/// An element of the ring, in the scratch.
type Element<'s> = Result<&'s mut [Word], Error>;

/// The point `(x, y)`.
pub type Affine<'a> = [&'a [Word]; 2];

/// The point `(X/Z^2, Y/Z^3)`.
pub struct Jacobian<'a> {
    x: &'a mut [Word],
    y: &'a mut [Word],
    z: &'a mut [Word],
}

/// How the point that was added stood to the one that it was added to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meeting {
    Distinct,
    /// The sum was not formed.
    Equal,
    /// The sum was not formed.
    Opposite,
}

/// Polynomials modulo `ψ(l)`.
pub struct Torsion<'a> {
    pub ring: Ring<'a>,
    pub quotient: Quotient<'a>,
}

impl Torsion<'_> {
    /// Takes `polynomial`, which must be reduced, as an element.
    pub fn element<'s>(&self, polynomial: &[Word], cx: &mut Scratch<'s>) -> Element<'s> {
        cx.padded(Nat::new(polynomial), self.quotient.length())
    }

    /// Takes `a * b`.
    pub fn mul<'s>(&self, a: &[Word], b: &[Word], cx: &mut Scratch<'s>) -> Element<'s> {
        let out = cx.take_dirty(self.quotient.length())?;
        self.quotient.mul(out, a, b, cx).map(|()| out)
    }

    /// `a -= factor * b`.
    fn subtract(&self, a: &mut [Word], factor: usize, b: &[Word]) {
        (0..factor).for_each(|_| poly::sub_assign(&self.ring, a, b));
    }

    /// Takes `a(inner)` for both `a` of `outer`, by Brent and Kung's method: Horner's rule on
    /// blocks of coefficients, each block a linear combination of the first powers of `inner`.
    pub fn compose<'s>(
        &self,
        outer: Affine<'_>,
        inner: &[Word],
        cx: &mut Scratch<'s>,
    ) -> Result<[&'s mut [Word]; 2], Error> {
        let (ring, size) = (&self.ring, self.quotient.length());
        let mut results = cx.take_many(size)?;
        let mut cx = cx.scope();
        let block = (2 * size / ring.length())
            .isqrt()
            .min(cx.available() / size / 2)
            .max(1);
        let powers = cx.take((block + 1) * size)?;
        powers[..ring.length()].copy_from_slice(ring.one());
        for i in 1..=block {
            let (known, next) = powers.split_at_mut(i * size);
            self.quotient
                .mul(&mut next[..size], &known[(i - 1) * size..], inner, &mut cx)?;
        }
        let sum = cx.take(ring.sum_length())?;
        for (result, a) in results.iter_mut().zip(outer) {
            for coefficients in a.chunks(block * ring.length()).rev() {
                let mut cx = cx.scope();
                let carried = self.mul(result, &powers[block * size..], &mut cx)?;
                for (k, out) in result.chunks_mut(ring.length()).enumerate() {
                    sum.fill(0);
                    for (c, power) in coefficients.chunks(ring.length()).zip(powers.chunks(size)) {
                        ring.accumulate(sum, c, poly::term(ring, power, k));
                    }
                    ring.reduce_sum(out, sum);
                    cx.spend(block * ring.cost() / 2)?;
                }
                poly::add_assign(ring, result, carried);
            }
        }
        Ok(results)
    }

    /// Takes `k point`, for `0 < k < l`, on the curve with the linear coefficient `a`.
    pub fn multiple<'s>(
        &self,
        point: Affine<'_>,
        k: u32,
        a: &[Word],
        cx: &mut Scratch<'s>,
    ) -> Result<Jacobian<'s>, Error> {
        let mut sum = Jacobian {
            x: cx.copy(point[0])?,
            y: cx.copy(point[1])?,
            z: self.element(self.ring.one(), cx)?,
        };
        for i in (0..k.ilog2()).rev() {
            self.double(&mut sum, a, cx)?;
            if k >> i & 1 == 1 {
                self.add(&mut sum, point, cx)?;
            }
        }
        Ok(sum)
    }

    /// The tangent rule, with `M = 3X^2 + aZ^4` and `S = 4XY^2`:
    /// `X' = M^2 - 2S`, `Y' = M(S - X') - 8Y^4` and `Z' = 2YZ`.
    pub fn double(
        &self,
        p: &mut Jacobian<'_>,
        a: &[Word],
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let cx = &mut cx.scope();
        let twice_y = cx.copy(p.y)?;
        poly::add_assign(&self.ring, twice_y, p.y);
        let (xx, zz) = (self.mul(p.x, p.x, cx)?, self.mul(p.z, p.z, cx)?);
        let m = self.mul(a, self.mul(zz, zz, cx)?, cx)?;
        (0..3).for_each(|_| poly::add_assign(&self.ring, m, xx));
        let yy4 = self.mul(twice_y, twice_y, cx)?;
        let (s, offset) = (self.mul(p.x, yy4, cx)?, self.mul(yy4, yy4, cx)?);
        offset
            .chunks_mut(self.ring.length())
            .for_each(|term| self.ring.halve(term));
        p.z.copy_from_slice(self.mul(twice_y, p.z, cx)?);
        self.quotient.mul(p.x, m, m, cx)?;
        self.finish(p, m, s, offset, cx)
    }

    /// The chord rule, with `H = xZ^2 - X`, `R = yZ^3 - Y` and `V = XH^2`:
    /// `X' = R^2 - H^3 - 2V`, `Y' = R(V - X') - YH^3` and `Z' = ZH`.
    pub fn add(
        &self,
        p: &mut Jacobian<'_>,
        [x, y]: Affine<'_>,
        cx: &mut Scratch<'_>,
    ) -> Result<Meeting, Error> {
        let cx = &mut cx.scope();
        let zz = self.mul(p.z, p.z, cx)?;
        let (h, r) = (
            self.mul(x, zz, cx)?,
            self.mul(y, self.mul(zz, p.z, cx)?, cx)?,
        );
        self.subtract(h, 1, p.x);
        self.subtract(r, 1, p.y);
        match (Nat::new(h).is_zero(), Nat::new(r).is_zero()) {
            (true, true) => return Ok(Meeting::Equal),
            (true, false) => return Ok(Meeting::Opposite),
            (false, _) => {}
        }
        let hh = self.mul(h, h, cx)?;
        let (hhh, v) = (self.mul(h, hh, cx)?, self.mul(p.x, hh, cx)?);
        let offset = self.mul(p.y, hhh, cx)?;
        p.z.copy_from_slice(self.mul(p.z, h, cx)?);
        self.quotient.mul(p.x, r, r, cx)?;
        self.subtract(p.x, 1, hhh);
        self.finish(p, r, v, offset, cx).map(|()| Meeting::Distinct)
    }

    /// What both rules end in: `X' = X - 2 anchor` and `Y' = slope (anchor - X') - offset`.
    fn finish(
        &self,
        p: &mut Jacobian<'_>,
        slope: &[Word],
        anchor: &mut [Word],
        offset: &[Word],
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        self.subtract(p.x, 2, anchor);
        self.subtract(anchor, 1, p.x);
        self.quotient.mul(p.y, slope, anchor, cx)?;
        self.subtract(p.y, 1, offset);
        Ok(())
    }
}
