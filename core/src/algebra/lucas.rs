//! The Lucas sequence `V(0) = 2`, `V(1) = P`, `V(k+1) = P V(k) - Q V(k-1)`.
//!
//! Nothing is divided, so the values are right modulo any odd number, prime or not. The sequence
//! `U` follows from `(P^2 - 4Q) U(k) = 2 V(k+1) - P V(k)`. The index is public.

use core::mem::swap;

use crate::Error;
use crate::arith::{Nat, Ring, Scratch, Word};

/// Takes `[V(k), V(k+1)]` for `Q = 1`, in two products a bit. Needs no other scratch.
///
/// A unit `Q` reduces to this case: `V(2k; P, Q) = Q^k V(k; P^2/Q - 2, 1)`.
pub fn ladder<'s>(
    ring: &Ring<'_>,
    p: &[Word],
    k: Nat<'_>,
    cx: &mut Scratch<'s>,
) -> Result<[&'s mut [Word]; 2], Error> {
    let [low, high] = first_terms(ring, p, cx)?;
    for i in (0..k.bits()).rev() {
        let (mut doubled, mut odd) = (&mut *low, &mut *high);
        if k.bit(i) {
            swap(&mut doubled, &mut odd);
        }
        // V(2j+1) = V(j) V(j+1) - P
        ring.mul_assign(odd, doubled);
        ring.sub_assign(odd, p);
        double_index(ring, doubled);
        cx.spend(2 * ring.cost())?;
    }
    Ok([low, high])
}

/// Replaces `V(k)` by `V(2k) = V(k)^2 - 2`, for `Q = 1`.
#[inline]
pub fn double_index(ring: &Ring<'_>, v: &mut [Word]) {
    ring.square_assign(v);
    ring.sub_assign(v, ring.one());
    ring.sub_assign(v, ring.one());
}

/// Takes `[V(k), V(k+1)]` for any `Q`, in four to six products a bit. Needs two residues more.
pub fn general_ladder<'s>(
    ring: &Ring<'_>,
    p: &[Word],
    q: &[Word],
    k: Nat<'_>,
    cx: &mut Scratch<'s>,
) -> Result<[&'s mut [Word]; 2], Error> {
    let [low, high] = first_terms(ring, p, cx)?;
    let mut cx = cx.scope();
    let (q_power, term) = (cx.copy(ring.one())?, cx.take_dirty(ring.length())?);
    for i in (0..k.bits()).rev() {
        let (mut doubled, mut odd) = (&mut *low, &mut *high);
        if k.bit(i) {
            swap(&mut doubled, &mut odd);
        }
        // V(2j+1) = V(j) V(j+1) - P Q^j
        ring.mul(term, p, q_power);
        ring.mul_assign(odd, doubled);
        ring.sub_assign(odd, term);
        // V(2m) = V(m)^2 - 2 Q^m, where m is j or j + 1
        term.copy_from_slice(q_power);
        if k.bit(i) {
            ring.mul_assign(term, q);
        }
        ring.square_assign(doubled);
        ring.sub_assign(doubled, term);
        ring.sub_assign(doubled, term);
        ring.mul_assign(q_power, term);
        cx.spend(5 * ring.cost())?;
    }
    Ok([low, high])
}

fn first_terms<'s>(
    ring: &Ring<'_>,
    p: &[Word],
    cx: &mut Scratch<'s>,
) -> Result<[&'s mut [Word]; 2], Error> {
    let two = cx.copy(ring.one())?;
    ring.add_assign(two, ring.one());
    Ok([two, cx.copy(p)?])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn ladders_follow_the_recurrence_modulo_any_odd_number() {
        let mut rng = rng(1);
        for bits in [2, 7, 64, 65, 200] {
            let n = random_bits(&mut rng, bits) | BigUint::from(1u8);
            let p = random_bits(&mut rng, bits) % &n;
            for q in [BigUint::from(1u8), random_bits(&mut rng, bits) % &n] {
                let mut expected = [BigUint::from(2u8), p.clone()];
                for k in 0..70u32 {
                    with_scratch(|cx| {
                        let ring = Ring::new(nat(&n), cx).unwrap();
                        let [p, q] = [&p, &q].map(|x| ring.enter(nat(x), cx).unwrap());
                        let k = nat(&k.into());
                        let terms = general_ladder(&ring, p, q, k, cx).unwrap();
                        if ring.is_one(q) {
                            assert_eq!(ladder(&ring, p, k, cx).unwrap(), terms);
                        }
                        let plain = terms.map(|v| big(ring.to_nat(v, cx).unwrap().words()));
                        assert_eq!(plain, expected);
                    });
                    let [low, high] = expected;
                    let next = (&p * &high + (&n - &q) * low) % &n;
                    expected = [high, next];
                }
            }
        }
    }
}
