//! Cheap ways to reject a candidate. No proof rests on them.
//!
//! A rejection exits early, and so tells something about the rejected number. A number that passes
//! has gone through the same instructions as any other that passes.

use crate::Error;
use crate::arith::secret::{self, Secret, choice, reveal, word_inverse};
use crate::arith::{Scratch, WORD_BITS, Word, kernel, limbs};

/// Primes that the kernel takes together.
const BATCH: usize = 4;
/// Batches in the table, which ends just below 2^16.
const BATCHES: usize = 1635;
/// Batches that are tried before the exponent is. They leave a quarter of the candidates.
const SHALLOW: usize = 4;

/// Half the distance of each odd prime from the one before, starting from 1.
static HALF_GAPS: [[u8; BATCH]; BATCHES] = {
    // Eratosthenes on the odd numbers, where `2i + 1` has index `i`.
    let (mut struck, mut gaps) = ([false; 1 << 15], [[0; BATCH]; BATCHES]);
    let (mut i, mut last, mut found) = (1, 0, 0);
    while found < BATCH * BATCHES {
        if !struck[i] {
            gaps[found / BATCH][found % BATCH] = (i - last) as u8;
            (last, found) = (i, found + 1);
            let mut multiple = 2 * i * (i + 1);
            while multiple < 1 << 15 {
                struck[multiple] = true;
                multiple += 2 * i + 1;
            }
        }
        i += 1;
    }
    gaps
};

/// Batches that are worth trying on a number of `bits` bits.
///
/// A prime `l` saves one power in `l`, so it pays while `l` is below the cost of a power over the
/// cost of one trial. That grows with the square of the length.
fn depth(bits: usize) -> usize {
    match bits {
        // The number could be one of the primes.
        ..=16 => 0,
        _ => BATCHES.min(bits * (bits + 256) / (24 * WORD_BITS)),
    }
}

/// Whether no small prime divides `n`, nor `(n - 1)/2` if it is to be `safe`, and `n - 1` is coprime
/// to `exponent`.
pub fn survives(
    n: Secret<'_>,
    safe: bool,
    exponent: u64,
    cx: &mut Scratch<'_>,
) -> Result<bool, Error> {
    let (mut cx, length) = (cx.scope(), n.length().next_multiple_of(8));
    let padded = cx.take_dirty(length << usize::from(safe))?;
    let (whole, half) = padded.split_at_mut(length);
    limbs::assign(whole, n.words());
    if safe {
        half.copy_from_slice(whole);
        limbs::shr_assign(half, 1);
    }
    let (depth, mut next, mut last) = (depth(n.bits()), 0, 1);
    loop {
        if next == depth.min(SHALLOW) && !suits_exponent(n, exponent, &cx)? {
            return Ok(false);
        }
        if next == depth {
            return Ok(true);
        }
        // A hit grows rarer as the primes grow, so the chances to exit are spaced out.
        let end = depth.min(next + (1 + next / 4).min(64));
        let (first, mut hit) = (last, 0);
        for number in padded.chunks_exact(length) {
            last = first;
            hit |= kernel::trial_divide(number.as_chunks().0, &HALF_GAPS[next..end], &mut last);
        }
        if reveal(choice(hit)) {
            return Ok(false);
        }
        cx.spend((end - next) * 2 * (padded.len() + 32))?;
        next = end;
    }
}

/// Whether `n - 1` is coprime to the odd `exponent`, for an odd `n`.
pub fn suits_exponent(n: Secret<'_>, exponent: u64, cx: &Scratch<'_>) -> Result<bool, Error> {
    if exponent == 1 {
        return Ok(true);
    }
    // Montgomery's reduction, 32 bits at a time. The residue never exceeds the exponent.
    let inverse = (word_inverse(exponent as Word) as u32).wrapping_neg();
    let mut residue = 0u64;
    for i in (0..n.bits()).step_by(32) {
        let piece = limbs::word_at(n.words(), i) as u32 & !u32::from(i == 0);
        let sum = u128::from(residue).wrapping_add(piece.into());
        let multiple = u128::from((sum as u32).wrapping_mul(inverse)).wrapping_mul(exponent.into());
        residue = (sum.wrapping_add(multiple) >> 32) as u64;
    }
    let (mut residue, mut gcd) = (secret::words_of(residue), secret::words_of(exponent));
    let bits = exponent.ilog2() as usize + 1;
    secret::binary_gcd(&mut residue, &mut gcd, bits, &mut |_, _| (), cx)?;
    Ok(reveal(secret::is_equal(&gcd, &[1])))
}

/// Whether `2^(n-1) = 1` modulo the odd `n > 1`. This is where the search spends its time.
pub fn passes_fermat(n: Secret<'_>, cx: &mut Scratch<'_>) -> Result<bool, Error> {
    let mut cx = cx.scope();
    let ring = n.ring(&mut cx)?;
    let [power] = ring.residues(&mut cx)?;
    // `2 * 2^-n` needs no copy of `n - 1`.
    n.pow_half_loosely(&ring, power, (n.words(), n.bits()), &mut cx)?;
    ring.double(power);
    Ok(reveal(secret::is_equal(power, ring.one())))
}
