//! Maps integers of the genus field from the reals to the residues.
//!
//! The products `w` of square roots of the discriminant's signed primes that are real form a basis
//! of the real genus field, with one element for each of the `g` genera. An integer of the field
//! is the sum of `c w / 2g` for rational integers `c`, and `c w / 2` is the sum of its conjugates,
//! each signed by the character of `w`. The factor `2g` is common to all and is left out.

use super::fixed::{self, Sign};
use super::group::Group;
use super::tower::Tower;
use crate::Error;
use crate::arith::{Nat, Ring, Scratch, Word};

/// Adds the coefficients of `tower` to the zeroed `residues`, all times one unit. `prime_roots`
/// are the square roots of the signed primes.
pub fn reduce(
    ring: &Ring<'_>,
    residues: &mut [Word],
    tower: Tower<'_>,
    group: &Group<'_>,
    prime_roots: &[Word],
    cx: &mut Scratch<'_>,
) -> Result<(), Error> {
    let (format, characters) = (tower.format, group.characters());
    let per_genus = tower.reals.len() / group.genera().len();
    sum_by_characters(tower.reals, per_genus, format.length(), cx)?;
    for subset in 0..1usize << characters.len() {
        let members = || {
            let all = characters.iter().zip(prime_roots.chunks(ring.length()));
            all.zip(0..)
                .filter_map(|(x, i)| (subset >> i & 1 == 1).then_some(x))
        };
        let negatives = members().filter(|((prime, _), _)| *prime < 0).count();
        if negatives % 2 == 1 {
            continue;
        }
        let mut cx = cx.scope();
        let (root, mut square, mut character) = (cx.copy(ring.one())?, 1, 0);
        for ((prime, bits), prime_root) in members() {
            ring.mul_assign(root, prime_root);
            square *= prime.unsigned_abs();
            character ^= bits;
        }
        // 2 / w, where each pair of imaginary roots has changed the sign of w
        let factor = format.sqrt(square, &mut cx)?;
        fixed::scale(factor, if negatives % 4 == 0 { 2 } else { -2 }, square);
        let sums = tower.reals[character * per_genus..].chunks_mut(format.length());
        for (residue, sum) in residues.chunks_mut(ring.length()).zip(sums) {
            let mut cx = cx.scope();
            format.mul_assign(sum, factor, &mut cx)?;
            let c = format.round(sum);
            let product = cx.mul(c.magnitude(), Nat::new(root))?;
            let reduced = cx.rem(product, ring.n())?;
            let term = cx.padded(reduced, ring.length())?;
            if c.is_negative() {
                ring.sub_assign(residue, term);
            } else {
                ring.add_assign(residue, term);
            }
        }
    }
    Ok(())
}

/// The Walsh-Hadamard transform across the genera, which have `per_genus` words each.
fn sum_by_characters(
    reals: &mut [Word],
    per_genus: usize,
    length: usize,
    cx: &Scratch<'_>,
) -> Result<(), Error> {
    let mut half = per_genus;
    while half < reals.len() {
        for pair in reals.chunks_mut(2 * half) {
            let (low, high) = pair.split_at_mut(half);
            for (a, b) in low.chunks_mut(length).zip(high.chunks_mut(length)) {
                // (a, b) becomes (a + b, a - b)
                fixed::add(a, Sign::Plus, b);
                fixed::scale(b, -2, 1);
                fixed::add(b, Sign::Plus, a);
                cx.spend(4 * length)?;
            }
        }
        half *= 2;
    }
    Ok(())
}
