//! The flags and files of `prove`. The methods themselves have tests of their own.

use std::fs;

use certiprime_tests::{Run, arg, certiprime, files_in, gp, perl};

const P255: &str = "2^255-19";
const SAFE: &str = "2^128-15449";

fn prove(flags: &str, paths: &[&str]) -> Run {
    let flags = ["prove", "--json"].into_iter().chain(flags.split(' '));
    certiprime(flags.chain(paths.iter().copied()))
}

#[test]
fn every_method_decides_under_its_own_name_and_says_if_it_has_no_certificate() {
    let cases = [
        ("trial", "1000003", true),
        ("n-minus-1", "27!+1", true),
        ("n-plus-1", "30!-1", true),
        ("combined", "10^20+39", true),
        ("proth", "3*2^189+1", true),
        ("pepin", "65537", true),
        ("lucas-lehmer", "2^127-1", true),
        ("ecpp", "10^30+57", true),
        ("goldwasser-kilian", "10^20+39", true),
        ("aprcl", "10^30+57", false),
        ("aks", "1009", false),
        ("aks-2002", "1009", false),
        ("aks-2004", "1009", false),
        ("aks-shoup", "1009", false),
        ("berrizbeitia", "65537", false),
        ("cheng", "10^12+39", false),
        ("bernstein", "89*2^64-1", false),
        ("lenstra-pomerance", "2^32-5", false),
    ];
    let directory = tempfile::tempdir().unwrap();
    for (method, n, is_certified) in cases {
        let path = directory.path().join(method);
        let flags = format!("{n} --method {method} --cert");
        let run = prove(&flags, &[arg(&path)]).expect_status(0);
        assert_eq!(run.column("verdict"), ["prime"]);
        assert_eq!(run.column("method"), [method]);
        assert_eq!(path.exists(), is_certified, "{method}");
        if is_certified {
            assert_eq!(run.column("certificate"), [arg(&path)]);
            certiprime(["verify", arg(&path), "--expect", n]).expect_status(0);
        } else {
            assert_eq!(run.column("note"), ["no certificate"]);
            assert!(run.stderr.contains("no certificate"));
        }
    }
}

#[test]
fn a_batch_writes_a_certificate_for_each_prime_and_for_nothing_else() {
    let directory = tempfile::tempdir().unwrap();
    let proofs = directory.path().join("new/proofs");
    let run = prove(
        "2 -5 1 2^67-1 x 2^89-1 10^30+57 --cert-dir",
        &[arg(&proofs)],
    );
    let verdicts = "prime not-prime not-prime composite error prime prime";
    assert_eq!(run.column("verdict").join(" "), verdicts);
    assert_eq!(files_in(&proofs).len(), 3);
    for (path, n) in run.column("certificate").iter().zip(run.column("n")) {
        if !path.is_empty() {
            certiprime(["verify", path, "--expect", &n]).expect_status(0);
        }
    }
}

#[test]
fn a_certificate_that_could_not_be_kept_is_refused_before_the_work() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("p.cert");
    fs::write(&path, "precious").unwrap();
    let run = prove("7 11 --cert", &[arg(&path)]).expect_status(2);
    assert!(run.stderr.contains("--cert-dir"));
    prove("9 --cert", &[arg(&path)]).expect_status(1);
    assert_eq!(fs::read(&path).unwrap(), b"precious");
    for place in [
        &directory.path().join("no/p.cert"),
        directory.path(),
        "-".as_ref(),
    ] {
        let run = prove("9 --cert", &[arg(place)]).expect_status(2);
        assert!(run.column("reason")[0].starts_with("cannot write"));
    }
    assert_eq!(files_in(directory.path()), [path]);
}

#[test]
#[cfg(unix)]
fn links_are_written_through_and_not_replaced() {
    let directory = tempfile::tempdir().unwrap();
    let [file, link] = ["file", "link"].map(|name| directory.path().join(name));
    fs::write(&file, "").unwrap();
    std::os::unix::fs::symlink(&file, &link).unwrap();
    prove("2^89-1 --cert", &[arg(&link)]).expect_status(0);
    assert!(link.is_symlink());
    certiprime(["verify", arg(&file)]).expect_status(0);
}

#[test]
fn a_certificate_can_go_to_standard_output() {
    let run = prove("2^89-1 --format mpu --cert /dev/stdout", &[]).expect_status(0);
    assert!(run.stdout.starts_with("[MPU"));
}

#[test]
fn only_special_forms_may_be_above_32768_bits() {
    let run = prove("3^20700+2 2^65000+1", &[]).expect_status(2);
    assert!(run.column("reason")[0].contains("32768"));
    assert!(run.column("reason")[1].contains("65000"));
    prove("2^9689-1", &[]).expect_status(0);
    assert_eq!(
        prove("3^5200+2", &[]).expect_status(1).column("method"),
        ["bpsw"]
    );
}

#[test]
fn a_seed_gives_one_certificate_alone_or_in_a_batch_on_any_number_of_threads() {
    let directory = tempfile::tempdir().unwrap();
    let certificate = |flags: &str| {
        let flags = format!("10^150+67 {flags} --seed 5 --cert-dir");
        let run = prove(&flags, &[arg(directory.path())]).expect_status(0);
        fs::read(&run.column("certificate")[0]).unwrap()
    };
    let alone = certificate("--threads 1");
    assert!(certificate("--threads 3") == alone);
    assert!(certificate("2^255-19 10^99+289 --threads 2") == alone);
}

#[test]
fn safe_also_decides_the_half() {
    let verdicts = |n: &str| {
        prove(&format!("--safe {n}"), &[])
            .column("verdict")
            .join(" ")
    };
    assert_eq!(verdicts("23 13"), "prime prime prime composite");
    assert_eq!(
        verdicts("0 2 3"),
        "not-prime prime not-prime prime not-prime"
    );
    assert_eq!(verdicts(P255), "prime composite");
    assert_eq!(verdicts("2*(2^127-1)+1"), "composite");
    let run = prove(&format!("--safe {SAFE} --method aprcl"), &[]).expect_status(0);
    assert_eq!(run.column("method"), ["aprcl"; 2]);
}

#[test]
fn safe_certifies_both_primes_in_every_format() {
    let directory = tempfile::tempdir().unwrap();
    for format in ["native", "primo", "pari", "mpu"] {
        let flags = format!("--safe {SAFE} --format {format} --cert-dir");
        let run = prove(&flags, &[arg(directory.path())]).expect_status(0);
        let paths = run.column("certificate");
        certiprime(["verify", &paths[0], "--expect", SAFE]).expect_status(0);
        certiprime(["verify", &paths[1], "--expect", &format!("({SAFE}-1)/2")]).expect_status(0);
    }
    let path = directory.path().join("one");
    prove(&format!("--safe {SAFE} --cert"), &[arg(&path)]).expect_status(0);
    certiprime(["verify", arg(&path), "--expect", SAFE]).expect_status(0);
}

#[test]
#[ignore = "needs gp and Math::Prime::Util"]
fn peers_accept_the_certificates_of_a_safe_prime() {
    let directory = tempfile::tempdir().unwrap();
    let paths = |format: &str| {
        let flags = format!("--safe {SAFE} --format {format} --cert-dir");
        let run = prove(&flags, &[arg(directory.path())]).expect_status(0);
        <[String; 2]>::try_from(run.column("certificate")).unwrap()
    };
    for path in paths("pari") {
        assert_eq!(gp(&format!("primecertisvalid(read(\"{path}\"))")), "1");
    }
    for path in paths("mpu") {
        let script = format!("open F, '{path}'; local $/; print verify_prime(<F>)");
        assert_eq!(perl(&script), "1");
    }
}

#[test]
fn known_factors_are_hints() {
    // No factoring method in the program could split this n-1.
    let flags = "--method n-minus-1 6*(2^521-1)*(2^607-1)+1 --factor 15 --factor 0";
    prove(&format!("{flags} --factor 2^607-1"), &[]).expect_status(0);
}

#[test]
fn another_method_may_finish_the_chain() {
    for (flags, method) in [("aprcl --finish-bits 128", "aprcl"), ("aks", "aks")] {
        let run = prove(&format!("{P255} --finish {flags}"), &[]).expect_status(0);
        assert_eq!(run.column("method"), [format!("ecpp+{method}")]);
        assert_eq!(run.column("note"), ["no certificate"]);
    }
    prove("2^255-17 --finish aprcl", &[]).expect_status(1);
    prove("7 --finish trial", &[]).expect_status(2);
    prove("7 --finish aks --method trial", &[]).expect_status(2);
}

#[test]
fn what_would_take_days_is_announced_and_can_time_out() {
    for method in ["aks-2002", "aks-shoup"] {
        let flags = format!("2^107-1 7 --method {method} --timeout 0.2");
        let run = prove(&flags, &[]).expect_status(3);
        assert_eq!(run.stderr.matches("would take").count(), 1);
        assert_eq!(run.column("verdict"), ["undecided", "prime"]);
    }
    assert_eq!(prove(P255, &[]).stderr, "");
}
