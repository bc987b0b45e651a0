//! ECPP from the command line, judged by gp and by our own verifier.

use std::fs;
use std::path::Path;

use certiprime_tests::{arg, certiprime, certiprime_with_input, gp, vectors};
use num_bigint::BigUint;

/// The numbers of a list, whose lines are decimal or end in hex.
fn numbers(list: &str) -> Vec<BigUint> {
    let text = fs::read_to_string(vectors(&format!("numbers/{list}"))).unwrap();
    let lines = text.lines().filter(|line| !line.starts_with('#'));
    let parse = |word: &str| match word.strip_prefix("0x") {
        Some(hex) => BigUint::parse_bytes(hex.as_bytes(), 16).unwrap(),
        None => word.parse().unwrap(),
    };
    lines
        .filter_map(|line| line.split_whitespace().last())
        .map(parse)
        .collect()
}

fn standard_primes(bits: std::ops::RangeInclusive<u64>) -> Vec<BigUint> {
    let mut primes = numbers("standard-primes.txt");
    primes.retain(|p| bits.contains(&p.bits()));
    primes
}

/// Primes that gp draws, `count` of them, with sizes spread evenly from 65 bits to `bits`.
fn random_primes(count: usize, bits: usize) -> Vec<BigUint> {
    let size = format!("65 + ({bits} - 65) * i \\ ({count} - 1)");
    let script = format!(
        "setrand(7); for(i = 0, {count} - 1, b = {size}; print(randomprime([2^(b-1), 2^b])))"
    );
    gp(&script)
        .lines()
        .map(|line| line.parse().unwrap())
        .collect()
}

/// Proves each of `primes`, and returns the paths of their certificates, which `verify` accepts.
fn certificates(primes: &[BigUint], format: &str, directory: &Path) -> Vec<String> {
    let input: String = primes.iter().map(|p| format!("{p}\n")).collect();
    let prove = [
        "prove",
        "--json",
        "--file",
        "-",
        "--format",
        format,
        "--cert-dir",
        arg(directory),
    ];
    let paths = certiprime_with_input(prove, input.as_bytes())
        .expect_status(0)
        .column("certificate");
    let verify = ["verify", "--json"]
        .into_iter()
        .chain(paths.iter().map(String::as_str));
    let verified = certiprime(verify).expect_status(0).column("n");
    assert!(
        !primes.is_empty()
            && verified
                .into_iter()
                .eq(primes.iter().map(BigUint::to_string))
    );
    paths
}

fn assert_gp_accepts(primes: &[BigUint]) {
    let directory = tempfile::tempdir().unwrap();
    let check = |(path, p): (&String, &BigUint)| {
        let about = "n = c; while(type(n) == \"t_VEC\", n = n[1])";
        format!("c = read(\"{path}\"); {about}; print(n == {p} && primecertisvalid(c))\n")
    };
    let paths = certificates(primes, "pari", directory.path());
    let answers = gp(&paths.iter().zip(primes).map(check).collect::<String>());
    assert!(answers.lines().eq(primes.iter().map(|_| "1")), "{answers}");
}

fn assert_proven_natively(primes: &[BigUint]) {
    certificates(primes, "native", tempfile::tempdir().unwrap().path());
}

#[test]
#[ignore = "needs CERTIPRIME_VECTORS and gp"]
fn standard_primes_up_to_1024_bits_are_proven() {
    assert_gp_accepts(&standard_primes(0..=1024));
    assert_proven_natively(&standard_primes(0..=1024));
}

#[test]
#[ignore = "needs CERTIPRIME_VECTORS and gp"]
fn awkward_primes_are_proven() {
    assert_gp_accepts(&numbers("primes-awkward.txt"));
    assert_proven_natively(&numbers("primes-awkward.txt"));
}

#[test]
#[ignore = "needs gp"]
fn random_primes_are_proven() {
    assert_gp_accepts(&random_primes(60, 640));
}

#[test]
#[ignore = "needs CERTIPRIME_VECTORS and gp, and takes a minute"]
fn sweep_standard_primes_up_to_2048_bits_are_proven() {
    assert_gp_accepts(&standard_primes(1025..=2048));
    assert_proven_natively(&standard_primes(1025..=2048));
}

#[test]
#[ignore = "needs CERTIPRIME_VECTORS and gp, and takes minutes"]
fn sweep_standard_primes_up_to_4096_bits_are_proven() {
    assert_gp_accepts(&standard_primes(2049..=4096));
}

#[test]
#[ignore = "needs gp, and takes minutes"]
fn sweep_a_thousand_random_primes_are_proven() {
    assert_gp_accepts(&random_primes(1000, 1024));
}
