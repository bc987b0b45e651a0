//! Complex numbers in fixed point: a real part, and then an imaginary part.

use super::fixed::{self, Fixed, Sign};
use crate::Error;
use crate::arith::{Scratch, Word};

/// The real and the imaginary part.
#[inline]
pub fn parts(z: &[Word]) -> (&[Word], &[Word]) {
    z.split_at(z.len() / 2)
}

/// The real and the imaginary part.
#[inline]
pub fn parts_mut(z: &mut [Word]) -> (&mut [Word], &mut [Word]) {
    z.split_at_mut(z.len() / 2)
}

/// Applies a linear `operation` to both parts.
pub fn each(z: &mut [Word], operation: impl Fn(&mut [Word])) {
    z.chunks_mut(z.len() / 2).for_each(operation);
}

/// Whether `z = 0`.
pub fn is_zero(z: &[Word]) -> bool {
    z.chunks(z.len() / 2).all(fixed::is_zero)
}

/// `sum += z` or `sum -= z`.
pub fn add(sum: &mut [Word], sign: Sign, z: &[Word]) {
    let ((re, im), (x, y)) = (parts_mut(sum), parts(z));
    fixed::add(re, sign, x);
    fixed::add(im, sign, y);
}

/// Replaces `z` by its conjugate.
pub fn conjugate(z: &mut [Word]) {
    fixed::negate(parts_mut(z).1);
}

/// The arithmetic of complex numbers whose parts have one format.
#[derive(Clone, Copy)]
pub struct Complex(pub Fixed);

impl Complex {
    /// Words in a complex number.
    #[inline]
    pub fn length(&self) -> usize {
        2 * self.0.length()
    }

    /// `sum += a * b` or `sum -= a * b`.
    pub fn add_product(
        &self,
        sum: &mut [Word],
        sign: Sign,
        a: &[Word],
        b: &[Word],
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let ((re, im), (x, y), (u, v)) = (parts_mut(sum), parts(a), parts(b));
        self.0.add_product(re, sign, x, u, cx)?;
        self.0.add_product(re, sign.flipped(), y, v, cx)?;
        self.0.add_product(im, sign, x, v, cx)?;
        self.0.add_product(im, sign, y, u, cx)
    }

    /// `sum += Re(a * conj(b))` or `sum -= Re(a * conj(b))`, for a real `sum`.
    pub fn add_dot(
        &self,
        sum: &mut [Word],
        sign: Sign,
        a: &[Word],
        b: &[Word],
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let ((x, y), (u, v)) = (parts(a), parts(b));
        self.0.add_product(sum, sign, x, u, cx)?;
        self.0.add_product(sum, sign, y, v, cx)
    }

    /// `a *= b`.
    pub fn mul_assign(
        &self,
        a: &mut [Word],
        b: &[Word],
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let mut cx = cx.scope();
        let old = cx.copy(a)?;
        a.fill(0);
        self.add_product(a, Sign::Plus, old, b, &mut cx)
    }

    /// `z = z^2`, which is `(x + y)(x - y) + 2xyi`.
    pub fn square_assign(&self, z: &mut [Word], cx: &mut Scratch<'_>) -> Result<(), Error> {
        let mut cx = cx.scope();
        let (x, y) = parts_mut(z);
        let (sum, difference) = (cx.copy(x)?, cx.copy(x)?);
        fixed::add(sum, Sign::Plus, y);
        fixed::add(difference, Sign::Minus, y);
        fixed::shift(y, 1);
        self.0.mul_assign(y, x, &mut cx)?;
        x.fill(0);
        self.0.add_product(x, Sign::Plus, sum, difference, &mut cx)
    }

    /// `z = z^exponent`, for a positive exponent.
    pub fn pow_assign(
        &self,
        z: &mut [Word],
        exponent: u32,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let mut cx = cx.scope();
        let base = cx.copy(z)?;
        for i in (0..exponent.ilog2()).rev() {
            self.square_assign(z, &mut cx)?;
            if exponent >> i & 1 == 1 {
                self.mul_assign(z, base, &mut cx)?;
            }
        }
        Ok(())
    }

    /// `a /= b`, for a `b` that is not much below 1.
    pub fn div_assign(
        &self,
        a: &mut [Word],
        b: &[Word],
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let mut cx = cx.scope();
        let (norm, mirror) = (cx.take(self.0.length())?, cx.copy(b)?);
        self.add_dot(norm, Sign::Plus, b, b, &mut cx)?;
        conjugate(mirror);
        self.mul_assign(a, mirror, &mut cx)?;
        let (re, im) = parts_mut(a);
        self.0.div_assign(re, norm, &mut cx)?;
        self.0.div_assign(im, norm, &mut cx)
    }

    /// The bits that [`exp_assign`](Self::exp_assign) loses at this `precision`, besides those of
    /// its argument before the point.
    pub fn exp_loss(precision: usize) -> usize {
        precision.isqrt() * 5 / 4
    }

    /// `z = e^z`: Taylor's series for `z / 2^k`, squared `k` times.
    pub fn exp_assign(&self, z: &mut [Word], cx: &mut Scratch<'_>) -> Result<(), Error> {
        let mut cx = cx.scope();
        let (re, im) = parts(z);
        let size = self.0.whole_bits(re).max(self.0.whole_bits(im));
        let halvings = size + Self::exp_loss(self.0.precision());
        let small = cx.copy(z)?;
        each(small, |part| fixed::shift(part, -(halvings as isize)));
        let (term, mut index) = (cx.copy(small)?, 1);
        self.0.set_one(z);
        while !is_zero(term) {
            add(z, Sign::Plus, term);
            index += 1;
            self.mul_assign(term, small, &mut cx)?;
            each(term, |part| fixed::scale(part, 1, index));
        }
        (0..halvings).try_for_each(|_| self.square_assign(z, &mut cx))
    }

    /// Takes `[F(s), F(s^2)]` for a small `s`, where `F(s)` is the product of all `1 - s^n`. By
    /// Euler's theorem that is the sum of all `(-1)^k s^(k(3k - 1)/2)`.
    pub fn euler<'s>(
        &self,
        s: &[Word],
        cx: &mut Scratch<'s>,
    ) -> Result<[&'s mut [Word]; 2], Error> {
        let [single, double] = cx.take_many(self.length())?;
        self.0.set_one(single);
        self.0.set_one(double);
        let mut cx = cx.scope();
        // From the term for k, the exponent grows by k to that for -k, and by 2k + 1 to the next.
        let [term, power, square] = [cx.copy(s)?, cx.copy(s)?, cx.copy(s)?];
        let mut sign = Sign::Minus;
        while !is_zero(term) {
            for _ in 0..2 {
                add(single, sign, term);
                square.copy_from_slice(term);
                self.square_assign(square, &mut cx)?;
                add(double, sign, square);
                self.mul_assign(term, power, &mut cx)?;
            }
            self.mul_assign(power, s, &mut cx)?;
            self.mul_assign(term, power, &mut cx)?;
            sign = sign.flipped();
        }
        Ok([single, double])
    }
}
