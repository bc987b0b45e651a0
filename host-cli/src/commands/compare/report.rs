//! The measurements as a table, as CSV and as JSON lines.

use std::fmt::Write;

use super::measure::{Cell, Series};

/// `seconds` to three digits, in the unit that suits it.
pub fn duration(seconds: f64) -> String {
    let units = [("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)];
    let fits = |&(_, size): &(&str, f64)| seconds >= 0.9995 * size;
    let (unit, size) = units.into_iter().find(fits).unwrap_or(("ns", 1e-9));
    let value = seconds / size;
    let decimals = [99.95, 9.995]
        .iter()
        .filter(|&&limit| value < limit)
        .count();
    format!("{value:.decimals$} {unit}")
}

/// One row for each method and one column for each size, and notes on what is missing.
pub fn table(all: &[Series], sizes: &[u32]) -> String {
    let head = sizes.iter().map(|bits| format!("{bits} bits"));
    let mut rows = vec![
        ["method".to_owned()]
            .into_iter()
            .chain(head)
            .collect::<Vec<_>>(),
    ];
    for series in all {
        let cells = series.cells.iter().map(entry);
        rows.push([series.name.to_owned()].into_iter().chain(cells).collect());
    }
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    };
    let mut text = String::new();
    for row in &rows {
        let _ = write!(text, "{:1$}", row[0], width(0));
        for (column, entry) in row.iter().enumerate().skip(1) {
            let _ = write!(text, "  {entry:>0$}", width(column));
        }
        text.push('\n');
    }
    text + "\nMean processor time on one thread. A fraction says how many numbers were decided.\n"
        + &notes(all)
}

fn entry(cell: &Cell) -> String {
    match cell.seconds() {
        None => "-".to_owned(),
        Some(mean) if cell.is_complete() => duration(mean),
        Some(mean) => format!("{} ({}/{})", duration(mean), cell.times.len(), cell.count),
    }
}

/// Each reason for which a method left a number undecided, with the first size where it did.
fn notes(all: &[Series]) -> String {
    let mut text = String::new();
    for series in all {
        let mut last = None;
        for cell in &series.cells {
            if let Some(reason) = &cell.reason
                && last.replace(reason) != Some(reason)
            {
                let _ = writeln!(text, "{} at {} bits: {reason}", series.name, cell.bits);
            }
        }
    }
    text
}

/// One line for each method and size. The times are empty where nothing was decided.
pub fn csv(all: &[Series]) -> String {
    let mut text = "method,bits,count,decided,seconds,min_seconds,max_seconds\n".to_owned();
    for series in all {
        for cell in &series.cells {
            let _ = write!(
                text,
                "{},{},{},{}",
                series.name,
                cell.bits,
                cell.count,
                cell.times.len()
            );
            let extreme = |pick: fn(f64, f64) -> f64| cell.times.iter().copied().reduce(pick);
            for time in [cell.seconds(), extreme(f64::min), extreme(f64::max)] {
                let _ = write!(
                    text,
                    ",{}",
                    time.map_or_else(String::new, |time| format!("{time:.9}"))
                );
            }
            text.push('\n');
        }
    }
    text
}

/// The JSON line of one method at one size.
pub fn json(name: &str, cell: &Cell) -> String {
    let mut line = serde_json::json!({
        "method": name,
        "bits": cell.bits,
        "count": cell.count,
        "decided": cell.times.len(),
        "seconds": cell.seconds(),
    });
    if let Some(reason) = &cell.reason {
        line["reason"] = reason.as_str().into();
    }
    line.to_string()
}

#[cfg(test)]
mod tests {
    #[test]
    fn durations_keep_three_digits() {
        let shown = [3.2e-8, 9.996e-4, 0.012_34, 0.099_96, 4321.0].map(super::duration);
        assert_eq!(shown, ["32.0 ns", "1.00 ms", "12.3 ms", "100 ms", "4321 s"]);
    }
}
