//! Division of long public numbers by blocks of the quotient, each estimated with a reciprocal.
//! It is as fast as multiplication, up to a constant.

use super::divide::Divisor;
use super::{Nat, Scratch, Word, limbs, multiply};
use crate::Error;

/// Below this many words in the divisor or the quotient, schoolbook is faster.
const FROM: usize = 40;

/// Whether to divide `a` by `b` here. Blocks shrink to fit the scratch.
pub fn suits(a: Nat<'_>, b: Nat<'_>, cx: &Scratch<'_>) -> bool {
    b.length() >= FROM
        && a.length() >= b.length() + FROM
        && cx.available() >= a.length() + 3 * b.length() + 8 * FROM
}

/// Sets `remainder`, and `quotient` unless it is empty, for operands that this [`suits`].
pub fn divide(
    a: Nat<'_>,
    b: Nat<'_>,
    quotient: &mut [Word],
    remainder: &mut [Word],
    mut cx: Scratch<'_>,
) -> Result<(), Error> {
    let shift = b.words()[b.length() - 1].leading_zeros() as usize;
    let (dividend, divisor) = (cx.padded(a, a.length() + 1)?, cx.copy(b.words())?);
    limbs::shl_assign(dividend, shift);
    limbs::shl_assign(divisor, shift);
    divide_normal(dividend, divisor, quotient, cx)?;
    remainder.copy_from_slice(&dividend[..b.length()]);
    limbs::shr_assign(remainder, shift);
    Ok(())
}

/// Leaves the remainder in the low words of `a`. The top bit of `d` is set, and as many top words
/// of `a` are below `d`. The recursion is on the reciprocal, which has at most half as many words.
fn divide_normal(
    a: &mut [Word],
    d: &[Word],
    quotient: &mut [Word],
    mut cx: Scratch<'_>,
) -> Result<(), Error> {
    let digits = a.len() - d.len();
    let largest = (cx.available().saturating_sub(d.len()) / 4).min(d.len());
    if digits.min(largest) < FROM {
        return schoolbook(a, d, quotient, &cx);
    }
    let block = digits.div_ceil(digits.div_ceil(largest).max(2));
    let reciprocal = reciprocal(&d[d.len() - block..], &mut cx)?;
    let (estimate, product) = (cx.take_dirty(block)?, cx.take_dirty(d.len() + block)?);
    for start in (0..digits).step_by(block).rev() {
        let count = block.min(digits - start);
        let (window, q) = (
            &mut a[start..start + d.len() + count],
            &mut estimate[..count],
        );
        let top = &window[d.len()..];
        multiply::mul(&mut product[..block + count], top, reciprocal, &mut cx)?;
        q.copy_from_slice(&product[block..block + count]);
        limbs::add_assign(q, top);
        multiply::mul(&mut product[..window.len()], d, q, &mut cx)?;
        limbs::sub_assign(&mut window[..=d.len()], &product[..=d.len()]);
        correct(&mut window[..=d.len()], d, q);
        if let Some(slots) = quotient.get_mut(start..start + count) {
            slots.copy_from_slice(q);
        }
    }
    Ok(())
}

/// Mends an estimate `q` that is off by a few units, given the signed remainder that it leaves.
fn correct(remainder: &mut [Word], d: &[Word], q: &mut [Word]) {
    while remainder[d.len()].cast_signed() < 0 {
        limbs::add_assign(remainder, d);
        limbs::borrow_vartime(q, 1);
    }
    while remainder[d.len()] > 0 || !limbs::is_less_vartime(&remainder[..d.len()], d) {
        limbs::sub_assign(remainder, d);
        limbs::carry_vartime(q, 1);
    }
}

fn schoolbook(
    a: &mut [Word],
    d: &[Word],
    quotient: &mut [Word],
    cx: &Scratch<'_>,
) -> Result<(), Error> {
    let divisor = Divisor::new(d);
    for i in (0..a.len() - d.len()).rev() {
        let digit = divisor.step(a[i + d.len()], &mut a[i..i + d.len()]);
        if let Some(slot) = quotient.get_mut(i) {
            *slot = digit;
        }
        cx.spend(d.len())?;
    }
    Ok(())
}

/// `(B^2k - 1) / d - B^k`, rounded down, where `d` has `k` words to the base `B`.
fn reciprocal<'a>(d: &[Word], cx: &mut Scratch<'a>) -> Result<&'a [Word], Error> {
    let reciprocal = cx.take_dirty(d.len())?;
    let mut cx = cx.scope();
    let dividend = cx.take_dirty(2 * d.len())?;
    let (low, high) = dividend.split_at_mut(d.len());
    low.fill(Word::MAX);
    high.iter_mut().zip(d).for_each(|(word, &x)| *word = !x);
    divide_normal(dividend, d, reciprocal, cx)?;
    Ok(reciprocal)
}
