//! Ctrl-C, and the termination signals.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{process, thread};

use crate::output::Status;

/// How long an interrupted command may take to end by itself. It may be waiting for input.
const GRACE: Duration = Duration::from_secs(3);

static REQUESTED: AtomicBool = AtomicBool::new(false);

/// From now on Ctrl-C cancels the running tasks, and only a second one ends the process at once.
pub fn catch() {
    let leave = || process::exit(Status::Undecided.code().into());
    // If no handler can be set, the signal ends the process, which loses nothing that was saved.
    let _ = ctrlc::set_handler(move || {
        if is_requested() {
            leave();
        }
        request();
        thread::spawn(move || {
            thread::sleep(GRACE);
            leave()
        });
    });
}

/// Cancels every task, running or yet to come.
pub fn request() {
    REQUESTED.store(true, Ordering::Relaxed);
}

pub fn is_requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}
