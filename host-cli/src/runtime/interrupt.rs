//! Ctrl-C and `SIGTERM`.

use std::sync::atomic::{AtomicBool, Ordering};

static REQUESTED: AtomicBool = AtomicBool::new(false);

/// From now on these signals cancel the running tasks, so that they can save their state.
///
/// `SIGHUP` is left alone, or `nohup` would have no effect. A second signal does no more than the
/// first, since `timeout` sends two.
#[cfg(unix)]
pub fn catch() {
    use signal_hook::consts::{SIGINT, SIGTERM};
    use std::{process, thread, time::Duration};

    /// How long an interrupted command may take to end by itself. It may be waiting for input.
    const GRACE: Duration = Duration::from_secs(3);

    // Without a handler a signal ends the process, which loses nothing that was saved.
    let _ = thread::Builder::new().spawn(|| {
        let signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]);
        if let Ok(mut signals) = signals {
            signals.forever().next();
            request();
            thread::sleep(GRACE);
            process::exit(crate::output::Status::Undecided.code().into());
        }
    });
}

/// Here Ctrl-C ends the process, which loses nothing that was saved.
#[cfg(not(unix))]
pub fn catch() {}

/// Cancels every task, running or yet to come.
pub fn request() {
    REQUESTED.store(true, Ordering::Relaxed);
}

pub fn is_requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}
