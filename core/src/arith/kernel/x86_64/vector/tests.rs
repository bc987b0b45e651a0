//! Powers and plain products are tested where they are called.

use rand_core::Rng;

use super::columns::{self, MOST_TERMS, Vector};
use super::doubles::Avx;
use super::words::pack;
use crate::arith::kernel::tests::check_handles;
use crate::arith::{Nat, Residues, Ring};
use crate::testing::{BigInt, Vec, rng, rough_words, with_bytes};

#[test]
fn an_accelerated_handle_matches_the_portable_kernel() {
    check_handles(|m, cx| {
        super::accelerate(m, cx);
        let expected = Avx::detect().is_some() && m.modulus().len() >= super::POWERS_FROM;
        assert_eq!(m.folding.is_some(), expected);
    });
}

/// Words never unpack to limbs this large, but a carried product may.
#[test]
fn sums_are_exact_at_the_bounds_of_limbs() {
    const LARGEST: i64 = (1 << 47) + (1 << 14);
    let Some(avx) = Avx::detect() else { return };
    // The last two pairs make the rest of every product as large as it can be, with either sign.
    for (x, y) in [
        (LARGEST, LARGEST),
        (LARGEST, -LARGEST),
        (1, 1 << 47),
        (1, -1 << 47),
    ] {
        for length in 2..=2 * MOST_TERMS {
            let factor = |limb: i64| -> Vec<Vector> {
                let limbs = std::vec![[(limb as f64).to_bits(); 4]; length];
                [&[[0; 4]], &limbs[..], &[[0; 4]]].concat()
            };
            let ones: BigInt = (0..4 * length).map(|i| BigInt::from(1) << (48 * i)).sum();
            let check = |mut sums: Vec<Vector>, expected: BigInt| {
                let bytes = pack(avx, &mut sums)
                    .iter()
                    .flat_map(|word| word.to_le_bytes());
                assert_eq!(
                    BigInt::from_signed_bytes_le(&bytes.collect::<Vec<_>>()),
                    expected
                );
            };
            let mut sums = std::vec![[0; 4]; 2 * length + 1];
            columns::mul(avx, &mut sums, &factor(x)[1..=length], &factor(y));
            check(sums.clone(), &ones * &ones * x * y);
            columns::square(avx, &mut sums, &factor(y));
            check(sums, &ones * &ones * y * y);
        }
    }
}

#[test]
fn vectors_are_declined_under_another_rounding() {
    const TOWARD_ZERO: u32 = 0x7f80;
    const DEFAULT: u32 = 0x1f80;
    let load = |control: &u32| {
        // SAFETY: no double is computed until the default is back.
        unsafe { core::arch::asm!("ldmxcsr [{}]", in(reg) control, options(nostack)) }
    };
    load(&TOWARD_ZERO);
    let found = Avx::detect();
    load(&DEFAULT);
    assert!(found.is_none());
}

/// Long runs of sums reach the largest weights, and rough moduli the largest magnitudes.
#[test]
fn a_loose_ring_computes_what_the_ring_does() {
    fn apply(ring: &impl Residues, operation: u32, a: &mut [u64], b: &[u64]) {
        match operation {
            0 => ring.mul_assign(a, b),
            1 => ring.square_assign(a),
            2 => ring.square(a, b),
            3 => ring.halve(a),
            4 => ring.negate(a),
            5 => ring.mul_word(a, 27),
            6..=9 => ring.sub_assign(a, b),
            _ => ring.add_assign(a, b),
        }
    }
    let mut rng = rng(1);
    for length in (super::POWERS_FROM..36).chain([64, 65, 66]) {
        let mut n = rough_words(&mut rng, length);
        (n[0], n[length - 1]) = (n[0] | 1, [1, u64::MAX][rng.next_u32() as usize % 2]);
        with_bytes(1 << 20, |cx| {
            let ring = Ring::new(Nat::new(n.leak()), cx).unwrap();
            let Some(loose) = super::loosen(&ring, cx) else {
                return assert!(Avx::detect().is_none());
            };
            let mut pairs = [(); 3].map(|()| {
                let value = rough_words(&mut rng, length);
                let (mut plain, mut limbs) = (ring.one().to_vec(), loose.one().to_vec());
                ring.set(&mut plain, Nat::new(&value).into());
                loose.set(&mut limbs, Nat::new(&value).into());
                (plain, limbs)
            });
            for round in 0..600 {
                let other = pairs[rng.next_u32() as usize % 3].clone();
                let (plain, limbs) = &mut pairs[rng.next_u32() as usize % 3];
                let operation = rng.next_u32() % [12, 100][round / 100 % 2];
                apply(&ring, operation, plain, &other.0);
                apply(&loose, operation, limbs, &other.1);
                let mut difference = limbs.clone();
                loose.set(
                    &mut difference,
                    ring.to_int(plain, &mut cx.scope()).unwrap(),
                );
                loose.sub_assign(&mut difference, limbs);
                assert!(loose.is_zero(&difference), "{length} {round} {operation}");
                assert_eq!(loose.is_zero(limbs), ring.is_zero(plain));
                if ring.is_zero(plain) {
                    assert_eq!(loose.is_unit(limbs, cx), Ok(false));
                    (*plain, *limbs) = (ring.one().to_vec(), loose.one().to_vec());
                } else if round % 50 == 0 {
                    assert_eq!(loose.is_unit(limbs, cx), ring.is_unit(plain, cx));
                }
            }
        });
    }
}
