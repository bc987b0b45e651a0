use std::vec;

use super::*;
use crate::testing::*;

type Plain = Vec<BigUint>;

fn random_poly(seed: u64, count: usize, n: &BigUint) -> Plain {
    let mut rng = rng(seed);
    (0..count).map(|_| random_bits(&mut rng, 300) % n).collect()
}

fn product(a: &[BigUint], b: &[BigUint], n: &BigUint) -> Plain {
    let mut out = vec![BigUint::ZERO; a.len() + b.len() - 1];
    for (i, x) in a.iter().enumerate() {
        for (j, y) in b.iter().enumerate() {
            out[i + j] = (&out[i + j] + x * y) % n;
        }
    }
    out
}

fn remainder(mut a: Plain, monic: &[BigUint], n: &BigUint) -> Plain {
    while a.len() >= monic.len() {
        let (top, start) = (a.pop().unwrap(), a.len() + 1 - monic.len());
        for (x, y) in a[start..].iter_mut().zip(monic) {
            *x = (&*x + (n - &top) * y) % n;
        }
    }
    a.resize(monic.len() - 1, BigUint::ZERO);
    a
}

fn enter(ring: &Ring<'_>, a: &[BigUint]) -> Vec<Word> {
    let mut out = vec![0; a.len() * ring.length()];
    for (residue, x) in out.chunks_mut(ring.length()).zip(a) {
        ring.set(residue, nat(x).into());
    }
    out
}

fn monic(seed: u64, degree: usize, n: &BigUint) -> Plain {
    let mut f = random_poly(seed, degree, n);
    f.push(1u8.into());
    f
}

/// 2^127 - 1 and 2^128 - 159, which fills its words.
fn moduli() -> [BigUint; 2] {
    [(u128::MAX >> 1).into(), (u128::MAX - 158).into()]
}

#[test]
fn products_and_powers_match_the_schoolbook() {
    for n in &moduli() {
        for degree in [1, 2, 3, 7, 24, 25, 40] {
            let (a, b) = (random_poly(1, degree, n), random_poly(2, degree, n));
            let f = monic(3, degree, n);
            with_scratch(|cx| {
                let ring = Ring::new(nat(n), cx).unwrap();
                let (x, y) = (enter(&ring, &a), enter(&ring, &b));
                let mut wide = vec![1; 2 * x.len() - ring.length()];
                mul(&ring, &mut wide, &x, &y, cx).unwrap();
                assert_eq!(wide, enter(&ring, &product(&a, &b, n)));
                mul(&ring, &mut wide, &x, &x, cx).unwrap();
                assert_eq!(wide, enter(&ring, &product(&a, &a, n)));

                let quotient = Quotient::new(ring, &enter(&ring, &f), cx).unwrap();
                let power = |base: &[BigUint]| {
                    let step = |p: Plain, _| remainder(product(&p, base, n), &f, n);
                    enter(&ring, &(0..77).fold(vec![1u8.into()], step))
                };
                let mut out = x.clone();
                quotient.pow(&mut out, &x, Nat::new(&[77]), cx).unwrap();
                assert_eq!(out, power(&a));
                quotient
                    .pow_linear(&mut out, 5, Nat::new(&[77]), cx)
                    .unwrap();
                assert_eq!(out, power(&[5u8.into(), 1u8.into()]));
            });
        }
    }
}

#[test]
fn gcd_and_division_recover_the_factors() {
    for n in &moduli() {
        let (common, a, b) = (monic(1, 4, n), random_poly(2, 9, n), random_poly(3, 3, n));
        with_scratch(|cx| {
            let ring = Ring::new(nat(n), cx).unwrap();
            let [mut x, mut y] = [&a, &b].map(|p| enter(&ring, &product(p, &common, n)));
            let (common, mut copy) = (enter(&ring, &common), x.clone());
            assert_eq!(*gcd(&ring, &mut y, &mut x, cx).unwrap().unwrap(), common);
            let (rest, quotient) = divide(&ring, &mut copy, &common, cx).unwrap();
            assert_eq!((terms(&ring, rest), &*quotient), (0, &enter(&ring, &a)[..]));
        });
    }
}

#[cfg(feature = "ecpp")]
#[test]
fn a_root_is_found_in_every_class_modulo_nine() {
    use crate::algebra::sqrt::SquareRoots;

    let primes = (1u64 << 40..).filter(|&n| crate::probable::is_prime_u64(n));
    for (seed, n) in primes.take(30).map(BigUint::from).enumerate() {
        for degree in [1, 2, 3, 4, 5, 7, 11] {
            let negatives = random_poly(seed as u64, degree, &n);
            let linear = |f: Plain, c: &BigUint| product(&f, &[c.clone(), 1u8.into()], &n);
            let f = negatives.iter().fold(vec![1u8.into()], linear);
            with_scratch(|cx| {
                let ring = Ring::new(nat(&n), cx).unwrap();
                let square_roots = SquareRoots::new(&ring, cx).unwrap();
                let [root] = ring.residues(cx).unwrap();
                assert!(roots::find(&ring, &square_roots, root, &enter(&ring, &f), cx).unwrap());
                assert!(negatives.contains(&(&n - big(ring.to_nat(root, cx).unwrap().words()))));
            });
        }
    }
}
