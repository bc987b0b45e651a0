//! Certificates that the user names: reading them, and the result lines about them.

use std::fs::File;
use std::io;
use std::path::Path;

use certiprime_formats::{Certificate, Error, ErrorKind};

use super::files::Access;
use super::{Record, Verdict};

/// Whether `path` stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What to call `path` in a line of text.
pub fn label(path: &Path) -> String {
    match is_standard(path) {
        true => "standard input".into(),
        false => path.display().to_string(),
    }
}

/// The certificate at `path`, or the result line that says why there is none.
pub fn read(path: &Path) -> Result<Certificate, Record> {
    let read = if is_standard(path) {
        Certificate::read(io::stdin().lock())
    } else {
        let cannot_open = |error| about(Record::error(format_args!("cannot open: {error}")), path);
        Certificate::read(File::open(path).map_err(cannot_open)?)
    };
    read.map_err(|error| about(refusal(&error), path))
}

/// Who may read a copy of `path`. The certificate of a secret prime is a secret too.
#[cfg_attr(not(unix), allow(unused_variables))]
pub fn access_of(path: &Path) -> Access {
    #[cfg(unix)]
    if let Ok(found) = path.metadata()
        && std::os::unix::fs::MetadataExt::mode(&found) & 0o044 == 0
    {
        return Access::Secret;
    }
    Access::Public
}

/// `record`, as a result about the file at `path`.
pub fn about(record: Record, path: &Path) -> Record {
    let name = path.to_string_lossy();
    record.subject(label(path)).key("certificate", name)
}

/// `record`, with the number and the format of `certificate`.
pub fn describe(record: Record, certificate: &Certificate) -> Record {
    let format = certificate.format().to_string();
    record.n(certificate.number()).key("format", format)
}

pub fn refusal(error: &Error) -> Record {
    let verdict = match error.kind() {
        ErrorKind::Invalid => Verdict::Invalid,
        ErrorKind::Stopped => Verdict::Undecided,
        _ => Verdict::Error,
    };
    let places = [("step", error.step()), ("line", error.line())];
    let add = |record: Record, (key, place)| match place {
        Some(place) => record.key(key, place),
        None => record,
    };
    places
        .into_iter()
        .fold(Record::new(verdict).reason(error), add)
}

/// The number, or the ends of it, its size and the length of its proof.
pub fn summary(certificate: &Certificate) -> String {
    let (number, steps) = (certificate.number(), certificate.steps().len());
    let plural = if steps == 1 { "" } else { "s" };
    let (digits, bits) = (shortened(number), number.bits());
    format!("{digits}, {bits} bits, {steps} step{plural}")
}

/// `number` in decimal, without its middle if it is long.
pub fn shortened(number: &impl ToString) -> String {
    let digits = number.to_string();
    match digits.len() {
        0..=23 => digits,
        length => format!("{}...{}", &digits[..10], &digits[length - 10..]),
    }
}

/// The kinds of step that decide, such as `curve, n-1`, or `exact` for a number below 2^64.
pub fn method(certificate: &Certificate) -> String {
    let mut kinds: Vec<&str> = certificate.steps().iter().map(|step| step.kind()).collect();
    kinds.sort_unstable();
    kinds.dedup();
    match kinds.is_empty() {
        true => "exact".into(),
        false => kinds.join(", "),
    }
}
