//! What the tests of APR-CL and AKS share.

use core::ops::ControlFlow;

use crate::arith::Scratch;
use crate::testing::*;
use crate::{Error, Progress, Workspace};

/// Whether `n` is prime, by trial division.
pub fn is_prime(n: u64) -> bool {
    n > 1 && (2..=n.isqrt()).all(|d| !n.is_multiple_of(d))
}

/// Runs `job` with [`Threads`].
pub fn with_threads<T>(bytes: usize, job: impl FnOnce(&mut Scratch<'_>) -> T) -> T {
    Workspace::new(&mut std::vec![0xa5; bytes])
        .with_workers(&Threads { count: 2, bytes })
        .run(job)
}

/// Runs `job` with a hook that cancels at call number `limit`. Returns what the hook saw too.
pub fn with_hook<T>(limit: usize, job: impl FnOnce(&mut Scratch<'_>) -> T) -> (T, Vec<Progress>) {
    let mut seen = Vec::new();
    let mut hook = |progress| {
        seen.push(progress);
        if seen.len() < limit {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    };
    let result = Workspace::new(&mut std::vec![0xa5; 1 << 20])
        .with_hook(&mut hook)
        .run(job);
    (result, seen)
}

/// Checks that `job` reports progress that rises to its total, and can be cancelled throughout.
pub fn check_progress<T: core::fmt::Debug>(job: impl Fn(&mut Scratch<'_>) -> Result<T, Error>) {
    let (result, seen) = with_hook(usize::MAX, &job);
    result.unwrap();
    assert!(seen.is_sorted_by_key(|progress| progress.done));
    assert!(
        seen.last()
            .is_some_and(|last| last.done == last.total && last.total > 0)
    );
    for limit in (0..8).map(|eighth| 1 + eighth * seen.len() / 8) {
        let (result, seen) = with_hook(limit, &job);
        assert_eq!((result.unwrap_err(), seen.len()), (Error::Cancelled, limit));
    }
}
