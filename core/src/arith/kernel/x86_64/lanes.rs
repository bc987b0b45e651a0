//! Fermat's test on four secret numbers at once, one in each lane of AVX2, in constant time.
//!
//! A number is a slice of digits of 27 to 29 bits, so that a 64-bit lane can add up a whole column
//! of products before it carries. The Montgomery radix exceeds `8n`, which keeps every residue
//! below `2n` without a comparison, even when it is doubled.

use core::arch::x86_64::*;

use crate::Error;
use crate::arith::secret::{self, Choice, Secret, word_inverse};
use crate::arith::{Scratch, limbs};

cpufeatures::new!(avx2, "avx2");

/// The same digit of four numbers.
type Digit = __m256i;

/// Below this length, the lanes are no faster than four tests in turn.
const LEAST_BITS: usize = 576;

/// The layout for numbers of one length. Only a processor with AVX2 yields one.
#[derive(Clone, Copy)]
pub struct FermatLanes {
    /// Bits in a digit.
    width: usize,
    /// Digits in a number: a multiple of four.
    length: usize,
}

impl FermatLanes {
    /// The layout for numbers of `bits` bits, if the lanes are faster here.
    pub fn new(bits: usize) -> Option<Self> {
        let layout = |width: usize| Self {
            width,
            length: (bits + 3).div_ceil(width).next_multiple_of(4),
        };
        // A column is at most `length` products, a digit and a carry.
        let fits = |lanes: &Self| lanes.length < 1 << (64 - 2 * lanes.width);
        let widest = [29, 28, 27].map(layout).into_iter().find(fits);
        widest.filter(|_| bits >= LEAST_BITS && avx2::get())
    }

    /// Words of scratch that [`run`](Self::run) takes for numbers of `bits` bits.
    pub const fn words(bits: usize) -> usize {
        // Five numbers in four lanes, and a ring on words, which is shorter than one more.
        4 * (6 * (bits / 27 + 5) + 12)
    }

    /// For each of the odd `numbers`, which have this length, whether `2^(n-1) = 1` modulo it.
    pub fn run(self, numbers: [Secret<'_>; 4], cx: &mut Scratch<'_>) -> Result<[Choice; 4], Error> {
        let (mut cx, length) = (cx.scope(), self.length);
        let (n, x) = (cx.take_as(length + 4)?, cx.take_as(length)?);
        let (twice, wide) = (cx.take_as(length + 4)?, cx.take_as(2 * length)?);
        for (lane, number) in numbers.into_iter().enumerate() {
            self.spread(n, lane, number.words());
            let mut cx = cx.scope();
            let ring = number.ring(&mut cx)?;
            let radix = cx.copy(ring.one())?;
            let (ours, theirs) = (self.width * length, 64 * number.length());
            (theirs..ours).for_each(|_| ring.double(radix));
            (ours..theirs).for_each(|_| ring.halve(radix));
            self.spread(x, lane, radix);
        }
        let inverse = bytemuck::cast(numbers.map(|n| word_inverse(n.words()[0]).wrapping_neg()));
        let mut power = Power {
            width: self.width,
            n,
            inverse,
            x,
            twice,
            wide,
        };
        for i in (0..numbers[0].bits()).rev() {
            let bits = numbers.map(|n| limbs::word_at(n.words(), i) & u64::from(i > 0));
            // SAFETY: the processor has AVX2, or there would be no layout.
            unsafe { power.square_and_shift(bytemuck::cast(bits)) };
            cx.spend(length * length)?;
        }
        // SAFETY: as above.
        let differences: [u64; 4] = bytemuck::cast(unsafe { power.difference_from_one() });
        Ok(differences.map(|difference| secret::is_zero(&[difference])))
    }

    /// Writes the digits of `number` into one lane of `digits`.
    fn spread(self, digits: &mut [Digit], lane: usize, number: &[u64]) {
        let digits: &mut [[u64; 4]] = bytemuck::cast_slice_mut(digits);
        for (i, lanes) in digits.iter_mut().enumerate() {
            lanes[lane] = limbs::word_at(number, i * self.width) & ((1 << self.width) - 1);
        }
    }
}

/// Four residues `x`, each modulo its `n`.
struct Power<'a> {
    width: usize,
    /// Followed by four zeros.
    n: &'a [Digit],
    /// `-1/n` modulo 2^64.
    inverse: Digit,
    x: &'a mut [Digit],
    /// Room for the digits of `x` doubled, followed by four zeros.
    twice: &'a mut [Digit],
    /// The columns of a product, which are zero between operations.
    wide: &'a mut [Digit],
}

impl Power<'_> {
    /// `x = x^2 * 2^shift`, for shifts of 0 or 1.
    #[target_feature(enable = "avx2")]
    fn square_and_shift(&mut self, shift: Digit) {
        for (twice, &x) in self.twice.iter_mut().zip(&*self.x) {
            *twice = _mm256_add_epi64(x, x);
        }
        for (i, &block) in self.x.as_chunks::<4>().0.iter().enumerate() {
            let (own, above) = self.wide[8 * i..].split_at_mut(4);
            let twice = &self.twice[4 * i..];
            for r in 0..4 {
                for c in r..4 {
                    let column = if r + c < 4 {
                        &mut own[r + c]
                    } else {
                        &mut above[r + c - 4]
                    };
                    *column = mul_add(block[r], if r == c { block[c] } else { twice[c] }, *column);
                }
            }
            if twice.len() > 8 {
                add_rows(above, &twice[4..], block, [_mm256_setzero_si256(); 3]);
            }
        }
        // Each column passes its high part on once, which leaves room for the shift and as many
        // products again.
        let (mask, width, mut carry) = (self.mask(), self.width(), _mm256_setzero_si256());
        for column in &mut *self.wide {
            let low = _mm256_add_epi64(_mm256_and_si256(*column, mask), carry);
            carry = _mm256_srlv_epi64(*column, width);
            *column = _mm256_sllv_epi64(low, shift);
        }
        self.reduce();
    }

    /// `x = wide / R`, which is below `n + wide / R` and has whole digits.
    #[target_feature(enable = "avx2")]
    fn reduce(&mut self) {
        let (mask, width, length) = (self.mask(), self.width(), self.x.len());
        let (zero, (low, high)) = (_mm256_setzero_si256(), self.n.split_at(4));
        let mut carry = zero;
        for i in (0..length).step_by(4) {
            let (own, above) = self.wide[i..].split_at_mut(4);
            let mut m = [zero; 4];
            for c in 0..4 {
                let mut column = core::mem::replace(&mut own[c], zero);
                for r in 0..c {
                    column = mul_add(m[r], low[c - r], column);
                }
                column = _mm256_add_epi64(column, carry);
                m[c] = _mm256_and_si256(_mm256_mul_epu32(column, self.inverse), mask);
                carry = _mm256_srlv_epi64(mul_add(m[c], low[0], column), width);
            }
            add_rows(above, high, m, [low[3], low[2], low[1]]);
        }
        for (x, column) in self.x.iter_mut().zip(&mut self.wide[length..]) {
            let sum = _mm256_add_epi64(core::mem::replace(column, zero), carry);
            (*x, carry) = (_mm256_and_si256(sum, mask), _mm256_srlv_epi64(sum, width));
        }
    }

    /// Zero in the lanes where `x` stands for 1.
    #[target_feature(enable = "avx2")]
    fn difference_from_one(&mut self) -> Digit {
        self.wide[..self.x.len()].copy_from_slice(self.x);
        self.reduce();
        let first = _mm256_xor_si256(self.x[0], _mm256_set1_epi64x(1));
        (self.x[1..].iter()).fold(first, |any, &digit| _mm256_or_si256(any, digit))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn mask(&self) -> Digit {
        _mm256_set1_epi64x((1 << self.width) - 1)
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn width(&self) -> Digit {
        _mm256_set1_epi64x(self.width as i64)
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn mul_add(a: Digit, b: Digit, sum: Digit) -> Digit {
    _mm256_add_epi64(sum, _mm256_mul_epu32(a, b))
}

/// `out[j] += b[0] a[j] + b[1] a[j-1] + b[2] a[j-2] + b[3] a[j-3]` for each digit of `a`, which has
/// whole blocks of four. `before` holds `a[-1]`, `a[-2]` and `a[-3]`.
#[inline]
#[target_feature(enable = "avx2")]
fn add_rows(out: &mut [Digit], a: &[Digit], b: [Digit; 4], mut before: [Digit; 3]) {
    let blocks = out
        .as_chunks_mut::<4>()
        .0
        .iter_mut()
        .zip(a.as_chunks::<4>().0);
    for (out, a) in blocks {
        for j in 0..4 {
            let [a1, a2, a3] = before;
            let sum = mul_add(b[2], a2, mul_add(b[3], a3, out[j]));
            out[j] = mul_add(b[0], a[j], mul_add(b[1], a1, sum));
            before = [a[j], a1, a2];
        }
    }
}
