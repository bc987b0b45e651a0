//! Timing. Every contender is a process that reads a batch of samples and answers each in a line.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::process::Command;
use std::time::Instant;

use wait4::Wait4;

/// A command, and its standard input.
pub type Job = (Command, String);

/// Makes the job for a batch of samples.
type Recipe<'a> = dyn Fn(&[String]) -> Job + 'a;

/// What a process used.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    /// Seconds in all threads, the system's included.
    pub cpu: f64,
    /// Seconds on the clock.
    pub wall: f64,
    pub peak_bytes: u64,
}

/// Runs `job`, which must succeed and complain of nothing. Returns the lines that it prints.
pub fn run((mut command, input): Job) -> (Cost, Vec<String>) {
    let [mut stdin, mut stdout, mut stderr] =
        [(); 3].map(|()| tempfile::tempfile().expect("a temporary file"));
    stdin
        .write_all(input.as_bytes())
        .and_then(|()| stdin.rewind())
        .expect("the input is written");
    let share = |file: &File| file.try_clone().expect("a second handle");
    command
        .stdin(stdin)
        .stdout(share(&stdout))
        .stderr(share(&stderr));
    let start = Instant::now();
    let ended = command.spawn().and_then(Wait4::wait4);
    let wall = start.elapsed().as_secs_f64();
    let ended = ended.unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let [output, complaints] = [&mut stdout, &mut stderr].map(|file| {
        let mut text = String::new();
        file.rewind()
            .and_then(|()| file.read_to_string(&mut text))
            .expect("the output is text");
        text
    });
    assert!(
        ended.status.success() && complaints.is_empty(),
        "{command:?}: {}\n{output:.2000}{complaints:.2000}",
        ended.status
    );
    let cpu = (ended.rusage.utime + ended.rusage.stime).as_secs_f64();
    let cost = Cost {
        cpu,
        wall,
        peak_bytes: ended.rusage.maxrss,
    };
    (cost, output.lines().map(Into::into).collect())
}

pub struct Contender<'a> {
    pub name: &'static str,
    job: Box<Recipe<'a>>,
    /// A job that starts the same program and does nothing.
    idle: Box<dyn Fn() -> Job + 'a>,
}

impl<'a> Contender<'a> {
    /// A program that does nothing for an empty batch.
    pub fn new(name: &'static str, job: impl Fn(&[String]) -> Job + Clone + 'a) -> Self {
        Self::with_idle(name, job.clone(), move || job(&[]))
    }

    pub fn with_idle(
        name: &'static str,
        job: impl Fn(&[String]) -> Job + 'a,
        idle: impl Fn() -> Job + 'a,
    ) -> Self {
        Self {
            name,
            job: Box::new(job),
            idle: Box::new(idle),
        }
    }

    /// The least of a few idle runs, so that no contender is let off too much.
    fn start_up(&self) -> Cost {
        let costs = (0..3).map(|_| run((self.idle)()).0);
        costs
            .min_by(|a, b| a.cpu.total_cmp(&b.cpu))
            .expect("there are three")
    }
}

/// How one contender did.
pub struct Score {
    pub name: &'static str,
    /// Times for one sample, and the highest peak.
    pub cost: Cost,
    pub answers: Vec<String>,
}

/// Gives each contender the `samples` in at most `rounds` batches, taking turns to go first.
pub fn contest(contenders: &[Contender<'_>], samples: &[String], rounds: usize) -> Vec<Score> {
    let start_ups: Vec<Cost> = contenders.iter().map(Contender::start_up).collect();
    let blank = |contender: &Contender<'_>| Score {
        name: contender.name,
        cost: Cost::default(),
        answers: Vec::new(),
    };
    let mut scores: Vec<Score> = contenders.iter().map(blank).collect();
    for (round, batch) in samples.chunks(samples.len().div_ceil(rounds)).enumerate() {
        for turn in 0..contenders.len() {
            let i = (round + turn) % contenders.len();
            let ((cost, answers), score) = (run((contenders[i].job)(batch)), &mut scores[i]);
            assert_eq!(
                answers.len(),
                batch.len(),
                "{} printed {answers:?}",
                score.name
            );
            score.cost.cpu += (cost.cpu - start_ups[i].cpu).max(0.0) / samples.len() as f64;
            score.cost.wall += (cost.wall - start_ups[i].wall).max(0.0) / samples.len() as f64;
            score.cost.peak_bytes = score.cost.peak_bytes.max(cost.peak_bytes);
            score.answers.extend(answers);
        }
    }
    scores
}
