//! What a reader makes of a file: its signals, and all that speaks against them.

use super::{Caveat, Column, Omission, Trace};
use crate::base::expr::Scope;
use crate::base::time::Time;

/// A log or a recording, read.
#[derive(Debug)]
pub struct Recording {
    pub scope: Scope,
    pub trace: Trace,
    pub rows: usize,
    /// It is known to be cut off, as a log of the twin's is that lacks its closing row.
    pub is_partial: bool,
    /// About the file as a whole.
    pub warnings: Vec<String>,
    pub caveats: Vec<Caveat>,
    pub omissions: Vec<Omission>,
}

impl Recording {
    /// With a signal for each named column, and those columns' own caveats. The reader fills in the rest.
    pub fn of(columns: impl IntoIterator<Item = (String, Column)>, start: Time, end: Time) -> Self {
        let mut scope = Scope::default();
        let mut signals = Vec::new();
        let mut caveats = Vec::new();
        for (slot, (name, column)) in columns.into_iter().enumerate() {
            if let Some(caveat) = column.caveat(slot) {
                caveats.push(caveat);
            }
            let (ty, signal) = column.finish();
            scope.declare(name, ty);
            signals.push(signal);
        }
        let trace = Trace { start, end, signals };
        Self { scope, trace, rows: 0, is_partial: false, warnings: Vec::new(), caveats, omissions: Vec::new() }
    }
}
