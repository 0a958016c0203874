//! Runs programs, and waits for them.

use std::process::{Child, Command};
use std::time::Duration;

/// How a program ended, and what it printed.
pub struct Output {
    /// The exit status, or -1 if a signal ended the program.
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    /// Runs a command to its end.
    #[track_caller]
    pub fn of(command: &mut Command) -> Self {
        command.output().unwrap().into()
    }
}

impl From<std::process::Output> for Output {
    fn from(output: std::process::Output) -> Self {
        Self {
            status: output.status.code().unwrap_or(-1),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

/// Ends a child if it still runs. This never panics, so that `drop` may call it.
pub fn kill(child: &mut Child) {
    if child.kill().is_ok() {
        _ = child.wait();
    }
}

/// Repeats an attempt, with a pause in between, until it gives a value or the pauses add up to `limit`.
pub fn poll<T>(pause: Duration, limit: Duration, mut attempt: impl FnMut() -> Option<T>) -> Option<T> {
    let mut waited = Duration::ZERO;
    while waited < limit {
        if let Some(value) = attempt() {
            return Some(value);
        }
        std::thread::sleep(pause);
        waited += pause;
    }
    None
}

/// Waits for a minute at most, and says whether the condition came to hold.
#[must_use]
pub fn wait_until(mut condition: impl FnMut() -> bool) -> bool {
    poll(Duration::from_millis(2), Duration::from_secs(60), || condition().then_some(())).is_some()
}
