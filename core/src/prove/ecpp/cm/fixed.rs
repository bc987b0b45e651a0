//! Real numbers in fixed point, on word slices.
//!
//! A real is its magnitude and then one word for its sign. Results are rounded toward zero, and
//! what overflows is dropped: the caller chooses the format so that nothing does.

use crate::Error;
use crate::arith::divide::WordDivisor;
use crate::arith::{Int, Nat, Scratch, WORD_BITS, Word, limbs, multiply, words_for};

/// A format: how many words lie before and after the point.
#[derive(Clone, Copy)]
pub struct Fixed {
    fraction: usize,
    length: usize,
}

/// Whether a term is added or subtracted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sign {
    Plus,
    Minus,
}

impl Sign {
    /// `Minus` if `negative`.
    pub fn of(negative: bool) -> Self {
        if negative { Self::Minus } else { Self::Plus }
    }

    /// The other sign.
    pub fn flipped(self) -> Self {
        Self::of(self == Self::Plus)
    }
}

/// `a` as an integer, in units of its last place.
#[inline]
fn units(a: &[Word]) -> Int<'_> {
    let (magnitude, sign) = a.split_at(a.len() - 1);
    Int::new(sign[0] == 1, Nat::new(magnitude))
}

/// Whether `a = 0`.
pub fn is_zero(a: &[Word]) -> bool {
    units(a).magnitude().is_zero()
}

/// `a = -a`.
pub fn negate(a: &mut [Word]) {
    a[a.len() - 1] ^= 1;
}

/// `sum += term`, where that counts units of the last place.
#[inline]
fn add_units(sum: &mut [Word], negative: bool, term: &[Word]) {
    let (magnitude, sign) = sum.split_at_mut(sum.len() - 1);
    let term = &term[..term.len().min(magnitude.len())];
    if negative == (sign[0] == 1) {
        limbs::add_assign(magnitude, term);
    } else if limbs::sub_assign(magnitude, term) == 1 {
        limbs::negate(magnitude);
        sign[0] ^= 1;
    }
}

/// `sum += a` or `sum -= a`.
pub fn add(sum: &mut [Word], sign: Sign, a: &[Word]) {
    let a = units(a);
    add_units(
        sum,
        a.is_negative() != (sign == Sign::Minus),
        a.magnitude().words(),
    );
}

/// `a *= numerator / denominator`, where the denominator is not zero.
pub fn scale(a: &mut [Word], numerator: i32, denominator: u32) {
    let (magnitude, sign) = a.split_at_mut(a.len() - 1);
    sign[0] ^= Word::from(numerator < 0);
    if numerator.unsigned_abs() != 1 {
        limbs::mul_word(magnitude, Word::from(numerator.unsigned_abs()), 0);
    }
    if denominator != 1 {
        let length = limbs::length_vartime(magnitude);
        WordDivisor::new(Word::from(denominator)).div_assign(&mut magnitude[..length]);
    }
}

/// `a *= 2^exponent`.
pub fn shift(a: &mut [Word], exponent: isize) {
    let (magnitude, _) = a.split_at_mut(a.len() - 1);
    if exponent < 0 {
        limbs::shr_assign(magnitude, exponent.unsigned_abs());
    } else {
        limbs::shl_assign(magnitude, exponent.unsigned_abs());
    }
}

impl Fixed {
    /// The format with at least this many bits before and after the point.
    pub fn new(whole: usize, fraction: usize) -> Self {
        Self {
            fraction: words_for(fraction),
            length: words_for(fraction) + words_for(whole) + 1,
        }
    }

    /// Words in a real.
    #[inline]
    pub fn length(&self) -> usize {
        self.length
    }

    /// Bits after the point.
    pub fn precision(&self) -> usize {
        self.fraction * WORD_BITS
    }

    /// Bits of `a` before the point.
    pub fn whole_bits(&self, a: &[Word]) -> usize {
        units(a).magnitude().bits().saturating_sub(self.precision())
    }

    /// `out = 1`, and zero in any reals that follow it there.
    pub fn set_one(&self, out: &mut [Word]) {
        out.fill(0);
        out[self.fraction] = 1;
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
        let (a, b) = (units(a), units(b));
        let negative = (a.is_negative() != b.is_negative()) != (sign == Sign::Minus);
        let (a, b) = (a.magnitude().words(), b.magnitude().words());
        if a.is_empty() || b.is_empty() || a.len() + b.len() <= self.fraction {
            return Ok(());
        }
        // Beside a small factor, the low words of the other do not reach the last place.
        let unseen = |other: &[Word]| self.fraction.saturating_sub(other.len());
        let (x, y) = (&a[unseen(b)..], &b[unseen(a)..]);
        let mut cx = cx.scope();
        let product = cx.take_dirty(x.len() + y.len())?;
        multiply::mul(product, x, y, &mut cx)?;
        add_units(
            sum,
            negative,
            &product[self.fraction - unseen(a) - unseen(b)..],
        );
        Ok(())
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

    /// `a /= b`, for a positive `b`.
    pub fn div_assign(
        &self,
        a: &mut [Word],
        b: &[Word],
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let mut cx = cx.scope();
        let negative = units(a).is_negative();
        let dividend = cx.shl(units(a).magnitude(), self.precision())?;
        let (quotient, _) = cx.div_rem(dividend, units(b).magnitude())?;
        a.fill(0);
        add_units(a, negative, quotient.words());
        Ok(())
    }

    /// Takes the square root of `value`.
    pub fn sqrt<'s>(&self, value: u32, cx: &mut Scratch<'s>) -> Result<&'s mut [Word], Error> {
        let out = cx.take(self.length)?;
        let mut cx = cx.scope();
        let scaled = cx.shl(Nat::new(&[Word::from(value)]), 2 * self.precision())?;
        add_units(out, false, cx.sqrt(scaled)?.words());
        Ok(out)
    }

    /// Takes pi, by Machin's formula `16 atan(1/5) - 4 atan(1/239)`.
    pub fn pi<'s>(&self, cx: &mut Scratch<'s>) -> Result<&'s mut [Word], Error> {
        let sum = cx.take(self.length)?;
        let mut cx = cx.scope();
        let [power, term] = cx.take_many(self.length)?;
        for (weight, x) in [(16, 5), (-4, 239)] {
            self.set_one(power);
            scale(power, weight, x);
            let mut odd = 1;
            while !is_zero(power) {
                term.copy_from_slice(power);
                scale(term, 1, odd);
                add(sum, Sign::Plus, term);
                scale(power, -1, x * x);
                odd += 2;
                cx.spend(16 * self.length)?;
            }
        }
        Ok(sum)
    }

    /// The integer nearest to `a`, which is destroyed.
    pub fn round<'r>(&self, a: &'r mut [Word]) -> Int<'r> {
        let (magnitude, sign) = a.split_at_mut(self.length - 1);
        limbs::add_word(&mut magnitude[self.fraction - 1..], 1 << (WORD_BITS - 1));
        Int::new(sign[0] == 1, Nat::new(&magnitude[self.fraction..]))
    }
}
