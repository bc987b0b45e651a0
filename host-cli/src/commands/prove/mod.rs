//! `certiprime prove`.

pub(super) mod effort;
mod prover;

use std::path::PathBuf;
use std::time::Duration;

use certiprime::Method;
use certiprime::limits::COMPACT_LEVELS;
use num_bigint::BigUint;

use super::method::Named;
use crate::failure::Failure;
use crate::numbers::{self, Entry, Source};
use crate::output::certificates::Destination;
use crate::runtime::{Context, interrupt};
use prover::Prover;

/// Prove numbers prime
///
/// A long ECPP proof saves its state. After Ctrl-C, a timeout or a kill, the same command resumes.
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  certiprime prove '2^255-19' --cert p.cert
  certiprime prove '10^99+289' '10^100+267' --cert-dir proofs --format primo
  certiprime prove --compact '2^521+887' --cert small.cert
  certiprime prove --method lucas-lehmer '2^4423-1'
  certiprime prove --safe '2^128-15449'")]
pub struct Args {
    #[command(flatten)]
    source: Source,

    /// The method that decides
    #[arg(long, value_name = "M", default_value = "auto")]
    method: Named,

    #[command(flatten)]
    destination: Destination,

    /// After each prime p, also decide (p-1)/2. --cert takes the certificate of p
    #[arg(long)]
    safe: bool,

    /// Search longer for a certificate that is shorter and cheaper to verify. The level is from 1
    /// to 3, and 3 if none is given
    #[arg(long, value_name = "LEVEL", conflicts_with = "finish")]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "3")]
    #[arg(value_parser = clap::value_parser!(u8).range(1..=i64::from(COMPACT_LEVELS)))]
    compact: Option<u8>,

    /// A known factor of n-1 or n+1, or for aprcl of n^2+1, n^2+n+1 or n^2-n+1. May be repeated
    #[arg(long = "factor", value_name = "F", value_parser = numbers::parse_natural)]
    factors: Vec<BigUint>,

    /// End the ECPP chain early, with aprcl or a method of the AKS family. Leaves no certificate
    #[arg(long, value_name = "M", hide_possible_values = true)]
    #[arg(conflicts_with_all = ["cert", "cert_dir"])]
    finish: Option<Named>,

    /// The size at which --finish takes over [default: 256 for aprcl, else 32]
    #[arg(long, value_name = "B", requires = "finish")]
    #[arg(value_parser = clap::value_parser!(u32).range(32..=8192))]
    finish_bits: Option<u32>,

    /// Leave a number undecided after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,

    /// Where long proofs save their state [default: $CERTIPRIME_CHECKPOINTS, or certiprime in
    /// $XDG_STATE_HOME or ~/.local/state]
    #[arg(long, value_name = "DIR")]
    checkpoint_dir: Option<PathBuf>,
}

pub(super) fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = |seconds| Duration::try_from_secs_f64(seconds).ok();
    let parsed = text.parse().ok().and_then(duration);
    parsed.ok_or("expected a number of seconds, such as 90 or 0.5")
}

impl Args {
    fn finish(&self) -> Option<(Method, u32)> {
        let method = self.finish?.method;
        let usual = if method == Method::Aprcl { 256 } else { 32 };
        Some((method, self.finish_bits.unwrap_or(usual)))
    }

    fn check(&self) -> Result<(), Failure> {
        let is_chain = matches!(self.method.method, Method::Auto | Method::Ecpp);
        match self.finish {
            Some(last) if last.method.gives_certificate() || !is_chain => Err(Failure::new(
                "--finish takes aprcl or a method of the AKS family, and goes with --method ecpp",
            )),
            _ if self.compact.is_some() && !is_chain => {
                Err(Failure::new("--compact goes with --method auto or ecpp"))
            }
            _ => Ok(()),
        }
    }
}

pub fn run(args: &Args, context: &Context) -> Result<(), Failure> {
    args.check()?;
    let mut entries = args.source.entries(&context.output);
    // `--cert` is refused for a second number, before the first has cost any work.
    let ahead = if args.destination.cert.is_some() {
        2
    } else {
        0
    };
    let first: Vec<Entry> = entries.by_ref().take(ahead).collect();
    args.destination.prepare(first.len() > 1)?;
    if args.destination.is_wanted() && !args.method.method.gives_certificate() {
        let name = args.method.name;
        let warning = format_args!("{name} leaves no certificate, so none will be written");
        context.output.warn(warning);
    }

    interrupt::catch();
    let prover = Prover::new(args, context);
    let is_auto = args.method.method == Method::Auto;
    let is_quick = |entry: &Entry| {
        entry
            .as_ref()
            .map_or(true, |n| is_auto && n.value.bits() <= 64)
    };
    context.batch(
        first.into_iter().chain(entries),
        is_quick,
        |entry| prover.answer(entry),
        |records| {
            records
                .iter()
                .try_for_each(|record| context.output.queue(record))
        },
    )?;
    prover.remove_spent_checkpoints();
    Ok(())
}
