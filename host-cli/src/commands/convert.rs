//! `certiprime convert`.

use std::path::PathBuf;

use crate::failure::Failure;
use crate::output::certificates::Format;
use crate::output::stored::{self, about};
use crate::output::{Record, Verdict, files};
use crate::runtime::Context;

/// Write a certificate in another format
///
/// This does not check the proof: `verify` does. If the new format cannot hold a step, that step
/// is named and nothing is written. The native format holds every step.
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  certiprime convert primo.out --format native --out p.cert
  certiprime convert p.cert --format mpu --out -")]
pub struct Args {
    /// The certificate, or - for standard input
    #[arg(value_name = "FILE")]
    file: PathBuf,

    /// The format to write
    #[arg(long, value_name = "F", value_enum, default_value_t)]
    format: Format,

    /// The file to write, or - for standard output
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

pub fn run(args: &Args, context: &Context) -> Result<(), Failure> {
    let output = &context.output;
    let to_stdout = stored::is_standard(&args.out);
    if !to_stdout {
        files::check_writable(&args.out)?;
    }
    let converted = stored::read(&args.file).and_then(|certificate| {
        let refused = |error| {
            let record = about(stored::refusal(&error), &args.file);
            stored::describe(record, &certificate)
        };
        let bytes = certificate.encode(args.format.into()).map_err(refused)?;
        Ok((certificate, bytes))
    });
    match converted {
        Err(record) if to_stdout => {
            output.complain(&record);
            Ok(())
        }
        Err(record) => output.print(&record),
        Ok((_, bytes)) if to_stdout => output.verbatim(&bytes),
        Ok((certificate, bytes)) => {
            files::write(&args.out, &bytes, stored::access_of(&args.file))?;
            let record = Record::new(Verdict::Unchecked)
                .subject(args.file.display())
                .n(certificate.number())
                .key("format", super::name_of(args.format))
                .remark(format_args!("converted to {}", super::name_of(args.format)))
                .key("bytes", bytes.len())
                .certificate(Some(&args.out));
            output.print(&record)
        }
    }
}
