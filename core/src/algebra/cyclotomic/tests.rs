use num_integer::Integer;
use num_traits::Zero;

use super::*;
use crate::arith::{Ring, WORD_BITS, limbs};
use crate::testing::*;

/// `a * b` modulo `n` and the monic `f`, by the book.
fn product(a: &[BigInt], b: &[BigInt], f: &[i32], n: &BigInt) -> Vec<BigInt> {
    let mut wide = std::vec![BigInt::zero(); 2 * f.len() - 1];
    for (i, x) in a.iter().enumerate() {
        for (j, y) in b.iter().enumerate() {
            wide[i + j] += x * y;
        }
    }
    for shift in (0..f.len() - 1).rev() {
        let top = wide.pop().unwrap();
        for (j, &coefficient) in f.iter().enumerate() {
            wide[shift + j] -= &top * coefficient;
        }
    }
    wide.iter().map(|x| x.mod_floor(n)).collect()
}

/// Checks products on the stored words themselves, so that they can be made extreme.
fn check_products(n: &BigUint, f: &'static Monic, seed: u64) {
    let (mut rng, length) = (rng(seed), words(n).len());
    let signed_n = BigInt::from(n.clone());
    let read = |a: &[Word]| -> Vec<BigInt> { a.chunks(length).map(|x| big(x).into()).collect() };
    let scale = WORD_BITS * (length + usize::from(f.len() > 1));
    let unscale =
        |a: &[Word]| -> Vec<BigInt> { read(a).iter().map(|x| (x << scale) % &signed_n).collect() };
    with_scratch(|cx| {
        let ring = Ring::new(nat(n), cx).unwrap();
        let mut extension = Extension::new(ring, f, cx).unwrap().unwrap();
        for round in 0..6 {
            let [a, b, c] = extension.elements(cx).unwrap();
            for x in a.chunks_mut(length).chain(b.chunks_mut(length)) {
                let value = if round == 0 {
                    n - 1u8
                } else {
                    big(&rough_words(&mut rng, length)) % n
                };
                limbs::assign(x, Nat::new(&words(&value)).words());
            }
            c.copy_from_slice(a);
            extension.mul_assign(c, b);
            assert_eq!(
                unscale(c),
                product(&read(a), &read(b), f, &signed_n),
                "{n} {f:?}"
            );
            c.copy_from_slice(a);
            extension.square_assign(c);
            assert_eq!(
                unscale(c),
                product(&read(a), &read(a), f, &signed_n),
                "{n} {f:?}"
            );
        }
    });
}

fn leak(f: &[i32]) -> &'static Monic {
    std::boxed::Box::leak(f.iter().copied().collect::<Monic>().into())
}

#[test]
fn products_match_the_schoolbook() {
    let small: [&[i32]; 6] = [
        &[5],
        &[-7, 1],
        &[-1, -2, 1],
        &[3, -4, 2, 1],
        &[1, 3, -3, -4, 1],
        &[1 << 28, -1 << 28],
    ];
    let cyclotomic = (2..=32)
        .filter_map(Order::new)
        .map(|order| leak(&order.polynomial()));
    for (seed, f) in small.map(leak).into_iter().chain(cyclotomic).enumerate() {
        for bits in [2, 31, 64, 65, 128, 256, 300, 512, 1088] {
            let all_ones = (BigUint::from(1u8) << bits) - 1u8;
            let random = random_bits(&mut rng(bits), bits) | BigUint::from(1u8);
            check_products(&all_ones, f, seed as u64);
            check_products(&random, f, seed as u64);
        }
    }
}

#[test]
fn polynomials_that_could_overflow_a_sum_are_refused() {
    with_scratch(|cx| {
        let ring = Ring::new(Nat::new(&[101]), cx).unwrap();
        for f in [&[][..], &[i32::MAX; 3], &[i32::MIN; 8]] {
            assert!(
                Extension::new(ring, leak(f), cx).unwrap().is_none(),
                "{f:?}"
            );
        }
    });
}

#[test]
fn orders_are_the_prime_powers_in_range() {
    let orders: Vec<u32> = (0..100).filter_map(Order::new).map(Order::m).collect();
    assert_eq!(
        orders,
        [
            2, 3, 4, 5, 7, 8, 9, 11, 13, 16, 17, 19, 23, 25, 27, 29, 31, 32
        ]
    );
    assert_eq!(Order::new(9).unwrap().polynomial(), [1, 0, 0, 1, 0, 0]);
    assert_eq!(Order::new(8).unwrap().polynomial(), [1, 0, 0, 0]);
}

/// Whether `zeta` and `frobenius`, given by their coefficients, are admitted in `(Z/n)[T]/(f)`.
fn admits(n: Word, f: &[i32], m: u32, zeta: &[i32], frobenius: &[i32]) -> bool {
    with_scratch(|cx| {
        let ring = Ring::new(nat(&n.into()), cx).unwrap();
        let mut extension = Extension::new(ring, leak(f), cx).unwrap().unwrap();
        let [z, w] = extension.elements(cx).unwrap();
        for (i, (&x, &y)) in zeta.iter().zip(frobenius).enumerate() {
            extension.add_integer(&mut z[i..], x);
            extension.add_integer(&mut w[i..], y);
        }
        Cyclotomic::new(extension, Order::new(m).unwrap(), z, w, cx)
            .unwrap()
            .is_some()
    })
}

#[test]
fn a_root_must_be_primitive_modulo_every_factor() {
    // Modulo 91 = 7 * 13, both 9 and 22 cube to 1, but 22 is 1 modulo 7.
    assert!(admits(91, &[0], 3, &[9], &[0]));
    assert!(!admits(91, &[0], 3, &[22], &[0]));
    assert!(!admits(91, &[0], 3, &[1], &[0]));
}

#[test]
fn the_kernel_must_be_stable() {
    // 12 has order 4 modulo 145 = 1 mod 4, and 3 has order 5 modulo 121 = 1 mod 5.
    assert!(admits(145, &[0], 4, &[12], &[0]));
    assert!(admits(121, &[0], 5, &[3], &[0]));
    // Modulo 7, T^2 + 1 has the roots T and -T, and only the second is T^7.
    assert!(admits(7, &[1, 0], 4, &[0, 1], &[0, -1]));
    assert!(!admits(7, &[1, 0], 4, &[0, 1], &[0, 1]));
    // T -> 1 fixes the cube root of unity 2, but is no homomorphism.
    assert!(admits(7, &[1, 0], 3, &[2, 0], &[0, -1]));
    assert!(!admits(7, &[1, 0], 3, &[2, 0], &[1, 0]));
}
