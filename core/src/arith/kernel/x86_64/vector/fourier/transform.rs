//! Fourier transforms of four polynomials at once, modulo `X^M - i sqrt(c)`.
//!
//! A node of a tree holds a polynomial modulo `X^(rh) - w^r`, for its radix `r`. Its children hold
//! it modulo `X^h - w z`, for each `r`-th root of unity `z`. A *pass* takes every node of one level
//! to its children, or back, and the leaves are the polynomial's values.

use core::f64::consts::{FRAC_PI_2, LN_2};
use core::ops::{Add, Sub};

use super::super::columns::Vector;
use super::super::doubles::{Avx, Doubles};
use crate::Error;
use crate::arith::Scratch;

/// A complex number in each lane, as it lies in memory.
pub type Point = [Vector; 2];

/// A complex number in each lane.
#[derive(Clone, Copy)]
pub struct Complex(pub Doubles, pub Doubles);

impl Add for Complex {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

impl Sub for Complex {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0, self.1 - other.1)
    }
}

impl Complex {
    #[inline(always)]
    pub fn load(avx: Avx, point: &Point) -> Self {
        Self(avx.with_bits(point[0]), avx.with_bits(point[1]))
    }

    #[inline(always)]
    pub fn point(self) -> Point {
        [self.0.bits(), self.1.bits()]
    }

    #[inline(always)]
    pub fn times(self, Self(x, y): Self) -> Self {
        Self((self.0 * x).less(self.1, y), self.0.mul_add(y, self.1 * x))
    }

    /// `self + other * real`.
    #[inline(always)]
    fn plus(self, other: Self, real: Doubles) -> Self {
        Self(other.0.mul_add(real, self.0), other.1.mul_add(real, self.1))
    }

    /// `self + i other` and `self - i other`.
    #[inline(always)]
    fn turned(self, Self(x, y): Self) -> [Self; 2] {
        [Self(self.0 - y, self.1 + x), Self(self.0 + y, self.1 - x)]
    }

    /// As [`turned`](Self::turned), by `other * real`.
    #[inline(always)]
    fn turned_by(self, Self(x, y): Self, real: Doubles) -> [Self; 2] {
        [
            Self(self.0.less(y, real), x.mul_add(real, self.1)),
            Self(y.mul_add(real, self.0), self.1.less(x, real)),
        ]
    }
}

/// The transform of one length and one `c`.
pub struct Transform<'a> {
    avx: Avx,
    /// From the root down.
    radices: heapless::Vec<u8, 8>,
    /// `w, ..., w^(r-1)` for each node, level by level, and their inverses.
    twiddles: [&'a [[f64; 2]]; 2],
}

impl<'a> Transform<'a> {
    /// For a `length` that is 1, 3 or 5 times a power of two, and `c = 2^log` with a `log` of 0 or 1.
    pub fn new(avx: Avx, length: usize, log: u8, cx: &mut Scratch<'a>) -> Result<Self, Error> {
        let (twos, odd) = (length.trailing_zeros(), length >> length.trailing_zeros());
        let first = [odd as u8, 1 + twos as u8 % 2]
            .into_iter()
            .filter(|&r| r > 1);
        let radices: heapless::Vec<u8, 8> = first.chain((0..twos / 2).map(|_| 4)).collect();
        let (down, up): (&mut [[f64; 2]], &mut [[f64; 2]]) =
            (cx.take_as(length - 1)?, cx.take_as(length - 1)?);
        // The angle of each node's constant, in `length`ths of a right angle.
        let (mut cx, mut nodes) = (cx.scope(), 1);
        let angles: &mut [usize] = cx.take_as(length)?;
        angles[0] = length;
        for radix in radices.iter().map(|&radix| usize::from(radix)) {
            for power in 1..radix {
                let size =
                    exp(LN_2 / 2.0 * (usize::from(log) * power) as f64 / (nodes * radix) as f64);
                for (node, angle) in angles[..nodes].iter().enumerate() {
                    let [x, y] = direction(angle / radix * power, length);
                    let place = nodes - 1 + node * (radix - 1) + power - 1;
                    (down[place], up[place]) = ([x * size, y * size], [x / size, -y / size]);
                }
            }
            for child in (0..nodes * radix).rev() {
                angles[child] = (angles[child / radix] + child % radix * 4 * length) / radix;
            }
            nodes *= radix;
        }
        Ok(Self {
            avx,
            radices,
            twiddles: [down, up],
        })
    }

    /// From coefficients to values.
    #[inline(never)]
    pub fn evaluate(&self, points: &mut [Point]) {
        let mut nodes = 1;
        for &radix in &self.radices {
            self.level::<false>(points, nodes, radix);
            nodes *= usize::from(radix);
        }
    }

    /// From values to coefficients, times their number.
    #[inline(never)]
    pub fn interpolate(&self, points: &mut [Point]) {
        let mut nodes = points.len();
        for &radix in self.radices.iter().rev() {
            nodes /= usize::from(radix);
            self.level::<true>(points, nodes, radix);
        }
    }

    #[inline(always)]
    fn level<const UP: bool>(&self, points: &mut [Point], nodes: usize, radix: u8) {
        let (avx, twiddles) = (self.avx, &self.twiddles[usize::from(UP)][nodes - 1..]);
        let size = (points.len() as u32 / nodes as u32) as usize;
        avx.run(
            #[inline(always)]
            || match (radix, size) {
                (2, _) => pass::<2, UP>(avx, points, size / 2, twiddles),
                (3, _) => pass::<3, UP>(avx, points, size / 3, twiddles),
                (4, 4) => pass::<4, UP>(avx, points, 1, twiddles),
                (4, _) => pass::<4, UP>(avx, points, size / 4, twiddles),
                _ => pass::<5, UP>(avx, points, size / 5, twiddles),
            },
        );
    }
}

/// One level down or up, where each child has `span` points.
#[inline(always)]
fn pass<const R: usize, const UP: bool>(
    avx: Avx,
    mut points: &mut [Point],
    span: usize,
    twiddles: &[[f64; 2]],
) {
    let zero = Complex(avx.splat(0.0), avx.splat(0.0));
    for twiddles in twiddles.chunks_exact(R - 1) {
        let Some(node) = points.split_off_mut(..R * span) else {
            return;
        };
        let mut w = [zero; R];
        for k in 1..R {
            w[k] = Complex(avx.splat(twiddles[k - 1][0]), avx.splat(twiddles[k - 1][1]));
        }
        for i in 0..span {
            let mut x = [zero; 5];
            for k in 0..R {
                // SAFETY: `i + k span` is below `R span`.
                let value = Complex::load(avx, unsafe { node.get_unchecked(i + k * span) });
                x[k] = if UP || k == 0 {
                    value
                } else {
                    value.times(w[k])
                };
            }
            butterfly::<R>(avx, &mut x);
            for k in 0..R {
                let value = if UP && k > 0 {
                    x[R - k].times(w[k])
                } else {
                    x[k]
                };
                // SAFETY: as above.
                *unsafe { node.get_unchecked_mut(i + k * span) } = value.point();
            }
        }
    }
}

/// Replaces the first `R` coefficients by the values at the powers of `e^(2 pi i / R)`.
#[inline(always)]
fn butterfly<const R: usize>(avx: Avx, x: &mut [Complex; 5]) {
    let [a, b, c, d, e] = *x;
    match R {
        2 => (x[0], x[1]) = (a + b, a - b),
        3 => {
            const SINE: f64 = 0.866_025_403_784_438_6;
            x[0] = a + (b + c);
            [x[1], x[2]] = a
                .plus(b + c, avx.splat(-0.5))
                .turned_by(b - c, avx.splat(SINE));
        }
        4 => {
            (x[0], x[2]) = ((a + c) + (b + d), (a + c) - (b + d));
            [x[1], x[3]] = (a - c).turned(b - d);
        }
        _ => {
            // Of one fifth of a turn and of two; and the second sine over the first.
            const COSINES: [f64; 2] = [0.309_016_994_374_947_45, -0.809_016_994_374_947_5];
            const SINE: f64 = 0.951_056_516_295_153_5;
            let (near, far) = (avx.splat(COSINES[0]), avx.splat(COSINES[1]));
            let (sine, ratio) = (avx.splat(SINE), avx.splat(2.0 * COSINES[0]));
            x[0] = a + (b + e) + (c + d);
            let (first, second) = ((b - e).plus(c - d, ratio), (d - c).plus(b - e, ratio));
            [x[1], x[4]] = a.plus(b + e, near).plus(c + d, far).turned_by(first, sine);
            [x[2], x[3]] = a.plus(b + e, far).plus(c + d, near).turned_by(second, sine);
        }
    }
}

/// `e^x` for `|x| < 1`, by its series.
fn exp(x: f64) -> f64 {
    (1..20)
        .rev()
        .fold(1.0, |sum, k| 1.0 + sum * x / f64::from(k))
}

/// The cosine and sine of `parts / whole` right angles, by their series within half of one.
fn direction(parts: usize, whole: usize) -> [f64; 2] {
    let turns = (parts + whole / 2) / whole;
    let x = FRAC_PI_2 * (parts as f64 - (turns * whole) as f64) / whole as f64;
    let series = |first: i32| {
        let term = |sum: f64, k: i32| {
            1.0 - sum * (x * x / f64::from((2 * k + first) * (2 * k + first + 1)))
        };
        (0..9).rev().fold(1.0, term)
    };
    (0..turns % 4).fold([series(1), x * series(2)], |[x, y], _| [-y, x])
}
