//! Result lines, messages, files and the exit status.

pub mod certificates;
pub mod files;
pub mod group;
mod record;
pub mod stored;

use std::fmt::Display;
use std::io::{self, BufWriter, Stdout, Write};
use std::process::ExitCode;
use std::sync::Mutex;

use certiprime_formats::text::printable;
use indicatif::MultiProgress;

use crate::failure::Failure;
use crate::runtime::lock;
pub use record::{Record, Status, Verdict};

/// Standard output and standard error. No control code gets through.
pub struct Output {
    json: bool,
    results: Mutex<Results>,
    /// The progress bars, which draw on a terminal only.
    pub bars: MultiProgress,
}

struct Results {
    stream: BufWriter<Stdout>,
    status: Status,
    /// Whether the last flush failed.
    is_broken: bool,
}

impl Output {
    pub fn new(json: bool) -> Self {
        Self {
            json,
            results: Mutex::new(Results {
                stream: BufWriter::new(io::stdout()),
                status: Status::Success,
                is_broken: false,
            }),
            bars: MultiProgress::new(),
        }
    }

    pub fn is_json(&self) -> bool {
        self.json
    }

    /// Prints a result line now, and counts it toward the exit status.
    pub fn print(&self, record: &Record) -> Result<(), Failure> {
        self.queue(record)?;
        self.flush()
    }

    /// Like [`print`](Self::print), but the line may wait for the next [`flush`](Self::flush).
    pub fn queue(&self, record: &Record) -> Result<(), Failure> {
        // A reader flushes before it waits, and passes a failure on as if its input were at fault.
        if lock(&self.results).is_broken {
            self.flush()?;
        }
        self.note_status(record.status());
        self.write_line(&if self.json {
            record.json()
        } else {
            record.text()
        })
    }

    /// Prints text that is not a result, such as a table. Of control codes it keeps line ends only.
    pub fn text(&self, text: &str) -> Result<(), Failure> {
        text.lines()
            .try_for_each(|line| self.write_line(&printable(line)))?;
        self.flush()
    }

    /// Prints the program's own text as it is.
    pub fn verbatim(&self, bytes: &[u8]) -> Result<(), Failure> {
        let written = lock(&self.results).stream.write_all(bytes);
        written.map_err(write_failure)
    }

    fn write_line(&self, line: &str) -> Result<(), Failure> {
        writeln!(lock(&self.results).stream, "{line}").map_err(write_failure)
    }

    pub fn flush(&self) -> Result<(), Failure> {
        let flush = || {
            let mut results = lock(&self.results);
            let outcome = results.stream.flush();
            results.is_broken = outcome.is_err();
            outcome
        };
        self.bars.suspend(flush).map_err(write_failure)
    }

    /// Counts toward the exit status something that has no result line.
    pub fn note_status(&self, status: Status) {
        let mut results = lock(&self.results);
        results.status = results.status.max(status);
    }

    /// Prints a result on standard error, for when standard output carries something else.
    pub fn complain(&self, record: &Record) {
        self.note_status(record.status());
        self.warn(record.text());
    }

    /// Prints one line on standard error.
    pub fn warn(&self, message: impl Display) {
        let line = format!("certiprime: {}\n", printable(&message.to_string()));
        // With standard error gone there is nowhere left to complain.
        let _ = self
            .bars
            .suspend(|| io::stderr().write_all(line.as_bytes()));
    }

    /// Reports how the command ended, and gives the exit status.
    pub fn finish(&self, ending: Result<(), Failure>) -> ExitCode {
        match ending.and(self.flush()) {
            Ok(()) => {}
            Err(Failure::Stopped) => self.note_status(Status::Undecided),
            Err(Failure::Message(message)) => {
                self.note_status(Status::Error);
                self.warn(&message);
                if self.json {
                    // Standard output may be the very thing that failed.
                    let _ = self.print(&Record::error(message));
                }
            }
        }
        lock(&self.results).status.code().into()
    }
}

fn write_failure(error: io::Error) -> Failure {
    /// Windows's other word for a closed pipe.
    const PIPE_NOT_CONNECTED: Option<i32> = Some(233);
    match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::Stopped,
        _ if cfg!(windows) && error.raw_os_error() == PIPE_NOT_CONNECTED => Failure::Stopped,
        _ => Failure::new(format_args!("cannot write the results: {error}")),
    }
}
