//! The firmware under QEMU, driven through `firmware-example/run` as a user would.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

const P256_ORDER: &str = "0xffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551";

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

struct Run {
    lines: Vec<Value>,
    log: String,
}

/// Runs `program` from the project's root, and requires its exit status. Returns both outputs.
fn execute(program: &str, arguments: &str, status: i32) -> (String, String) {
    let mut command = Command::new(root().join(program));
    command
        .current_dir(root())
        .args(arguments.split_whitespace());
    let output = command.output().unwrap();
    let [out, log] = [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    assert_eq!(
        output.status.code(),
        Some(status),
        "{arguments}\n{out}\n{log}"
    );
    (out, log)
}

fn run(arguments: &str, status: i32) -> Run {
    let (out, log) = execute("firmware-example/run", arguments, status);
    let lines = out.lines().map(|line| line.parse().unwrap()).collect();
    Run { lines, log }
}

impl Run {
    fn texts(&self, key: &str) -> Vec<&str> {
        let texts = self.lines.iter().map(|line| line[key].as_str());
        texts.map(Option::unwrap_or_default).collect()
    }

    fn most(&self, key: &str) -> u64 {
        let values = self.lines.iter().map(|line| line[key].as_u64().unwrap());
        values.max().unwrap()
    }

    /// Requires `count` primes whose certificates the host has accepted.
    fn assert_proven(&self, count: usize) {
        assert_eq!(self.texts("verdict"), vec!["prime"; count]);
        assert_eq!(self.texts("host_check"), vec!["valid"; count]);
    }
}

#[test]
fn the_demonstration_makes_an_rsa_key() {
    let demo = run("", 0);
    demo.assert_proven(2);
    assert_ne!(demo.texts("n")[0], demo.texts("n")[1]);
    assert!(demo.log.contains("RSA-2048 key") && demo.log.contains("not secret"));
    assert!(!demo.log.contains(demo.texts("n")[0]));
}

#[test]
fn the_umaal_kernel_matches_the_portable_one() {
    for board in ["m4", "m33"] {
        let test = run(&format!("selftest --board {board}"), 0);
        assert_eq!(test.texts("kernel"), ["umaal"]);
        assert!(test.most("trials") >= 1000);
    }
}

#[test]
fn powers_match_the_host() {
    for bits in [2, 33, 96, 224, 521, 2048] {
        let power = run(&format!("modexp --bits {bits}"), 0);
        assert_eq!(power.texts("verdict"), ["valid"]);
        assert_eq!(power.texts("kernel"), ["umaal"]);
    }
}

#[test]
fn the_device_counts_what_the_emulator_counts() {
    // Long enough for the device's 24-bit timer to wrap.
    let power = run("modexp --bits 6144 --profile", 0);
    let total = power
        .log
        .lines()
        .find_map(|line| line.strip_suffix(" instructions in all"));
    let (outside, inside) = (
        total.unwrap().parse::<u64>().unwrap(),
        power.most("instructions"),
    );
    assert!(inside > 40 << 24 && inside <= outside && outside - inside < inside / 500);
}

#[test]
fn generation_fits_its_ram_and_feeds_a_watchdog() {
    let made = run(
        "generate --bits 1024 --count 5 --seed 7 --watchdog 2000000",
        0,
    );
    made.assert_proven(5);
    assert!(made.most("ram_bytes") <= 6 << 10);
    assert!(made.most("longest_hook_gap") <= 2_000_000);

    let starved = run("generate --bits 1024 --watchdog 10000", 2);
    assert!(starved.log.contains("the watchdog was not fed"));
}

#[test]
fn every_board_makes_the_same_primes() {
    let make = |board: &str| run(&format!("generate --bits 333 --count 2 --board {board}"), 0);
    let runs = ["m4", "m0", "m33"].map(make);
    for made in &runs {
        made.assert_proven(2);
        assert_eq!(made.texts("n"), runs[0].texts("n"));
    }
}

#[test]
fn accepted_primes_leave_equal_traces() {
    for job in [
        "--bits 1024 --exponent 65537",
        "--bits 521 --exponent 3",
        "--bits 160 --safe",
        "--bits 61",
        "--bits 512 --exponent 65537 --count 2 --board m33",
        "--bits 512 --exponent 65537 --count 2 --board m0",
    ] {
        let traces = run(&format!("trace {job}"), 0);
        assert!(traces.lines.len() >= 2 && traces.most("instructions") > 50_000);
    }
}

#[test]
fn a_leak_through_a_branch_or_an_address_is_caught() {
    for leak in ["branch", "address"] {
        let traces = run(&format!("trace --bits 200 --count 4 --leak {leak}"), 1);
        assert!(traces.texts("reason").concat().contains("in trace::"));
    }
}

#[test]
fn the_device_proves_and_then_verifies() {
    let directory = tempfile::tempdir().unwrap();
    let kept = directory.path().display();
    let proof = run(
        &format!("prove {P256_ORDER} 2^127-1 65537 --cert-dir {kept}"),
        0,
    );
    proof.assert_proven(3);
    assert!(proof.most("ram_bytes") <= 32 << 10);

    let files = proof.texts("certificate");
    let checked = run(&format!("verify {}", files.join(" ")), 0);
    assert_eq!(checked.texts("verdict"), ["valid"; 3]);
    assert_eq!(checked.texts("n"), proof.texts("n"));

    let other = run(&format!("verify {} --expect 2^255-19", files[0]), 1);
    assert_eq!(other.texts("verdict"), ["invalid"]);
    let cramped = run(&format!("verify {} --workspace 300", files[0]), 3);
    assert_eq!(cramped.texts("reason"), ["the workspace is too small"]);

    // A bit of the number itself: the file stays well formed, and the proof fails.
    let mut bytes = std::fs::read(files[0]).unwrap();
    bytes[12] ^= 4;
    std::fs::write(files[0], bytes).unwrap();
    let damaged = run(&format!("verify {} {}", files[0], files[1]), 1);
    assert_eq!(damaged.texts("verdict"), ["invalid", "valid"]);
}

#[test]
fn each_input_gets_its_verdict_in_order() {
    let mixed = run("prove 1 2^128+1 12x 2^89-1 3825123056546413051 2^", 2);
    let verdicts = [
        "not-prime",
        "composite",
        "error",
        "prime",
        "composite",
        "error",
    ];
    assert_eq!(mixed.texts("verdict"), verdicts);

    let cramped = run(&format!("prove {P256_ORDER} --workspace 2000"), 3);
    assert_eq!(cramped.texts("reason"), ["the workspace is too small"]);
    assert_eq!(run("generate --bits 1", 2).texts("verdict"), ["error"]);
    assert_eq!(run("verify no-such-file", 2).texts("verdict"), ["error"]);
}

#[test]
fn the_other_methods_run_on_the_device() {
    let jacobi_sums = run("prove 2^256-189 --method aprcl", 0);
    assert_eq!(jacobi_sums.texts("verdict"), ["prime"]);
    assert!(jacobi_sums.most("ram_bytes") <= 64 << 10);
    assert_eq!(
        run("prove 2^32-5 --method aks", 0).texts("verdict"),
        ["prime"]
    );
    run("prove 2^521-1 --method lucas-lehmer", 0).assert_proven(1);
    run("prove 2^80-65 --method goldwasser-kilian", 0).assert_proven(1);
}

#[test]
fn images_of_one_call_fit_their_flash() {
    assert!(run("size verify", 0).most("flash_bytes") <= 24 << 10);
    assert!(run("size generate", 0).most("flash_bytes") <= 32 << 10);
}

#[test]
#[ignore = "needs CERTIPRIME_VECTORS"]
fn published_certificates_get_their_verdicts() {
    let vectors = PathBuf::from(std::env::var_os("CERTIPRIME_VECTORS").unwrap());
    let files = |directory: &str| {
        let entries = std::fs::read_dir(vectors.join(directory)).unwrap();
        let paths = entries.map(|entry| entry.unwrap().path().display().to_string());
        paths.collect::<Vec<_>>()
    };
    let unsound = files("unsound");
    let refused = run(&format!("verify {}", unsound.join(" ")), 1);
    assert_eq!(refused.texts("verdict"), vec!["invalid"; unsound.len()]);

    let sound = [files("certificates/mpu"), files("certificates/pari")].concat();
    let accepted = run(&format!("verify {}", sound.join(" ")), 0);
    assert_eq!(accepted.texts("verdict"), vec!["valid"; sound.len()]);

    let ffdhe2048 = vectors.join("certificates/primo4/02048-primo4.1.0-rfc7919-ffdhe2048.out");
    let accepted = run(&format!("verify {}", ffdhe2048.display()), 0);
    assert_eq!(accepted.texts("verdict"), ["valid"]);
    assert!(accepted.most("ram_bytes") <= 8 << 10);
}

#[test]
fn the_c_interface_passes_its_tests() {
    assert_eq!(execute("core/capi/example/run", "test", 0).0, "passed\n");
}

#[test]
fn the_c_example_makes_a_proven_prime() {
    let (out, _) = execute("core/capi/example/run", "", 0);
    let field = |label: &str| {
        out.lines()
            .find_map(|line| line.strip_prefix(label))
            .unwrap()
    };
    let (prime, certificate) = (field("prime "), field("certificate "));
    assert_eq!(prime.len(), 256);
    let byte = |i: usize| u8::from_str_radix(&certificate[2 * i..][..2], 16).unwrap();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, Vec::from_iter((0..certificate.len() / 2).map(byte))).unwrap();
    let checked = run(
        &format!("verify {} --expect 0x{prime}", file.path().display()),
        0,
    );
    assert_eq!(checked.texts("verdict"), ["valid"]);
}

#[test]
fn a_toolchain_that_has_the_target_is_used_as_it_is() {
    let directory = tempfile::tempdir().unwrap();
    let stand_in = |name: &str, script: &str| {
        let path = directory.path().join(name);
        std::fs::write(&path, format!("#!/bin/sh\n{script}\n")).unwrap();
        std::fs::set_permissions(path, PermissionsExt::from_mode(0o755)).unwrap();
    };
    stand_in("rustc", "echo /");
    stand_in(
        "cargo",
        "echo \"$@\" $CARGO_TARGET_THUMBV7EM_NONE_EABIHF_RUSTFLAGS",
    );
    let path = format!("{}:/usr/bin:/bin", directory.path().display());
    let mut cross = Command::new(root().join("firmware-example/cross"));
    let output = cross
        .args(["thumbv7em-none-eabihf", "build"])
        .env("PATH", path)
        .output();
    let expected = "build --target thumbv7em-none-eabihf -C target-cpu=cortex-m4\n";
    assert_eq!(String::from_utf8(output.unwrap().stdout).unwrap(), expected);
}
