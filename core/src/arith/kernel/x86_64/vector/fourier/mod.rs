//! Four powers of small bases at once, by Fourier transforms in floating point.
//!
//! **The results are guesses.** Rounding errors stay far below one half on the average number, but
//! no bound holds for all. Only a search uses them, which checks each root and proves each prime.
//!
//! A number has `2M` signed digits to a base `B`. Digit `j` and `sqrt(c)` times digit `j + M` make
//! one complex coefficient, so a product modulo `X^M - i sqrt(c)` is one modulo `B^2M + c`. That
//! gives Montgomery's product in McLaughlin's form, with `R = B^2M + 2` and `Q = R - 1`:
//!
//! ```text
//! m = -a^2 / n  mod R        (a^2 + m n) / R = a^2 + m n  mod Q
//! ```
//!
//! The quotient is about `n / 2` at most, so its signed digits modulo `Q` are its own. A square
//! takes seven transforms, each as long as one operand.

mod transform;

use core::f64::consts::SQRT_2;

use self::transform::{Complex, Point, Transform};
use super::doubles::{Avx, Doubles};
use super::take;
use crate::Error;
use crate::arith::{Int, Nat, Scratch, limbs};

/// Below this many bits, exact products in lanes are as fast.
const LEAST_BITS: usize = 1650;

/// No base has more bits. `R` is longer than `n` by twice that, and a few more.
const BASE_BITS: usize = 22;
const HEADROOM: usize = 2 * BASE_BITS + 4;

/// The length of the transforms, and the bits in a digit.
#[derive(Clone, Copy)]
struct Layout {
    points: usize,
    bits: usize,
}

impl Layout {
    /// The shortest for moduli of `bits` bits.
    ///
    /// A coefficient of a square has a deviation near `2^(2b - 2) sqrt(M)` for digits of `b` bits,
    /// and an error near `2^-51` of that. The widest digits keep one half eight deviations away.
    fn new(bits: usize) -> Option<Self> {
        let lengths = (3..9).flat_map(|log| [5, 6, 8].map(|first| first << log));
        let layout = |points: usize| Self {
            points,
            bits: (bits + HEADROOM).div_ceil(2 * points),
        };
        lengths.map(layout).find(|layout| match layout.points {
            ..=64 => layout.bits <= 23,
            65..=512 => layout.bits <= 22,
            _ => layout.bits <= 21,
        })
    }
}

/// See [`portable::vector`](crate::arith::kernel::portable::vector).
pub fn guesses_powers(bits: usize, cx: &Scratch<'_>) -> bool {
    let fits = |layout: Layout| cx.available() >= 80 * layout.points;
    bits >= LEAST_BITS && Layout::new(bits).is_some_and(fits) && Avx::detect().is_some()
}

/// See [`portable::vector`](crate::arith::kernel::portable::vector).
pub fn guess_four_powers(
    bases: [u64; 4],
    exponents: [Nat<'_>; 4],
    moduli: [Nat<'_>; 4],
    each: &mut dyn FnMut(Int<'_>),
    cx: &mut Scratch<'_>,
) -> Result<bool, Error> {
    let longest = |numbers: [Nat<'_>; 4]| numbers.map(Nat::bits).into_iter().fold(0, usize::max);
    let (cx, is_small) = (
        &mut cx.scope(),
        bases.iter().all(|base| base >> BASE_BITS == 0),
    );
    let layout = Layout::new(longest(moduli)).filter(|_| is_small);
    let (Some(avx), Some(layout)) = (Avx::detect(), layout) else {
        return Ok(false);
    };
    let mut squarer = Squarer::new(avx, layout, cx)?;
    let whole = cx.shl(Nat::ONE, 2 * layout.points * layout.bits)?;
    let (r, mut inverses) = (cx.add(whole, Nat::TWO)?, [Nat::ZERO; 4]);
    for (lane, n) in moduli.into_iter().enumerate() {
        let known = (lane > 0 && n == moduli[0]).then_some(inverses[0]);
        let Some(inverse) = known.map_or_else(|| cx.inverse(r, n), |known| Ok(Some(known)))? else {
            return Ok(false);
        };
        inverses[lane] = inverse;
        // `R / R` is one more than a multiple of `n`, by the factor that is `-1/n` modulo `R`.
        let cx = &mut cx.scope();
        let product = cx.mul(r, inverse)?;
        squarer.set(lane, cx.rem(r, n)?, n, cx.div_rem(product, n)?.0);
    }
    squarer.prepare();
    for place in (0..longest(exponents)).rev() {
        let factor = |lane: usize| {
            if exponents[lane].bit(place) {
                bases[lane]
            } else {
                1
            }
        };
        squarer.square_and_scale(core::array::from_fn(factor));
        cx.spend(256 * layout.points)?;
    }
    for (lane, (n, inverse)) in moduli.into_iter().zip(inverses).enumerate() {
        let cx = &mut cx.scope();
        let digits = cx.take(whole.length() + 1)?;
        let negative = squarer.get(lane, digits);
        let magnitude = cx.abs_diff(Nat::new(digits), if negative { whole } else { Nat::ZERO })?;
        let product = cx.mul(magnitude, inverse)?;
        each(Int::new(negative, cx.rem(product, n)?));
    }
    Ok(true)
}

/// A residue in each lane, and what squaring it takes.
struct Squarer<'a> {
    digits: Digits,
    modulo_r: Transform<'a>,
    modulo_q: Transform<'a>,
    /// The digits of the residue times `R`.
    power: &'a mut [Point],
    /// The values of `n` for `Q`, and of `-1/n` for `R`.
    modulus: &'a mut [Point],
    inverse: &'a mut [Point],
    work: &'a mut [Point],
}

impl<'a> Squarer<'a> {
    fn new(avx: Avx, layout: Layout, cx: &mut Scratch<'a>) -> Result<Self, Error> {
        let mut points = || {
            // The spare vectors keep the arrays from meeting in one set of the cache.
            let vectors = take(2 * layout.points + 6, cx).ok_or(Error::WorkspaceTooSmall)?;
            Ok::<_, Error>(&mut vectors.as_chunks_mut().0[..layout.points])
        };
        Ok(Self {
            power: points()?,
            modulus: points()?,
            inverse: points()?,
            work: points()?,
            digits: Digits {
                avx,
                bits: layout.bits,
            },
            modulo_r: Transform::new(avx, layout.points, 1, cx)?,
            modulo_q: Transform::new(avx, layout.points, 0, cx)?,
        })
    }

    /// Starts a lane from `one`, given its modulus and `-1/n`.
    fn set(&mut self, lane: usize, one: Nat<'_>, n: Nat<'_>, inverse: Nat<'_>) {
        let (bits, length) = (self.digits.bits, self.power.len());
        let arrays = [&mut *self.power, self.modulus, self.inverse];
        for (points, number) in arrays.into_iter().zip([one, n, inverse]) {
            for (j, point) in points.iter_mut().enumerate() {
                for (part, place) in point.iter_mut().zip([j, j + length]) {
                    let digit = limbs::word_at(number.words(), place * bits) % (1 << bits);
                    part[lane] = f64::from(digit as i32).to_bits();
                }
            }
        }
    }

    /// Balances the digits that were set, and transforms the constants.
    fn prepare(&mut self) {
        self.digits.carry(self.power, [1.0; 2], [1; 4], 1.0);
        self.digits.carry(self.modulus, [1.0; 2], [1; 4], 1.0);
        self.digits.carry(self.inverse, [1.0; 2], [1; 4], 2.0);
        self.modulo_q.evaluate(self.modulus);
        self.work.copy_from_slice(self.inverse);
        self.digits
            .combine(self.inverse, self.work, Product::Weighted);
        self.modulo_r.evaluate(self.inverse);
    }

    /// Writes a lane's number modulo `B^2M` to the zeroed `words`. Returns whether it is negative.
    fn get(&self, lane: usize, words: &mut [u64]) -> bool {
        let parts = (0..2).flat_map(|part| self.power.iter().map(move |point| point[part][lane]));
        let (bits, mut carry) = (self.digits.bits, 0i64);
        for (place, part) in (0..).step_by(bits).zip(parts) {
            carry = carry.wrapping_add(f64::from_bits(part) as i64);
            let digit = ((carry & ((1 << bits) - 1)) as u128) << (place % 64);
            words[place / 64] |= digit as u64;
            words[place / 64 + 1] |= (digit >> 64) as u64;
            carry >>= bits;
        }
        carry < 0
    }

    /// Squares each lane, and multiplies it by its factor.
    fn square_and_scale(&mut self, factors: [u64; 4]) {
        let (digits, scale) = (self.digits, (self.power.len() as f64).recip());
        digits.combine(self.work, self.power, Product::Weighted);
        self.modulo_r.evaluate(self.work);
        digits.combine(self.work, self.power, Product::Square);
        self.modulo_r.interpolate(self.work);
        digits.carry(self.work, [scale, scale / SQRT_2], [1; 4], 2.0);
        digits.combine(self.work, self.power, Product::WeightedInPlace);
        self.modulo_r.evaluate(self.work);
        digits.combine(self.work, self.inverse, Product::Plain);
        self.modulo_r.interpolate(self.work);
        digits.carry(self.work, [scale, scale / SQRT_2], [1; 4], 2.0);

        self.modulo_q.evaluate(self.work);
        self.modulo_q.evaluate(self.power);
        digits.square_and_add(self.power, self.work, self.modulus);
        self.modulo_q.interpolate(self.power);
        // A coefficient has room to double, and a digit for any base.
        if factors.iter().all(|&factor| factor <= 2) {
            digits.carry(self.power, [scale; 2], factors, 1.0);
        } else {
            digits.carry(self.power, [scale; 2], [1; 4], 1.0);
            digits.carry(self.power, [1.0; 2], factors, 1.0);
        }
    }
}

/// What [`Digits::combine`] sets `x` to, given `y`.
#[derive(Clone, Copy)]
enum Product {
    /// `xy`.
    Plain,
    /// `x^2`.
    Square,
    /// `y`, with the upper digits times `sqrt(2)`, as a transform for `R` takes them.
    Weighted,
    /// The same of `x`.
    WeightedInPlace,
}

/// The linear passes, over digits of so many bits or over values.
#[derive(Clone, Copy)]
struct Digits {
    avx: Avx,
    bits: usize,
}

impl Digits {
    #[inline(always)]
    fn combine(self, xs: &mut [Point], ys: &[Point], product: Product) {
        let avx = self.avx;
        avx.run(
            #[inline(always)]
            || {
                for (out, y) in xs.iter_mut().zip(ys) {
                    let (x, y) = (Complex::load(avx, out), Complex::load(avx, y));
                    *out = match product {
                        Product::Plain => x.times(y),
                        Product::Square => x.times(x),
                        Product::Weighted => Complex(y.0, y.1 * avx.splat(SQRT_2)),
                        Product::WeightedInPlace => Complex(x.0, x.1 * avx.splat(SQRT_2)),
                    }
                    .point();
                }
            },
        );
    }

    /// `x = x^2 + yz`.
    fn square_and_add(self, xs: &mut [Point], ys: &[Point], zs: &[Point]) {
        let avx = self.avx;
        avx.run(
            #[inline(always)]
            || {
                for ((out, y), z) in xs.iter_mut().zip(ys).zip(zs) {
                    let (x, y) = (Complex::load(avx, out), Complex::load(avx, y));
                    *out = (x.times(x) + y.times(Complex::load(avx, z))).point();
                }
            },
        );
    }

    /// Rounds the lower and the upper coefficients times their `scales`, multiplies each lane by its
    /// factor, and carries to signed digits modulo `B^2M + c`.
    ///
    /// Each quarter of the number has its own chain of carries, so that the four can overlap.
    #[inline(never)]
    fn carry(self, points: &mut [Point], scales: [f64; 2], factors: [u64; 4], c: f64) {
        let (avx, base) = (self.avx, f64::from(1u32 << self.bits));
        let factors = factors.map(|factor| f64::from(factor as i32).to_bits());
        let (low, high) = points.split_at_mut(points.len() / 2);
        avx.run(
            #[inline(always)]
            || {
                let (factors, base) = (
                    avx.with_bits(factors),
                    [avx.splat(base), avx.splat(base.recip())],
                );
                let mut carries = [avx.splat(0.0); 4];
                for (low, high) in low.iter_mut().zip(&mut *high) {
                    for part in 0..2 {
                        for (half, digit) in
                            [&mut low[part], &mut high[part]].into_iter().enumerate()
                        {
                            let rounded =
                                avx.with_bits(*digit).mul_rounded(avx.splat(scales[part]));
                            let carry = &mut carries[2 * part + half];
                            *digit = split(rounded.mul_add(factors, *carry), carry, base).bits();
                        }
                    }
                }
                // Each chain ends in the next quarter, where two digits take all but a unit or so.
                let entering = [
                    carries[3] * avx.splat(-c),
                    carries[0],
                    carries[1],
                    carries[2],
                ];
                for (quarter, mut carry) in entering.into_iter().enumerate() {
                    let points = if quarter % 2 == 0 {
                        &mut *low
                    } else {
                        &mut *high
                    };
                    for point in &mut points[..2] {
                        let digit = &mut point[quarter / 2];
                        *digit = split(avx.with_bits(*digit) + carry, &mut carry, base).bits();
                    }
                    let digit = &mut points[2][quarter / 2];
                    *digit = (avx.with_bits(*digit) + carry).bits();
                }
            },
        );
    }
}

/// The signed digit of `value`, given the base and its reciprocal. Sets `carry` to the rest.
#[inline(always)]
fn split(value: Doubles, carry: &mut Doubles, [base, reciprocal]: [Doubles; 2]) -> Doubles {
    *carry = value.mul_rounded(reciprocal);
    value.less(*carry, base)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    /// At the largest size of each layout, where rounding errors are largest too.
    #[test]
    fn guesses_are_right_at_every_length() {
        let (mut rng, top) = (rng(4), crate::limits::PROVE_BITS as usize);
        let points = |bits: usize| Layout::new(bits).unwrap().points;
        for bits in
            (LEAST_BITS..=top).filter(|&bits| bits == top || points(bits) < points(bits + 1))
        {
            let one = || BigUint::from(1u8);
            let sizes = [bits, bits, bits - 1, bits - 200].map(|bits| bits as u64);
            let mut moduli = sizes.map(|bits| random_bits(&mut rng, bits) | one());
            let layout = Layout::new(bits).unwrap();
            let r = (one() << (2 * layout.points * layout.bits)) + 2u8;
            for n in &mut moduli {
                while !with_scratch(|cx| cx.coprime(nat(n), nat(&r))).unwrap() {
                    *n -= 2u8;
                }
            }
            let exponents = [48, 47, 0, 30].map(|bits| random_bits(&mut rng, 48) >> (48 - bits));
            for bases in [[2; 4], [(1 << BASE_BITS) - 1, 3, 5, 1009]] {
                let mut found = Vec::new();
                let mut keep = |power: Int<'_>| found.push(big_int(power));
                let (exponents, moduli) =
                    (exponents.each_ref().map(nat), moduli.each_ref().map(nat));
                let ran =
                    with_scratch(|cx| guess_four_powers(bases, exponents, moduli, &mut keep, cx));
                assert_eq!(ran, Ok(Avx::detect().is_some()));
                for (lane, power) in found.into_iter().enumerate() {
                    let (n, exponent) = (big(moduli[lane].words()), big(exponents[lane].words()));
                    let expected = BigUint::from(bases[lane]).modpow(&exponent, &n);
                    let difference = power - num_bigint::BigInt::from(expected);
                    assert_eq!(difference.magnitude() % n, BigUint::ZERO, "{bits} {lane}");
                }
            }
        }
    }
}
