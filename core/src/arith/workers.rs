//! Independent jobs, which a host may spread over threads. The core has none of its own.

use super::Scratch;
use crate::Error;

/// One independent job: its index, the values that it alone writes, and memory to work in.
pub type Job<'j, T> = dyn Fn(usize, &mut [T], &mut Scratch<'_>) -> Result<(), Error> + Sync + 'j;

/// A pool of threads.
pub trait Workers: Sync {
    /// How many jobs run at once.
    fn count(&self) -> usize;

    /// Runs both tasks, perhaps at the same time.
    fn join(&self, left: &mut (dyn FnMut() + Send), right: &mut (dyn FnMut() + Send));

    /// Runs `job` on this thread in a workspace of its own, which has the same size at any thread
    /// count, and whose hook cancels when the caller's would.
    fn lend(&self, job: &mut dyn FnMut(&mut Scratch<'_>) -> Result<(), Error>)
    -> Result<(), Error>;
}

impl Scratch<'_> {
    /// How many jobs run at once. It may steer speculation, never a result.
    pub fn lanes(&self) -> usize {
        self.shared
            .workers
            .map_or(1, |(workers, _)| workers.count().max(1))
    }

    /// As [`scope`](Self::scope), for work whose jobs are too short to hand to other threads.
    pub fn alone(&mut self) -> Scratch<'_> {
        Scratch {
            shared: self.shared.workers.map_or(self.shared, |(_, alone)| alone),
            ..self.scope()
        }
    }

    /// Runs `job` on each run of `chunk` values of `out`. Returns the error of the first that fails.
    pub fn for_each<T: Send>(
        &mut self,
        out: &mut [T],
        chunk: usize,
        job: &Job<'_, T>,
    ) -> Result<(), Error> {
        let chunk = chunk.max(1);
        match self.shared.workers {
            Some((workers, _)) if !out.is_empty() => {
                spread(workers, 0, out, chunk, job)?;
                self.poll()
            }
            _ => out
                .chunks_mut(chunk)
                .enumerate()
                .try_for_each(|(index, values)| job(index, values, &mut self.scope())),
        }
    }
}

/// Halves the jobs until one is left, so the recursion is logarithmic.
fn spread<T: Send>(
    workers: &dyn Workers,
    first: usize,
    out: &mut [T],
    chunk: usize,
    job: &Job<'_, T>,
) -> Result<(), Error> {
    let half = out.len().div_ceil(chunk) / 2;
    if half == 0 {
        return workers.lend(&mut |cx| job(first, out, cx));
    }
    let (low, high) = out.split_at_mut(half * chunk);
    let (mut left, mut right) = (Ok(()), Ok(()));
    workers.join(
        &mut || left = spread(workers, first, low, chunk, job),
        &mut || right = spread(workers, first + half, high, chunk, job),
    );
    left.and(right)
}
