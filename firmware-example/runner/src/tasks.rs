//! Each job: what goes to the device, and how the host checks what comes back.

use std::collections::VecDeque;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use num_bigint::BigUint;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use crate::arguments::{Options, Primes, Task};
use crate::cli::{Cli, Line, text};
use crate::emulator::{self, Probe, Record};
use crate::image::{Image, Recipe, function_at};
use crate::job::{Job, LEAKS, METHODS};
use crate::results::Results;
use crate::{figures, probe};

/// Runs jobs, and gathers their results.
pub struct Runner {
    options: Options,
    cli: Cli,
    scratch: tempfile::TempDir,
    pub results: Results,
}

/// An input for the device: the line that describes it, and its bytes. An input that the host
/// could not read has no bytes, and its line is its result.
type Input = (Line, Option<Vec<u8>>);

fn line<const N: usize>(fields: [(&str, &str); N]) -> Line {
    let field = |(key, value): (&str, &str)| (key.into(), value.into());
    fields.into_iter().map(field).collect()
}

/// `n` as the device reads it: its size in bits, then its bytes.
fn encode(n: &BigUint) -> Vec<u8> {
    let digits = &n.to_bytes_le()[..n.bits().div_ceil(8) as usize];
    [&(n.bits() as u32).to_le_bytes(), digits].concat()
}

fn index(names: &[&str], name: &str) -> Result<u16> {
    let found = (0..).zip(names).find(|entry| *entry.1 == name);
    Ok(found.with_context(|| format!("{name} is unknown"))?.0)
}

fn number_in(line: &Line) -> Option<BigUint> {
    let readable = text(line, "verdict") != "error";
    text(line, "n").parse().ok().filter(|_| readable)
}

impl Runner {
    pub fn new(options: Options) -> Result<Self> {
        Ok(Self {
            options,
            cli: Cli::default(),
            scratch: tempfile::tempdir()?,
            results: Results::default(),
        })
    }

    pub fn run(&mut self, task: Option<Task>) -> Result<()> {
        match task {
            None => self.generate(("demo", "generate"), self.job()),
            Some(Task::Generate { primes, count }) => {
                self.generate(("generate", "generate"), self.job_for(primes, count))
            }
            Some(Task::Prove {
                numbers,
                file,
                method,
            }) => self.prove(&numbers, file, &method),
            Some(Task::Verify { files, expect }) => self.verify(&files, expect),
            Some(Task::Modexp { bits }) => self.modexp(bits),
            Some(Task::Selftest { count }) => {
                let job = Job {
                    count,
                    ..self.job()
                };
                self.emulate(("selftest", ""), job, &[], |runner, record| {
                    runner.results.push(record.fields)
                })
            }
            Some(Task::Trace {
                primes,
                count,
                leak,
            }) => {
                let leak = index(&LEAKS, &leak)?;
                self.trace(Job {
                    leak,
                    ..self.job_for(primes, count)
                })
            }
            Some(Task::Size { call }) => self.size(&call),
            Some(Task::Figures { tables }) => figures::print(&tables),
        }
    }

    fn job(&self) -> Job {
        Job {
            seed: self.options.seed,
            workspace_bytes: self.options.workspace.unwrap_or(0),
            watchdog: self.options.watchdog,
            ..Job::default()
        }
    }

    fn job_for(&self, primes: Primes, count: u32) -> Job {
        Job {
            bits: primes.bits,
            count,
            exponent: primes.exponent.unwrap_or(0),
            safe: primes.safe.into(),
            ..self.job()
        }
    }

    fn emulate(
        &mut self,
        image: Recipe<'_>,
        job: Job,
        data: &[u8],
        mut receive: impl FnMut(&mut Self, Record) -> Result<()>,
    ) -> Result<()> {
        let options = self.options.clone();
        let image = Image::build(image, &options)?;
        let probe = if options.profile {
            Probe::Profile
        } else {
            Probe::Off
        };
        let mut receive = |record: Record| receive(self, record);
        let report = emulator::run(&image, &options, probe, (job, data), &mut receive)?;
        if options.profile {
            probe::print_profile(&report, &image.symbols()?)?;
        }
        Ok(())
    }

    /// Runs the inputs that have bytes, and reports all of them in order. `judge` turns an input's
    /// line and the device's record into the result.
    fn emulate_each(
        &mut self,
        image: Recipe<'_>,
        job: Job,
        inputs: Vec<Input>,
        judge: impl Fn(&Self, &Line, Record) -> Result<Line>,
    ) -> Result<()> {
        let sent: Vec<&[u8]> = inputs
            .iter()
            .filter_map(|input| input.1.as_deref())
            .collect();
        let (count, data) = (sent.len() as u32, sent.concat());
        let mut waiting = VecDeque::from(inputs);
        if count > 0 {
            self.emulate(image, Job { count, ..job }, &data, |runner, record| {
                while let Some((unread, _)) = waiting.pop_front_if(|input| input.1.is_none()) {
                    runner.results.push(unread)?;
                }
                let (input, _) = waiting.pop_front().context("the device sent too much")?;
                let result = judge(runner, &input, record)?;
                runner.results.push(result)
            })?;
        }
        ensure!(
            waiting.iter().all(|input| input.1.is_none()),
            "the device skipped an input"
        );
        waiting
            .into_iter()
            .try_for_each(|(unread, _)| self.results.push(unread))
    }

    /// Has the host verify the certificate that came with the device's verdict `prime` on `n`.
    fn check_certificate(&self, record: Record, n: &str) -> Result<Line> {
        if self.options.no_host_check {
            return Ok(record.fields);
        }
        let directory = self.options.cert_dir.as_deref();
        let name = format!("{}.cert", self.results.lines.len() + 1);
        let mut file = tempfile::NamedTempFile::new_in(directory.unwrap_or(self.scratch.path()))?;
        std::io::Write::write_all(&mut file, &record.certificate)?;
        let arguments = ["--expect".as_ref(), n.as_ref(), file.path().as_os_str()];
        let checked = self.cli.run("verify", &arguments)?.remove(0);
        ensure!(
            text(&checked, "verdict") == "valid",
            "the host refuses the device's certificate for {n}: {}",
            text(&checked, "reason"),
        );
        let mut result = record.fields;
        result.insert("certificate_bytes".into(), record.certificate.len().into());
        result.insert("host_check".into(), "valid".into());
        if let Some(path) = directory.map(|directory| directory.join(name)) {
            file.persist(&path)?;
            result.insert("certificate".into(), path.to_string_lossy().into());
        }
        Ok(result)
    }

    fn generate(&mut self, image: Recipe<'_>, job: Job) -> Result<()> {
        self.emulate(image, job, &[], |runner, mut record| {
            let Some(n) = record.number.take() else {
                return runner.results.push(record.fields);
            };
            let exact = job.bits == 0 || n.bits() == u64::from(job.bits);
            ensure!(exact, "the device made a prime of {} bits", n.bits());
            let mut result = runner.check_certificate(record, &n.to_string())?;
            result.insert("n".into(), n.to_string().into());
            runner.results.push(result)
        })
    }

    fn prove(&mut self, numbers: &[String], file: Option<PathBuf>, method: &str) -> Result<()> {
        let mut arguments: Vec<&OsStr> = Vec::new();
        arguments.extend(
            file.iter()
                .flat_map(|file| ["--file".as_ref(), file.as_os_str()]),
        );
        arguments.push("--".as_ref());
        arguments.extend(numbers.iter().map(OsStr::new));
        let input = |tested: Line| {
            let bytes = number_in(&tested).as_ref().map(encode);
            (tested, bytes)
        };
        let inputs = self.cli.run("test", &arguments)?.into_iter().map(input);
        let job = Job {
            method: index(&METHODS, method)?.into(),
            ..self.job()
        };
        let features = if matches!(method, "auto" | "ecpp") {
            "ecpp"
        } else {
            "all-methods"
        };
        self.emulate_each(
            ("prove", features),
            job,
            inputs.collect(),
            |runner, tested, record| {
                let (n, expected) = (text(tested, "n"), text(tested, "verdict"));
                let verdict = text(&record.fields, "verdict");
                let agreed = expected.trim_start_matches("probable-") == verdict;
                ensure!(
                    agreed || matches!(verdict, "undecided" | "error"),
                    "the device calls {n} {verdict}, and the host calls it {expected}",
                );
                let mut result = match verdict {
                    "prime" if !record.fields.contains_key("host_check") => {
                        runner.check_certificate(record, n)?
                    }
                    _ => record.fields,
                };
                result.extend(line([("n", n), ("method", method)]));
                Ok(result)
            },
        )
    }

    /// The certificate in `file` as the device reads it: the expected number, a length, the bytes.
    fn convert(&self, file: &Path, expected: Option<&BigUint>) -> Result<Input> {
        let native = self.scratch.path().join("native");
        let mut arguments = ["--format", "native", "--out"].map(OsStr::new).to_vec();
        arguments.extend([native.as_os_str(), "--".as_ref(), file.as_os_str()]);
        let mut converted = self.cli.run("convert", &arguments)?.remove(0);
        converted.insert("certificate".into(), file.to_string_lossy().into());
        let (Some(n), Ok(bytes)) = (number_in(&converted), fs::read(&native)) else {
            return Ok((converted, None));
        };
        fs::remove_file(&native)?;
        let length = (bytes.len() as u32).to_le_bytes().to_vec();
        Ok((
            converted,
            Some([encode(expected.unwrap_or(&n)), length, bytes].concat()),
        ))
    }

    fn verify(&mut self, files: &[PathBuf], expect: Option<String>) -> Result<()> {
        let read = |expression: String| -> Result<BigUint> {
            let tested = self
                .cli
                .run("test", &["--".as_ref(), expression.as_ref()])?
                .remove(0);
            number_in(&tested).with_context(|| format!("--expect: {}", text(&tested, "reason")))
        };
        let expected = expect.map(read).transpose()?;
        let inputs = files
            .iter()
            .map(|file| self.convert(file, expected.as_ref()));
        let inputs = inputs.collect::<Result<_>>()?;
        self.emulate_each(
            ("verify", "verify"),
            self.job(),
            inputs,
            |_, converted, record| {
                let mut result = record.fields;
                result.extend(line(
                    ["n", "certificate"].map(|key| (key, text(converted, key))),
                ));
                Ok(result)
            },
        )
    }

    fn modexp(&mut self, bits: u32) -> Result<()> {
        let mut rng = ChaCha8Rng::seed_from_u64(self.options.seed);
        let length = 4 * bits.div_ceil(32) as usize;
        let [modulus, base, exponent] = [1u8, 0, 0].map(|odd| {
            let (mut bytes, top) = (vec![0; length], BigUint::from(1u8) << (bits - 1));
            rng.fill_bytes(&mut bytes);
            (BigUint::from_bytes_le(&bytes) % &top) | top | BigUint::from(odd)
        });
        let padded = |operand: &BigUint| {
            let mut bytes = operand.to_bytes_le();
            bytes.resize(length, 0);
            bytes
        };
        let data = [&modulus, &base, &exponent].map(padded).concat();
        let job = Job { bits, ..self.job() };
        self.emulate(("modexp", ""), job, &data, |runner, mut record| {
            if let Some(power) = record.number {
                ensure!(
                    power == base.modpow(&exponent, &modulus),
                    "the device's power is wrong"
                );
                let n = modulus.to_string();
                let fields = [("verdict", "valid"), ("n", &n), ("method", "modexp")];
                record.fields.extend(line(fields));
            }
            runner.results.push(record.fields)
        })
    }

    fn trace(&mut self, job: Job) -> Result<()> {
        let image = Image::build(("trace", "generate"), &self.options)?;
        let symbols = image.symbols()?;
        let mark = symbols.iter().find(|symbol| symbol.name == "trace_mark");
        let probe = Probe::Trace(mark.context("the image has no mark")?.address);
        let mut primes = Vec::new();
        let mut receive = |record: Record| {
            let n = record
                .number
                .with_context(|| text(&record.fields, "reason").to_owned())?;
            ensure!(
                !primes.contains(&n),
                "the device made {n} twice: try more bits"
            );
            primes.push(n);
            Ok(())
        };
        let report = emulator::run(&image, &self.options, probe, (job, &[]), &mut receive)?;
        let traces = probe::rows(&report, "trace")?;
        ensure!(traces.len() == job.count as usize, "a trace is missing");
        for (trace, n) in traces.iter().zip(&primes) {
            let mut result = line([
                ("verdict", "valid"),
                ("n", &n.to_string()),
                ("method", "trace"),
            ]);
            if let Some(&address) = trace.get(2) {
                let function = function_at(&symbols, address);
                let reason = format!("the trace leaves the first at {address:#x}, in {function}");
                result.extend(line([("verdict", "invalid"), ("reason", &reason)]));
            }
            result.insert("instructions".into(), trace[0].into());
            result.insert("addresses".into(), trace[1].into());
            self.results.push(result)?;
        }
        Ok(())
    }

    fn size(&mut self, call: &str) -> Result<()> {
        let image = Image::build(("footprint", call), &self.options)?;
        if self.options.profile {
            let mut symbols = image.symbols()?;
            symbols.sort_by_key(|symbol| std::cmp::Reverse(symbol.bytes));
            for symbol in symbols.iter().take(60) {
                eprintln!("{:6}  {}", symbol.bytes, symbol.name);
            }
        }
        let mut result = line([("call", call)]);
        result.insert("flash_bytes".into(), image.flash_bytes()?.into());
        self.results.push(result)
    }
}
