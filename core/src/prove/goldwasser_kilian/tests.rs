use std::format;
use std::io::Write;
use std::process::{Command, Stdio};
use std::string::String;

use super::curve::Curve;
use super::{count, prove, schoof, workspace_bytes};
use crate::arith::{Nat, Ring, Scratch, jacobi_u64};
use crate::probable::is_prime_u64;
use crate::prove::Request;
use crate::prove::descent::testing::{check_cancelling, draw_prime, run};
use crate::testing::*;
use crate::{Error, Verdict};

/// Runs `job` on the curve with these coefficients modulo `p`, unless it is singular.
fn on_curve<T>(
    p: &BigUint,
    [a, b]: [i32; 2],
    job: impl FnOnce(&Curve<'_>, &mut Scratch<'_>) -> T,
) -> Option<T> {
    let words = words(p);
    with_bytes(if p.bits() > 60 { 1 << 24 } else { 1 << 19 }, |cx| {
        let cx = &mut cx.scope();
        let ring = Ring::new(Nat::new(&words), cx).unwrap();
        let coefficients = ring.residues::<2>(cx).unwrap();
        ring.set_i32(coefficients[0], a);
        ring.set_i32(coefficients[1], b);
        let curve = Curve::new(ring, coefficients[0], coefficients[1], cx).unwrap();
        (!ring.is_zero(curve.discriminant(cx).unwrap())).then(|| job(&curve, cx))
    })
}

fn order(p: &BigUint, coefficients: [i32; 2]) -> Option<BigUint> {
    on_curve(p, coefficients, |curve, cx| {
        big(count::order(curve, cx).unwrap().unwrap().words())
    })
}

/// The trace, from the number of `y` for each `x`.
fn trace_by_symbols(p: u64, [a, b]: [i32; 2]) -> i64 {
    let cubic = |x: u64| (x * x % p * x + a as u64 * x + b as u64) % p;
    -(0..p)
        .map(|x| i64::from(jacobi_u64(cubic(x), p)))
        .sum::<i64>()
}

fn decide(n: &BigUint, seed: u64, bytes: usize) -> Result<Verdict, Error> {
    run(
        prove,
        n,
        &Request {
            seed,
            ..Request::default()
        },
        bytes,
    )
    .map(|outcome| outcome.0)
}

/// Every curve of a small field includes each way in which Frobenius can act on the torsion.
#[test]
fn schoof_is_right_on_every_curve_of_small_fields() {
    for (p, primes) in [(29, &[2, 3, 5, 7][..]), (31, &[2, 3, 5, 7]), (13, &[11])] {
        for coefficients in (0..p * p).map(|i| [i / p, i % p]) {
            let expected = trace_by_symbols(p as u64, coefficients);
            on_curve(&(p as u32).into(), coefficients, |curve, cx| {
                for &l in primes {
                    let trace = schoof::trace(curve, l, cx).unwrap().map(i64::from);
                    assert_eq!(
                        trace,
                        Some(expected.rem_euclid(l.into())),
                        "{p} {coefficients:?} {l}"
                    );
                }
            });
        }
    }
}

#[test]
fn counts_match_the_sum_of_symbols() {
    for p in [1031u64, 65_537, 150_001] {
        for coefficients in (0..16).map(|i| [i / 4, i % 4]) {
            if let Some(order) = order(&p.into(), coefficients) {
                let expected = (p + 1).checked_add_signed(-trace_by_symbols(p, coefficients));
                assert_eq!(order, expected.unwrap().into());
            }
        }
    }
}

#[test]
#[ignore = "needs gp"]
fn counts_match_ellcard() {
    let (mut rng, mut script, mut counts) = (rng(1), String::new(), String::new());
    for bits in (20..=84).step_by(4).chain([110]) {
        let p = draw_prime(&mut rng, bits);
        for [a, b] in [[-3, 5], [0, 7], [11, 0], [-35, 98]]
            .into_iter()
            .take(if bits > 100 { 1 } else { 4 })
        {
            script += &format!("print(ellcard(ellinit([{a}, {b}], {p})))\n");
            counts += &format!("{}\n", order(&p, [a, b]).unwrap());
        }
    }
    let mut gp = Command::new("gp");
    let gp = gp
        .args(["-q", "-f", "-s", "400M"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut gp = gp.spawn().unwrap();
    gp.stdin
        .take()
        .unwrap()
        .write_all(script.as_bytes())
        .unwrap();
    assert_eq!(
        String::from_utf8_lossy(&gp.wait_with_output().unwrap().stdout),
        counts
    );
}

#[test]
fn decides_every_small_number() {
    for n in (2..4000).chain([1093 * 1093, 3_215_031_751, 46_856_248_255_981]) {
        let verdict = decide(&n.into(), n, workspace_bytes(48)).unwrap();
        assert_eq!(verdict == Verdict::Prime, is_prime_u64(n), "{n}");
    }
}

#[test]
fn proves_random_primes_and_refutes_their_products() {
    let mut rng = rng(2);
    for bits in [20, 33, 48, 64, 65, 80] {
        let (p, bytes) = (draw_prime(&mut rng, bits), workspace_bytes(bits as usize));
        assert_eq!(decide(&p, bits, bytes), Ok(Verdict::Prime));
        for composite in [&p * &p, &p * draw_prime(&mut rng, bits)] {
            assert!(matches!(
                decide(&composite, bits, bytes),
                Ok(Verdict::Composite(_))
            ));
        }
    }
    let beyond = (BigUint::from(1u8) << 521) - 1u8;
    assert!(matches!(
        decide(&beyond, 0, 1 << 16),
        Err(Error::NotApplicable(_))
    ));
}

#[test]
fn proves_a_random_prime_of_128_bits() {
    assert_eq!(
        decide(&draw_prime(&mut rng(3), 128), 0, workspace_bytes(128)),
        Ok(Verdict::Prime)
    );
}

#[test]
fn the_count_yields_to_the_hook() {
    check_cancelling(
        prove,
        &draw_prime(&mut rng(4), 96),
        &Request::default(),
        300,
    );
}
