//! Faster paths on processors with AVX2 and FMA. Only the Fermat tests run in constant time.
//!
//! [`portable::vector`](crate::arith::kernel::portable::vector) states each function's contract.

mod batch;
#[allow(clippy::undocumented_unsafe_blocks, reason = "stated for the module")]
mod columns;
#[allow(clippy::undocumented_unsafe_blocks, reason = "stated for the module")]
mod doubles;
#[cfg(feature = "prove")]
mod field;
mod folding;
#[cfg(feature = "ecpp")]
mod fourier;
#[allow(clippy::undocumented_unsafe_blocks, reason = "stated at `Product`")]
mod lanes;
mod loose;
#[cfg(feature = "ecpp")]
#[allow(clippy::undocumented_unsafe_blocks, reason = "as in `doubles`")]
mod norms;
#[cfg(test)]
mod tests;
mod words;

pub use batch::{Radix, four_fermat_tests, four_powers, lane_radix, lane_words};
use columns::Vector;
use doubles::Avx;
#[cfg(feature = "prove")]
pub use field::field;
pub(super) use folding::Folding;
#[cfg(feature = "ecpp")]
pub use fourier::{guess_four_powers, guesses_powers};
pub use loose::loosen;
#[cfg(feature = "ecpp")]
pub use norms::{NORM_LANES, may_be_norms};
use words::vectors_for;

use super::Montgomery;
use super::routines::FOLDING;
use crate::Error;
use crate::arith::divide::Divisor;
use crate::arith::power::{Products, pow_by};
use crate::arith::{Nat, Scratch};

/// From these lengths in words, vectors are faster for powers, and for single Montgomery products,
/// which must convert their operands.
const POWERS_FROM: usize = 9;
const RINGS_FROM: usize = 14;

/// A ring takes its table only from a scratch that is this many times as large, where a caller
/// that has not counted on it will not miss it.
const PLENTY: usize = 32;

/// Takes `count` aligned vectors, and up to three more words, if they are free.
fn take<'a>(count: usize, cx: &mut Scratch<'a>) -> Option<&'a mut [Vector]> {
    let words = cx.take_dirty(4 * count + 3).ok()?;
    let skipped = words.as_ptr().addr().wrapping_neg() / 8 % 4;
    Some(&mut words[skipped..].as_chunks_mut().0[..count])
}

/// Gives the handle a table for folding, if the scratch has plenty of room.
pub fn accelerate<'a>(m: &mut Montgomery<'a>, cx: &mut Scratch<'a>) {
    let (n, inverse) = (m.modulus(), m.inverse());
    let (table, work) = (
        Folding::table_vectors(n.len()),
        Folding::work_vectors(n.len()),
    );
    if (POWERS_FROM..=folding::LONGEST).contains(&n.len())
        && cx.available() / PLENTY >= 4 * (table + work)
        && let Some(avx) = Avx::detect_fast()
        && let Some(memory) = take(table + work, cx)
    {
        m.folding = Some(Folding::new(avx, n, inverse, memory));
        if n.len() >= RINGS_FROM {
            m.routines = &FOLDING;
        }
    }
}

/// Multiplies the residue `a` by what makes it loose once it is unpacked.
fn widen(m: &Montgomery<'_>, a: &mut [u64]) {
    let divisor = Divisor::new(m.modulus());
    for _ in a.len()..3 * vectors_for(a.len()) {
        divisor.shift_in(a, 0);
    }
}

impl Products for Folding<'_> {
    fn cost(&self) -> usize {
        self.loose_words() * self.loose_words()
    }

    fn mul(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        self.mul_loose(out, Some(a), Some(b));
    }

    fn mul_assign(&self, a: &mut [u64], b: &[u64]) {
        self.mul_loose(a, None, Some(b));
    }

    fn square_assign(&self, a: &mut [u64]) {
        self.mul_loose(a, None, None);
    }
}

/// Keeps the power in limbs from start to end.
pub fn pow(
    m: &Montgomery<'_>,
    out: &mut [u64],
    base: &[u64],
    exponent: Nat<'_>,
    cx: &mut Scratch<'_>,
) -> Option<Result<(), Error>> {
    const LEAST_BITS: usize = 8;
    const TABLE_ENTRIES: usize = 128;
    let folding = m
        .folding
        .as_ref()
        .filter(|_| exponent.bits() >= LEAST_BITS)?;
    let (mut cx, length) = (cx.scope(), folding.loose_words());
    let entries = (cx.available().saturating_sub(3) / length).min(TABLE_ENTRIES + 1);
    let memory = take(entries * length / 4, &mut cx).filter(|_| entries > 8)?;
    let (power, table) = memory.as_flattened_mut().split_at_mut(length);
    out.copy_from_slice(base);
    widen(m, out);
    folding.enter(power, out);
    Some(pow_by(folding, power, exponent, table, &cx).map(|()| folding.leave(out, power)))
}

/// Keeps the power in limbs from start to end, and doubles it while carrying.
pub fn pow_of_two(
    m: &Montgomery<'_>,
    one: &mut [u64],
    exponent: Nat<'_>,
    cx: &Scratch<'_>,
) -> Option<Result<(), Error>> {
    let folding = m.folding.as_ref()?;
    widen(m, one);
    let bits = (0..exponent.bits())
        .rev()
        .map(|i| cx.spend(folding.cost()).map(|()| exponent.bit(i)));
    Some(folding.square_and_double(one, bits))
}

/// Multiplies in limbs.
#[cfg(feature = "prove")]
#[inline]
pub fn mul(out: &mut [u64], a: &[u64], b: &[u64], cx: &mut Scratch<'_>) -> Option<()> {
    // Shorter operands are faster in words, and longer ones split.
    let lengths = if core::ptr::eq(a, b) {
        30..=170
    } else {
        20..=116
    };
    if !lengths.contains(&b.len()) || a.len() > 2048 {
        return None;
    }
    let (avx, mut cx) = (Avx::detect()?, cx.scope());
    let (long, short) = (vectors_for(a.len()), vectors_for(b.len()));
    let (factor, rest) = take(2 * (long + short + 1), &mut cx)?.split_at_mut(long + 2);
    let (rows, sums) = rest.split_at_mut(short);
    avx.run(
        #[inline(always)]
        || {
            (factor[0], factor[long + 1]) = ([0; 4], [0; 4]);
            words::unpack(avx, &mut factor[1..], a);
            if core::ptr::eq(a, b) {
                columns::square(avx, sums, factor);
            } else {
                words::unpack(avx, rows, b);
                columns::mul(avx, sums, rows, factor);
            }
            out.copy_from_slice(&words::pack(avx, sums)[..a.len() + b.len()]);
        },
    );
    Some(())
}
