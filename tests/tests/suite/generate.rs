//! The `generate` command.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use certiprime_tests::{Run, arg, certiprime, gp, perl};
use num_bigint::BigUint;

/// Runs `generate --json` with the words of `options`, and then `paths`.
fn generate(options: &str, paths: &[&str]) -> Run {
    let words = ["generate", "--json"].into_iter().chain(options.split(' '));
    certiprime(words.chain(paths.iter().copied()))
}

/// Each prime that `options` give, and the path of its certificate in `directory`.
fn certified(options: &str, directory: &Path) -> Vec<(String, String)> {
    let run = generate(options, &["--cert-dir", arg(directory)]).expect_status(0);
    assert!(
        run.column("verdict")
            .iter()
            .all(|verdict| verdict == "prime")
    );
    run.column("n")
        .into_iter()
        .zip(run.column("certificate"))
        .collect()
}

/// Asserts that only its owner can read or write `path`.
pub fn assert_private(path: impl AsRef<Path>) {
    let permissions = fs::metadata(path).unwrap().permissions();
    #[cfg(unix)]
    assert_eq!(
        std::os::unix::fs::PermissionsExt::mode(&permissions) & 0o777,
        0o600
    );
    assert!(!permissions.readonly());
}

#[test]
fn certificates_in_every_format_are_private_and_verify() {
    let directory = tempfile::tempdir().unwrap();
    for format in ["native", "primo", "pari", "mpu"] {
        for (bits, kind) in [
            (2, ""),
            (64, ""),
            (65, " --safe"),
            (200, " --safe"),
            (521, ""),
        ] {
            let options = format!("--bits {bits} --seed 1 --format {format}{kind}");
            let (n, path) = &certified(&options, directory.path())[0];
            assert_eq!(n.parse::<BigUint>().unwrap().bits(), bits);
            assert_private(path);
            certiprime(["verify", path, "--expect", n]).expect_status(0);
        }
    }
}

#[test]
#[ignore = "a long sweep"]
fn sweep_the_longest_primes() {
    let directory = tempfile::tempdir().unwrap();
    for (bits, kind) in [(8192, ""), (1024, " --safe --format primo")] {
        let (n, path) = &certified(&format!("--bits {bits} --seed 1{kind}"), directory.path())[0];
        assert_eq!(n.parse::<BigUint>().unwrap().bits(), bits);
        certiprime(["verify", path, "--expect", n]).expect_status(0);
    }
}

#[test]
fn a_seed_gives_one_result_at_any_thread_count() {
    for options in [
        "--bits 1024",
        "--bits 800 --count 5",
        "--bits 40 --count 50",
    ] {
        let with = |more: &str| {
            generate(&format!("{options} {more}"), &[])
                .expect_status(0)
                .stdout
        };
        let first = with("--seed 5 --threads 1");
        assert_eq!(with("--seed 5 --threads 2"), first);
        assert_eq!(with("--seed 5 --threads 7"), first);
        assert_ne!(with("--seed 6 --threads 1"), first);
    }
}

#[test]
fn without_a_seed_no_prime_comes_twice() {
    let primes = || {
        generate("--bits 128 --count 20", &[])
            .expect_status(0)
            .column("n")
    };
    assert_eq!(BTreeSet::from_iter([primes(), primes()].concat()).len(), 40);
}

#[test]
fn requests_that_cannot_be_met_are_errors() {
    for (options, cause) in [
        ("--bits 1", "2..=8192"),
        ("--bits 8193", "2..=8192"),
        ("--bits 64 --count 0", "--count"),
        ("--bits 2 --safe --count 9", "no prime of this length"),
        ("--bits 64 --coprime-to 6", "must be odd"),
        ("--bits 64 --count 2 --cert x", "--cert-dir"),
        (
            "--bits 8192 --safe --cert missing/x",
            "cannot write missing/x",
        ),
    ] {
        let run = generate(options, &[]).expect_status(2);
        assert_eq!(
            run.stderr.matches(cause).count(),
            1,
            "{options}: {}",
            run.stderr
        );
        assert!(
            run.column("verdict")
                .iter()
                .all(|verdict| verdict == "error")
        );
    }
}

#[test]
#[ignore = "needs gp"]
fn gp_finds_each_condition_met() {
    for (options, condition) in [
        ("--safe", "isprime(p \\ 2)"),
        ("--three-mod-four", "p % 4 == 3"),
        ("--above-sqrt2", "p^2 > 2^(2*b - 1)"),
        ("--coprime-to 105", "gcd(p - 1, 105) == 1"),
    ] {
        for bits in [16, 64, 65, 130] {
            let run = generate(&format!("--bits {bits} --count 20 --seed 2 {options}"), &[]);
            let primes = run.expect_status(0).column("n").join(",");
            let test = format!("isprime(p) && #binary(p) == b && {condition}");
            assert_eq!(
                gp(&format!("b = {bits}; #[p | p <- [{primes}], {test}]")),
                "20"
            );
        }
    }
}

#[test]
#[ignore = "needs gp"]
fn gp_accepts_the_certificates() {
    let directory = tempfile::tempdir().unwrap();
    for size in ["65", "256 --safe", "1024", "2048"] {
        let options = format!("--bits {size} --count 3 --seed 3 --format pari");
        for (n, path) in certified(&options, directory.path()) {
            let script = format!("c = read(\"{path}\"); [c[1] == {n}, primecertisvalid(c)]");
            assert_eq!(gp(&script), "[1, 1]", "{n}");
        }
    }
}

#[test]
#[ignore = "needs Math::Prime::Util"]
fn math_prime_util_accepts_the_certificates() {
    let directory = tempfile::tempdir().unwrap();
    for (size, count) in [
        ("40", 1),
        ("65", 9),
        ("256", 20),
        ("256 --safe", 2),
        ("1024", 4),
        ("2048", 2),
    ] {
        let options = format!("--bits {size} --count {count} --seed 4 --format mpu");
        let mut script = String::new();
        for (n, path) in certified(&options, directory.path()) {
            let text = fs::read_to_string(path).unwrap();
            assert!(text.contains(&format!("Proof for:\nN {n}\n")));
            script += &format!("print verify_prime('{text}');");
        }
        assert_eq!(perl(&script), "1".repeat(count), "{size}");
    }
}
