//! Cheap ways to reject a candidate. No proof rests on them.
//!
//! A rejection exits early, and so tells something about the rejected number. A number that passes
//! has gone through the same instructions as any other that passes.

use core::ops::Range;

use crate::Error;
use crate::arith::secret::{self, Secret, choice, reveal, word_inverse};
use crate::arith::{Scratch, WORD_BITS, Word, limbs, mul_add};

/// Primes below 2^16 whose product fits a word.
const GROUP: usize = WORD_BITS / 16;
/// Primes that are tried between two chances to exit.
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
        _ => BATCHES.min(bits * (bits + 256) / (32 * WORD_BITS)),
    }
}

/// Whether no small prime divides any of `numbers`, and the first, less 1, is coprime to
/// `exponent`.
pub fn survives(numbers: &[Secret<'_>], exponent: u64, cx: &Scratch<'_>) -> Result<bool, Error> {
    let (depth, mut prime) = (depth(numbers[0].bits()), 1);
    let shallow = depth.min(SHALLOW);
    Ok(is_rough(numbers, 0..shallow, &mut prime, cx)?
        && suits_exponent(numbers[0], exponent, cx)?
        && is_rough(numbers, shallow..depth, &mut prime, cx)?)
}

/// Whether no prime of these batches divides any of `numbers`. `prime` is the last that was tried.
fn is_rough(
    numbers: &[Secret<'_>],
    batches: Range<usize>,
    prime: &mut Word,
    cx: &Scratch<'_>,
) -> Result<bool, Error> {
    let mut next = batches.start;
    while next < batches.end {
        // A hit grows rarer as the primes grow, so the chances to exit are spaced out.
        let run = next..batches.end.min(next + 1 + next / 16).min(next + 16);
        let mut hits = 0;
        for gaps in HALF_GAPS[run.clone()].as_flattened().as_chunks::<GROUP>().0 {
            let primes = gaps.map(|gap| {
                *prime += 2 * Word::from(gap);
                *prime
            });
            hits |= divides_any(primes, numbers);
        }
        if reveal(choice(hits >> (WORD_BITS - 1))) {
            return Ok(false);
        }
        cx.spend(run.len() * numbers.len() * (2 * numbers[0].length() + 32))?;
        next = run.end;
    }
    Ok(true)
}

/// A word whose top bit tells if one of the odd `primes` divides one of `numbers`.
#[inline(always)]
fn divides_any(primes: [Word; GROUP], numbers: &[Secret<'_>]) -> Word {
    let modulus: Word = primes.iter().product();
    let inverse = word_inverse(modulus);
    // With `B` the word base, `modulus * -inverse + 1` is `B` times the inverse of `B`.
    let (_, shrink) = mul_add(modulus, inverse.wrapping_neg(), 1, 0);
    let mut hits = 0;
    for number in numbers {
        let (low, high) = fold(number.words(), shrink);
        let (_, multiple) = mul_add(low.wrapping_mul(inverse), modulus, 0, 0);
        let (difference, borrow) = high.overflowing_sub(multiple);
        let residue = difference.wrapping_add(modulus & limbs::mask(Word::from(borrow)));
        // A prime divides the residue if their quotient modulo `B`, times it, does not overflow.
        let ratio = residue.wrapping_mul(inverse);
        for (i, &prime) in primes.iter().enumerate() {
            let others = (1..GROUP).map(|j| primes[i ^ j]);
            let (_, overflow) = mul_add(others.fold(ratio, Word::wrapping_mul), prime, 0, 0);
            hits |= overflow.wrapping_sub(1);
        }
    }
    hits
}

/// Two words that are congruent to `a` over a power of the word base, modulo any number that has
/// `shrink` as the inverse of that base. Each word of `a` takes one product.
#[inline(always)]
fn fold(a: &[Word], shrink: Word) -> (Word, Word) {
    let step = |(low, high): (Word, Word), &word: &Word| mul_add(low, shrink, word, high);
    let (blocks, rest) = a.as_chunks::<8>();
    let state = (blocks.iter()).fold((0, 0), |state, block| block.iter().fold(state, step));
    rest.iter().fold(state, step)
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
    n.pow_half(&ring, power, (n.words(), n.bits()), &cx)?;
    ring.double(power);
    Ok(reveal(secret::is_equal(power, ring.one())))
}
