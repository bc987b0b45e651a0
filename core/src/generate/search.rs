//! Builds a chain of primes from the bottom up, each on the one before.

use super::batch::{Batch, members, slot_words};
use super::candidate::Candidates;
use super::entropy::Entropy;
use super::spec::{PrimeSpec, SMALL_BITS};
use super::{check, screen};
use crate::Error;
use crate::arith::secret::{Secret, bit, reveal};
use crate::arith::{Scratch, Word, limbs, words_for};

/// The most primes in a chain: a safe prime of 8192 bits in the Primo dialect has this many.
const MAX_CHAIN: usize = 10;

/// Primes, from the smallest up. The first is below 2^64, and each other follows from the one
/// before it, by base 2.
pub type Chain<'a> = heapless::Vec<Secret<'a>, MAX_CHAIN>;

/// The random numbers and the progress of one call, which may build several chains.
pub struct Search<'r> {
    entropy: Entropy<'r>,
    /// Bits in the primes that were searched for and found, and in all that will be.
    done: u32,
    total: u32,
}

/// `spec` and the primes that it is built on, from the largest down.
fn levels(spec: PrimeSpec) -> impl Iterator<Item = PrimeSpec> {
    core::iter::successors(Some(spec), |spec| spec.factor())
}

impl<'r> Search<'r> {
    /// A search that will be asked for each of `specs`, which are valid.
    pub fn new(entropy: Entropy<'r>, specs: &[PrimeSpec]) -> Self {
        let bits = |spec: &PrimeSpec| levels(*spec).map(|level| level.bits as u32).sum::<u32>();
        Self {
            entropy,
            done: 0,
            total: specs.iter().map(bits).sum(),
        }
    }

    /// A chain that ends in a prime of the kind `spec`.
    pub fn chain<'a>(&mut self, spec: PrimeSpec, cx: &mut Scratch<'a>) -> Result<Chain<'a>, Error> {
        let mut chain = Chain::new();
        for depth in (0..levels(spec).count()).rev() {
            let level = levels(spec).nth(depth).unwrap_or(spec);
            let found = cx.take_dirty(slot_words(level))?;
            // A batch draws ahead, so only the last level may have one: what the source gives to a
            // later level must not depend on the threads, the processor or the workspace.
            let batch = match depth {
                0 => Batch::widest(level, cx),
                _ => Batch::SINGLE,
            };
            self.find(level, chain.last().copied(), found, batch, cx)?;
            let numbers = members(level, found);
            let kept = if level.bits > SMALL_BITS { 2 } else { 1 };
            for &prime in numbers.iter().take(kept).rev() {
                chain.push(prime).map_err(|_| Error::SelfCheckFailed)?;
            }
            self.done += level.bits as u32;
            cx.report(self.done, self.total)?;
        }
        Ok(chain)
    }

    /// Fills the slot `found` with the first candidate that is proven prime.
    fn find(
        &mut self,
        spec: PrimeSpec,
        factor: Option<Secret<'_>>,
        found: &mut [Word],
        batch: Batch,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let mut cx = cx.scope();
        let candidates = Candidates::new(spec, factor.unwrap_or(Secret::ONE), &mut cx)?;
        let mut draws = max_draws(spec);
        let slots = cx.take_dirty(batch.slots() * found.len())?;
        loop {
            for slot in slots.chunks_exact_mut(found.len()) {
                let (n, half) = slot.split_at_mut(words_for(spec.bits));
                loop {
                    draws = draws.checked_sub(1).ok_or(Error::RngStuck)?;
                    candidates.draw(n, &mut self.entropy, &mut cx)?;
                    let candidate = Secret::new(n, spec.bits);
                    if screen::survives(candidate, spec.safe, spec.exponent, &mut cx)? {
                        break;
                    }
                }
                half.copy_from_slice(&n[..half.len()]);
                limbs::shr_assign(half, 1);
            }
            batch.strike_composites(spec, slots, &mut cx)?;
            for slot in slots.chunks_exact(found.len()) {
                if reveal(bit(slot, 0)) && is_proven(&members(spec, slot), factor, &mut cx)? {
                    found.copy_from_slice(slot);
                    return Ok(());
                }
            }
        }
    }
}

/// Draws after which the source is given up on. A sound one needs more less than once in 2^64
/// searches: even under the worst exponent, one candidate in `2 * bits` is prime.
fn max_draws(spec: PrimeSpec) -> u64 {
    let bits = spec.bits as u64;
    128 * (bits + 64) * if spec.safe { bits } else { 1 }
}

/// Whether all of `numbers` are prime, given that `factor` is. Each is built on the one after it.
fn is_proven<'a>(
    numbers: &[Secret<'a>],
    mut factor: Option<Secret<'a>>,
    cx: &mut Scratch<'_>,
) -> Result<bool, Error> {
    for &n in numbers.iter().rev() {
        let proven = match factor.replace(n) {
            Some(q) if n.bits() > SMALL_BITS => check::follows(n, q, cx)?,
            _ => check::is_small_prime(n, cx)?,
        };
        if !proven {
            return Ok(false);
        }
    }
    Ok(true)
}
