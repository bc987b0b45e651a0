//! No branch or address depends on a secret, by valgrind, in the optimised code of each kernel.

use std::process::Command;

use certiprime_tests::{Run, root};

/// Builds `tests/secrets` with `flags`, and runs it. Valgrind hides ADX from a program that asks
/// the processor, so the flags decide the kernel.
fn assert_no_leak(name: &str, flags: &str, kernel: &str) {
    let directory = root().join("target/secrets").join(name);
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(root()).env("RUSTFLAGS", flags);
    cargo.args([
        "build",
        "--offline",
        "--release",
        "--package=certiprime-secrets",
    ]);
    Run::of(cargo.arg("--target-dir").arg(&directory), b"").expect_status(0);

    let mut valgrind = Command::new("valgrind");
    valgrind.current_dir(root());
    valgrind.args([
        "-q",
        "--error-limit=no",
        "--suppressions=tests/secrets/reveal.supp",
    ]);
    let run = Run::of(
        valgrind.arg(directory.join("release/certiprime-secrets")),
        b"",
    );
    let run = run.expect_status(0);
    let lines: Vec<&str> = run.stdout.lines().collect();
    assert_eq!((lines[0], lines.len()), (kernel, 18));
    for line in &lines[1..] {
        let fields: Vec<&str> = line.split(", ").collect();
        assert_eq!(fields[1], "0", "a leak: {line}\n{:.20000}", run.stderr);
        assert_ne!(fields[2], "0", "the leaky control went unnoticed: {line}");
    }
}

#[test]
#[ignore = "needs valgrind"]
fn the_portable_kernel_keeps_secrets() {
    assert_no_leak("portable", "", "portable, lanes: false");
}

#[test]
#[ignore = "needs valgrind"]
fn the_adx_kernel_keeps_secrets() {
    assert_no_leak(
        "adx",
        "-Ctarget-feature=+adx,+bmi2",
        "x86-64 MULX/ADX, lanes: true",
    );
}

#[test]
#[ignore = "needs valgrind"]
fn sweep_words_of_32_bits_keep_secrets() {
    assert_no_leak(
        "word32",
        "--cfg certiprime_word32",
        "portable, lanes: false",
    );
}
