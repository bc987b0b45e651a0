//! The habits of a good shell command.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use certiprime_tests::{Run, arg, binary, certiprime, certiprime_with_input, command};

const COMMANDS: [&str; 11] = [
    "test",
    "prove",
    "generate",
    "keygen",
    "verify",
    "convert",
    "inspect",
    "primes",
    "compare",
    "completions",
    "man",
];

/// Runs `script` in bash, in a new directory, with the binary on the path.
fn bash(script: &str) -> Run {
    let directory = tempfile::tempdir().unwrap();
    let script = format!("PATH='{}':$PATH\n{script}", arg(binary().parent().unwrap()));
    let mut bash = Command::new("bash");
    bash.current_dir(&directory).env("HOME", directory.path());
    bash.env("CERTIPRIME_CHECKPOINTS", directory.path());
    Run::of(bash.args(["-ec", &script]), b"")
}

/// What a terminal is sent when it runs `line`.
fn on_a_terminal(line: &str) -> String {
    let script = format!(
        "unset NO_COLOR; TERM=xterm script -qc \"stty cols 100 rows 24; {line}\" /dev/null"
    );
    bash(&script).stdout
}

#[test]
fn the_exit_status_is_the_first_that_applies() {
    let pepin = |numbers: &[&str]| certiprime([&["prove", "--method=pepin"], numbers].concat());
    pepin(&["257"]).expect_status(0);
    pepin(&["257", "101"]).expect_status(3);
    pepin(&["2^32+1", "101", "257"]).expect_status(1);
    pepin(&["1", "101"]).expect_status(1);
    let run = pepin(&["x", "2^32+1", "101", "257", "--json"]).expect_status(2);
    let verdicts = ["error", "composite", "undecided", "prime"];
    assert_eq!(run.column("verdict"), verdicts);
}

#[test]
fn a_wrong_call_has_status_2_and_names_the_cause() {
    let calls: [(&[&str], &str); 8] = [
        (&[], "Usage"),
        (&["test"], "required"),
        (&["prove", "--no-such-flag"], "--no-such-flag"),
        (&["prove", "7", "--method=guess"], "lucas-lehmer"),
        (&["prove", "7", "--threads=0"], "--threads"),
        (&["prove", "7", "--timeout=soon"], "--timeout"),
        (&["prove", "7", "--seed=2^64"], "below 2^64"),
        (&["test", "7", "--rounds=3"], "miller-rabin"),
    ];
    for (args, cause) in calls {
        let run = certiprime(args).expect_status(2);
        assert!(
            run.stdout.is_empty() && run.stderr.contains(cause),
            "{run:?}"
        );
    }
}

#[test]
fn a_wrong_call_with_json_has_a_result_line() {
    let run = certiprime(["generate", "--json", "--bits", "9000"]).expect_status(2);
    assert_eq!(run.column("verdict"), ["error"]);
    assert!(run.column("reason")[0].contains("8192"));
}

#[test]
fn each_command_has_examples_completions_and_a_place_in_the_manual() {
    let manual = certiprime(["man"]).expect_status(0).stdout;
    let shells = ["bash", "zsh", "fish"];
    let scripts = shells.map(|shell| certiprime(["completions", shell]).expect_status(0).stdout);
    for name in COMMANDS {
        let help = certiprime([name, "--help"]).expect_status(0).stdout;
        let (_, examples) = help.split_once("Examples:").expect(name);
        assert!(examples.contains(&format!("certiprime {name}")), "{name}");
        assert!(manual.contains(&format!("CERTIPRIME {}", name.to_uppercase())));
        assert!(scripts.iter().all(|script| script.contains(name)));
    }
}

#[test]
#[ignore = "needs bash and groff"]
fn bash_completes_and_groff_sets_the_manual() {
    let run = bash(
        "source <(certiprime completions bash)
         COMP_WORDS=(certiprime prove --method gold) COMP_CWORD=3
         _certiprime certiprime gold --method
         echo ${COMPREPLY[*]}
         certiprime man | groff -man -Tutf8 -ww -P-cbou",
    );
    assert_eq!(run.stderr, "");
    assert!(run.stdout.starts_with("goldwasser-kilian\n"));
    assert!(run.stdout.contains("--cert-dir"));
}

#[test]
#[ignore = "needs bash and script"]
fn colour_and_progress_are_for_terminals() {
    let has_colour = |text: String| text.contains("\x1b[1m");
    assert!(has_colour(on_a_terminal("certiprime --help")));
    assert!(!has_colour(on_a_terminal("NO_COLOR=1 certiprime --help")));
    assert!(!has_colour(certiprime(["--help"]).stdout));

    let slow = "certiprime prove --method trial --timeout 1.5 '2^64-59' --threads 1";
    assert!(on_a_terminal(slow).contains("% after"));
    assert!(!bash(slow).stderr.contains("% after"));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    for (name, is_slow) in [("test", false), ("prove", false), ("test", true)] {
        let mut call = command();
        call.args([name, "--file", "-"]).stdin(Stdio::piped());
        call.stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = call.spawn().unwrap();
        drop(child.stdout.take());
        let mut input = child.stdin.take().unwrap();
        while input.write_all(b"7\n").is_ok() && !is_slow {}
        let run = Run::from(child.wait_with_output().unwrap());
        assert_eq!(run.expect_status(3).stderr, "");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let full = fs::File::create("/dev/full").unwrap();
    let run = Run::from(command().args(["test", "7"]).stdout(full).output().unwrap());
    assert!(run.expect_status(2).stderr.contains("cannot write"));
}

#[test]
fn each_answer_comes_before_the_next_question() {
    let mut call = command();
    call.args(["test", "--file", "-", "--threads", "2"]);
    call.stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = call.spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for (n, verdict) in [("7", ": prime"), ("2^521-1", ": probable"), ("9", ": comp")] {
        writeln!(input, "{n}").unwrap();
        assert!(answers.next().unwrap().unwrap().contains(verdict));
    }
    drop(input);
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
fn no_control_code_from_a_file_gets_through() {
    let input = "a\x1b]0;title\x07\u{9b}2J\x7f = 7\n\x1b[2J\n1\u{202e}2\n";
    for format in [&[][..], &["--json"]] {
        let args = [&["test", "--file", "-", "--file", "no\x1b[2Jfile"], format].concat();
        let run = certiprime_with_input(args, input.as_bytes()).expect_status(2);
        assert_eq!(run.stdout.lines().count(), 4);
        let is_harmless = |c: char| c == '\n' || (c.is_ascii() && !c.is_control());
        assert!((run.stdout + &run.stderr).chars().all(is_harmless));
    }
}

#[test]
#[ignore = "needs bash and GNU parallel"]
fn gnu_parallel_spreads_a_batch_and_keeps_its_order() {
    let run = bash(
        "seq -f '2^70+%g' 200 > numbers.txt
         certiprime prove --json --file numbers.txt --cert-dir proofs > alone || true
         rm -r proofs
         parallel --sshlogin 2/: --keep-order --pipe -N 30 \\
             certiprime prove --json --file - --cert-dir proofs < numbers.txt > spread || true
         cmp alone spread
         test $(ls proofs | wc -l) = $(grep -c '\"prime\"' spread)
         certiprime verify proofs/* > /dev/null
         wc -l < spread",
    );
    assert_eq!(run.expect_status(0).stdout.trim(), "200");
}
