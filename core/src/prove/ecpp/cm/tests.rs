use std::vec;

use super::*;
use crate::arith::{Nat, jacobi_u64};
use crate::factor::small::pow_mod;
use crate::probable::is_prime_u64;
use crate::testing::*;

/// The first prime `n > floor` with `4n = t^2 + dv^2`, and that `t`.
fn norm_above(d: u32, floor: u64) -> (u64, u64) {
    let pairs = ((4 * floor).isqrt() + 1..).flat_map(|t| [(t, 1), (t, 2), (t, 3), (t, 4)]);
    let norms = pairs.map(|(t, v)| (t * t + u64::from(d) * v * v, t));
    let mut primes = norms.filter(|&(norm, _)| norm % 4 == 0 && is_prime_u64(norm / 4));
    primes.next().map(|(norm, t)| (norm / 4, t)).unwrap()
}

fn invariant_of(d: u32, n: &BigUint, bytes: usize) -> Result<Option<BigUint>, Error> {
    with_bytes(bytes, |cx| {
        let (ring, discriminant) = (Ring::new(nat(n), cx)?, Discriminant::new(d).unwrap());
        let square_roots = SquareRoots::new(&ring, cx)?;
        let mut roots = vec![0; discriminant.primes().len() * ring.length()];
        square_roots.of_small(&ring, &mut roots, discriminant.primes(), cx)?;
        let [j] = ring.residues(cx)?;
        let found = invariant(&ring, &square_roots, j, &discriminant, &roots, cx)?;
        Ok(found.then(|| big(ring.to_nat(j, cx).unwrap().words())))
    })
}

/// Whether the x-only ladder takes `x` to infinity on the curve of `j` or on its twist.
fn kills(n: u64, j: u64, x: u64, order: u64) -> bool {
    let mul = |a: u64, b: u64| (u128::from(a) * u128::from(b) % u128::from(n)) as u64;
    let sub = |a: u64, b: u64| (a + n - b % n) % n;
    let k = sub(1728, j);
    let (a, b) = (mul(3 * j, k), mul(2 * j, mul(k, k)));
    let double = |(u, w): (u64, u64)| {
        let (uu, ww) = (mul(u, u), mul(w, w));
        let (top, bw3) = (sub(uu, mul(a, ww)), mul(b, mul(ww, w)));
        let cubic = mul(u, uu + mul(a, ww)) + bw3;
        (sub(mul(top, top), mul(8 * u, bw3)), mul(4 * w, cubic))
    };
    let add = |(u, w): (u64, u64), (v, z): (u64, u64)| {
        let (uz, vw, wz) = (mul(u, z), mul(v, w), mul(w, z));
        let (top, gap) = (sub(mul(u, v), mul(a, wz)), sub(uz, vw));
        (
            sub(mul(top, top), mul(mul(4 * b, wz), uz + vw)),
            mul(x, mul(gap, gap)),
        )
    };
    let step = |(low, high), bit: u32| match order >> bit & 1 {
        0 => (double(low), add(low, high)),
        _ => (add(low, high), double(high)),
    };
    let ((u, w), _) = (0..order.ilog2())
        .rev()
        .fold(((x, 1), double((x, 1))), step);
    w == 0 && u != 0
}

fn assert_has_its_order(d: u32) {
    let (n, t) = norm_above(d, 1 << 56);
    let primes = Discriminant::new(d).unwrap().primes().len();
    let classes = with_scratch(|cx| class_number(d, cx)).unwrap();
    let size = Size::of(d, primes, classes >> (primes - 1));
    let j = invariant_of(d, &n.into(), size.bytes(64) * 2).unwrap_or_else(|e| panic!("{d}: {e}"));
    let j = u64::try_from(j.unwrap_or_else(|| panic!("no invariant for {d}"))).unwrap();
    assert!(
        kills(n, j, 12345, n + 1 - t) || kills(n, j, 12345, n + 1 + t),
        "{d}"
    );
}

fn fundamental(range: core::ops::Range<u32>) -> impl Iterator<Item = u32> {
    range.filter(|&d| Discriminant::new(d).is_some())
}

#[test]
fn every_small_discriminant_gives_a_curve_of_its_order() {
    fundamental(5..3000).for_each(assert_has_its_order);
}

#[test]
fn large_discriminants_of_every_shape_give_a_curve_of_their_order() {
    // Seven and eight signed primes, and then each class modulo 96.
    [2_042_040, 19_399_380]
        .into_iter()
        .for_each(assert_has_its_order);
    fundamental(100_000..100_096).for_each(assert_has_its_order);
}

#[test]
#[ignore = "takes minutes"]
fn sweep_discriminants_give_a_curve_of_their_order() {
    fundamental(3000..40_000).for_each(assert_has_its_order);
    fundamental(1_000_000..1_000_200).for_each(assert_has_its_order);
}

#[test]
fn class_number_one_gives_the_known_invariants() {
    for (d, root) in [
        (8, 20i64),
        (11, -32),
        (19, -96),
        (43, -960),
        (67, -5280),
        (163, -640_320),
    ] {
        let (n, _) = norm_above(d, 1 << 30);
        let cube = pow_mod(root.rem_euclid(n as i64) as u32, 3, n as u32);
        assert_eq!(invariant_of(d, &n.into(), 8192), Ok(Some(cube.into())));
    }
}

#[test]
fn a_prime_that_is_no_norm_has_no_invariant() {
    // -23 has class number 3, so two in three of the primes that split are not norms.
    let is_norm = |n: u64| {
        (1..=(4 * n / 23).isqrt())
            .any(|v| (4 * n - 23 * v * v).isqrt().pow(2) == 4 * n - 23 * v * v)
    };
    for n in (10_000..10_600).filter(|&n| is_prime_u64(n) && jacobi_u64(n % 23, 23) == 1) {
        assert_eq!(
            invariant_of(23, &n.into(), 8192).unwrap().is_some(),
            is_norm(n),
            "{n}"
        );
    }
}

#[test]
fn the_sieve_and_the_count_agree_with_dirichlets_formula() {
    let mut counts = vec![0; 1000];
    with_scratch(|cx| {
        for (segment, counts) in counts.chunks_mut(77).enumerate() {
            class_numbers(counts, 77 * segment as u32, cx).unwrap();
        }
        for d in fundamental(5..2000) {
            // The Kronecker symbol has period d, so an odd representative stands for each class.
            let odd = |k: u32| Some(if k % 2 == 1 { k } else { k + d }).filter(|k| k % 2 == 1);
            let symbol = |k| crate::arith::jacobi_i64(-i64::from(d), Nat::new(&[Word::from(k)]));
            let sum: i64 = (1..d)
                .map(|k| i64::from(k) * odd(k).map_or(0, |k: u32| i64::from(symbol(k))))
                .sum();
            let expected = (-sum / i64::from(d)) as u32;
            assert_eq!(class_number(d, cx), Ok(expected), "{d}");
            assert_eq!(u32::from(counts[d as usize / 2]), expected, "{d}");
        }
    });
}
