//! The Jacobi symbol of public numbers. Every modulus here must be odd.

use core::mem::swap;

use super::divide::Divisor;
use super::{Int, Nat, Scratch, limbs};
use crate::Error;

/// The sign that comes from taking `twos` factors of 2 out of the top of a symbol modulo `n`,
/// and then turning it over, where the odd part of the top is `odd`. Only low bits matter.
fn reciprocity(twos: usize, odd: u32, n: u32) -> i8 {
    let from_twos = twos % 2 == 1 && matches!(n % 8, 3 | 5);
    let from_turning = odd % 4 == 3 && n % 4 == 3;
    if from_twos == from_turning { 1 } else { -1 }
}

/// `(a / n)`.
pub fn jacobi_u64(mut a: u64, mut n: u64) -> i8 {
    let mut sign = 1;
    while a != 0 {
        let twos = a.trailing_zeros();
        a >>= twos;
        sign *= reciprocity(twos as usize, a as u32, n as u32);
        (a, n) = (n % a, a);
    }
    if n == 1 { sign } else { 0 }
}

/// `(-1 / n)` if `negative`, else 1.
fn of_sign(negative: bool, n: Nat<'_>) -> i8 {
    if negative && n.low_u32() % 4 == 3 {
        -1
    } else {
        1
    }
}

/// `(a / n)` for a small `a`, without scratch.
pub fn jacobi_i64(a: i64, n: Nat<'_>) -> i8 {
    if a == 0 {
        return i8::from(n.is_one());
    }
    let twos = a.trailing_zeros();
    let odd = a.unsigned_abs() >> twos;
    let residue = match u32::try_from(odd) {
        Ok(odd) => u64::from(n.rem_u32(odd)),
        // Bit by bit, since a device has no wider division. `odd` is below 2^63.
        Err(_) => (0..n.bits()).rev().fold(0, |residue: u64, i| {
            let doubled = 2 * residue + u64::from(n.bit(i));
            doubled.checked_sub(odd).unwrap_or(doubled)
        }),
    };
    let sign = of_sign(a < 0, n) * reciprocity(twos as usize, odd as u32, n.low_u32());
    sign * jacobi_u64(residue, odd)
}

impl Scratch<'_> {
    /// `(a / n)`.
    pub fn jacobi(&mut self, a: Int<'_>, n: Nat<'_>) -> Result<i8, Error> {
        let mut cx = self.scope();
        let mut sign = of_sign(a.is_negative(), n);
        let mut top = cx.copy(a.magnitude().words())?;
        let mut bottom = cx.copy(n.words())?;
        while !Nat::new(top).is_zero() {
            let twos = Nat::new(top).trailing_zeros();
            limbs::shr_assign(top, twos);
            let (odd, modulus) = (Nat::new(top), Nat::new(bottom));
            sign *= reciprocity(twos, odd.low_u32(), modulus.low_u32());
            let length = modulus.length();
            bottom = &mut bottom[..length];
            Divisor::new(odd.words()).rem_assign(bottom);
            swap(&mut top, &mut bottom);
            cx.spend(8 * top.len())?;
        }
        Ok(if Nat::new(bottom).is_one() { sign } else { 0 })
    }
}
