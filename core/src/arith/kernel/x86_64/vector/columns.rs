//! Schoolbook products of signed 48-bit limbs, four to a vector of doubles.
//!
//! Two fused multiply-adds split a product exactly into a multiple of 2^48 and the rest, which is
//! more than twice as fast as MULX. A *limb* is a double of magnitude at most `2^47 + 2^14`. A
//! *column* is a 64-bit integer of magnitude below 2^60, in which the parts of one weight add up.
//! A *factor* is a run of limbs with a vector of zeros before and after it.
//!
//! Lengths count vectors, and pointers are valid for them. Only the alignment of a word is needed.

use core::arch::asm;
use core::arch::x86_64::*;

use super::super::loops::{pieces, unrolled};
use super::doubles::{Avx, Doubles, Integers, ROUNDER};

pub type Vector = [u64; 4];

pub const LIMB_BITS: u32 = 48;

/// Within 2^99 of this, doubles are the multiples of 2^48, and their bits count those.
const HIGH: f64 = ROUNDER * (1u64 << LIMB_BITS) as f64;

/// The rest of a product is at most 2^47, and a sum of rests must stay within 2^51.
pub const MOST_TERMS: usize = 16;

/// A sum of at most [`MOST_TERMS`] products of limbs, in each lane.
#[derive(Clone, Copy)]
pub struct Sum {
    high: Doubles,
    low: Doubles,
}

/// The high part of a sum takes a product rounded, and the low part what that lost. In assembly,
/// since the compiler would put off the low part and run out of registers.
macro_rules! split_product {
    ($sum:ident, $a:ident, $b:literal, $($operands:tt)*) => {
        asm!(
            "vmovapd {lost}, {high}",
            concat!("vfmadd231pd {high}, {a}, ", $b),
            "vsubpd {lost}, {lost}, {high}",
            concat!("vfmadd231pd {lost}, {a}, ", $b),
            "vaddpd {low}, {low}, {lost}",
            high = inout(ymm_reg) $sum.high.0,
            low = inout(ymm_reg) $sum.low.0,
            lost = out(ymm_reg) _,
            a = in(ymm_reg) $a.0,
            $($operands)*,
            options(nostack, preserves_flags),
        )
    };
}

impl Sum {
    #[inline(always)]
    pub fn zero(avx: Avx) -> Self {
        Self {
            high: avx.splat(HIGH),
            low: avx.splat(ROUNDER),
        }
    }

    /// Adds `a * b`.
    #[inline]
    #[target_feature(enable = "avx2,fma")]
    pub fn add(&mut self, a: Doubles, b: Doubles) {
        unsafe { split_product!(self, a, "{b}", b = in(ymm_reg) b.0) }
    }

    /// Adds `a * row[I]`, without a register for the latter.
    #[inline]
    #[target_feature(enable = "avx2,fma")]
    pub unsafe fn add_from<const I: usize>(&mut self, a: Doubles, row: *const Vector) {
        unsafe { split_product!(self, a, "[{row} + 32 * {i}]", row = in(reg) row, i = const I) }
    }

    /// The column in the place of this sum, given the sum in the place below, lane by lane.
    #[inline(always)]
    pub fn column(self, below: Self, avx: Avx) -> Integers {
        let offsets = (HIGH.to_bits() + ROUNDER.to_bits()).wrapping_neg();
        below.high.as_integers() + avx.integers([offsets; 4]) + self.low.as_integers()
    }

    /// As [`column`](Self::column), where the lanes are neighbouring places of one number.
    #[inline(always)]
    fn columns(self, below: Self, avx: Avx) -> Integers {
        let high = self
            .high
            .as_integers()
            .shift_in(below.high.as_integers())
            .as_doubles();
        self.column(Self { high, ..below }, avx)
    }

    /// The sum less a multiple of 2^48. It is a limb if there is one term.
    #[inline(always)]
    pub fn rest(self, avx: Avx) -> Doubles {
        self.low - avx.splat(ROUNDER)
    }
}

#[inline(always)]
pub unsafe fn add_to(columns: *mut Vector, term: Integers, avx: Avx) {
    unsafe { *columns = (avx.integers(*columns) + term).as_doubles().bits() };
}

/// Limb `i` in every lane.
#[inline(always)]
unsafe fn limb(limbs: *const Vector, i: usize, avx: Avx) -> Doubles {
    avx.splat(unsafe { *limbs.cast::<f64>().add(i) })
}

/// `G` vectors of one factor, and the sums to which their products with a vector of another go.
struct Strip<const G: usize> {
    avx: Avx,
    rows: *const Vector,
    sums: [Sum; G],
    below: Sum,
}

impl<const G: usize> Strip<G> {
    /// Adds the products whose weight is that of `b`. If `step <= G`, `b` is that far above the
    /// rows in the same number, and only products with a higher limb are taken.
    #[inline(always)]
    unsafe fn multiply(&mut self, b: *const Vector, step: usize) {
        for row in 0..4 {
            let b = self.avx.with_bits(unsafe { *b.byte_sub(8 * row) });
            for g in 0..G {
                let zero = self.avx.splat(0.0).0;
                let b = match (4 * g + 2 * row + 1).saturating_sub(4 * step) {
                    0 => b,
                    1 => Doubles(unsafe { _mm256_blend_pd::<0b0001>(b.0, zero) }),
                    3 => Doubles(unsafe { _mm256_blend_pd::<0b0111>(b.0, zero) }),
                    _ => continue,
                };
                unsafe { self.sums[g].add(limb(self.rows, 4 * g + row, self.avx), b) };
            }
        }
    }

    /// Adds the lowest sum to `columns`, twice if `SQUARE`, and moves the others down.
    #[inline(always)]
    unsafe fn slide<const SQUARE: bool>(&mut self, columns: *mut Vector) {
        let term = self.sums[0].columns(self.below, self.avx);
        unsafe { add_to(columns, if SQUARE { term + term } else { term }, self.avx) };
        self.below = self.sums[0];
        for g in 1..G {
            self.sums[g - 1] = self.sums[g];
        }
        self.sums[G - 1] = Sum::zero(self.avx);
    }
}

/// `columns += rows[..G] * b`. If `SQUARE`, the rows are the start of `b`, and twice each product
/// of a row with a higher limb is added.
#[target_feature(enable = "avx2,fma")]
unsafe fn add_strip<const G: usize, const SQUARE: bool>(
    avx: Avx,
    columns: *mut Vector,
    rows: *const Vector,
    b: *const Vector,
    length: usize,
) {
    let mut strip = Strip::<G> {
        avx,
        rows,
        sums: [Sum::zero(avx); G],
        below: Sum::zero(avx),
    };
    unsafe {
        unrolled!(step < G + 1 => if SQUARE {
            strip.multiply(b.add(step), step);
            strip.slide::<SQUARE>(columns.add(step));
        });
        for step in if SQUARE { G + 1 } else { 0 }..length + 1 {
            strip.multiply(b.add(step), G + 1);
            strip.slide::<SQUARE>(columns.add(step));
        }
        for step in 1..G {
            strip.slide::<SQUARE>(columns.add(length + step));
        }
    }
}

/// The start and width of each strip. Four sums keep the processor busy, and three nearly do.
#[inline(always)]
fn strips(length: usize) -> impl Iterator<Item = (usize, usize)> {
    pieces(length, |left| match left {
        2..=4 => left,
        5 | 6 | 9 => 3,
        _ => 4,
    })
}

type AddStrip = unsafe fn(Avx, *mut Vector, *const Vector, *const Vector, usize);

/// Sets as many `columns` as both have vectors of limbs to the product of `a`, of at least two
/// vectors, and the factor `b` with its zeros.
#[inline(always)]
pub fn mul(avx: Avx, columns: &mut [Vector], a: &[Vector], b: &[Vector]) {
    assert!(a.len() >= 2 && b.len() >= 2);
    let (a_length, b_length) = (a.len(), b.len() - 2);
    let (columns, a, b) = (
        columns[..a_length + b_length].as_mut_ptr(),
        a.as_ptr(),
        b.as_ptr().wrapping_add(1),
    );
    const STRIPS: [AddStrip; 3] = [
        add_strip::<2, false>,
        add_strip::<3, false>,
        add_strip::<4, false>,
    ];
    unsafe {
        columns.write_bytes(0, a_length + b_length);
        for (start, width) in strips(a_length) {
            STRIPS[width - 2](avx, columns.add(start), a.add(start), b, b_length);
        }
    }
}

/// Sets twice as many `columns` as it has vectors of limbs, at least two, to the square of the
/// factor `a` with its zeros.
#[inline(always)]
pub fn square(avx: Avx, columns: &mut [Vector], a: &[Vector]) {
    assert!(a.len() >= 4);
    let length = a.len() - 2;
    let (columns, a) = (
        columns[..2 * length].as_mut_ptr(),
        a.as_ptr().wrapping_add(1),
    );
    const STRIPS: [AddStrip; 3] = [
        add_strip::<2, true>,
        add_strip::<3, true>,
        add_strip::<4, true>,
    ];
    let without = |x: Doubles, offset: f64| {
        (x.as_integers() + avx.integers([offset.to_bits().wrapping_neg(); 4])).as_doubles()
    };
    unsafe {
        for i in 0..length {
            let (x, mut sum) = (avx.with_bits(*a.add(i)), Sum::zero(avx));
            sum.add(x, x);
            let [even, odd] = without(sum.low, ROUNDER).exchange_lanes(without(sum.high, HIGH));
            let [first, second] = even.exchange_halves(odd);
            (*columns.add(2 * i), *columns.add(2 * i + 1)) = (first.bits(), second.bits());
        }
        for (start, width) in strips(length) {
            let rows = a.add(start);
            STRIPS[width - 2](avx, columns.add(2 * start), rows, rows, length - start);
        }
    }
}

/// Adds to `G + 1` columns each of the first `count` of `limbs` times its row of `G` vectors.
#[target_feature(enable = "avx2,fma")]
pub unsafe fn add_rows<const G: usize>(
    avx: Avx,
    columns: *mut Vector,
    limbs: *const Vector,
    count: usize,
    mut row: *const Vector,
) {
    let (mut sums, mut below) = ([Sum::zero(avx); G], Sum::zero(avx));
    unsafe {
        for i in 0..count {
            for j in 0..4 {
                let limb = limb(limbs, 4 * i + j, avx);
                unrolled!(g < G => sums[g].add_from::<g>(limb, row));
                row = row.add(G);
            }
        }
        unrolled!(g < G => {
            add_to(columns.add(g), sums[g].columns(below, avx), avx);
            below = sums[g];
        });
        add_to(columns.add(G), Sum::zero(avx).columns(below, avx), avx);
    }
}

/// Carries columns once, which is enough to make limbs of them.
pub struct Carrier {
    avx: Avx,
    /// The carries out of the last columns, plus [`Self::OFFSET`].
    carries: Integers,
}

impl Carrier {
    /// Keeps carries positive, since AVX2 has no signed shift of words.
    const OFFSET: u64 = 1 << 14;

    #[inline(always)]
    pub fn new(avx: Avx) -> Self {
        Self {
            avx,
            carries: avx.integers([Self::OFFSET; 4]),
        }
    }

    /// The limbs of `columns`, where `pick` finds the carry into each among the new and the last.
    #[inline(always)]
    fn carry(
        &mut self,
        columns: Integers,
        pick: impl Fn(Integers, Integers) -> Integers,
    ) -> Vector {
        const HALF: u64 = 1 << (LIMB_BITS - 1);
        let raised = columns + self.avx.integers([(Self::OFFSET << LIMB_BITS) + HALF; 4]);
        let (below, rounder) = (self.carries, self.avx.splat(ROUNDER).as_integers());
        self.carries = Integers(unsafe { _mm256_srli_epi64::<48>(raised.0) });
        let low = Integers(unsafe { _mm256_blend_epi16::<0x88>(raised.0, rounder.0) });
        let limbs = (low + pick(self.carries, below)).as_doubles();
        (limbs - self.avx.splat(ROUNDER + (HALF + Self::OFFSET) as f64)).bits()
    }

    /// The next four limbs of one number.
    #[inline(always)]
    pub fn limbs(&mut self, columns: Integers) -> Vector {
        self.carry(
            columns,
            #[inline(always)]
            |new, last| new.shift_in(last),
        )
    }

    /// The next limb of each of four numbers.
    #[inline(always)]
    pub fn limb(&mut self, columns: Integers) -> Vector {
        self.carry(columns, |_, last| last)
    }

    /// The carries out of the last columns.
    #[inline(always)]
    pub fn carries(&self) -> Integers {
        self.carries + self.avx.integers([Self::OFFSET.wrapping_neg(); 4])
    }
}
