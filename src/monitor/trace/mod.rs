//! The event log: recording, writing and reading it.
//!
//! A [`Log`] is what the twin's snooper keeps, in the order of time. A [`Trace`] is what the monitor reads:
//! each signal by itself, from a `Log` or from anybody's CSV file.
//!
//! A CSV file is in one of two forms. The long form has a row for each change, as the twin writes it.
//! The wide form has a column for each signal.

mod cadence;
mod caveat;
mod clock;
mod column;
mod header;
mod log;
mod long;
mod read;
mod recording;
mod rows;
mod signal;
#[cfg(test)]
mod tests;
mod timeline;
mod wide;

pub use caveat::{Caveat, Omission, Severity};
pub use column::Column;
pub use log::{CLOSING_CHANNEL, Log, Row, SNOOPER};
pub use read::read;
pub use recording::Recording;
pub use signal::{MAX_LENGTH, Signal, Trace};
