//! Perfect powers.

use super::small::{pow_mod, prime_powers, wheel};
use crate::Error;
use crate::arith::{Nat, Scratch, Word, limbs, words_for};

/// Takes a root of `n`, with its prime exponent, if `n` is a power of a number that is at least
/// `2^least_bits`. A `least_bits` of 1 finds every power.
pub fn root<'s>(
    n: Nat<'_>,
    least_bits: usize,
    cx: &mut Scratch<'s>,
) -> Result<Option<(Nat<'s>, u32)>, Error> {
    let root = cx.take_dirty(words_for(n.bits() / 2 + 2))?;
    let largest = n.bits().saturating_sub(1) / least_bits.max(1);
    for k in wheel()
        .take_while(|&k| k as usize <= largest)
        .filter(|&k| is_prime(k))
    {
        if is_power_residue(n, k) && exact_root(root, n, k, cx)? {
            return Ok(Some((Nat::new(root), k)));
        }
        cx.spend(16 * n.length() + 1000)?;
    }
    Ok(None)
}

fn is_prime(n: u32) -> bool {
    prime_powers(n).next() == Some((n, 1))
}

/// Whether `n` is a `k`-th power modulo a few primes, at each of which one number in `k` is.
fn is_power_residue(n: Nat<'_>, k: u32) -> bool {
    let primes = (2 * k + 1..)
        .step_by(2 * k as usize)
        .filter(|&p| is_prime(p));
    let count = 1 + 12 / k.ilog2() as usize;
    primes
        .take(count)
        .all(|p| pow_mod(n.rem_u32(p), (p - 1) / k, p) <= 1)
}

/// Sets `root` to the `k`-th root of `n`, rounded down, and returns whether it is exact.
fn exact_root(root: &mut [Word], n: Nat<'_>, k: u32, cx: &mut Scratch<'_>) -> Result<bool, Error> {
    limbs::assign(root, &[1]);
    limbs::shl_assign(root, n.bits().div_ceil(k as usize));
    // From above, Newton's x -> x - (x - n/x^(k-1))/k falls strictly until it is the rounded root.
    loop {
        let cx = &mut cx.scope();
        let power = power(Nat::new(root), k - 1, cx)?;
        let (quotient, remainder) = cx.div_rem(n, power)?;
        if quotient >= Nat::new(root) {
            return Ok(quotient == Nat::new(root) && remainder.is_zero());
        }
        let (excess, k) = (cx.abs_diff(Nat::new(root), quotient)?, cx.nat(k.into())?);
        let (fall, left) = cx.div_rem(excess, k)?;
        limbs::sub_assign(root, fall.words());
        limbs::sub_word(root, (!left.is_zero()).into());
    }
}

/// Takes `base^exponent`, for a positive exponent.
fn power<'s>(base: Nat<'_>, exponent: u32, cx: &mut Scratch<'s>) -> Result<Nat<'s>, Error> {
    let result = cx.padded(base, words_for(base.bits() * exponent as usize))?;
    for i in (0..exponent.ilog2()).rev() {
        let mut cx = cx.scope();
        let square = cx.square(Nat::new(result))?;
        let factor = if exponent >> i & 1 == 1 {
            base
        } else {
            Nat::ONE
        };
        limbs::assign(result, cx.mul(square, factor)?.words());
    }
    Ok(Nat::new(result))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    fn found(n: &BigUint) -> Option<(BigUint, u32)> {
        with_scratch(|cx| {
            root(Nat::new(&words(n)), 1, cx)
                .unwrap()
                .map(|(r, k)| (big(r.words()), k))
        })
    }

    #[test]
    fn finds_exactly_the_powers() {
        for n in 0..3000u32 {
            let is_power = (2..60u32).any(|base| (2..12).any(|k| base.checked_pow(k) == Some(n)));
            assert_eq!(found(&n.into()).is_some(), is_power, "{n}");
        }
        let mut rng = rng(1);
        for (bits, k) in [(2, 211), (33, 2), (64, 3), (65, 7), (100, 31), (700, 5)] {
            let base = random_bits(&mut rng, bits);
            assert_eq!(found(&(base.pow(k) + 1u8)), None);
            assert_eq!(found(&base.pow(k)), Some((base, k)));
        }
    }
}
