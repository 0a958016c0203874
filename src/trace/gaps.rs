//! What a CSV log doesn't tell about a signal: values that are missing, and cells that are not read.

use std::collections::HashMap;

use super::column::Column;
use super::header::Header;
use super::{Caveat, Severity};
use crate::time::Time;

/// Fewer numbers than this are more likely a setting than a measurement.
const FEWEST_MEASUREMENTS: usize = 3;

/// Where a signal that seems to be sampled has no values. If a row has a cell for each signal, the log has rows
/// for this many `instants`.
pub fn missing_values(column: &Column, header: &Header, instants: usize, end: Time) -> Vec<String> {
    let cadence = column.cadence();
    let empty = instants.saturating_sub(cadence.count());
    // Rows that are whole may be written only when something changes.
    let is_complete = header.long.is_none() && (empty == 0 || !column.has_empty_cells());
    if is_complete || !column.looks_sampled() {
        return Vec::new();
    }
    // A row for each change says nothing while nothing changes. Only a measurement that breaks off stands out.
    if header.long.is_some() && !column.repeats_a_value() {
        return cadence.early_end(end).filter(|_| cadence.count() >= FEWEST_MEASUREMENTS).into_iter().collect();
    }
    let mut found: Vec<_> = cadence.long_gap(end).into_iter().chain(cadence.early_end(end)).collect();
    // Many programs write a NaN as an empty cell. A column that is mostly empty is just sampled less often.
    if found.is_empty() && header.long.is_none() && empty < cadence.count() {
        found.push(format!("has an empty cell at {empty} of {instants} times; the value before is taken to hold"));
    }
    found
}

/// Channels whose names differ only in their letter case. Each could lack the values of the other.
pub fn respelt_channels<'a>(names: impl Iterator<Item = &'a Vec<u8>>) -> Vec<Caveat> {
    let warning = |slot: usize, other: &[u8]| {
        let cause =
            format!("has none of the values of `{}`, which is read as another channel", String::from_utf8_lossy(other));
        Caveat { slot, severity: Severity::Warning, cause }
    };
    let mut earlier = HashMap::new();
    let mut caveats = Vec::new();
    for (slot, name) in names.enumerate() {
        if let Some((other_slot, other)) = earlier.insert(name.to_ascii_lowercase(), (slot, name)) {
            caveats.push(warning(slot, other));
            caveats.push(warning(other_slot, name));
        }
    }
    caveats
}

/// A channel's cells in the columns that are not read. One that changes could tell two devices apart, or two units.
pub struct UnreadCells {
    first: Vec<Vec<u8>>,
    difference: Option<String>,
}

impl UnreadCells {
    pub fn new(header: &Header, cells: &[&[u8]]) -> Self {
        let first = header.unread.iter().map(|field| cells[*field].trim_ascii().to_vec());
        Self { first: first.collect(), difference: None }
    }

    pub fn compare(&mut self, header: &Header, cells: &[&[u8]]) {
        for (field, first) in header.unread.iter().zip(&self.first) {
            let cell = cells[*field].trim_ascii();
            if self.difference.is_none() && cell != first {
                self.difference = Some(format!(
                    "comes with both `{}` and `{}` in the column `{}`, which is not read",
                    String::from_utf8_lossy(first),
                    String::from_utf8_lossy(cell),
                    header.names[*field]
                ));
            }
        }
    }

    pub fn difference(&self) -> Option<String> {
        self.difference.clone()
    }
}
