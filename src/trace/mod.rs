//! The event log: recording, writing and reading it.
//!
//! A [`Log`] is what the twin's snooper keeps, in the order of time. A [`Trace`] is what the monitor reads:
//! each signal by itself, from a `Log` or from anybody's CSV file.

mod cadence;
mod caveat;
mod clock;
mod column;
mod gaps;
mod header;
mod log;
mod read;
mod rows;

pub use caveat::{Caveat, Omission, Severity};
pub use column::Column;
pub use log::{CLOSING_CHANNEL, Log, Row, SNOOPER};
pub use read::read;

use crate::expr::Scope;
use crate::time::Time;

/// The monitor counts half nanoseconds in 64 bits, and adds windows to them.
pub const MAX_LENGTH: Time = Time::from_nanos(1 << 60);

/// Signals over the time from `start` to `end`, both included, by their slot in a [`Scope`].
#[derive(Clone, Debug)]
pub struct Trace {
    pub start: Time,
    pub end: Time,
    pub signals: Vec<Signal>,
}

/// A value that holds from each change until the next.
#[derive(Clone, Debug, Default)]
pub struct Signal {
    /// In strictly rising time.
    changes: Vec<(Time, f64)>,
}

impl Signal {
    /// Sets the value from `time` on, which is no earlier than the last. Of equal times the last wins.
    pub fn set(&mut self, time: Time, value: f64) {
        self.changes.pop_if(|(last, _)| *last == time);
        if self.changes.last().is_none_or(|(_, last)| *last != value) {
            self.changes.push((time, value));
        }
    }

    pub fn changes(&self) -> &[(Time, f64)] {
        &self.changes
    }

    pub fn value_at(&self, time: Time) -> Option<f64> {
        let after = self.changes.partition_point(|(change, _)| *change <= time);
        Some(self.changes[after.checked_sub(1)?].1)
    }
}

/// A log or a recording, read.
#[derive(Debug)]
pub struct Recording {
    pub scope: Scope,
    pub trace: Trace,
    pub rows: usize,
    /// It is one of the twin's, and lacks its closing row.
    pub is_partial: bool,
    /// About the file as a whole.
    pub warnings: Vec<String>,
    pub caveats: Vec<Caveat>,
    pub omissions: Vec<Omission>,
}

impl Recording {
    pub fn of(columns: impl IntoIterator<Item = (String, Column)>, start: Time, end: Time) -> Self {
        let mut scope = Scope::default();
        let mut signals = Vec::new();
        let mut caveats = Vec::new();
        for (slot, (name, column)) in columns.into_iter().enumerate() {
            caveats.extend(column.caveat(slot));
            let (ty, signal) = column.finish();
            scope.declare(name, ty);
            signals.push(signal);
        }
        let trace = Trace { start, end, signals };
        Self { scope, trace, rows: 0, is_partial: false, warnings: Vec::new(), caveats, omissions: Vec::new() }
    }
}

impl Trace {
    /// The signals in `slots` from the first instant at which they all have a value, if that is after the start.
    pub fn once_known(&self, slots: &[usize]) -> Option<Self> {
        let firsts = slots.iter().filter_map(|slot| self.signals[*slot].changes.first());
        let start = firsts.map(|(time, _)| *time).max().filter(|first| *first > self.start)?;
        let mut signals = vec![Signal::default(); self.signals.len()];
        for &slot in slots {
            self.signals[slot].changes.iter().for_each(|(time, value)| signals[slot].set(start.max(*time), *value));
        }
        Some(Self { start, end: self.end, signals })
    }
}
