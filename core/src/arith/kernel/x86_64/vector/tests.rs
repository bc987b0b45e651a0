//! Powers and plain products are tested where they are called.

use super::columns::{self, MOST_TERMS, Vector};
use super::doubles::Avx;
use super::words::pack;
use crate::arith::kernel::tests::check_handles;
use crate::testing::{BigInt, Vec};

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
