//! Threads, memory, progress and interruption: all that the core leaves to its caller.

mod batch;
pub mod interrupt;
mod pool;
mod progress;

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::output::Output;
pub use pool::{Pool, Task};
pub use progress::Bar;

/// What every command works with.
pub struct Context {
    pub output: Output,
    pub pool: Pool,
    /// `--seed`.
    pub seed: Option<u64>,
}

/// Locks `mutex`. A panic in another thread is reported when that thread is joined.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
