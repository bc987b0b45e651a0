//! The class field as a tower of small extensions, in real numbers (Hanrot, Enge and Morain).
//!
//! At each level the values of a genus fall into blocks. A block has the polynomial
//! `U(X) = sum u_j X^j` with those values as roots, and a label `y`, their sum. The labels are the
//! values of the next level. With `V(Y)` the product of all `Y - y`, the level is described by
//!
//! ```text
//! G_j(Y) = sum over the blocks of u_j V(Y) / (Y - y)
//! ```
//!
//! since `u_j = G_j(y) / V'(y)`. The coefficients of `V` and `G_j` are real, and are integers of
//! the genus field. They are kept as rows `G_0, ..., G_(degree-1), V` of `blocks + 1` reals.

use super::complex::{self, Complex};
use super::fixed::{self, Fixed, Sign};
use super::form::Form;
use super::group::{Group, Level};
use super::weber::{Constants, Weber};
use crate::Error;
use crate::arith::{Scratch, Word};

/// Bits beyond the coefficients' height that absorb sums, rounding, and the size of exponents.
pub const GUARD_BITS: usize = 56;

/// The coefficients of all levels, from the bottom, for one genus after the other.
pub struct Tower<'a> {
    pub format: Fixed,
    pub reals: &'a mut [Word],
}

fn coefficients_of(level: Level) -> usize {
    (level.degree + 1) * (level.blocks + 1)
}

impl<'a> Tower<'a> {
    /// How many coefficients a genus has.
    pub fn coefficients(group: &Group<'_>) -> usize {
        group.levels().map(coefficients_of).sum()
    }

    /// Computes the tower. Two blocks may share a label, and then `V'(y) = 0`; so the bottom
    /// level's labels are the sums of `x + labelling * x^2`.
    pub fn new(
        group: &Group<'_>,
        weber: &Weber,
        labelling: u32,
        cx: &mut Scratch<'a>,
    ) -> Result<Self, Error> {
        let format = Complex(format(group, weber, labelling));
        let per_genus = Self::coefficients(group) * format.0.length();
        let reals = cx.take(group.genera().len().saturating_mul(per_genus))?;
        let mut cx = cx.scope();
        let constants = weber.constants(format, &mut cx)?;
        for (forms, mut rows) in group.genera().zip(reals.chunks_mut(per_genus)) {
            let mut cx = cx.scope();
            let mut genus = Genus::new(forms, weber, format, &constants, &mut cx)?;
            for level in group.levels() {
                let length = coefficients_of(level) * format.0.length();
                let rows = rows.split_off_mut(..length).unwrap_or_default();
                let labelling = if level.span == 1 { labelling } else { 0 };
                genus.ascend(rows, level, labelling, &mut cx.scope())?;
            }
        }
        Ok(Self {
            format: format.0,
            reals,
        })
    }
}

/// No coefficient is much above the product of 1 plus the magnitude of each value in its genus,
/// and no error grows by more than that.
fn format(group: &Group<'_>, weber: &Weber, labelling: u32) -> Fixed {
    let sum = |forms: &[Form]| forms.iter().map(|&form| weber.height(form)).sum::<usize>();
    let height = group.genera().map(sum).max().unwrap_or(0) / 1024;
    let height = if labelling == 0 { height } else { 3 * height };
    // A division squares its divisor, which is at most the value at the principal form.
    let principal = group.genera().next().map_or(0, |forms| sum(&forms[..1])) / 1024;
    let fraction = height + GUARD_BITS;
    Fixed::new(
        height.max(2 * principal) + 24,
        fraction + Complex::exp_loss(fraction),
    )
}

/// The values of one genus at the level that has been reached.
struct Genus<'a> {
    format: Complex,
    values: &'a mut [Word],
    /// For each form, the index of its inverse, whose value is the conjugate.
    mirrors: &'a [u32],
}

impl<'a> Genus<'a> {
    fn new(
        forms: &[Form],
        weber: &Weber,
        format: Complex,
        constants: &Constants<'_>,
        cx: &mut Scratch<'a>,
    ) -> Result<Self, Error> {
        let length = format.length();
        let (values, mirrors) = (cx.take(forms.len() * length)?, cx.take_as(forms.len())?);
        for (i, &form) in forms.iter().enumerate() {
            let mirror = forms.iter().position(|&other| other == form.inverse());
            let mirror = mirror.ok_or(Error::SelfCheckFailed)?;
            mirrors[i] = mirror as u32;
            let (known, next) = values.split_at_mut(i * length);
            let value = &mut next[..length];
            if mirror < i {
                value.copy_from_slice(&known[mirror * length..][..length]);
                complex::conjugate(value);
            } else {
                weber.value(value, form, constants, cx)?;
            }
        }
        Ok(Self {
            format,
            values,
            mirrors,
        })
    }

    /// Fills the zeroed `rows` of `level`, and replaces the values by the labels.
    fn ascend(
        &mut self,
        rows: &mut [Word],
        level: Level,
        labelling: u32,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let (format, length) = (self.format, self.format.length());
        let (size, forms) = (level.degree * length, level.degree * level.span);
        let row = (level.blocks + 1) * format.0.length();
        let (numerators, labels) = rows.split_at_mut(level.degree * row);
        format.0.set_one(labels);
        let mut degree = 0;
        for block in 0..level.blocks {
            let mut cx = cx.scope();
            let roots = &self.values[block * size..][..size];
            let label = label(format, roots, labelling, &mut cx)?;
            let mirror = self.mirrors[block * forms] as usize / forms;
            if mirror >= block {
                let pole = Pole::new(format, label, mirror > block, &mut cx)?;
                degree += pole.order();
                let used = (degree + 1) * format.0.length();
                let polynomial = from_roots(format, roots, &mut cx)?;
                for (g, u) in numerators.chunks_mut(row).zip(polynomial.chunks(length)) {
                    pole.add_fraction(&mut g[..used], u, labels, &mut cx.scope())?;
                }
                pole.multiply(&mut labels[..used], &mut cx)?;
            }
            self.values[block * length..][..length].copy_from_slice(label);
        }
        Ok(())
    }
}

/// Takes the sum of `x + labelling * x^2` over the `roots`.
fn label<'s>(
    format: Complex,
    roots: &[Word],
    labelling: u32,
    cx: &mut Scratch<'s>,
) -> Result<&'s [Word], Error> {
    let sum = cx.take(format.length())?;
    for root in roots.chunks(format.length()) {
        complex::add(sum, Sign::Plus, root);
        for _ in 0..labelling {
            format.add_product(sum, Sign::Plus, root, root, cx)?;
        }
    }
    Ok(sum)
}

/// Takes the monic polynomial with these `roots`, constant term first.
fn from_roots<'s>(
    format: Complex,
    roots: &[Word],
    cx: &mut Scratch<'s>,
) -> Result<&'s [Word], Error> {
    let length = format.length();
    let polynomial = cx.take(roots.len() + length)?;
    format.0.set_one(&mut polynomial[roots.len()..]);
    // It grows downward: the new constant term's place is zero, which multiplies by X.
    for (start, root) in roots.chunks(length).enumerate().rev() {
        for i in start..roots.len() / length {
            let (coefficient, above) = polynomial[i * length..].split_at_mut(length);
            format.add_product(coefficient, Sign::Minus, root, &above[..length], cx)?;
        }
    }
    Ok(polynomial)
}

/// The real polynomial `Y - y` of a real label, or `(Y - y)(Y - conj(y))` of a pair.
struct Pole<'a> {
    format: Complex,
    label: &'a [Word],
    /// The coefficients below the leading 1.
    tail: &'a [Word],
}

impl<'a> Pole<'a> {
    fn new(
        format: Complex,
        label: &'a [Word],
        paired: bool,
        cx: &mut Scratch<'a>,
    ) -> Result<Self, Error> {
        let (re, _) = complex::parts(label);
        let tail = cx.take(if paired { label.len() } else { re.len() })?;
        let (constant, linear) = tail.split_at_mut(re.len());
        if paired {
            format.add_dot(constant, Sign::Plus, label, label, cx)?;
            fixed::add(linear, Sign::Minus, re);
            fixed::shift(linear, 1);
        } else {
            fixed::add(constant, Sign::Minus, re);
        }
        Ok(Self {
            format,
            label,
            tail,
        })
    }

    fn order(&self) -> usize {
        self.tail.len() / self.format.0.length()
    }

    /// Multiplies `row`, which has room for the result, by this polynomial.
    fn multiply(&self, row: &mut [Word], cx: &mut Scratch<'_>) -> Result<(), Error> {
        let mut cx = cx.scope();
        let old = cx.copy(&row[..row.len() - self.tail.len()])?;
        let (low, high) = row.split_at_mut(self.tail.len());
        low.fill(0);
        high.copy_from_slice(old);
        add_product(self.format.0, row, self.tail, old, &mut cx)
    }

    /// Adds `u / (Y - y)`, and its conjugate for a pair, to the fraction `numerator / denominator`.
    /// The denominator is yet to be multiplied by this polynomial.
    fn add_fraction(
        &self,
        numerator: &mut [Word],
        u: &[Word],
        denominator: &[Word],
        cx: &mut Scratch<'_>,
    ) -> Result<(), Error> {
        let (re, _) = complex::parts(u);
        let added = cx.take(self.tail.len())?;
        let (constant, linear) = added.split_at_mut(re.len());
        if linear.is_empty() {
            constant.copy_from_slice(re);
        } else {
            self.format
                .add_dot(constant, Sign::Minus, u, self.label, cx)?;
            linear.copy_from_slice(re);
            complex::each(added, |part| fixed::shift(part, 1));
        }
        self.multiply(numerator, cx)?;
        let denominator = &denominator[..numerator.len() - self.tail.len()];
        add_product(self.format.0, numerator, added, denominator, cx)
    }
}

/// `sum += a * b`, for real polynomials.
fn add_product(
    format: Fixed,
    sum: &mut [Word],
    a: &[Word],
    b: &[Word],
    cx: &mut Scratch<'_>,
) -> Result<(), Error> {
    let length = format.length();
    for (i, x) in a.chunks(length).enumerate() {
        for (out, y) in sum.chunks_mut(length).skip(i).zip(b.chunks(length)) {
            format.add_product(out, Sign::Plus, x, y, cx)?;
        }
    }
    Ok(())
}
