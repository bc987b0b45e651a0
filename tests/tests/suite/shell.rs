//! The habits of a good shell command.

use certiprime_tests::certiprime;

#[test]
fn a_wrong_call_has_status_2() {
    let run = certiprime(["prove", "--no-such-flag"]).expect_status(2);
    assert!(run.stderr.contains("--no-such-flag"));
}
