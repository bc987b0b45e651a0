use super::{Primes, SMALL_PRIME_BOUND, first_primes, small, small_primes, trial};
use crate::arith::Nat;
use crate::testing::*;

fn is_prime(n: u32) -> bool {
    n > 1 && (2..=n.isqrt()).all(|d| !n.is_multiple_of(d))
}

#[test]
fn tables_hold_exactly_the_primes() {
    assert!(small_primes().eq((0..SMALL_PRIME_BOUND).filter(|&n| is_prime(n))));
    assert_eq!(first_primes::<6542>()[6541], 65521);
}

#[test]
fn sieve_matches_division_on_every_short_range() {
    let starts = (0..140).chain([1023, 65_400, 65521 * 65521 - 99, u32::MAX - 300]);
    for first in starts {
        for last in [0, 1, 2, 3, 127, 128, 129, 300].map(|length| first + length) {
            let primes: Vec<u32> = with_bytes(Primes::bytes(last) + 8, |cx| {
                Primes::new(first..=last, cx).unwrap().collect()
            });
            let expected: Vec<u32> = (first..=last).filter(|&n| is_prime(n)).collect();
            assert_eq!(primes, expected, "{first}..={last}");
        }
    }
}

#[test]
fn sieve_counts_primes_in_any_scratch() {
    for bytes in [300, 1000, 1 << 20] {
        let count = with_bytes(bytes, |cx| Primes::new(0..=10_000_000, cx).unwrap().count());
        assert_eq!(count, 664_579);
    }
}

#[test]
fn trial_division_finds_each_factor_up_to_the_bound() {
    let factors = [2, 3, 47, 53, 1021, 1031, 9781, 65537];
    let product: BigUint = factors.iter().map(|&p| BigUint::from(p).pow(3)).product();
    for bound in [0, 2, 52, 1024, 1030, 1031, 70_000] {
        let mut found = Vec::new();
        let mut note = |prime: u32| {
            found.push(prime);
            core::ops::ControlFlow::Continue(())
        };
        with_scratch(|cx| trial::for_each_factor(nat(&product), bound, cx, &mut note)).unwrap();
        assert!(
            found
                .into_iter()
                .eq(factors.into_iter().filter(|&p| p <= bound))
        );
    }
    let mut rest = words(&product);
    for (i, prime) in factors.into_iter().enumerate() {
        let least = with_scratch(|cx| trial::least_factor(Nat::new(&rest), 70_000, cx));
        assert_eq!(least, Ok(Some(prime)), "factor {i}");
        assert_eq!(trial::remove(&mut rest, prime), 3);
    }
    assert!(Nat::new(&rest).is_one());
}

#[test]
fn small_helpers_match_their_definitions() {
    for n in (1..600).chain([u32::MAX - 4, u32::MAX, 65521 * 65521]) {
        let powers = small::prime_powers(n);
        assert!(powers.clone().all(|(prime, _)| is_prime(prime)));
        assert_eq!(powers.map(|(p, e)| p.pow(e)).product::<u32>(), n);
    }
    for n in 2..200u32 {
        let units = (1..n).filter(|&a| small::gcd(a.into(), n.into()) == 1);
        assert_eq!(small::totient(n) as usize, units.clone().count());
        for a in units {
            let order = (1..).find(|&k| small::pow_mod(a, k, n) == 1);
            assert_eq!(Some(small::order(a, n)), order);
        }
    }
    assert_eq!(
        [2, 3, 7, 41, 191].map(small::primitive_root),
        [1, 2, 3, 6, 19]
    );
}
