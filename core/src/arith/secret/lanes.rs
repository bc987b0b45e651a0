//! Fermat's test on four secret numbers at once, where the processor has vector lanes.

use super::{Choice, Secret, is_zero};
use crate::Error;
use crate::arith::{Scratch, WORD_BITS, Word, kernel};

/// Below this length, the lanes are no faster than four tests in turn.
const LEAST_BITS: usize = 400;

/// The way to test four numbers of one length in about twice the time of one.
#[derive(Clone, Copy)]
pub struct FermatLanes {
    bits: usize,
    radix: kernel::vector::Radix,
}

impl FermatLanes {
    /// The lanes for numbers of `bits` bits, if the processor has them and they are faster.
    #[inline(always)]
    pub fn new(bits: usize) -> Option<Self> {
        let radix = kernel::vector::lane_radix(bits).filter(|_| bits >= LEAST_BITS)?;
        Some(Self { bits, radix })
    }

    /// Words of scratch that [`run`](Self::run) takes for numbers of up to `bits` bits.
    pub const fn words(bits: usize) -> usize {
        kernel::vector::lane_words(bits)
    }

    /// For each of the odd `numbers`, which have this length, whether `2^(n-1) = 1` modulo it.
    #[inline(always)]
    pub fn run(self, numbers: [Secret<'_>; 4], cx: &mut Scratch<'_>) -> Result<[Choice; 4], Error> {
        let (mut cx, mut ones) = (cx.scope(), [&[][..]; 4]);
        for (one, n) in ones.iter_mut().zip(numbers) {
            *one = power_of_two(self.radix.bits(), n, &mut cx)?;
        }
        let flaws = kernel::vector::four_fermat_tests(
            self.bits,
            numbers.map(Secret::words),
            ones,
            &mut cx,
        )?;
        Ok(flaws.map(|flaw| is_zero(&[flaw])))
    }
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
