//! Takes the small prime factors out of many numbers at once (Bernstein's batch method).
//!
//! The product of all primes below the bound is reduced modulo the product of the numbers, and
//! that remainder down a tree to each number, where one gcd shows its small factors.

#[cfg(all(target_pointer_width = "64", not(certiprime_word32)))]
mod fold;
mod primorials;
mod tree;

#[cfg(all(target_pointer_width = "64", not(certiprime_word32)))]
use self::fold::remainder;
use self::primorials::product;
pub use self::primorials::{LEAST_LOG, Primorials};
use self::tree::Tree;
use super::Primes;
use crate::Error;
use crate::arith::divide::Divisor;
use crate::arith::{IS_HOST, Nat, Scratch, Word, limbs};

/// The most jobs that share a remainder tree, since each has to divide what is at its root.
const MOST_SHARES: usize = 16;

#[cfg(not(all(target_pointer_width = "64", not(certiprime_word32))))]
fn remainder<'s>(a: Nat<'_>, m: Nat<'_>, cx: &mut Scratch<'s>) -> Result<Nat<'s>, Error> {
    cx.rem(a, m)
}

impl Primorials<'_> {
    /// Divides all primes below `2^log` out of `numbers`, which are not zero and have `stride`
    /// words each. Primes beyond the stored products are taken one by one, which is slow.
    pub fn strip(
        &self,
        numbers: &mut [Word],
        stride: usize,
        log: u32,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        // A batch needs its own length for each level of its tree, and about nine times more.
        let room = cx.available() / stride;
        let batch = (room / (10 + (room / 8 + 1).ilog2() as usize)).max(1) * stride;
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
        if !IS_HOST || cx.lanes() == 1 {
            let tree = Tree::new(numbers, stride, cx)?;
            return tree.descend(numbers, self.modulo(tree.root(), log, cx)?, strip_one, cx);
        }
        let primes = self.modulo(product(numbers, stride, cx)?, log, cx)?;
        let share = (numbers.len() / stride).div_ceil(cx.lanes().min(MOST_SHARES));
        cx.for_each(numbers, share * stride, &|_, numbers, cx| {
            let tree = Tree::new(numbers, stride, cx)?;
            tree.descend(numbers, remainder(primes, tree.root(), cx)?, strip_one, cx)
        })
    }

    /// Takes the product of the primes below `2^log`, modulo `all`.
    fn modulo<'s>(&self, all: Nat<'_>, log: u32, cx: &mut Scratch<'s>) -> Result<Nat<'s>, Error> {
        let (primes, stored) = (cx.take_dirty(all.length())?, log.min(self.top_log));
        limbs::assign(
            primes,
            remainder(self.below(stored), all, &mut cx.scope())?.words(),
        );
        if log > stored {
            let (cx, divisor) = (&mut cx.scope(), Divisor::new(all.words()));
            for prime in Primes::new(1 << stored..=1 << log, cx)? {
                let high = limbs::mul_word(primes, prime.into(), 0);
                divisor.step(high, primes);
                cx.spend(2 * primes.len())?;
            }
        }
        Ok(Nat::new(primes))
    }
}

/// Strips `number`, given the primes' product modulo it.
fn strip_one(number: &mut [Word], primes: Nat<'_>, cx: &mut Scratch<'_>) -> Result<(), Error> {
    let common = cx.gcd(primes, Nat::new(number))?;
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
    use crate::arith::words_for;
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

    /// These are the primes on either side of the end of a segment, and of each bound.
    #[test]
    fn no_prime_is_lost_between_segments_or_threads() {
        let primes = [
            2_097_143,
            2_097_169,
            3_145_721,
            3_145_739,
            4_194_301,
            4_194_319u32,
        ];
        let (large, bytes) = ((BigUint::from(1u8) << 1279) - 1u8, 16 << 20);
        let (whole, stride) = (
            &large * primes.map(BigUint::from).iter().product::<BigUint>(),
            words_for(2048),
        );
        let threads = Threads { count: 3, bytes };
        let mut memory = std::vec![0; bytes];
        crate::Workspace::new(&mut memory)
            .with_workers(&threads)
            .run(|cx| {
                let (primorials, flat) = (
                    Primorials::new(22, cx).unwrap(),
                    cx.take(7 * stride).unwrap(),
                );
                flat.chunks_mut(stride)
                    .for_each(|slot| limbs::assign(slot, &words(&whole)));
                primorials.strip(flat, stride, 22, cx).unwrap();
                assert!(
                    flat.chunks(stride)
                        .all(|slot| big(slot) == &large * primes[5])
                );
            });
    }
}
