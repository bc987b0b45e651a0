//! Reads the reports of the QEMU plugin.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use crate::image::{Symbol, function_at};

/// Functions with a smaller share of all instructions are left out of a profile.
const LEAST_PERCENT: f64 = 0.3;

/// The numbers on each line of `report` that starts with `kind`.
pub fn rows(report: &str, kind: &str) -> Result<Vec<Vec<u64>>> {
    let lines = report.lines().filter_map(|line| line.strip_prefix(kind));
    let numbers = |line: &str| line.split_whitespace().map(str::parse).collect();
    Ok(lines.map(numbers).collect::<Result<_, _>>()?)
}

/// Prints, for each function, the instructions in it alone and with all that it calls.
pub fn print_profile(report: &str, symbols: &[Symbol]) -> Result<()> {
    let mut counts = BTreeMap::<&str, (u64, u64)>::new();
    for block in rows(report, "block")? {
        counts.entry(function_at(symbols, block[0])).or_default().0 += block[1];
    }
    let mut chains = Vec::<BTreeSet<&str>>::new();
    for call in rows(report, "call")? {
        let mut chain = chains.get(call[2] as usize).cloned().unwrap_or_default();
        chain.insert(function_at(symbols, call[0]));
        for name in &chain {
            counts.entry(name).or_default().1 += call[1];
        }
        chains.push(chain);
    }
    let total: u64 = counts.values().map(|count| count.0).sum();
    let percent = |count: u64| 100.0 * count as f64 / total as f64;
    // A function that is only jumped to, as a tail call, is in no chain.
    let line = |(name, (own, all)): (_, (u64, u64))| (all.max(own), own, name);
    let lines: BTreeSet<_> = counts.into_iter().map(line).collect();
    eprintln!("{total} instructions in all\n  alone  with callees");
    for &(all, own, name) in lines.iter().rev() {
        if percent(all) >= LEAST_PERCENT {
            eprintln!("{:6.2}% {:6.2}%  {name}", percent(own), percent(all));
        }
    }
    Ok(())
}
