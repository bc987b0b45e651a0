//! `test` on numbers as other programs print them, and on long lists.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use certiprime_tests::{Run, arg, certiprime, certiprime_with_input, command, vectors};
use num_bigint::BigUint;
use serde_json::json;

fn numbers_in(input: &[u8]) -> Vec<String> {
    let run = certiprime_with_input(["test", "--json", "--file", "-"], input);
    run.expect_status(0).column("n")
}

#[test]
fn results_come_in_input_order_with_the_documented_keys() {
    let args = ["test", "--json", "-7", "2^89-1", "--file", "-", "0x5b"];
    let run = certiprime_with_input(args, b"F4 65537\n1.2e77\n").expect_status(2);
    let lines = run.json();
    let expected = [
        json!({"verdict": "not-prime", "n": "-7", "method": "bpsw"}),
        json!({"verdict": "probable-prime", "n": "618970019642690137449562111", "method": "bpsw"}),
        json!({"verdict": "composite", "n": "91", "method": "bpsw",
               "evidence": "divisible by 7", "factor": "7"}),
        json!({"verdict": "prime", "n": "65537", "method": "bpsw", "name": "F4"}),
    ];
    assert_eq!(lines[..4], expected);
    assert!(run.column("reason")[4].starts_with("standard input: line 2: '1.2e77'"));
    let text = certiprime(["test", "91"]).stdout;
    assert_eq!(text, "91: composite (bpsw; divisible by 7)\n");
}

#[test]
fn a_file_that_cannot_be_read_does_not_stop_the_others() {
    let args = ["test", "--json", "--file=missing", "--file=.", "--file=-"];
    let run = certiprime_with_input(args, b"7").expect_status(2);
    assert_eq!(run.column("verdict"), ["error", "error", "prime"]);
    assert!(run.column("reason")[0].contains("cannot read missing"));
}

#[test]
fn the_flags_reach_the_tests() {
    let cases = [
        ("fermat 341", 0),
        ("fermat 341 --bases 2,3", 1),
        ("euler 341", 1),
        ("euler 561", 0),
        ("miller-rabin 1373653 --bases 2,3", 0),
        ("miller-rabin 1373653 --rounds 20 --seed 1", 1),
        ("miller-rabin 1373653", 1),
        ("miller-grh 1373653", 1),
        ("lucas 323", 0),
        ("strong-lucas 323", 1),
        ("strong-lucas 5459", 0),
        ("frobenius 4181", 1),
        ("frobenius 4181 --parameters 1,-1", 0),
    ];
    for (flags, status) in cases {
        let args = ["test", "--json", "--method"]
            .into_iter()
            .chain(flags.split(' '));
        let run = certiprime(args).expect_status(status);
        assert_ne!(run.column("verdict"), ["prime"]);
        assert!(flags.starts_with(&run.column("method")[0]));
    }
}

#[test]
fn slow_and_quick_numbers_keep_their_order_on_any_number_of_threads() {
    // Many more results wait behind the first than the backlog holds.
    let line = |i| match i % 50 {
        0 => format!("2^200+{i}\n"),
        _ => format!("{i}\n"),
    };
    let input: String = (0..4000).map(line).collect();
    let [one, four] = ["1", "4"].map(|threads| {
        let args = ["test", "2^4423-1", "--file", "-", "--threads", threads];
        certiprime_with_input(args, input.as_bytes()).stdout
    });
    assert_eq!(one.lines().count(), 4001);
    assert!(one == four);
}

/// Streams `count` numbers, and checks that memory does not grow after the first tenth.
#[cfg(target_os = "linux")]
fn primes_in_constant_memory(count: usize) -> usize {
    let mut call = command();
    call.args(["test", "--file", "-"]);
    call.stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = call.spawn().unwrap();
    let peak_kib = || -> usize {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let (_, field) = status.split_once("VmHWM:").unwrap();
        field.split_whitespace().next().unwrap().parse().unwrap()
    };
    let numbers: String = (0..count).map(|n| format!("{n}\n")).collect();
    let (mut primes, mut early) = (0, 0);
    let (mut input, output) = (
        child.stdin.as_ref().unwrap(),
        child.stdout.as_ref().unwrap(),
    );
    let output = BufReader::new(fs::File::from(
        std::os::fd::AsFd::as_fd(output)
            .try_clone_to_owned()
            .unwrap(),
    ));
    std::thread::scope(|scope| {
        scope.spawn(move || input.write_all(numbers.as_bytes()).unwrap());
        for (n, line) in output.lines().take(count).enumerate() {
            primes += usize::from(line.unwrap().starts_with(&format!("{n}: prime")));
            if n == count / 10 {
                early = peak_kib();
            }
        }
    });
    assert!(peak_kib() < early + 256, "{early} to {}", peak_kib());
    child.wait().unwrap();
    primes
}

#[test]
#[cfg(target_os = "linux")]
fn a_long_list_streams_in_constant_memory() {
    assert_eq!(primes_in_constant_memory(100_000), 9592);
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "slow"]
fn sweep_a_million_numbers_stream_in_constant_memory() {
    assert_eq!(primes_in_constant_memory(1_000_000), 78_498);
}

#[test]
#[ignore = "needs bc"]
fn bc_output_is_read() {
    let printed = Run::of(&mut Command::new("bc"), b"2^521-1\n2^607-1\n").stdout;
    assert!(printed.contains("\\\n"));
    let mersenne = |p: u32| ((BigUint::from(1u8) << p) - 1u8).to_string();
    assert_eq!(numbers_in(printed.as_bytes()), [521, 607].map(mersenne));
}

#[test]
#[ignore = "needs openssl"]
fn openssl_parameters_are_read_as_pem_der_and_text() {
    let directory = tempfile::tempdir().unwrap();
    let openssl = |args: &str| {
        let mut openssl = Command::new("openssl");
        let output = openssl
            .current_dir(&directory)
            .args(args.split(' '))
            .output();
        assert!(output.as_ref().unwrap().status.success(), "{args}");
        output.unwrap().stdout
    };
    openssl("genpkey -genparam -algorithm DH -pkeyopt group:modp_1536 -out group.pem");
    for source in ["-dsaparam 1024", "512", "-in group.pem"] {
        openssl(&format!("dhparam -out dh.pem {source}"));
        let structure = String::from_utf8(openssl("asn1parse -in dh.pem")).unwrap();
        let hex = structure
            .lines()
            .nth(1)
            .unwrap()
            .rsplit(':')
            .next()
            .unwrap();
        let p = BigUint::parse_bytes(hex.as_bytes(), 16)
            .unwrap()
            .to_string();
        // As text, OpenSSL shows a known group by its name alone.
        let text = if source.contains("group") {
            " -text"
        } else {
            " -text -noout"
        };
        for form in ["", " -outform DER", text] {
            let printed = openssl(&format!("dhparam -in dh.pem{form}"));
            assert_eq!(numbers_in(&printed)[0], p, "{source}{form}");
        }
    }
}

#[test]
#[ignore = "needs CERTIPRIME_VECTORS"]
fn the_published_lists_are_read_as_they_are() {
    for (file, status) in [("openssh-moduli.txt", 0), ("pitfalls.tsv", 1)] {
        let path = vectors(&format!("numbers/{file}"));
        let run = certiprime(["test", "--json", "--file", arg(&path)]).expect_status(status);
        let text = fs::read_to_string(&path).unwrap();
        let rows = text
            .lines()
            .filter(|line| line.starts_with(char::is_numeric));
        assert_eq!(run.json().len(), rows.count());
    }
}
