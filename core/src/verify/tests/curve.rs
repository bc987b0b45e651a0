use num_integer::Integer;
use rand_core::Rng;

use super::*;
use crate::certificate::{Curve, CurveStep};

fn step(cofactor: u128, trace: i128, x: u128, curve: Curve<'static>) -> Step<'static> {
    Step::Curve(CurveStep {
        cofactor: number(cofactor),
        trace: integer(trace),
        curve,
        x: number(x),
    })
}

/// The outcome of a row in PARI's order.
fn row(n: u128, t: i128, s: u128, a: i128, [x, y]: [i128; 2]) -> Result<Vec<BigUint>, Flaw> {
    let (a, y) = (integer(a), integer(y));
    let step = step(s, t, x as u128, Curve::Point { a, y });
    with_bytes(1 << 12, |cx| outcome(number(n), &step, cx))
}

/// `(n^(1/4) + 1)^2` rounded down, by a root with far more bits after the point than before it.
fn hasse_bound(n: &BigUint) -> BigUint {
    let places = 20 + n.bits();
    let root = (n << (4 * places)).nth_root(4) + (BigUint::from(1u8) << places);
    root.pow(2) >> (2 * places)
}

/// The order of `(x, y)` modulo the prime `p`, by adding it up.
fn order_of(p: i128, a: i128, (x, y): (i128, i128)) -> i128 {
    let divide = |top: i128, bottom: i128| top * bottom.rem_euclid(p).extended_gcd(&p).x % p;
    let (mut sum, mut order) = ((x, y), 2);
    while (sum.0 - x) % p != 0 || (sum.1 + y) % p != 0 {
        let slope = match (sum.0 - x) % p {
            0 => divide(3 * x * x + a, 2 * y),
            run => divide(sum.1 - y, run),
        };
        let next = (slope * slope - sum.0 - x) % p;
        (sum, order) = ((next, (slope * (x - next) - y) % p), order + 1);
    }
    order
}

/// The flaw of a step about a small `n`. Past the conditions on single numbers, it says
/// `WrongOrder` for any way in which the order is not `q` modulo each prime.
fn model(n: i128, t: i128, s: i128, a: i128, (x, y): (i128, i128)) -> Result<(), Flaw> {
    let require = crate::certificate::require;
    require(n % 2 == 1 && n > 1, Flaw::NumberEvenOrOne)?;
    require(n % 3 != 0, Flaw::NumberDivisibleByThree)?;
    require(t * t < 4 * n, Flaw::TraceTooLarge)?;
    require(s != 0, Flaw::CofactorZero)?;
    require((n + 1 - t) % s == 0, Flaw::CofactorDoesNotDivide)?;
    let q = (n + 1 - t) / s;
    let large = hasse_bound(&(n as u128).into()) < (q as u128).into();
    require(large, Flaw::OrderTooSmall)?;
    require(is_prime(q), Flaw::SmallNumberNotPrime)?;
    require(y % n != 0, Flaw::PointOnAxis)?;
    let b = (y * y - x * x * x - a * x) % n;
    require(
        (4 * a * a * a + 27 * b * b).gcd(&n) == 1,
        Flaw::SingularCurve,
    )?;
    let orders: Vec<i128> = (primes_of(n).iter())
        .map(|&p| order_of(p, a, (x, y)))
        .collect();
    require(
        orders.iter().all(|order| s % order != 0),
        Flaw::PointVanishes,
    )?;
    require(
        orders.iter().all(|order| order / order.gcd(&s) == q),
        Flaw::WrongOrder,
    )
}

#[test]
fn small_steps_agree_with_the_model_and_never_prove_a_composite() {
    let (mut rng, mut seen, mut proven) = (rng(1), Vec::new(), 0);
    let mut below = |limit: i128| i128::from(rng.next_u32()) % limit;
    for round in 0..30_000 {
        let n = if round % 8 == 0 {
            below(50)
        } else {
            6 * below(60) + [5, 7][round % 2]
        };
        let [a, x, y] = [(); 3].map(|()| below(n + 1));
        let reach = 2 * n.isqrt() + 3;
        let (t, s) = (
            below(2 * reach + 1) - reach,
            [1, 1, 2, 2, 3, 4, below(16)][round % 7],
        );
        let expected = model(n, t, s, a, (x, y));
        let found = row(n as u128, t, s as u128, a, [x, y]).map(drop);
        // A multiple on the way may vanish, where the order is wrong in any case.
        let early = matches!(found, Err(Flaw::PointVanishes | Flaw::MultipleVanishes));
        let same = found == expected || (early && expected == Err(Flaw::WrongOrder));
        assert!(same, "{n} {t} {s} {a} {x} {y}: {found:?}, not {expected:?}");
        assert!(found.is_err() || is_prime(n));
        proven += usize::from(found.is_ok());
        seen.extend(found.err());
    }
    assert!(proven > 20, "{proven}");
    assert_all_seen(
        &seen,
        &[
            Flaw::NumberEvenOrOne,
            Flaw::NumberDivisibleByThree,
            Flaw::TraceTooLarge,
            Flaw::CofactorZero,
            Flaw::CofactorDoesNotDivide,
            Flaw::OrderTooSmall,
            Flaw::SmallNumberNotPrime,
            Flaw::PointOnAxis,
            Flaw::SingularCurve,
            Flaw::PointVanishes,
            Flaw::MultipleVanishes,
            Flaw::WrongOrder,
        ],
    );
}

#[test]
fn the_trace_may_reach_the_hasse_interval_and_not_its_end() {
    // 4 * 121 is the square of 22.
    for sign in [1, -1] {
        assert_eq!(row(121, 22 * sign, 0, 1, [1, 1]), Err(Flaw::TraceTooLarge));
        assert_eq!(row(121, 21 * sign, 0, 1, [1, 1]), Err(Flaw::CofactorZero));
    }
    // A trace is compared before it is squared, for which there would be no room.
    let Step::Curve(mut long) = step(1, 0, 1, Curve::Invariant { j: integer(1) }) else {
        unreachable!()
    };
    long.trace = nat(&(BigUint::from(1u8) << 16000u32)).into();
    let found = with_bytes(1 << 10, |cx| outcome(number(121), &Step::Curve(long), cx));
    assert_eq!(found, Err(Flaw::TraceTooLarge));
}

#[test]
fn the_bound_on_the_order_is_exact() {
    let mut rng = rng(2);
    let fourth_powers = [5u32, 7, 1_000_003].map(|root| BigUint::from(root).pow(4));
    let random = (12..400)
        .step_by(3)
        .map(|bits| random_bits(&mut rng, bits) * 6u8 + 1u8);
    for n in random.chain(fourth_powers) {
        let near = hasse_bound(&n);
        for q in [&near - 1u8, near.clone(), &near + 1u8, &near / 2u8] {
            let (cofactor, trace) = (&n + 1u8).div_rem(&q);
            let step = Step::Curve(CurveStep {
                cofactor: nat(&cofactor),
                trace: nat(&trace).into(),
                curve: Curve::Invariant { j: integer(0) },
                x: Nat::ONE,
            });
            let flaw = with_bytes(1 << 12, |cx| outcome(nat(&n), &step, cx)).unwrap_err();
            assert_eq!(flaw == Flaw::OrderTooSmall, q <= near, "{n} {q}");
        }
    }
}

/// The first step of gp's proof of 2^120 + 451, with the number that it relies on.
const N: u128 = 1329227995784915872903807060280345027;
const TRACE: i128 = 1883107860657784830;
const COFACTOR: u128 = 1534292826918;
const Q: u128 = 866345701723049389294961;
const J: i128 = 8000;

#[test]
fn each_way_to_name_a_curve_gives_the_same_proof() {
    let check = |x: u128, curve: Curve<'static>| {
        with_scratch(|cx| outcome(number(N), &step(COFACTOR, TRACE, x, curve), cx))
    };
    let (a, b) = (integer(-150528000), integer(629407744000));
    for curve in [Curve::Invariant { j: integer(J) }, Curve::Twist { a, b }] {
        assert_eq!(check(0, curve), Ok([Q.into()].into()));
        assert_eq!(check(2, curve), Err(Flaw::WrongOrder));
    }
    let point = [
        955647910593823324594949527913856669,
        368613954770475089375515288138039556,
    ];
    assert_eq!(
        row(
            N,
            TRACE,
            COFACTOR,
            1329227995784915872903807060129817027,
            point
        ),
        Ok([Q.into()].into())
    );
    for j in [0, 1728] {
        assert_eq!(
            check(1, Curve::Invariant { j: integer(j) }),
            Err(Flaw::SingularCurve)
        );
    }
}

/// Modulo 35 the point has order 13 modulo 7 and vanishes early modulo 5. Formulas that do not
/// watch for that collapse to (0 : 0 : 0) modulo 5, and then any comparison succeeds.
#[test]
fn a_point_that_vanishes_modulo_one_factor_proves_nothing() {
    let mut dangerous = 0;
    for (a, x, y) in (0..35 * 35 * 35).map(|i| (i % 35, i / 35 % 35, i / (35 * 35))) {
        if model(35, 10, 2, a, (x, y)) == Err(Flaw::WrongOrder) && order_of(7, a, (x, y)) == 13 {
            let found = row(35, 10, 2, a, [x, y]);
            assert!(found.is_err());
            dangerous += usize::from(found == Err(Flaw::MultipleVanishes));
        }
    }
    assert!(dangerous > 0);
}
