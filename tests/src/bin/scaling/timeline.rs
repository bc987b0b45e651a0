//! Workers that run every job on the caller's thread, and note what more threads could have shared.
//!
//! The core's jobs do not nest, so a call is a serial part with batches of independent jobs in it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

use certiprime::{Error, Workers, Workspace};

/// What is allowed for waking the threads at the start of a batch, and the caller at its end.
const WAKING: Duration = Duration::from_micros(100);

/// The CPU time of this thread so far. The clock stands in where there is no POSIX.
fn cpu_time() -> Duration {
    cfg_select! {
        unix => {
            let time = rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime);
            Duration::try_from(time).expect("it is not negative")
        }
        _ => std::time::UNIX_EPOCH.elapsed().expect("the clock is set"),
    }
}

/// The CPU time of one call, and of each job in each of its batches.
pub struct Timeline {
    pub total: Duration,
    batches: Vec<Vec<Duration>>,
}

impl Timeline {
    /// The time outside of all jobs.
    pub fn serial(&self) -> Duration {
        self.total - self.batches.iter().flatten().sum()
    }

    /// The time on any number of cores, if waking them took none.
    pub fn critical_path(&self) -> Duration {
        let longest = self.batches.iter().filter_map(|jobs| jobs.iter().max());
        self.serial() + longest.sum()
    }

    /// The time on so many `cores`, where each job goes to the core that is free first, and a batch
    /// ends with its last job.
    pub fn projected(&self, cores: usize) -> Duration {
        let length = |jobs: &Vec<Duration>| {
            let mut free = BinaryHeap::from(vec![Reverse(Duration::ZERO); cores]);
            for &job in jobs {
                free.peek_mut().expect("there is a core").0 += job;
            }
            let end = free.into_iter().map(|Reverse(time)| time).max();
            end.unwrap_or_default() + WAKING * u32::from(jobs.len() > 1)
        };
        self.serial() + self.batches.iter().map(length).sum()
    }
}

/// Has the core divide its work as for `count` threads.
pub struct Recorder {
    count: usize,
    memory: Mutex<Vec<u8>>,
    log: Mutex<Log>,
}

#[derive(Default)]
struct Log {
    /// Calls of `join` that have not returned.
    depth: usize,
    batches: Vec<Vec<Duration>>,
}

impl Recorder {
    /// Runs `call` in a workspace of `bytes` bytes.
    pub fn run<T>(
        count: usize,
        bytes: usize,
        call: impl FnOnce(&mut Workspace<'_>) -> T,
    ) -> (T, Timeline) {
        let recorder = Self {
            count,
            memory: Mutex::new(vec![0; bytes]),
            log: Mutex::default(),
        };
        let (mut memory, start) = (vec![0; bytes], cpu_time());
        let result = call(&mut Workspace::new(&mut memory).with_workers(&recorder));
        let total = cpu_time() - start;
        let batches = std::mem::take(&mut recorder.log().batches);
        (result, Timeline { total, batches })
    }

    fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().expect("no job has panicked")
    }

    /// Runs `part` of a batch, which is a new one unless another is under way.
    fn in_batch<T>(&self, part: impl FnOnce() -> T) -> T {
        let mut log = self.log();
        if log.depth == 0 {
            log.batches.push(Vec::new());
        }
        log.depth += 1;
        drop(log);
        let result = part();
        self.log().depth -= 1;
        result
    }
}

impl Workers for Recorder {
    fn count(&self) -> usize {
        self.count
    }

    fn join(&self, left: &mut (dyn FnMut() + Send), right: &mut (dyn FnMut() + Send)) {
        self.in_batch(|| (left(), right()));
    }

    fn lend(
        &self,
        job: &mut dyn FnMut(&mut Workspace<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.in_batch(|| {
            let mut memory = self.memory.try_lock().expect("jobs do not nest");
            let start = cpu_time();
            let outcome = job(&mut Workspace::new(&mut memory));
            let time = cpu_time() - start;
            let mut log = self.log();
            log.batches.last_mut().expect("it was begun").push(time);
            outcome
        })
    }
}

#[test]
fn a_batch_ends_with_its_last_job() {
    let seconds = |times: &[u64]| times.iter().map(|&s| Duration::from_secs(s)).collect();
    let timeline = Timeline {
        total: Duration::from_secs(20),
        batches: vec![seconds(&[4]), seconds(&[5, 2, 2, 2, 2])],
    };
    assert_eq!(timeline.critical_path().as_secs(), 3 + 4 + 5);
    let projected = [1, 2, 3, 64].map(|cores| timeline.projected(cores).as_secs());
    assert_eq!(projected, [20, 3 + 4 + 7, 3 + 4 + 5, 3 + 4 + 5]);
}
