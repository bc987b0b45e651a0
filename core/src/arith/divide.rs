//! Schoolbook division of public numbers, in place and without scratch.

use super::{WORD_BITS, Wide, Word, kernel, limbs, mul_add};

/// A non-zero word, prepared so that dividing by it takes two products (Möller and Granlund).
#[derive(Clone, Copy)]
pub struct WordDivisor {
    /// The divisor, shifted until its top bit is set.
    normal: Word,
    shift: usize,
    reciprocal: Word,
}

/// A quotient that fits a word, without the compiler's long routine for wide division.
fn quotient_by_bits(dividend: Wide, divisor: Word) -> Word {
    let (mut quotient, mut bit): (Word, Word) = (0, 1 << (WORD_BITS - 1));
    while bit != 0 {
        if Wide::from(quotient | bit) * Wide::from(divisor) <= dividend {
            quotient |= bit;
        }
        bit >>= 1;
    }
    quotient
}

impl WordDivisor {
    /// Prepares `divisor`, which must not be zero.
    #[inline]
    pub fn new(divisor: Word) -> Self {
        debug_assert!(divisor != 0);
        let shift = (divisor | 1).leading_zeros() as usize;
        let normal = divisor << shift | 1 << (WORD_BITS - 1);
        let dividend = Wide::from(!normal) << WORD_BITS | Wide::from(Word::MAX);
        let reciprocal = match super::COMPACT {
            true => quotient_by_bits(dividend, normal),
            false => (dividend / Wide::from(normal)) as Word,
        };
        Self {
            normal,
            shift,
            reciprocal,
        }
    }

    /// Quotient and remainder of `(high, low)` by the shifted divisor, which exceeds `high`.
    #[inline(always)]
    fn step(&self, high: Word, low: Word) -> (Word, Word) {
        let (fraction, estimate) = mul_add(high, self.reciprocal, low, 0);
        let mut quotient = estimate.wrapping_add(high).wrapping_add(1);
        let mut remainder = low.wrapping_sub(quotient.wrapping_mul(self.normal));
        let over = Word::from(remainder > fraction).wrapping_neg();
        quotient = quotient.wrapping_add(over);
        remainder = remainder.wrapping_add(self.normal & over);
        if remainder >= self.normal {
            return (quotient + 1, remainder - self.normal);
        }
        (quotient, remainder)
    }

    /// Divides `(remainder, word)`, where `remainder` is kept shifted like the divisor.
    #[inline(always)]
    fn shifted_step(&self, remainder: Word, word: Word) -> (Word, Word) {
        let high = remainder | limbs::funnel(0, word, self.shift);
        self.step(high, word << self.shift)
    }

    /// The remainder of `a`.
    #[inline]
    pub fn rem(&self, a: &[Word]) -> Word {
        let fold = |remainder: Word, &word: &Word| self.shifted_step(remainder, word).1;
        a.iter().rev().fold(0, fold) >> self.shift
    }

    /// Divides `a` in place. Returns the remainder.
    pub fn div_assign(&self, a: &mut [Word]) -> Word {
        let mut remainder = 0;
        for word in a.iter_mut().rev() {
            (*word, remainder) = self.shifted_step(remainder, *word);
        }
        remainder >> self.shift
    }
}

/// A number without high zeros, prepared for long division.
#[derive(Clone, Copy)]
pub struct Divisor<'a> {
    words: &'a [Word],
    shift: usize,
    /// The two leading words of the divisor, shifted until the top bit is set.
    top: WordDivisor,
    next: Word,
}

/// The word `depth` places below the top of `a`, or zero beyond its end.
#[inline(always)]
fn from_top(a: &[Word], depth: usize) -> Word {
    a.get(a.len().wrapping_sub(depth + 1)).copied().unwrap_or(0)
}

impl<'a> Divisor<'a> {
    /// Prepares `words`, whose top word must not be zero.
    #[inline]
    pub fn new(words: &'a [Word]) -> Self {
        let [a, b, c] = [0, 1, 2].map(|depth| from_top(words, depth));
        let shift = (a | 1).leading_zeros() as usize;
        Self {
            words,
            shift,
            top: WordDivisor::new(limbs::funnel(a, b, shift)),
            next: limbs::funnel(b, c, shift),
        }
    }

    /// Replaces `window`, of the divisor's length, by the remainder of `(high, window)`, and
    /// returns the quotient, which must fit a word.
    pub fn step(&self, high: Word, window: &mut [Word]) -> Word {
        let [a, b, c] = [0, 1, 2].map(|depth| from_top(window, depth));
        let shifted = |high: Word, low: Word| limbs::funnel(high, low, self.shift);
        let (u2, u1, u0) = (shifted(high, a), shifted(a, b), shifted(b, c));
        let mut quotient = Word::MAX;
        if u2 < self.top.normal {
            let remainder;
            (quotient, remainder) = self.top.step(u2, u1);
            let (low, high) = mul_add(quotient, self.next, 0, 0);
            quotient -= Word::from((high, low) > (remainder, u0));
        }
        if quotient == 0 {
            return 0;
        }
        // The estimate is never too small, and at most two too large (Knuth, 4.3.1, theorem B).
        let mut excess = kernel::submul_row(window, self.words, quotient).wrapping_sub(high);
        while excess != 0 {
            excess = excess.wrapping_sub(limbs::add_assign(window, self.words));
            quotient -= 1;
        }
        quotient
    }

    /// Replaces `a` by its remainder. Word `i` of the quotient goes to `quotient[i]`, if it exists.
    pub fn div_rem(&self, a: &mut [Word], quotient: &mut [Word]) {
        let length = self.words.len();
        for i in (0..(a.len() + 1).saturating_sub(length)).rev() {
            let high = a.get_mut(i + length).map_or(0, core::mem::take);
            let digit = self.step(high, &mut a[i..i + length]);
            if let Some(slot) = quotient.get_mut(i) {
                *slot = digit;
            }
        }
    }

    /// Replaces `a` by its remainder.
    pub fn rem_assign(&self, a: &mut [Word]) {
        self.div_rem(a, &mut []);
    }

    /// Sets a reduced `a`, of the divisor's length, to the remainder of `a * base + word`.
    /// Returns the quotient.
    pub fn shift_in(&self, a: &mut [Word], word: Word) -> Word {
        let high = a.iter_mut().fold(word, |low, x| core::mem::replace(x, low));
        self.step(high, a)
    }
}
