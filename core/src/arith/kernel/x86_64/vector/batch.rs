//! Four powers at once.

use super::doubles::Avx;
use super::lanes::{Lanes, MOST_LIMBS, limbs_for};
use super::{columns, take};
use crate::Error;
use crate::arith::power::{Products, pow_by, window_width};
use crate::arith::{Int, Nat, Scratch, limbs};

/// Residues that the table of a sliding window may have.
const ENTRIES: usize = 32;

/// A number of limbs.
#[derive(Clone, Copy)]
pub struct Radix(usize);

impl Radix {
    /// The bits in the limbs.
    pub fn bits(self) -> usize {
        self.0 * columns::LIMB_BITS as usize
    }
}

/// Declines moduli whose table would outgrow the caches.
#[inline]
pub fn lane_radix(bits: usize) -> Option<Radix> {
    let limbs = limbs_for(bits);
    (limbs <= MOST_LIMBS && Avx::detect().is_some()).then_some(Radix(limbs))
}

/// The table, and eight residues.
pub const fn lane_words(bits: usize) -> usize {
    let limbs = if limbs_for(bits) < MOST_LIMBS {
        limbs_for(bits)
    } else {
        MOST_LIMBS
    };
    4 * Lanes::vectors(limbs) + 8 * Lanes::words_for(limbs)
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

fn lanes<'a>(bits: usize, moduli: [&[u64]; 4], cx: &mut Scratch<'a>) -> Result<Lanes<'a>, Error> {
    let (avx, limbs) = (
        Avx::detect().ok_or(Error::SelfCheckFailed)?,
        limbs_for(bits),
    );
    let memory = take(Lanes::vectors(limbs), cx).ok_or(Error::WorkspaceTooSmall)?;
    Ok(Lanes::new(avx, moduli, limbs, memory))
}

/// Takes `count` aligned residues, of which the first is set to four `numbers` and the rest to 0.
fn residues<'a>(
    lanes: &Lanes<'_>,
    count: usize,
    numbers: [&[u64]; 4],
    cx: &mut Scratch<'a>,
) -> Result<&'a mut [u64], Error> {
    let vectors = take(count * lanes.words() / 4, cx).ok_or(Error::WorkspaceTooSmall)?;
    let words = vectors.as_flattened_mut();
    lanes.set(words, numbers);
    Ok(words)
}

/// Doubles while it carries, by a shift that each lane takes from its own exponent.
pub fn four_fermat_tests(
    bits: usize,
    moduli: [&[u64]; 4],
    ones: [&[u64]; 4],
    cx: &mut Scratch<'_>,
) -> Result<[u64; 4], Error> {
    let mut cx = cx.scope();
    let lanes = lanes(bits, moduli, &mut cx)?;
    let (one, power) = (
        residues(&lanes, 1, ones, &mut cx)?,
        residues(&lanes, 1, ones, &mut cx)?,
    );
    for i in (0..bits).rev() {
        let shifts = moduli.map(|n| limbs::word_at(n, i) & u64::from(i > 0));
        lanes.mul(power, None, None, shifts);
        cx.spend(lanes.cost())?;
    }
    Ok(lanes.differ(power, one))
}

/// Shares one sliding window among the lanes.
pub fn four_powers(
    n: Nat<'_>,
    bases: [&[u64]; 4],
    exponent: Nat<'_>,
    each: &mut dyn FnMut(Int<'_>),
    cx: &mut Scratch<'_>,
) -> Result<(), Error> {
    let mut cx = cx.scope();
    let lanes = lanes(n.bits(), [n.words(); 4], &mut cx)?;
    let (power, plain_one) = (
        residues(&lanes, 1, bases, &mut cx)?,
        residues(&lanes, 1, [&[1]; 4], &mut cx)?,
    );
    let magnitude = cx.take_dirty(lanes.words() / 4)?;
    let room = (cx.available().saturating_sub(3) / lanes.words()).min(ENTRIES);
    let entries = 1 << (window_width(exponent.bits(), room) - 1);
    let mut inner = cx.scope();
    pow_by(
        &lanes,
        power,
        exponent,
        residues(&lanes, entries, [&[]; 4], &mut inner)?,
        &inner,
    )?;
    lanes.mul_assign(power, plain_one);
    for lane in 0..4 {
        let negative = lanes.get(magnitude, power, lane);
        each(Int::new(negative, Nat::new(magnitude)));
    }
    Ok(())
}
