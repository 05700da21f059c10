//! Removes unfinished output when the command is interrupted.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

/// Every temporary path made so far, once the command has asked for them to be tracked.
static UNFINISHED: Mutex<Option<Vec<PathBuf>>> = Mutex::new(None);

/// A lock that delays the handling of signals for as long as it is held.
pub(crate) struct InterruptGuard(MutexGuard<'static, Option<Vec<PathBuf>>>);

pub(crate) fn defer_interrupts() -> InterruptGuard {
    InterruptGuard(UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner))
}

impl InterruptGuard {
    pub(crate) fn track(mut self, path: &Path) {
        if let Some(paths) = self.0.as_mut() {
            paths.push(path.to_owned());
        }
    }

    /// Stops tracking a path that another process may use next, or that is to be kept.
    pub(crate) fn untrack(&mut self, path: &Path) {
        self.0.iter_mut().for_each(|paths| paths.retain(|tracked| tracked != path));
    }

    /// Removes a tracked file now, if it can.
    pub(crate) fn remove(mut self, path: &Path) {
        self.untrack(path);
        let _ = fs::remove_file(path);
    }
}

/// Whether SIGHUP would end the process, which under `nohup` it does not. Only Linux tells that
/// without unsafe code, so elsewhere the signal is left alone.
fn ends_on_hangup() -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok());
    ignored.is_some_and(|ignored| ignored & (1 << (SIGHUP - 1)) == 0)
}

/// Starts a thread that removes the temporary paths on SIGINT, SIGTERM or SIGHUP. Only the command
/// calls it, because a library must not take over its host's signals.
pub(crate) fn clean_up_on_signals() -> io::Result<()> {
    *defer_interrupts().0 = Some(Vec::new());
    // Catching SIGXFSZ (file too large) turns it into a failed write, reported like a full disk.
    let mut signals = Signals::new([SIGINT, SIGTERM, SIGXFSZ])?;
    if ends_on_hangup() {
        signals.add_signal(SIGHUP)?;
    }
    std::thread::Builder::new().spawn(move || {
        let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) else { return };
        let unfinished = defer_interrupts();
        // Finished files have been renamed, so only unfinished ones are still at these paths.
        for path in unfinished.0.iter().flatten() {
            let _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
        }
        let _ = emulate_default_handler(signal);
    })?;
    Ok(())
}
