//! The wide form of a CSV log: a column for each signal.

use std::collections::HashSet;

use super::cadence::Cadence;
use super::header::Header;
use super::{Caveat, Column, Recording};
use crate::base::source::{Result, Source};
use crate::base::time::Time;

pub struct WideLog {
    /// By slot.
    columns: Vec<NamedColumn>,
    row_cadence: Cadence,
}

struct NamedColumn {
    name: String,
    field: usize,
    values: Column,
}

impl WideLog {
    /// Every field with a name is a signal, but for the time's.
    pub fn new(source: &Source, header: &Header) -> Result<Self> {
        let mut columns = Vec::new();
        let mut names = HashSet::new();
        for (field, name) in header.names.iter().enumerate() {
            if field == header.time_field || name.is_empty() {
                continue;
            }
            let is_new = names.insert(name);
            if !is_new {
                return Err(header.repeated_name_error(source, name));
            }
            columns.push(NamedColumn { name: name.clone(), field, values: Column::default() });
        }
        Ok(Self { columns, row_cadence: Cadence::default() })
    }

    /// Returns whether an earlier row had the same time.
    #[inline]
    pub fn add_row(&mut self, time: Time, cells: &[&[u8]], decimal_comma: bool) -> bool {
        let is_repeat = self.row_cadence.last() == Some(time);
        for column in &mut self.columns {
            column.values.push_from_row(time, cells[column.field], decimal_comma, &self.row_cadence);
        }
        self.row_cadence.add(time);
        is_repeat
    }

    pub fn finish(self, start: Time, end: Time) -> Recording {
        let mut caveats = Vec::new();
        for (slot, column) in self.columns.iter().enumerate() {
            for cause in missing_values(&column.values, self.row_cadence.count(), end) {
                caveats.push(Caveat::warning(slot, cause));
            }
        }
        let columns = self.columns.into_iter().map(|column| (column.name, column.values));
        let mut recording = Recording::of(columns, start, end);
        recording.caveats.extend(caveats);
        // People capitalise a sheet's headings.
        recording.scope.ignores_case = true;
        recording
    }
}

/// Where a signal that seems to be sampled has no values, in a log that has rows for this many `instants`.
fn missing_values(column: &Column, instants: usize, end: Time) -> Vec<String> {
    let filled = column.cadence().count();
    let empty = instants.saturating_sub(filled);
    // Rows that are whole may be written only when something changes, so the gaps between them say nothing.
    let is_complete = empty == 0 || !column.has_empty_cells();
    if is_complete || !column.looks_sampled() {
        return Vec::new();
    }
    let silences = column.cadence().silences(end);
    // Many programs write a NaN as an empty cell. A column that is mostly empty is just sampled less often.
    if silences.is_empty() && empty < filled {
        return vec![format!("has an empty cell at {empty} of {instants} times; the value before is taken to hold")];
    }
    silences
}
