//! Many inputs at once, with results in input order and bounded memory.
//!
//! Each input is driven by a plain thread and never by one of the pool's. Those steal work while
//! they wait, and would leave one proof standing until they had finished another.

use std::collections::BTreeMap;
use std::iter::{Enumerate, Fuse};
use std::sync::{Condvar, Mutex, MutexGuard};
use std::thread::{self, Scope};

use super::{Context, interrupt, lock};
use crate::failure::Failure;

/// How many results may wait behind a slow one.
const BACKLOG: usize = 1024;

impl Context {
    /// Runs `job` on each input, several at once, and gives `emit` the results in input order.
    ///
    /// An input that `is_quick` is not worth waking a thread for. Queued output is flushed around
    /// all others. An interruption ends the batch when the running jobs have been emitted.
    pub fn batch<I: Send, R: Send>(
        &self,
        inputs: impl Iterator<Item = I> + Send,
        is_quick: impl Fn(&I) -> bool + Sync,
        job: impl Fn(I) -> R + Sync,
        mut emit: impl FnMut(R) -> Result<(), Failure> + Send,
    ) -> Result<(), Failure> {
        let mut inputs = inputs;
        let batch = Batch {
            context: self,
            is_quick: &is_quick,
            job: &job,
            intake: Mutex::new(Intake {
                inputs: (&mut inputs as Inputs<I>).fuse().enumerate(),
                drivers: 1,
            }),
            outlet: Mutex::new(Outlet {
                emit: &mut emit,
                next: 0,
                waiting: BTreeMap::new(),
                ending: Ok(()),
            }),
            room: Condvar::new(),
        };
        thread::scope(|scope| batch.drive(scope));
        std::mem::replace(&mut lock(&batch.outlet).ending, Ok(()))?;
        if interrupt::is_requested() {
            return Err(Failure::Stopped);
        }
        Ok(())
    }
}

type Inputs<'b, I> = &'b mut (dyn Iterator<Item = I> + Send);

struct Batch<'b, I, R> {
    context: &'b Context,
    is_quick: &'b (dyn Fn(&I) -> bool + Sync),
    job: &'b (dyn Fn(I) -> R + Sync),
    intake: Mutex<Intake<'b, I>>,
    outlet: Mutex<Outlet<'b, R>>,
    room: Condvar,
}

struct Intake<'b, I> {
    inputs: Enumerate<Fuse<Inputs<'b, I>>>,
    drivers: usize,
}

struct Outlet<'b, R> {
    emit: &'b mut (dyn FnMut(R) -> Result<(), Failure> + Send),
    next: usize,
    waiting: BTreeMap<usize, R>,
    ending: Result<(), Failure>,
}

impl<'b, I: Send, R: Send> Batch<'b, I, R> {
    fn drive<'s>(&'s self, scope: &'s Scope<'s, '_>) {
        let _guard = StopOnPanic(&self.room);
        while let Some((index, input)) = self.next_slow_input(scope) {
            self.flush();
            self.deliver(index, (self.job)(input));
            self.flush();
            self.room.notify_all();
        }
    }

    /// Deals with quick inputs up to the next slow one, and calls another driver for those after.
    fn next_slow_input<'s>(&'s self, scope: &'s Scope<'s, '_>) -> Option<(usize, I)> {
        let mut intake = lock(&self.intake);
        loop {
            self.wait_for_room();
            if interrupt::is_requested() {
                return None;
            }
            let (index, input) = intake.inputs.next()?;
            if (self.is_quick)(&input) {
                self.deliver(index, (self.job)(input));
                continue;
            }
            let more = intake.inputs.size_hint().1 != Some(0);
            if more && intake.drivers < self.context.pool.threads() {
                let driver = thread::Builder::new().spawn_scoped(scope, || self.drive(scope));
                intake.drivers += usize::from(driver.is_ok());
            }
            return Some((index, input));
        }
    }

    fn wait_for_room(&self) {
        let full =
            |outlet: &mut Outlet<R>| outlet.waiting.len() >= BACKLOG && !interrupt::is_requested();
        drop(self.room.wait_while(lock(&self.outlet), full));
    }

    fn deliver(&self, index: usize, result: R) {
        let mut outlet = lock(&self.outlet);
        outlet.waiting.insert(index, result);
        while outlet.ending.is_ok() {
            let next = outlet.next;
            let Some(result) = outlet.waiting.remove(&next) else {
                break;
            };
            outlet.next += 1;
            let outcome = (outlet.emit)(result);
            Self::note(&mut outlet, outcome);
        }
    }

    fn flush(&self) {
        Self::note(&mut lock(&self.outlet), self.context.output.flush());
    }

    /// Keeps the first failure, and cancels the work whose results nobody will see.
    fn note(outlet: &mut MutexGuard<Outlet<'b, R>>, outcome: Result<(), Failure>) {
        if outcome.is_err() && outlet.ending.is_ok() {
            outlet.ending = outcome;
            interrupt::request();
        }
    }
}

/// Keeps the other drivers from waiting for ever on a result that will not come.
struct StopOnPanic<'s>(&'s Condvar);

impl Drop for StopOnPanic<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            interrupt::request();
            self.0.notify_all();
        }
    }
}
