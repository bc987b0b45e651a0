//! Several powers of public numbers at once, which some processors compute side by side.
//! No result depends on whether they do.

use super::{Int, Nat, Ring, Scratch, Word, kernel};
use crate::Error;

/// Fewer powers than this are faster one by one.
const FEWEST: usize = 3;

/// Fills four lanes from `values`, if there are enough to be worth it.
fn lanes<T: Copy>(values: &[T]) -> Option<[T; 4]> {
    (values.len() >= FEWEST).then(|| core::array::from_fn(|i| values[i % values.len()]))
}

impl Scratch<'_> {
    /// How many powers modulo numbers of `bits` bits are best handed over together: 4 or 1.
    pub fn batch_size(&self, bits: usize) -> usize {
        if kernel::vector::has_lanes(bits, self) {
            4
        } else {
            1
        }
    }

    /// Sets each of `passes` to whether `2^(n-1) = 1` modulo its odd number `n > 1`. Four
    /// neighbours take as long as four of the longest among them.
    pub fn pass_fermat(&mut self, numbers: &[Nat<'_>], passes: &mut [bool]) -> Result<(), Error> {
        if numbers.iter().any(|n| !n.is_odd() || n.is_one()) {
            return Err(Error::SelfCheckFailed);
        }
        for (numbers, passes) in numbers.chunks(4).zip(passes.chunks_mut(4)) {
            let mut judge = |lane: usize, power: Int<'_>| {
                if let (Some(passes), Some(&n)) = (passes.get_mut(lane), numbers.get(lane)) {
                    *passes = is_one_modulo(power, n);
                }
            };
            match lanes(numbers)
                .and_then(|moduli| kernel::vector::four_fermat_powers(moduli, &mut judge, self))
            {
                Some(result) => result?,
                None => {
                    for (&n, passes) in numbers.iter().zip(passes) {
                        *passes = passes_fermat(n, self.scope())?;
                    }
                }
            }
        }
        Ok(())
    }
}

/// For an odd `n`, and a magnitude below it.
fn is_one_modulo(value: Int<'_>, n: Nat<'_>) -> bool {
    match (value.magnitude().words(), n.words()) {
        ([low, high @ ..], [n_low, n_high @ ..]) if value.is_negative() => {
            *low == n_low - 1 && high == n_high
        }
        _ => value.magnitude().is_one(),
    }
}

fn passes_fermat<'a>(n: Nat<'a>, mut cx: Scratch<'a>) -> Result<bool, Error> {
    let ring = Ring::new(n, &mut cx)?;
    let [power] = ring.residues(&mut cx)?;
    ring.pow_word(power, 2, n, &cx)?;
    ring.halve(power);
    Ok(ring.is_one(power))
}

impl Ring<'_> {
    /// Sets the residues in `out`, one for each of the `bases`, to `base^exponent`.
    pub fn pow_words(
        &self,
        out: &mut [Word],
        bases: &[Word],
        exponent: Nat<'_>,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        for (bases, out) in bases.chunks(4).zip(out.chunks_mut(4 * self.length())) {
            let mut keep = |lane: usize, power: Int<'_>| {
                if let Some(residue) = out.chunks_mut(self.length()).nth(lane) {
                    self.set(residue, power);
                }
            };
            let together = lanes(bases).filter(|_| !exponent.is_zero());
            match together.and_then(|bases| {
                kernel::vector::four_powers(self.n(), bases, exponent, &mut keep, cx)
            }) {
                Some(result) => result?,
                None => {
                    for (&base, residue) in bases.iter().zip(out.chunks_mut(self.length())) {
                        self.pow_word(residue, base, exponent, cx)?;
                    }
                }
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use rand_core::Rng;

    use super::*;
    use crate::testing::*;

    #[test]
    fn powers_in_batches_match_the_reference() {
        let mut rng = rng(31);
        for length in (1..=40)
            .chain([1, 2, 3, 64, 71, 72])
            .flat_map(|length| [length; 4])
        {
            let n = (big(&rough_words(&mut rng, length)) + 2u8) | BigUint::from(1u8);
            let [bases, exponent] = [1 + rng.next_u32() % 8, rng.next_u32() % 4]
                .map(|count| rough_words(&mut rng, count as usize));
            with_scratch(|cx| {
                let ring = Ring::new(nat(&n), cx).unwrap();
                let out = cx.take_dirty(bases.len() * ring.length()).unwrap();
                ring.pow_words(out, &bases, Nat::new(&exponent), cx)
                    .unwrap();
                for (&base, power) in bases.iter().zip(out.chunks(ring.length())) {
                    let expected = BigUint::from(base).modpow(&big(&exponent), &n);
                    assert_eq!(power, ring.enter(nat(&expected), cx).unwrap());
                }
            });
        }
    }

    /// `2^k - 1` passes just if the order `k` of 2 divides `2^k - 2`, and `2^k + 1` if `2k` divides `2^k`.
    #[test]
    fn fermat_tests_in_batches_match_the_reference() {
        let power = |k: u32| BigUint::from(1u8) << k;
        let mut cases: Vec<(BigUint, bool)> = Vec::new();
        for k in (2..700).chain(2038..2050).chain([4093, 4096]) {
            let divides = BigUint::from(2u8).modpow(&k.into(), &k.into()) == BigUint::from(2 % k);
            let random = random_bits(&mut rng(k.into()), k.min(300).into()) | power(0);
            let passes = BigUint::from(2u8).modpow(&(&random - 1u8), &random) == power(0);
            cases.extend([
                (power(k) - 1u8, divides),
                (power(k) + 1u8, k.is_power_of_two()),
                (random, passes),
            ]);
        }
        let (numbers, expected): (Vec<Nat<'_>>, Vec<bool>) =
            cases.iter().map(|(n, passes)| (nat(n), passes)).unzip();
        for bytes in [1 << 12, 1 << 20] {
            let mut passes: Vec<bool> = expected.iter().map(|passes| !passes).collect();
            with_bytes(bytes, |cx| cx.pass_fermat(&numbers, &mut passes)).unwrap();
            assert_eq!(passes, expected);
        }
    }
}
