//! Tells Cortex-M processors apart, which no `cfg` of stable Rust does.
//!
//! `certiprime_umaal` is for those that have the DSP extension, and `certiprime_thumb1` for those
//! that have neither a long multiply nor conditional instructions.

use std::env;

/// Whether `flag`, one argument of the compiler, turns the DSP extension on or off.
fn dsp_in(flag: &str) -> Option<bool> {
    let (option, value) = flag.trim_start_matches("-C").split_once('=')?;
    match option.replace('_', "-").as_str() {
        "target-cpu" => {
            Some(["m33", "m35p", "m55", "m85"].contains(&value.strip_prefix("cortex-")?))
        }
        "target-feature" => value.rsplit(',').find_map(|feature| match feature {
            "+dsp" => Some(true),
            "-dsp" => Some(false),
            _ => None,
        }),
        _ => None,
    }
}

fn main() {
    let target = env::var("TARGET").unwrap_or_default();
    let flags = env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    let said = || flags.split('\x1f').filter_map(dsp_in);
    let has_dsp = said().next().is_some() && said().all(|on| on);
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(certiprime_umaal, certiprime_thumb1)");
    if target.starts_with("thumbv7em") || target.starts_with("thumbv8m.main") && has_dsp {
        println!("cargo::rustc-cfg=certiprime_umaal");
        // The assembler knows the target's name but not its features, and for Armv8-M the name
        // does not imply DSP. A directive also holds for others' assembly, so it must not narrow.
        let directive = if target.starts_with("thumbv8m") {
            ".cpu cortex-m33"
        } else {
            ""
        };
        println!("cargo::rustc-env=CERTIPRIME_CPU_DIRECTIVE={directive}");
    }
    if target.starts_with("thumbv6m") || target.starts_with("thumbv8m.base") {
        println!("cargo::rustc-cfg=certiprime_thumb1");
    }
}
