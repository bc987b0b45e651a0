//! The ring of polynomials modulo a monic one.

use super::product::{KRONECKER_TERMS, convolve};
use super::{divide, mul, sub_assign, term, term_mut};
use crate::Error;
use crate::arith::{Nat, Ring, Scratch, Word, limbs, power};

/// Polynomials modulo a monic `f` of degree `d > 0`. An element has `d` coefficients.
#[derive(Clone, Copy)]
pub struct Quotient<'a> {
    ring: Ring<'a>,
    /// `x^d - f`.
    tail: &'a [Word],
    /// `x^(2d-2) / f`, rounded down, or nothing where the schoolbook method is faster.
    reciprocal: &'a [Word],
}

impl<'a> Quotient<'a> {
    /// The ring modulo `monic`, which has no high zeros.
    pub fn new(ring: Ring<'a>, monic: &[Word], cx: &mut Scratch<'a>) -> Result<Self, Error> {
        let tail = cx.take(monic.len() - ring.length())?;
        sub_assign(&ring, tail, monic);
        let degree = tail.len() / ring.length();
        let mut reciprocal: &mut [Word] = &mut [];
        if degree > KRONECKER_TERMS && cx.available() > 32 * tail.len() {
            reciprocal = cx.take(tail.len() - ring.length())?;
            let mut cx = cx.scope();
            let power = cx.take((2 * degree - 1) * ring.length())?;
            term_mut(&ring, power, 2 * degree - 2).copy_from_slice(ring.one());
            reciprocal.copy_from_slice(divide(&ring, power, monic, &mut cx)?.1);
        }
        Ok(Self {
            ring,
            tail,
            reciprocal,
        })
    }

    /// Words in an element.
    pub fn length(&self) -> usize {
        self.tail.len()
    }

    /// `out = a * b`. Passing one slice twice squares.
    pub fn mul(
        &self,
        out: &mut [Word],
        a: &[Word],
        b: &[Word],
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        if !self.reciprocal.is_empty() {
            return self.mul_by_barrett(out, a, b, cx);
        }
        let (mut cx, ring) = (cx.scope(), &self.ring);
        let degree = self.length() / ring.length();
        let sum = cx.take_dirty(ring.sum_length())?;
        let quotient = cx.take_dirty(self.length())?;
        // From the top, so that the quotient's terms that reach each coefficient are known.
        for k in (0..2 * degree - 1).rev() {
            convolve(ring, sum, a, b, k, &cx)?;
            for i in (k + 1).saturating_sub(degree)..(k + 1).min(degree - 1) {
                ring.accumulate(sum, term(ring, quotient, i), term(ring, self.tail, k - i));
            }
            cx.spend(degree * ring.cost() / 4)?;
            match k.checked_sub(degree) {
                Some(i) => ring.reduce_sum(term_mut(ring, quotient, i), sum),
                None => ring.reduce_sum(term_mut(ring, out, k), sum),
            }
        }
        Ok(())
    }

    fn mul_by_barrett(
        &self,
        out: &mut [Word],
        a: &[Word],
        b: &[Word],
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let (mut cx, ring) = (cx.scope(), &self.ring);
        let short = self.reciprocal.len();
        let product = cx.take_dirty(self.length() + short)?;
        let estimate = cx.take_dirty(2 * short - ring.length())?;
        mul(ring, product, a, b, &mut cx)?;
        let (low, high) = product.split_at(self.length());
        mul(ring, estimate, high, self.reciprocal, &mut cx)?;
        mul(
            ring,
            out,
            &estimate[short - ring.length()..],
            self.tail,
            &mut cx,
        )?;
        super::add_assign(ring, out, low);
        Ok(())
    }

    /// `out = base^exponent`. Free scratch buys a wider window.
    pub fn pow(
        &self,
        out: &mut [Word],
        base: &[Word],
        exponent: Nat<'_>,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let (mut cx, length) = (cx.scope(), self.length());
        let width = power::window_width(exponent.bits(), cx.available() / length / 16);
        let (table, last) = (
            cx.take_dirty(length << (width - 1))?,
            cx.take_dirty(length)?,
        );
        table[..length].copy_from_slice(base);
        self.mul(out, base, base, &mut cx)?;
        for i in 1..1 << (width - 1) {
            let (known, next) = table.split_at_mut(i * length);
            self.mul(
                &mut next[..length],
                &known[(i - 1) * length..],
                out,
                &mut cx,
            )?;
        }
        limbs::assign(out, self.ring.one());
        for (squarings, index) in power::windows(exponent, width) {
            for _ in 0..squarings {
                last.copy_from_slice(out);
                self.mul(out, last, last, &mut cx)?;
            }
            if let Some(index) = index {
                last.copy_from_slice(out);
                self.mul(out, last, &table[index * length..][..length], &mut cx)?;
            }
        }
        Ok(())
    }

    /// `out = (x + shift)^exponent`, by squarings and linear work.
    pub fn pow_linear(
        &self,
        out: &mut [Word],
        shift: Word,
        exponent: Nat<'_>,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let (mut cx, ring) = (cx.scope(), &self.ring);
        let square = cx.take_dirty(self.length())?;
        let below_top = self.length() - ring.length();
        limbs::assign(out, ring.one());
        for i in (0..exponent.bits()).rev() {
            self.mul(square, out, out, &mut cx)?;
            if !exponent.bit(i) {
                out.copy_from_slice(square);
                continue;
            }
            out.copy_from_slice(self.tail);
            super::scale(ring, out, &square[below_top..], &cx)?;
            super::add_assign(ring, &mut out[ring.length()..], square);
            if shift != 0 {
                square
                    .chunks_mut(ring.length())
                    .for_each(|x| ring.mul_word(x, shift));
                super::add_assign(ring, out, square);
            }
        }
        Ok(())
    }
}
