//! How each program is started on a batch, always on one thread unless it is told otherwise.

use std::path::{Path, PathBuf};
use std::process::Command;

use certiprime_tests::{command, gp_command};

use crate::contest::{Contender, Job, run};

fn lines(batch: &[String]) -> String {
    batch.iter().map(|sample| format!("{sample}\n")).collect()
}

/// The binary with these arguments, answering in JSON.
pub fn ours<'s>(arguments: impl IntoIterator<Item = &'s str>, input: &[String]) -> Job {
    let mut command = command();
    command.args(arguments).arg("--json");
    (command, lines(input))
}

/// A contender that runs the binary.
pub fn certiprime<'a>(name: &'static str, job: impl Fn(&[String]) -> Job + 'a) -> Contender<'a> {
    Contender::with_idle(name, job, || ours(["--version"], &[]))
}

/// PARI/GP, printing `expression` for each sample `x`.
pub fn gp(name: &'static str, expression: &'static str) -> Contender<'static> {
    Contender::new(name, move |batch| {
        let mut gp = gp_command();
        // With less, gp would start a long proof again each time that its stack grows.
        gp.args(["-s", "1G", "-D", "parisizemax=8G"]);
        (
            gp,
            batch
                .iter()
                .map(|x| format!("x = {x}; print({expression})\n"))
                .collect(),
        )
    })
}

/// Math::Prime::Util::GMP, printing `function` of each sample.
pub fn mpu(name: &'static str, function: &'static str) -> Contender<'static> {
    Contender::new(name, move |batch| {
        let mut perl = Command::new("perl");
        perl.arg(format!("-MMath::Prime::Util::GMP={function}"));
        perl.args(["-lne", &format!("print {function}($_)")]);
        (perl, lines(batch))
    })
}

/// A program of the benchmark's own, which takes one sample a line.
pub fn filter(name: &'static str, program: PathBuf, argument: &'static str) -> Contender<'static> {
    Contender::new(name, move |batch| {
        let mut command = Command::new(&program);
        command.arg(argument);
        (command, lines(batch))
    })
}

/// This binary as a [`Worker`](crate::workers::Worker).
pub fn worker(name: &'static str, argument: &'static str) -> Contender<'static> {
    filter(
        name,
        std::env::current_exe().expect("the benchmark has a path"),
        argument,
    )
}

/// Builds the caller of GMP and Nettle in `directory`, so that no crate has to link them.
pub fn compile_peers(directory: &Path) -> PathBuf {
    let (program, mut cc) = (directory.join("peers"), Command::new("cc"));
    cc.args([
        "-O2",
        "-x",
        "c",
        "-",
        "-lhogweed",
        "-lnettle",
        "-lgmp",
        "-o",
    ])
    .arg(&program);
    run((cc, include_str!("peers.c").into()));
    program
}
