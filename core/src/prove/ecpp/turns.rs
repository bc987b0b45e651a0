//! A search for the first of many candidates that passes a test, which threads share in turns.

use core::ops::Range;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::Error;
use crate::arith::Scratch;

/// Tests the candidates at some places, and says which of them is the first to pass.
pub type Trial<'t> =
    dyn Fn(Range<usize>, &mut Scratch<'_>) -> Result<Option<usize>, Error> + Sync + 't;

/// The first place below `count` that passes the `trial`, which is given `group` places at a time,
/// or else `count`.
pub fn first_that(
    count: usize,
    group: usize,
    trial: &Trial<'_>,
    cx: &mut Scratch<'_>,
) -> Result<usize, Error> {
    let (next, end) = (AtomicUsize::new(0), AtomicUsize::new(count));
    let firsts: &mut [usize] = cx.take_as(cx.lanes().min(count.div_ceil(group)))?;
    cx.for_each(firsts, 1, &|_, first, cx| {
        first[0] = count;
        loop {
            // `end` only ever falls to a place that passed, so no earlier one goes untried.
            let start = group * take_turn(&next);
            if start >= end.load(Relaxed) {
                return Ok(());
            }
            if let Some(offset) = trial(start..count.min(start + group), &mut cx.scope())? {
                first[0] = start + offset;
                end.store(first[0], Relaxed);
                return Ok(());
            }
        }
    })?;
    Ok(firsts.iter().copied().min().unwrap_or(count))
}

#[cfg(target_has_atomic = "ptr")]
fn take_turn(next: &AtomicUsize) -> usize {
    next.fetch_add(1, Relaxed)
}

/// Without atomic addition two threads may take one turn, but none is left out.
#[cfg(not(target_has_atomic = "ptr"))]
fn take_turn(next: &AtomicUsize) -> usize {
    let turn = next.load(Relaxed);
    next.store(turn + 1, Relaxed);
    turn
}
