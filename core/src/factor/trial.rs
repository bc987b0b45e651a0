//! Trial division of public numbers, by as many primes at once as fill a word.

use core::ops::ControlFlow;

use super::{Primes, SMALL_PRIME_BOUND, small_primes};
use crate::Error;
use crate::arith::divide::WordDivisor;
use crate::arith::{Nat, Scratch, Word, limbs};

/// The most distinct primes whose product fits a word.
const BATCH: usize = 15;

/// The least prime up to `bound` that divides `n`, which may be `n` itself.
///
/// A bound up to [`SMALL_PRIME_BOUND`] needs no scratch, and a larger one [`Primes::bytes`].
pub fn least_factor(n: Nat<'_>, bound: u32, cx: &mut Scratch<'_>) -> Result<Option<u32>, Error> {
    let mut least = None;
    for_each_factor(n, bound, cx, &mut |prime| {
        least = Some(prime);
        ControlFlow::Break(())
    })?;
    Ok(least)
}

/// Shows `found` each prime up to `bound` that divides `n`, in order, until it breaks.
/// Needs the same scratch as [`least_factor`].
pub fn for_each_factor(
    n: Nat<'_>,
    bound: u32,
    cx: &mut Scratch<'_>,
    found: &mut dyn FnMut(u32) -> ControlFlow<()>,
) -> Result<(), Error> {
    let mut cx = cx.scope();
    let mut tabled = small_primes().take_while(|&prime| prime <= bound);
    if search(n, &mut tabled, &cx, found)?.is_continue() && bound > SMALL_PRIME_BOUND {
        let mut sieved = Primes::new(SMALL_PRIME_BOUND..=bound, &mut cx)?;
        let _ = search(n, &mut sieved, &cx, found)?;
    }
    Ok(())
}

fn search(
    n: Nat<'_>,
    primes: &mut dyn Iterator<Item = u32>,
    cx: &Scratch<'_>,
    found: &mut dyn FnMut(u32) -> ControlFlow<()>,
) -> Result<ControlFlow<()>, Error> {
    let mut next = primes.next();
    while next.is_some() {
        let (mut batch, mut count, mut product) = ([0; BATCH], 0, 1 as Word);
        while let Some(prime) = next
            && let Some(larger) = product.checked_mul(Word::from(prime))
        {
            (batch[count], count, product) = (prime, count + 1, larger);
            next = primes.next();
        }
        let residue = WordDivisor::new(product).rem(n.words());
        for &prime in &batch[..count] {
            if residue.is_multiple_of(Word::from(prime)) && found(prime).is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        cx.spend(4 * n.length() + 16 * count)?;
    }
    Ok(ControlFlow::Continue(()))
}

/// Divides every power of `prime` out of the non-zero `a`, in place. Returns the exponent.
pub fn remove(a: &mut [Word], prime: u32) -> usize {
    let length = Nat::new(a).length();
    let a = &mut a[..length];
    if prime == 2 {
        let twos = Nat::new(a).trailing_zeros();
        limbs::shr_assign(a, twos);
        return twos;
    }
    let divisor = WordDivisor::new(Word::from(prime));
    let mut exponent = 0;
    while length > 0 && divisor.rem(a) == 0 {
        divisor.div_assign(a);
        exponent += 1;
    }
    exponent
}
