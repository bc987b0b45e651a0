//! The case of a short polynomial with coefficients of one word, where packing does not pay.
//!
//! A coefficient `x` is held as `x * W^2 mod n`, where `W` is the word base, so that Montgomery's
//! reduction takes a whole sum of products at once.

use crate::Error;
use crate::arith::divide::WordDivisor;
use crate::arith::{Scratch, WORD_BITS, Wide, Word, mul_add};

/// The largest degree for each bit of `n` at which this is faster than packing.
const DEGREE_PER_BIT: usize = 6;

/// A sum of products, in three words.
#[derive(Clone, Copy, Default)]
struct Sum {
    low: Wide,
    top: Word,
}

impl Sum {
    #[inline(always)]
    fn plus(self, x: Word, y: Word) -> Self {
        let (low, carry) = self.low.overflowing_add(Wide::from(x) * Wide::from(y));
        let top = self.top + Word::from(carry);
        Self { low, top }
    }

    #[inline(always)]
    fn doubled(self) -> Self {
        let (low, carry) = self.low.overflowing_add(self.low);
        let top = 2 * self.top + Word::from(carry);
        Self { low, top }
    }
}

/// `(Z/n)[X]/(X^r - 1)`, for an odd word `n > 1` and an odd `r`.
#[derive(Clone, Copy)]
pub struct Pairwise {
    n: Word,
    /// `1/n` modulo the word base.
    inverse: Word,
    /// The coefficient 1.
    one: Word,
}

impl Pairwise {
    /// The ring, if `n > 1` and `r` are odd and `r` is small enough.
    pub fn new(n: Word, r: usize) -> Option<Self> {
        let max_degree = DEGREE_PER_BIT * (n.ilog2() as usize + 1);
        // `n` is its own inverse modulo 8, and each Newton step doubles the bits that are right.
        let newton = |x: Word, _: u8| x.wrapping_mul(Word::wrapping_sub(2, n.wrapping_mul(x)));
        (n % 2 == 1 && r % 2 == 1 && r <= max_degree).then(|| Self {
            n,
            inverse: (0..5).fold(n, newton),
            one: WordDivisor::new(n).rem(&[0, 0, 1]),
        })
    }

    /// `sum / W^2 mod n`, for a sum of up to `r` products of coefficients.
    #[inline(always)]
    fn reduce(&self, sum: Sum) -> Word {
        let (bottom, middle) = (sum.low as Word, (sum.low >> WORD_BITS) as Word);
        let factor = bottom.wrapping_mul(self.inverse).wrapping_neg();
        let (middle, carry) = middle.overflowing_add(mul_add(factor, self.n, bottom, 0).1);
        // This is at most `r * n^2 / W^2 + 1`, and so below `n`.
        let top = sum.top + Word::from(carry);
        let (_, multiple) = mul_add(middle.wrapping_mul(self.inverse), self.n, 0, 0);
        let (difference, borrow) = top.overflowing_sub(multiple);
        difference.wrapping_add(if borrow { self.n } else { 0 })
    }

    /// Sets the `r` zeros of `p` to `(X + c)^n`, in plain numbers.
    pub fn linear_to_the_n(
        &self,
        p: &mut [Word],
        c: i32,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let (mut cx, r) = (cx.scope(), p.len());
        let unrolled = cx.take_dirty(2 * r - 1)?;
        let (low, high) = mul_add(self.one, Word::from(c.unsigned_abs()), 0, 0);
        let size = WordDivisor::new(self.n).rem(&[low, high]);
        let c = if c < 0 && size != 0 {
            self.n - size
        } else {
            size
        };
        (p[0], p[1]) = (c, self.one);
        for bit in (0..self.n.ilog2()).rev() {
            self.square(p, unrolled);
            if self.n >> bit & 1 == 1 {
                self.times_linear(p, c);
            }
            cx.spend(r * (r / 2 + 8))?;
        }
        for x in p {
            *x = self.reduce(Sum::default().plus(*x, 1));
        }
        Ok(())
    }

    /// The coefficient of `X^(2m)` in the square is `p[m]^2` plus twice the sum of
    /// `p[m - j] * p[m + j]` over `0 < j < r/2`, with all indices modulo `r`.
    fn square(&self, p: &mut [Word], unrolled: &mut [Word]) {
        let (r, half) = (p.len(), p.len() / 2);
        unrolled[..half].copy_from_slice(&p[r - half..]);
        unrolled[half..half + r].copy_from_slice(p);
        unrolled[half + r..].copy_from_slice(&p[..half]);
        for (m, window) in unrolled.windows(r).enumerate() {
            let pairs = window[..half].iter().rev().zip(&window[half + 1..]);
            let cross = pairs.fold(Sum::default(), |sum, (&x, &y)| sum.plus(x, y));
            let sum = cross.doubled().plus(window[half], window[half]);
            p[if m <= half { 2 * m } else { 2 * m - r }] = self.reduce(sum);
        }
    }

    /// `p *= X + c`.
    fn times_linear(&self, p: &mut [Word], c: Word) {
        let mut below = p[p.len() - 1];
        for x in p {
            (below, *x) = (
                *x,
                self.reduce(Sum::default().plus(*x, c).plus(below, self.one)),
            );
        }
    }
}
