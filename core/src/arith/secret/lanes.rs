//! Fermat's test on four secret numbers at once, where the processor has vector lanes.

use super::{Choice, Secret, is_zero};
use crate::Error;
use crate::arith::{Scratch, WORD_BITS, Word, kernel};

/// Whether [`pass_fermat_together`] takes numbers of `bits` bits in this scratch.
#[inline]
pub fn has_lanes(bits: usize, cx: &Scratch<'_>) -> bool {
    kernel::vector::lane_radix(bits, cx).is_some()
}

/// Whether `2^(n-1) = 1` modulo each odd `n > 1`, in about twice the time of one such test.
/// Returns nothing, at once, without [`has_lanes`] for the longest.
#[inline]
pub fn pass_fermat_together(
    numbers: [Secret<'_>; 4],
    cx: &mut Scratch<'_>,
) -> Result<Option<[Choice; 4]>, Error> {
    let bits = numbers.map(Secret::bits).into_iter().max().unwrap_or(0);
    let Some(radix) = kernel::vector::lane_radix(bits, cx) else {
        return Ok(None);
    };
    let (mut cx, mut ones) = (cx.scope(), [&[][..]; 4]);
    for (one, n) in ones.iter_mut().zip(numbers) {
        *one = power_of_two(radix, n, &mut cx)?;
    }
    let flaws = kernel::vector::four_fermat_tests(bits, numbers.map(Secret::words), ones, &mut cx)?;
    Ok(Some(flaws.map(|flaw| is_zero(&[flaw]))))
}

/// `2^exponent mod n`, by doubling `2^(bits-1)`, which is already reduced.
fn power_of_two<'a>(
    exponent: usize,
    n: Secret<'_>,
    cx: &mut Scratch<'a>,
) -> Result<&'a [Word], Error> {
    let power = cx.take(n.length())?;
    let mut cx = cx.scope();
    let copy = cx.take_dirty(n.length())?;
    power[n.length() - 1] = 1 << ((n.bits() - 1) % WORD_BITS);
    for _ in n.bits() - 1..exponent {
        copy.copy_from_slice(power);
        kernel::add_mod(power, copy, n.words());
        cx.spend(n.length())?;
    }
    Ok(power)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::secret::reveal;
    use crate::testing::*;

    /// `2^k - 1` passes just if `k` divides `2^k - 2`, as a prime or 341 does.
    #[test]
    fn each_lane_gets_its_own_verdict() {
        let cases = [
            (2, true),
            (4, false),
            (64, false),
            (127, true),
            (341, true),
            (1024, false),
            (2048, false),
            (4093, true),
            (4096, false),
        ];
        let numbers = cases.map(|(k, _)| words(&((BigUint::from(1u8) << k) - 1u8)));
        with_scratch(|cx| {
            for start in 0..=cases.len() - 4 {
                let four = [2, 0, 3, 1].map(|i| start + i);
                let found =
                    pass_fermat_together(four.map(|i| Secret::new(&numbers[i], cases[i].0)), cx);
                let expected = has_lanes(4096, cx).then(|| four.map(|i| cases[i].1));
                assert_eq!(found.unwrap().map(|passes| passes.map(reveal)), expected);
            }
        });
    }
}
