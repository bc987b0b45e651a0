//! Four powers at once.

use super::doubles::Avx;
use super::lanes::{Lanes, MOST_LIMBS, limbs_for};
use super::take;
use crate::Error;
use crate::arith::power::{Products, pow_by, window_width};
use crate::arith::{Int, Nat, Scratch};

/// Residues that the table of a sliding window may have.
const ENTRIES: usize = 32;

/// See [`portable::vector`](crate::arith::kernel::portable::vector).
pub fn has_lanes(bits: usize, cx: &Scratch<'_>) -> bool {
    let limbs = limbs_for(bits);
    let words = 4 * Lanes::vectors(limbs) + 4 * (ENTRIES + 8) * (limbs + 10);
    limbs <= MOST_LIMBS && cx.available() >= words && Avx::detect().is_some()
}

impl Products for Lanes<'_> {
    fn cost(&self) -> usize {
        self.words() * self.words() / 8
    }

    fn mul(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        self.mul(out, Some(a), Some(b), [0; 4]);
    }

    fn mul_assign(&self, a: &mut [u64], b: &[u64]) {
        self.mul(a, None, Some(b), [0; 4]);
    }

    fn square_assign(&self, a: &mut [u64]) {
        self.mul(a, None, None, [0; 4]);
    }
}

/// Takes `count` aligned residues of zeros.
fn residues<'a>(
    lanes: &Lanes<'_>,
    count: usize,
    cx: &mut Scratch<'a>,
) -> Result<&'a mut [u64], Error> {
    let vectors = take(count * lanes.words() / 4, cx).ok_or(Error::WorkspaceTooSmall)?;
    vectors.fill([0; 4]);
    Ok(vectors.as_flattened_mut())
}

/// Enters `bases`, lets `raise` change their residue, and hands each result to `each`.
fn in_lanes(
    moduli: [Nat<'_>; 4],
    bases: [u64; 4],
    raise: impl FnOnce(&Lanes<'_>, &mut [u64], &mut Scratch<'_>) -> Result<(), Error>,
    each: &mut dyn FnMut(usize, Int<'_>),
    cx: &mut Scratch<'_>,
) -> Option<Result<(), Error>> {
    let bits = moduli
        .map(Nat::bits)
        .into_iter()
        .max()
        .filter(|&bits| has_lanes(bits, cx))?;
    let (mut cx, limbs) = (cx.scope(), limbs_for(bits));
    let lanes = Lanes::new(
        Avx::detect()?,
        moduli,
        limbs,
        take(Lanes::vectors(limbs), &mut cx)?,
    );
    Some(enter(&lanes, bases, &mut cx).and_then(|power| {
        raise(&lanes, power, &mut cx.scope())?;
        leave(&lanes, power, each, &mut cx)
    }))
}

fn enter<'a>(
    lanes: &Lanes<'_>,
    bases: [u64; 4],
    cx: &mut Scratch<'a>,
) -> Result<&'a mut [u64], Error> {
    let residue = residues(lanes, 1, cx)?;
    let (mut cx, mut numbers) = (cx.scope(), [Nat::ZERO; 4]);
    for ((number, base), n) in numbers.iter_mut().zip(bases).zip(lanes.moduli()) {
        let shifted = cx.shl(Nat::new(&[base]), lanes.radix_bits())?;
        *number = cx.rem(shifted, n)?;
    }
    lanes.set(residue, numbers);
    Ok(residue)
}

fn leave(
    lanes: &Lanes<'_>,
    residue: &mut [u64],
    each: &mut dyn FnMut(usize, Int<'_>),
    cx: &mut Scratch<'_>,
) -> Result<(), Error> {
    let (plain_one, magnitude) = (residues(lanes, 1, cx)?, cx.take_dirty(lanes.words() / 4)?);
    lanes.set(plain_one, [Nat::ONE; 4]);
    lanes.mul_assign(residue, plain_one);
    for (lane, n) in lanes.moduli().into_iter().enumerate() {
        let negative = lanes.get(magnitude, residue, lane);
        each(
            lane,
            Int::new(negative, cx.scope().rem(Nat::new(magnitude), n)?),
        );
    }
    Ok(())
}

/// See [`portable::vector`](crate::arith::kernel::portable::vector).
pub fn four_fermat_powers(
    moduli: [Nat<'_>; 4],
    each: &mut dyn FnMut(usize, Int<'_>),
    cx: &mut Scratch<'_>,
) -> Option<Result<(), Error>> {
    let raise = |lanes: &Lanes<'_>, power: &mut [u64], cx: &mut Scratch<'_>| {
        let bits = moduli.map(Nat::bits).into_iter().max().unwrap_or(0);
        (0..bits).rev().try_for_each(|i| {
            lanes.mul(
                power,
                None,
                None,
                moduli.map(|n| u64::from(i > 0 && n.bit(i))),
            );
            cx.spend(lanes.cost())
        })
    };
    in_lanes(moduli, [1; 4], raise, each, cx)
}

/// See [`portable::vector`](crate::arith::kernel::portable::vector).
pub fn four_powers(
    n: Nat<'_>,
    bases: [u64; 4],
    exponent: Nat<'_>,
    each: &mut dyn FnMut(usize, Int<'_>),
    cx: &mut Scratch<'_>,
) -> Option<Result<(), Error>> {
    let raise = |lanes: &Lanes<'_>, power: &mut [u64], cx: &mut Scratch<'_>| {
        let table = residues(lanes, 1 << (window_width(exponent.bits(), ENTRIES) - 1), cx)?;
        pow_by(lanes, power, exponent, table, cx)
    };
    in_lanes([n; 4], bases, raise, each, cx)
}
