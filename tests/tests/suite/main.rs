//! End-to-end, conformance and interoperability tests. They are one crate, so that they link once.
// Some are for Linux on x86-64 alone, and elsewhere leave what they use behind.
#![cfg_attr(
    not(all(target_os = "linux", target_arch = "x86_64")),
    allow(dead_code, unused_imports)
)]

mod benchmark;
mod certificates;
mod classical;
mod compare;
mod coq;
mod ecpp;
mod exports;
mod generate;
mod grantham;
mod groups;
mod inputs;
mod keygen;
mod library;
mod mutations;
mod nist;
mod numbers;
mod primes;
mod probable;
mod proving;
mod resuming;
#[cfg(target_os = "linux")]
mod secrets;
mod shell;
mod uncertified;
mod verifying;
