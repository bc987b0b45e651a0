//! Perfect-power detection.

use core::cmp::Ordering;

use crate::Error;
use crate::arith::{Nat, Scratch, WORD_BITS, Word, limbs, words_for};
use crate::factor::small::pow_mod;
use crate::probable::is_prime_u64;

/// Primes modulo which a number must look like a power before its root is taken.
const FILTERS: usize = 6;

/// Scratch words that this module needs for a number of `bits` bits.
pub const fn scratch_words(bits: usize) -> usize {
    6 * (words_for(bits) + 1)
}

/// The least prime `k` for which `n > 1` is a `k`-th power.
#[cfg(feature = "aks")]
pub fn least_exponent(n: Nat<'_>, cx: &mut Scratch<'_>) -> Result<Option<u32>, Error> {
    for k in (2..n.bits() as u32).filter(|&k| is_prime_u64(k.into())) {
        if is_power(n, k, cx)? {
            return Ok(Some(k));
        }
    }
    Ok(None)
}

/// The primes that are 1 modulo the even `step`, in order.
pub fn primes_one_modulo(step: u32) -> impl Iterator<Item = u32> {
    let candidates = (step + 1..u32::MAX).step_by(step as usize);
    candidates.filter(|&q| is_prime_u64(q.into()))
}

/// Whether `n` is no `k`-th power modulo the prime `q`, where `k` divides `q - 1`.
pub fn is_non_residue(n: Nat<'_>, k: u32, q: u32) -> bool {
    pow_mod(n.rem_u32(q), (q - 1) / k, q) > 1
}

/// Whether `n` is the `k`-th power of an integer, for `k >= 2`.
pub fn is_power(n: Nat<'_>, k: u32, cx: &mut Scratch<'_>) -> Result<bool, Error> {
    cx.spend(1024 + 4 * n.length())?;
    let mut filters = primes_one_modulo(2 * k).take(FILTERS);
    if filters.any(|q| is_non_residue(n, k, q)) {
        return Ok(false);
    }
    // Finds the bits of the root from the top.
    let (mut cx, root_bits) = (cx.scope(), n.bits().div_ceil(k as usize));
    let root = cx.take(words_for(root_bits))?;
    for bit in (0..root_bits).rev() {
        let (index, mask): (usize, Word) = (bit / WORD_BITS, 1 << (bit % WORD_BITS));
        root[index] |= mask;
        match compare_power(Nat::new(root), k, n, &mut cx.scope())? {
            Ordering::Less => {}
            Ordering::Equal => return Ok(true),
            Ordering::Greater => root[index] &= !mask,
        }
    }
    Ok(false)
}

/// How `base^k` compares with `n`, for `0 < base <= n`.
fn compare_power(
    base: Nat<'_>,
    k: u32,
    n: Nat<'_>,
    cx: &mut Scratch<'_>,
) -> Result<Ordering, Error> {
    let power = cx.padded(base, n.length())?;
    for bit in (0..k.ilog2()).rev() {
        let mut cx = cx.scope();
        let mut next = cx.square(Nat::new(power))?;
        if k >> bit & 1 == 1 && next <= n {
            next = cx.mul(next, base)?;
        }
        if next > n {
            return Ok(Ordering::Greater);
        }
        limbs::assign(power, next.words());
    }
    Ok(Nat::new(power).cmp(&n))
}

#[cfg(all(test, feature = "aks"))]
mod tests {
    use super::*;
    use crate::arith::WORD_BYTES;
    use crate::testing::*;

    fn exponent(n: &BigUint) -> Option<u32> {
        let bytes = (scratch_words(n.bits() as usize) + 1) * WORD_BYTES;
        with_bytes(bytes, |cx| least_exponent(nat(n), cx).unwrap())
    }

    fn reference(n: &BigUint) -> Option<u32> {
        (2..n.bits() as u32).find(|&k| n.nth_root(k).pow(k) == *n)
    }

    #[test]
    fn small_numbers_match_the_reference() {
        for n in (2..20_000u32).map(BigUint::from) {
            assert_eq!(exponent(&n), reference(&n), "{n}");
        }
    }

    #[test]
    fn large_powers_differ_from_neighbours_that_pass_every_filter() {
        for (bits, k) in [
            (2, 521),
            (31, 2),
            (32, 2),
            (64, 2),
            (65, 3),
            (129, 5),
            (21, 31),
            (900, 2),
        ] {
            let all_ones = (BigUint::from(1u8) << bits) - 1u8;
            for root in [
                all_ones,
                random_bits(&mut rng(bits), bits) | BigUint::from(1u8),
            ] {
                let power = root.pow(k);
                assert_eq!(exponent(&power), Some(k));
                let filters: BigUint = primes_one_modulo(2 * k).take(FILTERS).product();
                assert_eq!(exponent(&(&power + &filters)), None);
                assert_eq!(exponent(&(&power - &filters)), None);
            }
        }
    }
}
