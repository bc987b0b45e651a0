//! Public signed integers.

use super::{Nat, Scratch};
use crate::Error;

/// A view of a public integer. Zero is never negative.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Int<'a> {
    negative: bool,
    magnitude: Nat<'a>,
}

impl<'a> Int<'a> {
    /// The integer with this sign and magnitude.
    pub fn new(negative: bool, magnitude: Nat<'a>) -> Self {
        let negative = negative && !magnitude.is_zero();
        Self {
            negative,
            magnitude,
        }
    }

    /// Whether this is below zero.
    pub fn is_negative(self) -> bool {
        self.negative
    }

    /// The absolute value.
    pub fn magnitude(self) -> Nat<'a> {
        self.magnitude
    }
}

impl<'a> From<Nat<'a>> for Int<'a> {
    fn from(magnitude: Nat<'a>) -> Self {
        Self::new(false, magnitude)
    }
}

impl core::ops::Neg for Int<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        Self::new(!self.negative, self.magnitude)
    }
}

impl<'a> Scratch<'a> {
    /// `value` as an integer.
    pub fn int(&mut self, value: i64) -> Result<Int<'a>, Error> {
        Ok(Int::new(value < 0, self.nat(value.unsigned_abs())?))
    }

    /// `a + b`.
    pub fn add_int(&mut self, a: Int<'_>, b: Int<'_>) -> Result<Int<'a>, Error> {
        if a.negative == b.negative {
            return Ok(Int::new(a.negative, self.add(a.magnitude, b.magnitude)?));
        }
        let negative = a.negative == (a.magnitude > b.magnitude);
        Ok(Int::new(negative, self.abs_diff(a.magnitude, b.magnitude)?))
    }

    /// `a * b`.
    pub fn mul_int(&mut self, a: Int<'_>, b: Int<'_>) -> Result<Int<'a>, Error> {
        let magnitude = self.mul(a.magnitude, b.magnitude)?;
        Ok(Int::new(a.negative != b.negative, magnitude))
    }
}
