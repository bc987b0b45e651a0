//! Public natural numbers, and arithmetic that leaves each result in the scratch.
//!
//! A result is given as many words as it can need, so nothing here overflows.

use core::cmp::Ordering;

use super::divide::{Divisor, WordDivisor};
use super::{Scratch, WORD_BITS, WORD_BYTES, Word, limbs, multiply, words_for};
use crate::Error;

/// A view of a public natural number, without high zeros.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Nat<'a>(&'a [Word]);

impl<'a> Nat<'a> {
    /// Zero.
    pub const ZERO: Nat<'static> = Nat(&[]);
    /// One.
    pub const ONE: Nat<'static> = Nat(&[1]);
    /// Two.
    pub const TWO: Nat<'static> = Nat(&[2]);

    /// The number that `words` hold.
    #[inline]
    pub const fn new(words: &'a [Word]) -> Self {
        Self(words.split_at(limbs::length_vartime(words)).0)
    }

    /// The words, of which the last is not zero.
    #[inline]
    pub const fn words(self) -> &'a [Word] {
        self.0
    }

    /// The number of words.
    #[inline]
    pub const fn length(self) -> usize {
        self.0.len()
    }

    /// The number of bits.
    #[inline]
    pub fn bits(self) -> usize {
        let bits = |top: &Word| self.length() * WORD_BITS - top.leading_zeros() as usize;
        self.0.last().map_or(0, bits)
    }

    /// The bit of weight `2^index`.
    #[inline]
    pub fn bit(self, index: usize) -> bool {
        let word = self.0.get(index / WORD_BITS);
        word.is_some_and(|word| word >> (index % WORD_BITS) & 1 == 1)
    }

    /// The number modulo 2^32.
    #[inline]
    pub fn low_u32(self) -> u32 {
        self.0.first().map_or(0, |word| *word as _)
    }

    /// Whether this is zero.
    #[inline]
    pub fn is_zero(self) -> bool {
        self.0.is_empty()
    }

    /// Whether this is one.
    #[inline]
    pub fn is_one(self) -> bool {
        matches!(self.0, [1])
    }

    /// Whether this is odd.
    #[inline]
    pub fn is_odd(self) -> bool {
        self.bit(0)
    }

    /// The exponent of 2 in this number, or 0 for zero.
    pub fn trailing_zeros(self) -> usize {
        let first = self.0.iter().position(|&word| word != 0);
        first.map_or(0, |i| i * WORD_BITS + self.0[i].trailing_zeros() as usize)
    }

    /// The number, if it is below 2^64.
    pub fn to_u64(self) -> Option<u64> {
        let fold = |sum: u64, &word: &Word| sum.unbounded_shl(Word::BITS) | widen(word);
        (self.length() <= words_for(64)).then(|| self.0.iter().rev().fold(0, fold))
    }

    /// The remainder by a non-zero `divisor`.
    pub fn rem_u32(self, divisor: u32) -> u32 {
        WordDivisor::new(Word::from(divisor)).rem(self.0) as _
    }

    /// The bytes, least significant first, without high zeros.
    pub fn le_bytes(self) -> impl DoubleEndedIterator<Item = u8> + ExactSizeIterator + 'a {
        let byte = move |i: usize| (self.0[i / WORD_BYTES] >> (i % WORD_BYTES * 8)) as u8;
        (0..self.bits().div_ceil(8)).map(byte)
    }
}

#[allow(clippy::useless_conversion, reason = "a word may be narrower")]
fn widen(word: Word) -> u64 {
    word.into()
}

impl Ord for Nat<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_words = || self.0.iter().rev().cmp(other.0.iter().rev());
        self.length().cmp(&other.length()).then_with(by_words)
    }
}

impl PartialOrd for Nat<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<'a> Scratch<'a> {
    /// `value` as a number.
    pub fn nat(&mut self, value: u64) -> Result<Nat<'a>, Error> {
        self.nat_from_le_bytes(&value.to_le_bytes())
    }

    /// The number with these bytes, least significant first.
    pub fn nat_from_le_bytes(&mut self, bytes: &[u8]) -> Result<Nat<'a>, Error> {
        let words = self.take(bytes.len().div_ceil(WORD_BYTES))?;
        for (i, &byte) in bytes.iter().enumerate() {
            words[i / WORD_BYTES] |= Word::from(byte) << (i % WORD_BYTES * 8);
        }
        Ok(Nat::new(words))
    }

    /// A copy of `a` in `length` words, which must hold it.
    pub fn padded(&mut self, a: Nat<'_>, length: usize) -> Result<&'a mut [Word], Error> {
        let words = self.take_dirty(length)?;
        limbs::assign(words, a.0);
        Ok(words)
    }

    /// `a + b`.
    pub fn add(&mut self, a: Nat<'_>, b: Nat<'_>) -> Result<Nat<'a>, Error> {
        let sum = self.padded(a, a.length().max(b.length()) + 1)?;
        limbs::add_assign(sum, b.0);
        Ok(Nat::new(sum))
    }

    /// `|a - b|`.
    pub fn abs_diff(&mut self, a: Nat<'_>, b: Nat<'_>) -> Result<Nat<'a>, Error> {
        let (larger, smaller) = if a < b { (b, a) } else { (a, b) };
        let difference = self.copy(larger.0)?;
        limbs::sub_assign(difference, smaller.0);
        Ok(Nat::new(difference))
    }

    /// `a * b`.
    pub fn mul(&mut self, a: Nat<'_>, b: Nat<'_>) -> Result<Nat<'a>, Error> {
        let product = self.take_dirty(a.length() + b.length())?;
        multiply::mul(product, a.0, b.0, self)?;
        Ok(Nat::new(product))
    }

    /// `a^2`.
    pub fn square(&mut self, a: Nat<'_>) -> Result<Nat<'a>, Error> {
        let product = self.take_dirty(2 * a.length())?;
        multiply::square(product, a.0, self)?;
        Ok(Nat::new(product))
    }

    /// `a * 2^shift`.
    pub fn shl(&mut self, a: Nat<'_>, shift: usize) -> Result<Nat<'a>, Error> {
        let words = self.padded(a, words_for(a.bits().saturating_add(shift)))?;
        limbs::shl_assign(words, shift);
        Ok(Nat::new(words))
    }

    /// `a / 2^shift`, rounded down.
    pub fn shr(&mut self, a: Nat<'_>, shift: usize) -> Result<Nat<'a>, Error> {
        let words = self.copy(a.0.get(shift / WORD_BITS..).unwrap_or_default())?;
        limbs::shr_assign(words, shift % WORD_BITS);
        Ok(Nat::new(words))
    }

    /// Quotient and remainder of `a` by `b`. A zero `b` is the caller's bug, and an error.
    pub fn div_rem(&mut self, a: Nat<'_>, b: Nat<'_>) -> Result<(Nat<'a>, Nat<'a>), Error> {
        let quotient = self.take((a.length() + 1).saturating_sub(b.length()))?;
        let remainder = self.divide(a, b, quotient)?;
        Ok((Nat::new(quotient), remainder))
    }

    /// `a mod b`. A zero `b` is the caller's bug, and an error.
    pub fn rem(&mut self, a: Nat<'_>, b: Nat<'_>) -> Result<Nat<'a>, Error> {
        self.divide(a, b, &mut [])
    }

    /// `a / b`, if `b` is not zero and divides `a`.
    pub fn div_exact(&mut self, a: Nat<'_>, b: Nat<'_>) -> Result<Option<Nat<'a>>, Error> {
        if b.is_zero() {
            return Ok(None);
        }
        let quotient = self.take((a.length() + 1).saturating_sub(b.length()))?;
        let exact = self.scope().divide(a, b, quotient)?.is_zero();
        Ok(exact.then(|| Nat::new(quotient)))
    }

    fn divide(&mut self, a: Nat<'_>, b: Nat<'_>, quotient: &mut [Word]) -> Result<Nat<'a>, Error> {
        if b.is_zero() {
            return Err(Error::SelfCheckFailed);
        }
        // The leading words that cannot reach `b` enter at once, and the rest one by one.
        let (low, high) = a.0.split_at((a.length() + 1).saturating_sub(b.length()));
        let remainder = self.padded(Nat(high), b.length())?;
        #[cfg(feature = "prove")]
        if super::barrett::suits(a, b, self) {
            super::barrett::divide(a, b, quotient, remainder, self.scope())?;
            return Ok(Nat::new(remainder));
        }
        let divisor = Divisor::new(b.0);
        for (i, &word) in low.iter().enumerate().rev() {
            let digit = divisor.shift_in(remainder, word);
            if let Some(slot) = quotient.get_mut(i) {
                *slot = digit;
            }
            self.spend(2 * b.length())?;
        }
        Ok(Nat::new(remainder))
    }
}
