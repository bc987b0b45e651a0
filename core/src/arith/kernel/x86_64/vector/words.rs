//! Between words and the limbs and columns of [`columns`](super::columns). Three words make a vector.

use core::arch::x86_64::*;

use super::columns::{Carrier, LIMB_BITS, Vector};
use super::doubles::{Avx, Integers};

/// Vectors of limbs that hold a number of `words` words, with a word to spare.
pub const fn vectors_for(words: usize) -> usize {
    words / 3 + 1
}

/// The 48-bit digits of the first three lanes.
#[inline(always)]
fn split(avx: Avx, words: Integers) -> Integers {
    const ZERO: u64 = 0x8080 << 48;
    let (first, second) = (ZERO | 0x0504_0302_0100, ZERO | 0x0b0a_0908_0706);
    let halves = avx.integers([1 << 32, 2, 4 << 32 | 3, 5]);
    let bytes = avx.integers([first, second, first, second]);
    // SAFETY: `avx` vouches for the instructions.
    Integers(unsafe {
        _mm256_shuffle_epi8(_mm256_permutevar8x32_epi32(words.0, halves.0), bytes.0)
    })
}

/// Sets `limbs`, which has [`vectors_for`] the `words`, to their number.
#[inline(always)]
pub fn unpack(avx: Avx, limbs: &mut [Vector], words: &[u64]) {
    let (mut carrier, (whole, rest)) = (Carrier::new(avx), words.as_chunks::<3>());
    let word = |i: usize| rest.get(i).copied().unwrap_or(0);
    for (limbs, &[a, b, c]) in limbs.iter_mut().zip(whole) {
        *limbs = carrier.limbs(split(avx, avx.integers([a, b, c, 0])));
    }
    limbs[whole.len()] = carrier.limbs(split(avx, avx.integers([word(0), word(1), 0, 0])));
}

/// Replaces `columns` by the words of their sum in two's complement, three for each vector.
/// It takes longer in the rare case that carries run on.
#[inline(always)]
pub fn pack(avx: Avx, columns: &mut [Vector]) -> &mut [u64] {
    const DIGIT: u64 = (1 << LIMB_BITS) - 1;
    const OFFSET: u64 = 1 << 14;
    let (digit, mut excess) = (avx.integers([DIGIT; 4]), avx.integers([0; 4]).0);
    let mut carries = avx.integers([OFFSET; 4]);
    for columns in columns.iter_mut() {
        let raised = avx.integers(*columns) + avx.integers([OFFSET << LIMB_BITS; 4]);
        // SAFETY: `avx` vouches for the instructions.
        unsafe {
            let below =
                core::mem::replace(&mut carries, Integers(_mm256_srli_epi64::<48>(raised.0)));
            let low = Integers(_mm256_and_si256(raised.0, digit.0))
                + avx.integers([OFFSET.wrapping_neg(); 4]);
            let digits = low + carries.shift_in(below);
            (*columns, excess) = (
                digits.as_doubles().bits(),
                _mm256_or_si256(excess, digits.0),
            );
        }
    }
    // SAFETY: as above.
    if unsafe { _mm256_testc_si256(digit.0, excess) } == 0 {
        let mut carry = 0;
        for digit in columns.as_flattened_mut() {
            let sum = digit.cast_signed() + carry;
            (*digit, carry) = (sum.cast_unsigned() & DIGIT, sum >> LIMB_BITS);
        }
    }
    let (count, words) = (columns.len(), columns.as_flattened_mut());
    let (first, second) = (0x0908_0504_0302_0100, 0x0d0c_0b0a);
    let (bytes, halves) = (
        avx.integers([first, second, first, second]),
        avx.integers([1 << 32, 4 << 32 | 2, 6 << 32 | 5, 0]),
    );
    for i in 0..count {
        // SAFETY: as above, and both places end within `4 * count` words.
        unsafe {
            let digits = _mm256_loadu_si256(words.as_ptr().add(4 * i).cast());
            let packed =
                _mm256_permutevar8x32_epi32(_mm256_shuffle_epi8(digits, bytes.0), halves.0);
            _mm256_storeu_si256(words.as_mut_ptr().add(3 * i).cast(), packed);
        }
    }
    &mut words[..3 * count]
}
