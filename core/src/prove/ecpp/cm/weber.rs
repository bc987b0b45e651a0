//! Weber's class invariants, whose polynomials have 6 to 72 times fewer digits than those of `j`.
//!
//! For a squarefree `m`, a power of `f`, `f1` or `f2` at the root of each form of discriminant
//! `-4m` is, with the right root of unity, a full set of conjugate algebraic integers. The case
//! distinctions are those of IEEE 1363, annex A.13, whose letters they keep.

use super::complex::{self, Complex};
use super::fixed::{self, Sign};
use super::form::Form;
use crate::Error;
use crate::algebra::poly::term;
use crate::arith::{Nat, Ring, Scratch, Word};

/// `pi / (24 ln 2)` in 1024ths, rounded up: the bits of `f(sqrt(-m))` for each unit of `sqrt(m)`.
const GROWTH: usize = 194;

/// The class invariant `(2^(-I/6) f^K)^G` of one discriminant.
pub struct Weber {
    m: u32,
    g: u32,
    i: u32,
    k: u32,
}

/// What the values at all forms share.
pub struct Constants<'a> {
    format: Complex,
    pi: &'a [Word],
    /// `pi sqrt(m)`.
    height: &'a [Word],
    sqrt_two: &'a [Word],
}

impl Weber {
    /// The invariant for the fundamental discriminant `-d`.
    pub fn new(d: u32) -> Self {
        let m = if d.is_multiple_of(4) { d / 4 } else { d };
        let g = if m.is_multiple_of(3) { 3 } else { 1 };
        let (i, k) = match m % 8 {
            3 => (g - 1, 1),
            5 => (6, 4),
            7 => (3, 1),
            _ => (3, 2),
        };
        Self { m, g, i, k }
    }

    /// `m`.
    pub fn radicand(&self) -> u32 {
        self.m
    }

    /// Whether `-4m` has three times the class number of the fundamental discriminant. The three
    /// values above one class are then not in the prime field, but their cubic is, and gives `j`.
    pub fn is_cubic(&self) -> bool {
        self.m % 8 == 3
    }

    fn power(&self) -> usize {
        (self.g * self.k) as usize
    }

    /// A bound, in 1024ths of a bit, on 1 plus the magnitude of the value at `form`.
    pub fn height(&self, form: Form) -> usize {
        // Beside its leading term, f2 is at most 2^0.3 and the others are at most 2^0.1.
        let growth = (self.m.isqrt() as usize + 1) * GROWTH / form.a as usize + 103;
        1024 + self.power() * if form.a % 2 == 0 { 300 } else { growth }
    }

    /// About the sum of the heights, in bits, of the principal genus with its `forms` forms.
    pub fn typical_height(&self, forms: usize) -> usize {
        self.power() * (self.m.isqrt() as usize * GROWTH / 1024 + forms) + forms
    }

    /// Takes the constants in this format.
    pub fn constants<'s>(
        &self,
        format: Complex,
        cx: &mut Scratch<'s>,
    ) -> Result<Constants<'s>, Error> {
        let (pi, height) = (format.0.pi(cx)?, format.0.sqrt(self.m, cx)?);
        format.0.mul_assign(height, pi, cx)?;
        let sqrt_two = format.0.sqrt(2, cx)?;
        Ok(Constants {
            format,
            pi,
            height,
            sqrt_two,
        })
    }

    /// `BL` modulo 48, where the function is multiplied by `e^(pi i BL / 24)`.
    fn rotation(&self, form: Form) -> i64 {
        let [a, b, c] = [form.a, form.b / 2, form.c].map(|x| i64::from(x % 48));
        let l = match (a % 2 == 0, c % 2 == 0, self.m % 8) {
            (true, _, 3) => a - c + 5 * a * c * c,
            (true, _, _) => a - c - a * c * c,
            (_, false, _) | (_, _, 5) => a - c + a * a * c,
            _ => a + 2 * c - a * c * c,
        };
        (b * l).rem_euclid(48)
    }

    /// Whether `N = -1`.
    fn is_negated(&self, form: Form) -> bool {
        let odd = if form.a % 2 == 1 { form.a } else { form.c };
        let (minus, both_odd) = (matches!(odd % 8, 3 | 5), form.a & form.c & 1 == 1);
        match self.m % 8 {
            3 => !both_odd && !minus,
            5 => false,
            7 => both_odd && minus,
            _ => minus,
        }
    }

    /// Sets `out` to the invariant's value at `form`.
    pub fn value(
        &self,
        out: &mut [Word],
        form: Form,
        constants: &Constants<'_>,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let format = constants.format;
        self.function(out, form, constants, &mut cx.scope())?;
        format.pow_assign(out, self.g * self.k, cx)?;
        // What is left is a power of sqrt(2), with one factor from each f2.
        let from_f2 = if form.a % 2 == 0 { self.power() } else { 0 };
        let halves = from_f2 as isize - (self.i * self.g / 3) as isize;
        for part in out.chunks_mut(format.0.length()) {
            if halves % 2 != 0 {
                format.0.mul_assign(part, constants.sqrt_two, cx)?;
            }
            fixed::shift(part, halves.div_euclid(2));
            if self.is_negated(form) {
                fixed::negate(part);
            }
        }
        Ok(())
    }

    /// The rotated `f` if `a` and `c` are odd, `f1` if `c` is even, or `f2 / sqrt(2)` if `a` is.
    ///
    /// With `t = e^(pi i tau)` these are `t^(-1/24) F(-+t) / F(t^2)` and `t^(1/12) F(t^4) / F(t^2)`.
    /// The rotation goes into the leading factor, whose 24th power then gives `t` up to sign.
    fn function(
        &self,
        out: &mut [Word],
        form: Form,
        constants: &Constants<'_>,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let (format, rotation) = (constants.format, self.rotation(form));
        let ([a, b, c], is_f2) = (form.wide(), form.a % 2 == 0);
        let slope = if is_f2 { -2 } else { 1 };
        let angle = (24 * a - slope * b / 2 + a * rotation).rem_euclid(48 * a) - 24 * a;
        let (re, im) = complex::parts_mut(out);
        re.copy_from_slice(constants.height);
        fixed::scale(re, slope as i32, 24 * a as u32);
        im.copy_from_slice(constants.pi);
        fixed::scale(im, angle as i32, 24 * a as u32);
        format.exp_assign(out, cx)?;

        let s = cx.copy(out)?;
        if !is_f2 {
            format.0.set_one(s);
            format.div_assign(s, out, cx)?;
        }
        format.pow_assign(s, 24, cx)?;
        if Sign::of(rotation % 2 == 1) != Sign::of(a * c % 2 == 1) {
            complex::each(s, fixed::negate);
        }
        let [single, double] = format.euler(s, cx)?;
        let (above, below) = if is_f2 {
            (double, single)
        } else {
            (single, double)
        };
        format.div_assign(above, below, cx)?;
        format.mul_assign(out, above, cx)
    }

    /// `V = (-1)^m 2^(4I/K) x^(24/GK)` is `-f^24` or `f1^24`. Returns that factor and exponent.
    fn to_level_two(&self) -> (i32, u32) {
        let factor = 1 << (4 * self.i / self.k);
        (
            if self.m % 2 == 1 { -factor } else { factor },
            24 / (self.g * self.k),
        )
    }

    /// `j = (V + 16)^3 / V`, from a `root` of the class polynomial. Returns false if that is 0.
    pub fn j_from_root(
        &self,
        ring: &Ring<'_>,
        j: &mut [Word],
        root: &[Word],
        cx: &mut Scratch<'_>,
    ) -> Result<bool, Error> {
        let (mut cx, (factor, exponent)) = (cx.scope(), self.to_level_two());
        let [v, sum] = ring.residues(&mut cx)?;
        ring.pow(v, root, Nat::new(&[Word::from(exponent)]), &mut cx)?;
        ring.mul_i32(v, factor);
        ring.set_i32(sum, 16);
        ring.add_assign(sum, v);
        ring.square(j, sum);
        ring.mul_assign(j, sum);
        let invertible = ring.invert(v, &mut cx)?;
        ring.mul_assign(j, v);
        Ok(invertible)
    }

    /// `j` of the maximal order, from the monic `cubic` of the three values above it. Their `V`
    /// are the roots of `(V + 256)^3 = j V^2`, so they add up to `j - 768`.
    pub fn j_from_cubic(
        &self,
        ring: &Ring<'_>,
        j: &mut [Word],
        cubic: &[Word],
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let (mut cx, (factor, exponent)) = (cx.scope(), self.to_level_two());
        let (mut sums, sum) = (ring.residues::<3>(&mut cx)?, cx.take(ring.sum_length())?);
        // Newton's identities give the sums of the roots' k-th powers. The last three are kept.
        for k in 1..=exponent as usize {
            sum.fill(0);
            for (i, power_sum) in sums.iter().enumerate() {
                ring.accumulate(sum, term(ring, cubic, i), power_sum);
            }
            sums.rotate_left(1);
            ring.reduce_sum(sums[2], sum);
            if k <= 3 {
                j.copy_from_slice(term(ring, cubic, 3 - k));
                ring.mul_word(j, k as Word);
                ring.add_assign(sums[2], j);
            }
            ring.negate(sums[2]);
            cx.spend(2 * ring.cost())?;
        }
        ring.mul_i32(sums[2], factor);
        ring.set_i32(j, 768);
        ring.add_assign(j, sums[2]);
        Ok(())
    }
}
