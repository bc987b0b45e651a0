//! The products of all primes below a bound, and of any list of numbers.

use core::mem::swap;
use core::ops::RangeInclusive;

use crate::Error;
use crate::arith::{Nat, Scratch, Word, limbs, multiply, words_for};
use crate::factor::Primes;

/// The least bound is 2 to this power.
pub const LEAST_LOG: u32 = 8;

/// One job multiplies the primes among 2 to this power numbers.
const SEGMENT_LOG: u32 = 20;

/// Shorter levels of a tree are not worth other threads. Longer factors would have each thread
/// take much memory, and their product is shared as it is.
const SHARED_LEVELS_FROM: usize = 1 << 11;
const SHARED_FACTORS_TO: usize = 1 << 19;

/// The products of the primes below each power of two.
#[derive(Clone, Copy)]
pub struct Primorials<'a> {
    words: &'a [Word],
    pub(super) top_log: u32,
}

/// Words for the primes among `2^log` numbers, whose product has about `1.44 * 2^log` bits.
const fn slot_words(log: u32) -> usize {
    words_for((3 << (log - 1)) + 128)
}

impl<'a> Primorials<'a> {
    /// Words that the products up to `2^top_log` keep. Building them takes twice as many more.
    pub const fn words(top_log: u32) -> usize {
        let (mut sum, mut log) = (0, LEAST_LOG);
        while log <= top_log {
            sum += slot_words(log);
            log += 1;
        }
        sum
    }

    /// The products for bounds from `2^LEAST_LOG` to `2^top_log`. Each is the one before times the
    /// primes of its own octave.
    pub fn new(top_log: u32, cx: &mut Scratch<'a>) -> Result<Self, Error> {
        let words = cx.take(Self::words(top_log))?;
        let (mut slots, mut below, mut first) = (&mut *words, Nat::ONE, 2);
        for log in LEAST_LOG..=top_log {
            let cx = &mut cx.scope();
            let octave = product_of_primes(first..=1 << log, log.min(SEGMENT_LOG), cx)?;
            let slot = slots.split_off_mut(..slot_words(log)).unwrap_or_default();
            let used = slot.get_mut(..below.length() + octave.length());
            let used = used.ok_or(Error::SelfCheckFailed)?;
            multiply::mul(used, below.words(), octave.words(), cx)?;
            (below, first) = (Nat::new(slot), 1 << log);
        }
        Ok(Self { words, top_log })
    }

    /// The product of the primes below `2^log`, which is stored.
    pub(super) fn below(&self, log: u32) -> Nat<'a> {
        Nat::new(&self.words[Self::words(log - 1)..][..slot_words(log)])
    }
}

/// Takes the product of the primes of `range`, whose ends are even, `2^log` numbers at a time.
fn product_of_primes<'s>(
    range: RangeInclusive<u32>,
    log: u32,
    cx: &mut Scratch<'s>,
) -> Result<Nat<'s>, Error> {
    let ((first, last), stride) = (range.into_inner(), slot_words(log));
    let segments = cx.take_dirty((last - first).div_ceil(1 << log) as usize * stride)?;
    cx.for_each(segments, stride, &|index, out, cx| {
        let start = first + ((index as u32) << log);
        let primes = Primes::new(start..=last.min(start + (1 << log)), cx)?;
        let packed = pack(primes, 2 * stride, cx)?;
        let whole = multiply_up(packed, 1, cx)?;
        let fits = whole.length() <= stride;
        fits.then(|| limbs::assign(out, whole.words()))
            .ok_or(Error::SelfCheckFailed)
    })?;
    multiply_up(segments, stride, cx)
}

/// At most `capacity` words whose product is that of the `primes`.
fn pack<'s>(
    primes: Primes<'_>,
    capacity: usize,
    cx: &mut Scratch<'s>,
) -> Result<&'s mut [Word], Error> {
    let (words, mut last) = (cx.take_dirty(capacity)?, 0);
    words[0] = 1;
    for prime in primes.map(Word::from) {
        let merged = words[last].checked_mul(prime);
        last += usize::from(merged.is_none());
        *words.get_mut(last).ok_or(Error::SelfCheckFailed)? = merged.unwrap_or(prime);
        cx.spend(32)?;
    }
    Ok(&mut words[..=last])
}

/// Takes the product of `numbers`, which have `stride` words each.
pub(super) fn product<'s>(
    numbers: &[Word],
    stride: usize,
    cx: &mut Scratch<'s>,
) -> Result<Nat<'s>, Error> {
    multiply_up(cx.copy(numbers)?, stride, cx)
}

/// Replaces `numbers`, which have `stride` words each, by their product, along a balanced tree.
fn multiply_up<'n>(
    numbers: &'n mut [Word],
    mut stride: usize,
    cx: &mut Scratch<'_>,
) -> Result<Nat<'n>, Error> {
    let (cx, length) = (&mut cx.scope(), numbers.len());
    let (mut level, mut next) = (&mut *numbers, cx.take_dirty(length)?);
    while stride < length {
        let (pair, factors) = (2 * stride, &*level);
        let is_shared = length >= SHARED_LEVELS_FROM.max(2 * pair) && stride <= SHARED_FACTORS_TO;
        if super::IS_HOST && is_shared {
            let share = (length / (4 * cx.lanes() - 3))
                .max(1)
                .next_multiple_of(pair);
            cx.for_each(next, share, &|index, out, cx| {
                multiply_pairs(out, &factors[index * share..], stride, cx)
            })?;
        } else {
            multiply_pairs(next, factors, stride, cx)?;
        }
        swap(&mut level, &mut next);
        stride = pair;
    }
    next.copy_from_slice(level);
    Ok(Nat::new(numbers))
}

/// Fills `products` from neighbours among `factors`, which have `stride` words each.
pub(super) fn multiply_pairs(
    products: &mut [Word],
    factors: &[Word],
    stride: usize,
    cx: &mut Scratch<'_>,
) -> Result<(), Error> {
    for (out, pair) in products
        .chunks_mut(2 * stride)
        .zip(factors.chunks(2 * stride))
    {
        let (a, b) = pair.split_at(stride.min(pair.len()));
        if b.is_empty() {
            out.copy_from_slice(a);
            continue;
        }
        let (a, b) = (Nat::new(a).words(), Nat::new(b).words());
        let (low, high) = out.split_at_mut(a.len() + b.len());
        multiply::mul(low, a, b, cx)?;
        high.fill(0);
    }
    Ok(())
}
