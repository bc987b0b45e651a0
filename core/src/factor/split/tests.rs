use super::Attempt;
use crate::arith::Nat;
use crate::testing::*;

/// The prime 2^127 - 1, which none of these attempts finds.
const BYSTANDER: u128 = u128::MAX / 2;

/// Whether `attempt` finds `prime` beside the bystander, in the scratch that is promised.
fn finds(attempt: Attempt, prime: u64) -> bool {
    let n = words(&(BigUint::from(BYSTANDER) * prime));
    let found = with_bytes(Attempt::bytes(Nat::new(&n).bits()), |cx| {
        let factor = attempt.run(Nat::new(&n), cx).unwrap();
        factor.map(|factor| big(factor.words()))
    });
    found
        .inspect(|factor| assert_eq!(*factor, prime.into()))
        .is_some()
}

#[test]
fn rho_finds_primes_up_to_the_square_of_its_steps() {
    assert!(finds(
        Attempt::Rho {
            steps: 1 << 12,
            c: 1
        },
        1_000_003
    ));
    assert!(finds(
        Attempt::Rho {
            steps: 1 << 18,
            c: 1
        },
        4_294_967_291
    ));
    assert!(!finds(
        Attempt::Rho {
            steps: 1 << 8,
            c: 1
        },
        4_294_967_291
    ));
}

#[test]
fn rho_separates_primes_that_meet_in_one_batch() {
    let factor = with_scratch(|cx| {
        let n = cx.nat(1031 * 1033).unwrap();
        Attempt::nth(0).run(n, cx).unwrap().and_then(Nat::to_u64)
    });
    assert!(matches!(factor, Some(1031 | 1033)));
}

#[test]
fn p_minus_1_needs_exactly_one_prime_within_its_second_stage() {
    let attempt = Attempt::PMinus1 { bound: 1000 };
    // Each p - 1 is 2 * 997 * 991 * last times a small number.
    let prime = |last: u64| {
        let mut candidates = (1..100).map(|k| 2 * k * 997 * 991 * last + 1);
        candidates
            .find(|&p| crate::probable::is_prime_u64(p))
            .unwrap()
    };
    for last in [983, 1009, 1051, 1153, 30_011, 49_999] {
        assert!(finds(attempt, prime(last)), "{last}");
    }
    assert!(!finds(attempt, prime(60_013)));
    assert!(!finds(attempt, prime(1009 * 1013)));
}

#[test]
fn curves_find_a_prime_exactly_when_the_order_allows() {
    // PARI/GP's `ellorder` leaves 1499, 12487, 1, 1847 and 5651 for these after the first stage.
    let found = |&sigma: &u32| finds(Attempt::Ecm { bound: 300, sigma }, 1_000_000_007);
    assert_eq!(
        (6..30).filter(found).collect::<Vec<_>>(),
        [12, 13, 14, 26, 29]
    );
}
