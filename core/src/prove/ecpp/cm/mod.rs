//! Complex multiplication: the j-invariant of a curve with a given discriminant, modulo `n`.
//!
//! No class polynomial is ever formed whole. Weber's class invariants are computed in fixed point
//! (`weber`) for the forms of the class group (`group`), and give a tower of polynomials of prime
//! degree over the genus field (`tower`). That is mapped modulo `n` by the square roots that the
//! search has already taken (`genus`), and solved from the top, one small equation at a time.
//!
//! Nothing here is trusted. A wrong invariant gives a step that the verifier refuses.

mod complex;
mod fixed;
mod form;
mod genus;
mod group;
#[cfg(test)]
mod tests;
mod tower;
mod weber;

pub use form::{class_number, class_numbers};

use self::group::Group;
use self::tower::Tower;
use self::weber::Weber;
use super::discriminant::Discriminant;
use crate::Error;
use crate::algebra::poly::{self, roots};
use crate::algebra::sqrt::SquareRoots;
use crate::arith::{Ring, Scratch, Word};

/// How many ways of labelling the tower's fields are tried. Nearly always the first works.
const LABELLINGS: u32 = 4;

/// The numbers that the cost of an invariant follows from.
#[derive(Clone, Copy)]
pub struct Size {
    /// Forms in each genus of the order that Weber's function belongs to.
    pub forms: usize,
    /// The number of genera.
    pub genera: usize,
    /// An estimate of the precision, in bits.
    pub bits: usize,
}

impl Size {
    /// For the discriminant `-d`, which has `primes` prime factors and `degree` classes a genus.
    pub fn of(d: u32, primes: usize, degree: u32) -> Self {
        let weber = Weber::new(d);
        let forms = degree as usize * if weber.is_cubic() { 3 } else { 1 };
        Self {
            forms,
            genera: 1 << (primes - 1),
            bits: weber.typical_height(forms) + tower::GUARD_BITS,
        }
    }

    /// About how many bytes of scratch an invariant takes, for a modulus of `bits` bits.
    pub fn bytes(&self, bits: usize) -> usize {
        let (real, coefficients) = (self.bits / 4 + 8, 3 * self.forms + 12);
        let group = 12 * self.genera * self.forms;
        let reals = self.genera * coefficients + 2 * self.forms + 32;
        group + reals * real + (coefficients + 24) * bits.div_ceil(8)
    }
}

/// Sets `j` to the invariant of a curve modulo `n` with complex multiplication by `discriminant`,
/// which is below -4. `prime_roots` are square roots of its signed primes, in their order.
/// Returns false if there is none, as `n` is composite or not a norm.
pub fn invariant(
    ring: &Ring<'_>,
    square_roots: &SquareRoots<'_>,
    j: &mut [Word],
    discriminant: &Discriminant,
    prime_roots: &[Word],
    cx: &mut Scratch<'_>,
) -> Result<bool, Error> {
    let mut cx = cx.scope();
    let weber = Weber::new(discriminant.magnitude());
    let group = Group::new(discriminant, &weber, &mut cx)?;
    for labelling in 0..LABELLINGS {
        let mut cx = cx.scope();
        let residues = cx.take(Tower::coefficients(&group) * ring.length())?;
        {
            let mut cx = cx.scope();
            let tower = Tower::new(&group, &weber, labelling, &mut cx)?;
            genus::reduce(ring, residues, tower, &group, prime_roots, &mut cx)?;
        }
        if descend(ring, square_roots, j, residues, &group, &weber, &mut cx)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Solves the tower whose coefficients are `residues`, from the top.
fn descend(
    ring: &Ring<'_>,
    square_roots: &SquareRoots<'_>,
    j: &mut [Word],
    mut residues: &mut [Word],
    group: &Group<'_>,
    weber: &Weber,
    cx: &mut Scratch<'_>,
) -> Result<bool, Error> {
    let [label] = ring.residues(cx)?;
    for (depth, level) in group.levels().enumerate().rev() {
        let mut cx = cx.scope();
        let row = (level.blocks + 1) * ring.length();
        let start = residues.len() - (level.degree + 1) * row;
        let rows = residues.split_off_mut(start..).unwrap_or_default();
        let (numerators, labels) = rows.split_at_mut(level.degree * row);
        // The top level has one block, whose label is the root of a linear polynomial.
        if level.blocks == 1 {
            let linear = cx.copy(labels)?;
            if !poly::make_monic(ring, linear, &mut cx)?
                || !roots::find(ring, square_roots, label, linear, &mut cx)?
            {
                return Ok(false);
            }
        }
        for (power, coefficient) in labels.chunks_mut(ring.length()).enumerate() {
            ring.mul_word(coefficient, power as Word);
        }
        let derivative = &labels[ring.length()..];
        let block = cx.take((level.degree + 1) * ring.length())?;
        let polynomials = numerators.chunks(row).chain([derivative]);
        for (coefficient, polynomial) in block.chunks_mut(ring.length()).zip(polynomials) {
            poly::evaluate(ring, coefficient, polynomial, label, &cx)?;
        }
        if !poly::make_monic(ring, block, &mut cx)? {
            return Ok(false);
        }
        if depth == 0 && weber.is_cubic() {
            return weber.j_from_cubic(ring, j, block, &mut cx).map(|()| true);
        }
        if !roots::find(ring, square_roots, label, block, &mut cx)? {
            return Ok(false);
        }
    }
    weber.j_from_root(ring, j, label, cx)
}
