//! Four Montgomery products at once, one in each lane, each with a modulus of its own.
//!
//! A residue has `L` vectors, each with one limb of four numbers, between runs of zeros. It is
//! congruent to `x S`, where `S = 2^(48 L)` is at least `2^57 n`, and is below `2^55 n` in
//! magnitude. The low half of a product is folded into the high half with a table whose row `i`
//! is `2^(48 (i - L)) mod n`, of magnitude about `n/2`. With at most 112 rows that adds less than
//! `2^53 n`, so twice the result is below `2 (2^110 n^2 / S + 2^53 n)`, and is a residue again.
//!
//! Only [`Lanes::get`] takes a time that depends on values: no double is ever subnormal.

use core::cell::Cell;

use super::super::loops::{pieces, unrolled};
use super::columns::{Carrier, LIMB_BITS, MOST_TERMS, Sum, Vector};
use super::doubles::{Avx, Doubles, Integers};
use crate::arith::{limbs, word_inverse};

/// Beyond this, the table outgrows the second cache.
pub const MOST_LIMBS: usize = 96;

/// Vectors of zeros on each side of a residue, which the ends of a block read.
const ZEROS: usize = 5;

/// Limbs for moduli of up to `bits` bits: an even number, so that blocks start at even columns.
pub const fn limbs_for(bits: usize) -> usize {
    let limbs = (bits + 57).div_ceil(2 * LIMB_BITS as usize) * 2;
    if limbs < 4 { 4 } else { limbs }
}

/// The start and width of each block of columns.
#[inline(always)]
fn blocks(limbs: usize) -> impl Iterator<Item = (usize, usize)> {
    pieces(limbs, |left| if matches!(left, 4 | 8 | 14) { 4 } else { 6 })
}

/// What one block of columns hands to the next.
struct Carry {
    high: Integers,
    carrier: Carrier,
}

impl Carry {
    #[inline(always)]
    fn new(avx: Avx) -> Self {
        Self {
            high: avx.integers([0; 4]),
            carrier: Carrier::new(avx),
        }
    }
}

/// `G` neighbouring columns, and the sums that are on their way into them.
struct Block<const G: usize> {
    avx: Avx,
    sums: [Sum; G],
    columns: [Integers; G],
    above: Integers,
}

impl<const G: usize> Block<G> {
    #[inline(always)]
    unsafe fn load(&self, at: *const Vector) -> Doubles {
        self.avx.with_bits(unsafe { *at })
    }

    /// Adds `a` times each of the `G` vectors at `row`.
    #[inline(always)]
    unsafe fn add_row(&mut self, a: Doubles, row: *const Vector) {
        unsafe { unrolled!(g < G => self.sums[g].add_from::<g>(a, row)) }
    }

    /// Empties the sums into the columns.
    #[inline(always)]
    fn flush(&mut self) {
        let mut below = Sum::zero(self.avx);
        unrolled!(g < G => {
            self.columns[g] = self.columns[g] + self.sums[g].column(below, self.avx);
            below = core::mem::replace(&mut self.sums[g], Sum::zero(self.avx));
        });
        self.above = self.above + Sum::zero(self.avx).column(below, self.avx);
    }

    /// For each `i` in `rows`, adds `a[i]`, doubled if `TWICE`, times the vectors at `row(i)`.
    /// Leaves up to `most` terms in the sums.
    #[inline(always)]
    unsafe fn add_rows<const TWICE: bool>(
        &mut self,
        a: *const Vector,
        rows: core::ops::Range<usize>,
        most: usize,
        row: impl Fn(usize) -> *const Vector,
    ) {
        let mut i = rows.start;
        while i < rows.end {
            for i in i..rows.end.min(i + most) {
                let a = unsafe { self.load(a.add(i)) };
                unsafe { self.add_row(if TWICE { a + a } else { a }, row(i)) };
            }
            i += most;
            if i < rows.end {
                self.flush();
            }
        }
    }
}

/// One product, as its blocks see it. The pointers are to limbs, and those of `b` have their zeros.
struct Product {
    avx: Avx,
    limbs: usize,
    a: *const Vector,
    b: *const Vector,
    /// The limbs of the low half.
    low: *mut Vector,
    table: *const Vector,
    /// Whether to double the result, in each lane.
    shifts: Integers,
}

impl Product {
    /// Leaves in `out` the limbs of `G` columns from the even `start`, of the high half if `HIGH`.
    #[inline(always)]
    unsafe fn block<const G: usize, const SQUARE: bool, const HIGH: bool>(
        &self,
        out: *mut Vector,
        start: usize,
        carry: &mut Carry,
    ) {
        let (avx, zero) = (self.avx, self.avx.integers([0; 4]));
        let mut block = Block::<G> {
            avx,
            sums: [Sum::zero(avx); G],
            columns: [zero; G],
            above: zero,
        };
        let (column, first) = if HIGH {
            (self.limbs + start, start + 1)
        } else {
            (start, 0)
        };
        let row = |i: usize| self.b.wrapping_add(column).wrapping_sub(i);
        unsafe {
            if SQUARE {
                // A doubled product is twice as large, so a sum holds one term fewer.
                block.add_rows::<true>(self.a, first..column / 2, MOST_TERMS - 1 - G / 2, row);
                unrolled!(k < G / 2 => {
                    let (i, a) = (column / 2 + k, block.load(self.a.add(column / 2 + k)));
                    block.sums[2 * k].add(a, a);
                    unrolled!(g < G => if (2 * k + 1..G).contains(&g) {
                        block.sums[g].add_from::<g>(a + a, row(i));
                    });
                });
            } else {
                block.add_rows::<false>(self.a, first..self.limbs.min(column + G), MOST_TERMS, row);
            }
            block.flush();
            if HIGH {
                let table = self.table.add(start * self.limbs);
                block.add_rows::<false>(self.low, 0..self.limbs, MOST_TERMS, |i| table.add(i * G));
                block.flush();
            }
            block.columns[0] = block.columns[0] + core::mem::replace(&mut carry.high, block.above);
            unrolled!(g < G => {
                let column = if HIGH { block.columns[g].shift_left(self.shifts) } else { block.columns[g] };
                *out.add(start + g) = carry.carrier.limb(column);
            });
        }
    }

    #[inline(always)]
    unsafe fn half<const SQUARE: bool, const HIGH: bool>(
        &self,
        out: *mut Vector,
        carry: &mut Carry,
    ) {
        for (start, width) in blocks(self.limbs) {
            match width {
                4 => unsafe { self.block::<4, SQUARE, HIGH>(out, start, carry) },
                _ => unsafe { self.block::<6, SQUARE, HIGH>(out, start, carry) },
            }
        }
    }

    /// `out` may be an operand, since a limb is written only after its last use.
    #[target_feature(enable = "avx2,fma")]
    unsafe fn run<const SQUARE: bool>(&self, out: *mut Vector) {
        let mut carry = Carry::new(self.avx);
        unsafe { self.half::<SQUARE, false>(self.low, &mut carry) };
        carry = Carry {
            high: carry.high + carry.carrier.carries(),
            ..Carry::new(self.avx)
        };
        unsafe { self.half::<SQUARE, true>(out, &mut carry) };
    }
}

pub struct Lanes<'a> {
    avx: Avx,
    n: &'a [Vector],
    /// A limb that is congruent to `-1/n` modulo 2^48.
    inverse: Doubles,
    table: &'a [Vector],
    low: &'a [Cell<Vector>],
}

impl<'a> Lanes<'a> {
    /// Vectors of memory for residues of `limbs` limbs.
    pub const fn vectors(limbs: usize) -> usize {
        limbs * (limbs + 2)
    }

    /// Words in a residue of `limbs` limbs, with its zeros.
    pub const fn words_for(limbs: usize) -> usize {
        4 * (limbs + 2 * ZEROS)
    }

    /// For odd `moduli`, with the `limbs` that the longest needs.
    pub fn new(avx: Avx, moduli: [&[u64]; 4], limbs: usize, memory: &'a mut [Vector]) -> Self {
        assert!((4..=MOST_LIMBS).contains(&limbs) && limbs.is_multiple_of(2));
        let (table, rest) = memory[..Self::vectors(limbs)].split_at_mut(limbs * limbs);
        let (n, power) = rest.split_at_mut(limbs);
        let inverses = moduli.map(|n| word_inverse(limbs::word_at(n, 0)).wrapping_neg());
        let inverse = avx.run(
            #[inline(always)]
            || {
                spread(avx, n, moduli);
                spread(avx, power, [&[1]; 4]);
                let inverse =
                    avx.with_bits(Carrier::new(avx).limb(avx.integers(inverses.map(digit))));
                for i in (0..limbs).rev() {
                    shift_out(avx, power, n, inverse);
                    for (start, width) in blocks(limbs) {
                        table[start * limbs + i * width..][..width]
                            .copy_from_slice(&power[start..][..width]);
                    }
                }
                inverse
            },
        );
        let low = Cell::from_mut(power).as_slice_of_cells();
        Self {
            avx,
            n,
            inverse,
            table,
            low,
        }
    }

    /// Words in a residue, with its zeros.
    pub fn words(&self) -> usize {
        Self::words_for(self.low.len())
    }

    /// Sets `residue` to four numbers, each below its modulus, and any further words to zero.
    pub fn set(&self, residue: &mut [u64], numbers: [&[u64]; 4]) {
        residue.fill(0);
        let limbs = &mut residue.as_chunks_mut().0[ZEROS..][..self.low.len()];
        self.avx.run(
            #[inline(always)]
            || spread(self.avx, limbs, numbers),
        );
    }

    /// For each lane, a word that is zero just if `a` and `b` are congruent. Destroys `a`.
    pub fn differ(&self, a: &mut [u64], b: &[u64]) -> [u64; 4] {
        let (avx, a) = (
            self.avx,
            &mut a.as_chunks_mut().0[ZEROS..][..self.low.len()],
        );
        avx.run(
            #[inline(always)]
            || {
                for (a, &b) in a.iter_mut().zip(&b.as_chunks().0[ZEROS..]) {
                    *a = (avx.with_bits(*a) - avx.with_bits(b)).bits();
                }
                // Two shifts leave a magnitude below `n`, and zero has only zeros for limbs.
                shift_out(avx, a, self.n, self.inverse);
                shift_out(avx, a, self.n, self.inverse);
            },
        );
        core::array::from_fn(|lane| a.iter().fold(0, |any, limbs| any | limbs[lane]))
    }

    /// Sets `magnitude`, of at least `L` words, to that of the number in one lane of `residue`.
    /// Returns whether the number is negative.
    pub fn get(&self, magnitude: &mut [u64], residue: &[u64], lane: usize) -> bool {
        let vectors = &residue.as_chunks::<4>().0[ZEROS..][..self.low.len()];
        let limbs = || {
            vectors
                .iter()
                .map(|vector| f64::from_bits(vector[lane]) as i64)
        };
        let sign = limbs().rfind(|&limb| limb != 0).map_or(1, i64::signum);
        let mut carry = 0;
        magnitude.fill(0);
        for (limb, at) in limbs().zip((0..).step_by(LIMB_BITS as usize)) {
            let sum = sign * limb + carry;
            let shifted = u128::from(digit(sum.cast_unsigned())) << (at % 64);
            magnitude[at / 64] |= shifted as u64;
            (magnitude[at / 64 + 1], carry) = ((shifted >> 64) as u64, sum >> LIMB_BITS);
        }
        sign < 0
    }

    /// Sets the limbs of `out` to the product of residues, times `2^shift` for shifts of 0 or 1.
    /// A missing `a` is `out`, and a missing `b` is `a`. The zeros of `out` must be in place.
    pub fn mul(&self, out: &mut [u64], a: Option<&[u64]>, b: Option<&[u64]>, shifts: [u64; 4]) {
        let start = |residue: &[u64]| {
            residue[..self.words()]
                .as_ptr()
                .cast::<Vector>()
                .wrapping_add(ZEROS)
        };
        let out = out[..self.words()]
            .as_mut_ptr()
            .cast::<Vector>()
            .wrapping_add(ZEROS);
        let a = a.map_or(out.cast_const(), start);
        let product = Product {
            avx: self.avx,
            limbs: self.low.len(),
            a,
            b: b.map_or(a, start),
            low: self.low.as_ptr().cast::<Vector>().cast_mut(),
            table: self.table.as_ptr(),
            shifts: self.avx.integers(shifts),
        };
        // SAFETY: the lengths were just checked, and cells may be written through a shared reference.
        unsafe {
            if b.is_none() {
                product.run::<true>(out)
            } else {
                product.run::<false>(out)
            }
        }
    }
}

fn digit(word: u64) -> u64 {
    word % (1 << LIMB_BITS)
}

/// Sets `limbs` to four numbers, which must leave the top limb some room.
#[inline(always)]
fn spread(avx: Avx, limbs: &mut [Vector], numbers: [&[u64]; 4]) {
    let mut carrier = Carrier::new(avx);
    for (limb, at) in limbs.iter_mut().zip((0..).step_by(LIMB_BITS as usize)) {
        let digits = numbers.map(|number| digit(limbs::word_at(number, at)));
        *limb = carrier.limb(avx.integers(digits));
    }
}

/// Divides `power` by 2^48 modulo `n`, where `inverse` is a limb congruent to `-1/n`.
#[inline(always)]
fn shift_out(avx: Avx, power: &mut [Vector], n: &[Vector], inverse: Doubles) {
    let product = |terms: &[(Doubles, Doubles)]| {
        let mut sum = Sum::zero(avx);
        // SAFETY: `avx` vouches for the instructions.
        terms.iter().for_each(|&(a, b)| unsafe { sum.add(a, b) });
        sum
    };
    let factor = product(&[(avx.with_bits(power[0]), inverse)]).rest(avx);
    let (mut carrier, mut below) = (Carrier::new(avx), Sum::zero(avx));
    for j in 0..n.len() {
        let sum = product(&[
            (avx.with_bits(n[j]), factor),
            (avx.with_bits(power[j]), avx.splat(1.0)),
        ]);
        // The first limb is zero, and the second takes its place.
        power[j.saturating_sub(1)] = carrier.limb(sum.column(below, avx));
        below = sum;
    }
    power[n.len() - 1] = carrier.limb(Sum::zero(avx).column(below, avx));
}
