//! A quick guess at the outcome of Cornacchia's algorithm, for sixteen discriminants at once.
//!
//! Each lane runs Euclid's algorithm on `2n` and a square root of `-d`, with quotients rounded to
//! nearest, and looks whether the first remainder `t <= 2 sqrt(n)` and its cofactor `v` have
//! `t^2 + dv^2 = 4n`. That takes few digits of either, so the cofactors are single doubles, and the
//! remainders lose a low limb with each high one. A *pass* finds the steps that shorten them by one
//! limb from their leading digits, as Lehmer did, and then applies those to all limbs.
//!
//! No proof rests on this. A wrong guess costs one exact run, or loses the search two orders.

use core::arch::x86_64::*;
use core::array::from_fn;

use super::columns::Vector;
use super::doubles::{Avx, Doubles};
use super::take;
use crate::arith::{Nat, Scratch, limbs};

const VECTORS: usize = 4;

/// See [`portable::vector`](crate::arith::kernel::portable::vector).
pub const NORM_LANES: usize = 4 * VECTORS;

/// A row of a pass's matrix times a limb stays below 2^53, and so is exact.
const LIMB_BITS: usize = 24;
const RADIX: f64 = (1 << LIMB_BITS) as f64;
const LARGEST_ROW: f64 = (1 << 28) as f64;

/// Limbs that are kept above a pass's place, for lanes that a large quotient holds back, and limbs
/// that are read below it.
const ABOVE: usize = 3;
const BELOW: usize = 2;

/// A pass is repeated if it leaves a lane behind by more than this factor.
const LARGEST_LAG: f64 = 256.0;

/// Low limbs are dropped only while their error stays so many bits below `sqrt(n)` at the end.
const GUARD_BITS: usize = 48;

/// From here on, a solution is the only remainder near `2 sqrt(n)` with so small a cofactor.
const LEAST_MAGNITUDE: u32 = 64;

/// With a shorter `n` or fewer discriminants, the exact algorithm is as fast.
const LEAST_BITS: usize = 256;
const FEWEST: usize = 4;

type Lanes = [Doubles; VECTORS];

/// One limb of the two remainders, in every lane.
type Limb = [Vector; 2 * VECTORS];

/// Rows that give the two new remainders from the old.
type Matrix = [[Lanes; 2]; 2];

/// See [`portable::vector`](crate::arith::kernel::portable::vector).
pub fn may_be_norms(
    twice: Nat<'_>,
    limit: Nat<'_>,
    roots: &[u64],
    magnitudes: &[u32],
    cx: &mut Scratch<'_>,
) -> [bool; NORM_LANES] {
    let (mut cx, count) = (cx.scope(), twice.bits().div_ceil(LIMB_BITS));
    let pays = twice.bits() >= LEAST_BITS && magnitudes.len() >= FEWEST;
    let (Some(avx), Some(memory)) = (
        Avx::detect().filter(|_| pays),
        take(2 * VECTORS * count, &mut cx),
    ) else {
        return [true; NORM_LANES];
    };
    let length = roots.len() / magnitudes.len();
    let roots = from_fn(|lane| &roots[lane % magnitudes.len() * length..][..length]);
    let (norms, memory) = (&mut [0.0; NORM_LANES], memory.as_chunks_mut().0);
    let magnitudes: [u32; NORM_LANES] = from_fn(|lane| magnitudes[lane % magnitudes.len()]);
    avx.run(
        #[inline(always)]
        || {
            unpack(memory, twice.words(), roots);
            let ends = reduce(avx, memory, limit);
            for (lane, norm) in norms.iter_mut().enumerate() {
                let get = |x: Lanes| f64::from_bits(x[lane / 4].bits()[lane % 4]);
                let [first, second] = ends.map(|[t, v]| [get(t) * get(t), get(v) * get(v)]);
                let [tt, vv] = if first[0] < second[0] { first } else { second };
                // A lane that has not come down to the limit has met a quotient too large for it.
                if tt <= 4.0 {
                    *norm = tt + f64::from(magnitudes[lane]) * vv;
                }
            }
        },
    );
    // The norm is a whole multiple of `4n`.
    from_fn(|lane| magnitudes[lane] < LEAST_MAGNITUDE || norms[lane] < 1.5)
}

#[inline(always)]
fn unpack(memory: &mut [Limb], first: &[u64], seconds: [&[u64]; NORM_LANES]) {
    for (index, limb) in memory.iter_mut().enumerate() {
        let digit = |words: &[u64]| {
            let digit = limbs::word_at(words, index * LIMB_BITS) % (1 << LIMB_BITS);
            f64::from(digit as i32).to_bits()
        };
        let (shared, own) = limb.split_at_mut(VECTORS);
        shared.fill([digit(first); 4]);
        for (out, words) in own.as_flattened_mut().iter_mut().zip(seconds) {
            *out = digit(words);
        }
    }
}

/// Runs down to twice `limit`. Returns each of the last two remainders with its cofactor, in
/// multiples of `limit`.
#[inline(always)]
fn reduce(avx: Avx, memory: &mut [Limb], limit: Nat<'_>) -> [[Lanes; 2]; 2] {
    let (count, last) = (memory.len(), (limit.bits() - 1) / LIMB_BITS);
    // Leading digits count in units of the limb that lies `BELOW` under the place.
    let unit = limbs::word_at(limit.words(), (last - 1) * LIMB_BITS) as f64 * RADIX;
    let mut cofactors = [[avx.splat(0.0); VECTORS], [avx.splat(1.0); VECTORS]];
    let mut remainders = cofactors;
    for place in (last..count).rev() {
        let spare = (2 * limit.bits()).saturating_sub(GUARD_BITS + (place + 1) * LIMB_BITS);
        let live = (spare / LIMB_BITS).min(place - BELOW)..count.min(place + ABOVE);
        let floor = if place == last {
            2.0 * unit
        } else {
            RADIX * RADIX
        };
        // A second pass lets lanes catch up, and has precise leading digits at the last place.
        for shrink in [RADIX.recip(), 1.0] {
            remainders = leading(avx, &memory[place - BELOW..live.end]);
            let matrix = steps(avx, &mut remainders, avx.splat(floor));
            apply(avx, &matrix, &mut memory[live.clone()]);
            let old = cofactors;
            for (new, [x, y]) in cofactors.iter_mut().zip(&matrix) {
                for i in 0..VECTORS {
                    new[i] = x[i].mul_add(old[0][i], y[i] * old[1][i]) * avx.splat(shrink);
                }
            }
            if place > last && !any_above(&remainders, avx.splat(floor * LARGEST_LAG)) {
                break;
            }
        }
        if place > last && live.end == place + ABOVE {
            let top = memory[live.end - 1];
            for (next, top) in memory[live.end - 2].iter_mut().zip(top) {
                *next = (avx
                    .with_bits(top)
                    .mul_add(avx.splat(RADIX), avx.with_bits(*next)))
                .bits();
            }
        }
    }
    let scale = (last..count - last + BELOW).fold(unit.recip(), |scale, _| scale * RADIX);
    let mut ends = [[remainders[0], cofactors[0]], [remainders[1], cofactors[1]]];
    for [t, v] in &mut ends {
        for i in 0..VECTORS {
            (t[i], v[i]) = (t[i] * avx.splat(unit.recip()), v[i] * avx.splat(scale));
        }
    }
    ends
}

/// The values of some limbs, rounded.
#[inline(always)]
fn leading(avx: Avx, limbs: &[Limb]) -> [Lanes; 2] {
    let mut values = [[avx.splat(0.0); VECTORS]; 2];
    for limb in limbs.iter().rev() {
        for (value, &digit) in values.as_flattened_mut().iter_mut().zip(limb) {
            *value = value.mul_add(avx.splat(RADIX), avx.with_bits(digit));
        }
    }
    values
}

/// Reduces each remainder by the other in turn, until one is down to `floor` or a row is too large.
#[inline(always)]
fn steps(avx: Avx, remainders: &mut [Lanes; 2], floor: Doubles) -> Matrix {
    let (zero, one) = ([avx.splat(0.0); VECTORS], [avx.splat(1.0); VECTORS]);
    let ([mut a, mut b], [mut first, mut second]) = (*remainders, [[one, zero], [zero, one]]);
    // A step at least halves a remainder.
    for _ in 0..LIMB_BITS {
        step(avx, (&mut a, &mut first), (&b, &second), floor);
        if !step(avx, (&mut b, &mut second), (&a, &first), floor) {
            break;
        }
    }
    *remainders = [a, b];
    [first, second]
}

/// Reduces `a` by `b`, with their rows. Returns whether any lane may have steps left.
#[inline(always)]
fn step(
    avx: Avx,
    (a, [x, y]): (&mut Lanes, &mut [Lanes; 2]),
    (b, [u, v]): (&Lanes, &[Lanes; 2]),
    floor: Doubles,
) -> bool {
    let mut any = avx.splat(0.0).0;
    for i in 0..VECTORS {
        unsafe {
            let quotient = Doubles(_mm256_round_pd::<{ _MM_FROUND_NO_EXC }>(_mm256_div_pd(
                a[i].0, b[i].0,
            )));
            let row = abs(x[i].less(quotient, u[i])) + abs(y[i].less(quotient, v[i]));
            let is_exact = below(row, avx.splat(LARGEST_ROW));
            let goes = _mm256_and_pd(below(floor, smaller(a[i], b[i])), is_exact);
            let quotient = Doubles(_mm256_and_pd(goes, quotient.0));
            (x[i], y[i]) = (x[i].less(quotient, u[i]), y[i].less(quotient, v[i]));
            a[i] = a[i].less(quotient, b[i]);
            let moved = below(avx.splat(0.0), abs(quotient));
            any = _mm256_or_pd(any, _mm256_and_pd(moved, below(floor, abs(a[i]))));
        }
    }
    unsafe { _mm256_movemask_pd(any) != 0 }
}

/// Whether both remainders of any lane are above `bound` in magnitude.
#[inline(always)]
fn any_above([a, b]: &[Lanes; 2], bound: Doubles) -> bool {
    let mut any = 0;
    for i in 0..VECTORS {
        any |= unsafe { _mm256_movemask_pd(below(bound, smaller(a[i], b[i]))) };
    }
    any != 0
}

#[inline(always)]
fn abs(a: Doubles) -> Doubles {
    Doubles(unsafe { _mm256_andnot_pd(_mm256_set1_pd(-0.0), a.0) })
}

/// The smaller magnitude.
#[inline(always)]
fn smaller(a: Doubles, b: Doubles) -> Doubles {
    Doubles(unsafe { _mm256_min_pd(abs(a).0, abs(b).0) })
}

/// All ones in the lanes where `a < b`.
#[inline(always)]
fn below(a: Doubles, b: Doubles) -> __m256d {
    unsafe { _mm256_cmp_pd::<_CMP_LT_OQ>(a.0, b.0) }
}

/// Replaces the remainders in `limbs` by what `matrix` makes of them. The top limb is not carried.
#[inline(always)]
fn apply(avx: Avx, matrix: &Matrix, limbs: &mut [Limb]) {
    let (radix, reciprocal) = (avx.splat(RADIX), avx.splat(RADIX.recip()));
    let mut carries = [[avx.splat(0.0); VECTORS]; 2];
    for limb in limbs.iter_mut() {
        for i in 0..VECTORS {
            let (a, b) = (avx.with_bits(limb[i]), avx.with_bits(limb[VECTORS + i]));
            for (row, [x, y]) in matrix.iter().enumerate() {
                let sum = x[i].mul_add(a, y[i].mul_add(b, carries[row][i]));
                carries[row][i] = sum.mul_rounded(reciprocal);
                limb[row * VECTORS + i] = sum.less(carries[row][i], radix).bits();
            }
        }
    }
    let top = limbs.last_mut().into_iter().flatten();
    for (top, carry) in top.zip(carries.as_flattened()) {
        *top = carry.mul_add(radix, avx.with_bits(*top)).bits();
    }
}
