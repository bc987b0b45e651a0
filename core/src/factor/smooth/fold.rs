//! The remainder of a number that is many times as long as its divisor `m`.
//!
//! With `W` the word base and `c = W^e mod m`, the words above the lowest `e` may be taken away,
//! multiplied by `c` and added to the rest. Such a *fold* is one product by a fixed factor, in blocks
//! that threads can share. Barrett's division takes two, each of a less efficient shape.

use crate::Error;
use crate::arith::multiply::{self, Repeated};
use crate::arith::{Nat, Scratch, Word, limbs};

/// Below this length of the divisor, or this ratio of the lengths, plain division is as fast.
const LEAST_WORDS: usize = 24;
const LEAST_RATIO: usize = 10;

/// From this ratio for each thread on, longer blocks pay for the higher power of `W` that they need.
const LONG_RATIO: usize = 48;

/// From this length of the divisor on, a product is long enough for many threads.
const SHARED_WORDS: usize = 1 << 14;

/// Scratch for the folds, in lengths of one block's product: a fixed part, and one for each block.
const ROOM: [usize; 2] = [20, 5];

/// Takes `a mod m`.
pub fn remainder<'s>(a: Nat<'_>, m: Nat<'_>, cx: &mut Scratch<'s>) -> Result<Nat<'s>, Error> {
    let ratio = a.length() / m.length();
    // Many threads do better to share each product, which needs no higher power of `W`.
    let lanes = match cx.lanes() {
        multiply::LEAST_LANES.. if m.length() >= SHARED_WORDS => 1,
        lanes => lanes,
    };
    let factor = 2 + usize::from(ratio / lanes >= LONG_RATIO);
    let product = (m.length() * factor).next_power_of_two();
    let (block, room) = (product - m.length(), cx.available() / product);
    let fit = room.saturating_sub(ROOM[0]) / ROOM[1];
    if m.length() < LEAST_WORDS || ratio < LEAST_RATIO || fit == 0 {
        return cx.rem(a, m);
    }
    let blocks = (a.length() / block / 3).clamp(1, lanes.min(fit));
    let (out, cx) = (cx.take_dirty(m.length())?, &mut cx.scope());
    let (folds, mut rest) = (Folds::new(m, blocks * block + m.length(), cx)?, a);
    for &(exponent, power) in &folds.0 {
        rest = fold(rest, exponent, power, block, cx)?;
    }
    limbs::assign(out, cx.rem(rest, m)?.words());
    Ok(Nat::new(out))
}

/// Exponents `e`, each half of the one before, with `W^e mod m` at the length of `m`.
struct Folds<'a>(heapless::Vec<(usize, &'a [Word]), 16>);

impl<'a> Folds<'a> {
    /// From `first` down to one that leaves little to divide. Each power is the next one squared.
    fn new(m: Nat<'_>, first: usize, cx: &mut Scratch<'a>) -> Result<Self, Error> {
        let half = |&exponent: &usize| (exponent >= 3 * m.length()).then_some(exponent / 2);
        let exponents = core::iter::successors(Some(first), half).take(16);
        let mut folds: heapless::Vec<_, 16> = exponents.map(|e| (e, &[][..])).collect();
        let mut known: (usize, &[Word]) = (0, &[1]);
        for fold in folds.iter_mut().rev() {
            let (power, cx) = (cx.take_dirty(m.length())?, &mut cx.scope());
            let shift = fold.0 - 2 * known.0;
            let square = cx.take(shift + 2 * known.1.len())?;
            multiply::square(&mut square[shift..], known.1, cx)?;
            limbs::assign(power, cx.rem(Nat::new(square), m)?.words());
            fold.1 = power;
            known = *fold;
        }
        Ok(Self(folds))
    }
}

/// Takes a number of at most `exponent + 1` words that is congruent to `a`, given `W^exponent` as
/// the `power`. Products are taken for `block` words at a time.
fn fold<'s>(
    a: Nat<'_>,
    exponent: usize,
    power: &[Word],
    block: usize,
    cx: &mut Scratch<'s>,
) -> Result<Nat<'s>, Error> {
    let (below, top) = a.words().split_at(a.length().saturating_sub(exponent));
    let (sum, cx) = (cx.padded(Nat::new(top), exponent + 1)?, &mut cx.scope());
    // So many words times the power have `exponent` words, so the sum stays below `2 W^exponent`.
    let reach = exponent - power.len();
    let block = reach.div_ceil(reach.div_ceil(block));
    let (factor, stride) = (Repeated::new(power, block, cx)?, block + power.len());
    for entering in below.rchunks(reach - 1) {
        let (cx, kept) = (&mut cx.scope(), exponent - entering.len());
        let high = &*cx.copy(&sum[kept..])?;
        sum.copy_within(..kept, entering.len());
        sum[..entering.len()].copy_from_slice(entering);
        sum[exponent] = 0;
        let products = cx.take_dirty(high.len() + high.len().div_ceil(block) * power.len())?;
        let multiply = |i: usize, out: &mut [Word], cx: &mut Scratch<'_>| {
            factor.mul(out, &high[i * block..][..out.len() - power.len()], cx)
        };
        match high.len() > block {
            true => cx.for_each(products, stride, &multiply)?,
            false => multiply(0, products, cx)?,
        }
        for (i, product) in products.chunks(stride).enumerate() {
            let (place, above) = sum[i * block..].split_at_mut(product.len());
            limbs::carry_vartime(above, limbs::add_assign(place, product));
        }
    }
    Ok(Nat::new(sum))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Workspace;
    use crate::testing::*;

    #[test]
    fn remainders_match_the_reference_at_any_thread_count() {
        let (mut rng, bytes) = (rng(3), 8 << 20);
        for (length, ratio) in [
            (24, 10),
            (25, 300),
            (127, 49),
            (171, 47),
            (400, 70),
            (2100, 50),
        ] {
            let top = BigUint::from(1u8) << (64 * length - 1 - ratio % 64);
            let m = big(&rough_words(&mut rng, length)) | top;
            let all_ones = std::vec![Word::MAX; length * ratio];
            for a in [rough_words(&mut rng, length * ratio + ratio), all_ones] {
                let expected = big(&a) % &m;
                for threads in [1, 3, 12].map(|count| Threads { count, bytes }) {
                    let found = Workspace::new(&mut std::vec![0; bytes])
                        .with_workers(&threads)
                        .run(|cx| remainder(Nat::new(&a), nat(&m), cx).map(|r| big(r.words())));
                    assert_eq!(found.as_ref(), Ok(&expected), "{length} {ratio}");
                }
            }
        }
    }
}
