//! Results go to stdout; progress, warnings and errors go to stderr.

use std::fmt::Display;
use std::io::{self, Write};

use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use crate::base::source::{Error, Result};

/// Writes a line of results. A reader that has stopped listening, such as `head`, is no error.
pub fn text(text: impl Display) -> Result<()> {
    match writeln!(io::stdout().lock(), "{text}") {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::new(format!("cannot write to stdout: {cause}")))
        }
        _ => Ok(()),
    }
}

pub fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("results have only strings as keys")
}

pub fn json(value: &impl Serialize) -> Result<()> {
    text(to_json(value))
}

/// Writes a line that is no part of the results.
pub fn note(text: impl Display) {
    // There is nowhere left to report a failure to.
    let _ = writeln!(io::stderr().lock(), "{text}");
}

pub fn warning(text: impl Display) {
    note(format_args!("warning: {text}"));
}

/// A bar that counts `things`. It shows only on a terminal.
pub fn progress(length: u64, things: &'static str) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:40} {pos}/{len} {msg}, {eta} left").expect("the template is valid");
    ProgressBar::new(length).with_style(style).with_message(things)
}

/// Lines of cells in columns: the first to the left, and the others to the right.
pub fn columns(lines: &[Vec<String>]) -> String {
    /// The least space between two columns.
    const GAP: usize = 2;
    let width_of = |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
    let mut padded_lines = Vec::new();
    for line in lines {
        let mut padded = String::new();
        for (column, cell) in line.iter().enumerate() {
            if column == 0 {
                padded += &format!("{cell:<width$}", width = width_of(column));
            } else {
                padded += &format!("{cell:>width$}", width = width_of(column) + GAP);
            }
        }
        padded_lines.push(padded);
    }
    padded_lines.join("\n")
}
