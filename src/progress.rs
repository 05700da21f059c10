//! What the command says on standard error. The library alone stays silent.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

static SHOWN: AtomicBool = AtomicBool::new(false);

pub(crate) fn show() {
    SHOWN.store(true, Ordering::Relaxed);
}

pub(crate) fn is_shown() -> bool {
    SHOWN.load(Ordering::Relaxed)
}

pub(crate) fn say(line: impl Display) {
    if is_shown() {
        print_error(line);
    }
}

/// In one write, so that the stages of a pipe do not mix their lines.
pub(crate) fn print_error(line: impl Display) {
    // With standard error closed there is nobody left to tell.
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// A bar that appears on a terminal only, and clears itself when dropped.
pub(crate) fn bar(what: &'static str, steps: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {bar:30} {pos}/{len} {elapsed}");
    let (true, Ok(style)) = (is_shown(), style) else { return ProgressBar::hidden() };
    let bar = ProgressBar::new(steps as u64).with_style(style).with_message(what);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(250));
    }
    bar.with_finish(ProgressFinish::AndClear)
}
