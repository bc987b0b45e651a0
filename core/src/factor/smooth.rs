//! Takes the small prime factors out of many numbers at once (Bernstein's batch method).
//!
//! The product of all primes below the bound is reduced modulo the product of the numbers, and
//! that remainder down a tree to each number, where one gcd shows its small factors.

use core::mem::swap;
use core::ops::RangeInclusive;

use super::Primes;
use crate::Error;
use crate::arith::divide::Divisor;
use crate::arith::{Nat, Scratch, Word, limbs, multiply, words_for};

/// The least bound is 2 to this power.
pub const LEAST_LOG: u32 = 8;

/// The products of the primes below each power of two.
///
/// Each comes in two halves, which two threads can build and use: the primes that are 1 modulo 4,
/// and the others.
#[derive(Clone, Copy)]
pub struct Primorials<'a> {
    halves: [&'a [Word]; 2],
    top_log: u32,
}

/// Words for one half below `2^log`, which has about `0.72 * 2^log` bits.
const fn slot_words(log: u32) -> usize {
    words_for((3 << (log - 2)) + 128)
}

/// Words for one half below all bounds less than `2^log`.
const fn offset(log: u32) -> usize {
    let (mut sum, mut below) = (0, LEAST_LOG);
    while below < log {
        sum += slot_words(below);
        below += 1;
    }
    sum
}

impl<'a> Primorials<'a> {
    /// Words that the products up to `2^top_log` keep.
    pub const fn words(top_log: u32) -> usize {
        2 * offset(top_log + 1)
    }

    /// The products for bounds from `2^LEAST_LOG` to `2^top_log`.
    pub fn new(top_log: u32, cx: &mut Scratch<'a>) -> Result<Self, Error> {
        let words = cx.take(Self::words(top_log))?;
        let length = words.len() / 2;
        cx.for_each(words, length, &|half, slots, cx| {
            build(slots, half, top_log, cx)
        })?;
        Ok(Self {
            halves: words.split_at(length).into(),
            top_log,
        })
    }

    /// Divides all primes below `2^log` out of `numbers`, which are not zero and have `stride`
    /// words each. Primes beyond the stored products are taken one by one, which is slow.
    pub fn strip(
        &self,
        numbers: &mut [Word],
        stride: usize,
        log: u32,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        // A batch needs about seven times its own length.
        let batch = (cx.available() / 8 / stride).max(1) * stride;
        let log = log.max(LEAST_LOG);
        let mut batches = numbers.chunks_mut(batch);
        batches.try_for_each(|numbers| self.strip_batch(numbers, stride, log, &mut cx.scope()))
    }

    fn strip_batch(
        &self,
        numbers: &mut [Word],
        stride: usize,
        log: u32,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let all = product(numbers, stride, cx)?;
        let remainders = cx.take_dirty(2 * all.length())?;
        cx.for_each(remainders, all.length(), &|half, out, cx| {
            let stored = log.min(self.top_log);
            let primes = Nat::new(&self.halves[half][offset(stored)..][..slot_words(stored)]);
            limbs::assign(out, cx.scope().rem(primes, all)?.words());
            let divisor = Divisor::new(all.words());
            for prime in half_of_primes(half, 1 << stored..=1 << log, cx)? {
                let high = limbs::mul_word(out, prime.into(), 0);
                divisor.step(high, out);
                cx.spend(2 * out.len())?;
            }
            Ok(())
        })?;
        let (first, second) = remainders.split_at(all.length());
        let share = (numbers.len() / stride).div_ceil(cx.lanes().max(2));
        cx.for_each(numbers, share * stride, &|_, numbers, cx| {
            let all = product(numbers, stride, cx)?;
            let (first, second) = (
                cx.rem(Nat::new(first), all)?,
                cx.rem(Nat::new(second), all)?,
            );
            let both = cx.mul(first, second)?;
            descend(numbers, stride, cx.rem(both, all)?, cx)
        })
    }
}

/// The primes of `range` that are 1 modulo 4 if `half` is 1, or else the others.
fn half_of_primes<'s>(
    half: usize,
    range: RangeInclusive<u32>,
    cx: &mut Scratch<'s>,
) -> Result<impl Iterator<Item = u32> + use<'s>, Error> {
    let primes = (range.start() < range.end()).then(|| Primes::new(range, cx));
    let primes = primes.transpose()?.into_iter().flatten();
    Ok(primes.filter(move |prime| usize::from(prime % 4 == 1) == half))
}

/// Fills the `slots` of one half, each with the one before times the primes of its own octave.
fn build(
    mut slots: &mut [Word],
    half: usize,
    top_log: u32,
    cx: &mut Scratch<'_>,
) -> Result<(), Error> {
    let (mut below, mut first) = (Nat::ONE, 2);
    for log in LEAST_LOG..=top_log {
        let mut cx = cx.scope();
        let chosen = half_of_primes(half, first..=1 << log, &mut cx)?;
        let packed = pack(chosen, 2 * slot_words(log), &mut cx)?;
        let octave = product(packed, 1, &mut cx)?;
        let whole = cx.mul(below, octave)?;
        let slot = slots.split_off_mut(..slot_words(log)).unwrap_or_default();
        let used = slot.get_mut(..whole.length());
        used.ok_or(Error::SelfCheckFailed)?
            .copy_from_slice(whole.words());
        (below, first) = (Nat::new(slot), 1 << log);
    }
    Ok(())
}

/// At most `capacity` words whose product is that of the `primes`.
fn pack<'s>(
    primes: impl Iterator<Item = u32>,
    capacity: usize,
    cx: &mut Scratch<'s>,
) -> Result<&'s [Word], Error> {
    let (words, mut last) = (cx.take_dirty(capacity)?, 0);
    words[0] = 1;
    for prime in primes.map(Word::from) {
        let merged = words[last].checked_mul(prime);
        last += usize::from(merged.is_none());
        *words.get_mut(last).ok_or(Error::SelfCheckFailed)? = merged.unwrap_or(prime);
        cx.spend(32)?;
    }
    Ok(&words[..=last])
}

/// The product of `numbers`, which have `stride` words each, by a balanced tree.
fn product<'s>(
    numbers: &[Word],
    mut stride: usize,
    cx: &mut Scratch<'s>,
) -> Result<Nat<'s>, Error> {
    let result = cx.copy(numbers)?;
    let mut cx = cx.scope();
    let (mut level, mut next) = (&mut *result, cx.take_dirty(numbers.len())?);
    while stride < numbers.len() {
        for (out, pair) in next.chunks_mut(2 * stride).zip(level.chunks(2 * stride)) {
            let (a, b) = pair.split_at(stride.min(pair.len()));
            if b.is_empty() {
                out.copy_from_slice(a);
                continue;
            }
            let (a, b) = (Nat::new(a).words(), Nat::new(b).words());
            let (low, high) = out.split_at_mut(a.len() + b.len());
            multiply::mul(low, a, b, &mut cx)?;
            high.fill(0);
        }
        swap(&mut level, &mut next);
        stride *= 2;
    }
    next.copy_from_slice(level);
    Ok(Nat::new(result))
}

/// Strips `numbers`, given the `primes`' product modulo theirs. The depth is logarithmic.
fn descend(
    numbers: &mut [Word],
    stride: usize,
    primes: Nat<'_>,
    cx: &mut Scratch<'_>,
) -> Result<(), Error> {
    // Up to this length, dividing by each number costs no more than another level.
    if numbers.len() <= (4 * stride).max(64) {
        let mut each = numbers.chunks_mut(stride);
        return each.try_for_each(|number| strip_one(number, primes, &mut cx.scope()));
    }
    for half in numbers.chunks_mut((numbers.len() / stride).div_ceil(2) * stride) {
        let mut cx = cx.scope();
        let all = product(half, stride, &mut cx)?;
        descend(half, stride, cx.rem(primes, all)?, &mut cx)?;
    }
    Ok(())
}

fn strip_one(number: &mut [Word], primes: Nat<'_>, cx: &mut Scratch<'_>) -> Result<(), Error> {
    let remainder = cx.rem(primes, Nat::new(number))?;
    let common = cx.gcd(remainder, Nat::new(number))?;
    let common = cx.copy(common.words())?;
    while !Nat::new(common).is_one() {
        let mut cx = cx.scope();
        let (rest, _) = cx.div_rem(Nat::new(number), Nat::new(common))?;
        limbs::assign(number, rest.words());
        let remainder = cx.rem(rest, Nat::new(common))?;
        let repeated = cx.gcd(remainder, Nat::new(common))?;
        limbs::assign(common, repeated.words());
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::probable::is_prime_u64;
    use crate::testing::*;

    #[test]
    fn a_batch_loses_exactly_its_factors_below_the_bound() {
        let mut rng = rng(1);
        let stride = words_for(256);
        let smooth = |i: u32| BigUint::from(i * i + 200).pow(i % 4);
        let numbers: Vec<_> = (0..70)
            .map(|i| random_bits(&mut rng, 2 * u64::from(i) + 1) * smooth(i))
            .collect();
        with_scratch(|cx| {
            let primorials = Primorials::new(14, cx).unwrap();
            for (log, count) in [(8, 70), (11, 1), (11, 2), (13, 37), (14, 70), (15, 9)] {
                let flat = cx.take(count * stride).unwrap();
                for (slot, number) in flat.chunks_mut(stride).zip(&numbers) {
                    limbs::assign(slot, &words(number));
                }
                // Too little for all at once, when there are many.
                let mut room = cx.split(200 * stride).unwrap();
                primorials.strip(flat, stride, log, &mut room).unwrap();
                for (slot, number) in flat.chunks(stride).zip(&numbers) {
                    let mut expected = number.clone();
                    for prime in (2..1u64 << log).filter(|&p| is_prime_u64(p)) {
                        while &expected % prime == BigUint::ZERO {
                            expected /= prime;
                        }
                    }
                    assert_eq!(big(slot), expected);
                }
            }
        });
    }
}
