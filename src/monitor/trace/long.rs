//! The long form of a CSV log: a row for each change, as in `time,origin,channel,value`.

use std::borrow::Cow;
use std::collections::HashMap;

use indexmap::IndexMap;

use super::header::Header;
use super::rows::{RowError, is_blank};
use super::{CLOSING_CHANNEL, Caveat, Column, Recording, SNOOPER};
use crate::base::source::{Result, Source};
use crate::base::time::Time;

/// Fewer numbers than this are more likely a setting than a measurement.
const FEWEST_MEASUREMENTS: usize = 3;

/// Where a row has what.
pub struct LongFields {
    channel: usize,
    value: usize,
    origin: Option<usize>,
    /// Those that are none of the above, and not the time.
    unread: Vec<usize>,
}

impl LongFields {
    /// None if the header is that of a wide log.
    pub fn of(header: &Header) -> Option<Self> {
        let channel = header.field("channel")?;
        let value = header.field("value")?;
        let origin = header.field("origin");
        let is_read = |field: usize| [header.time_field, channel, value].contains(&field) || origin == Some(field);
        let unread = (0..header.names.len()).filter(|field| !is_read(*field)).collect();
        Some(Self { channel, value, origin, unread })
    }
}

pub struct LongLog<'a> {
    header: &'a Header<'a>,
    fields: LongFields,
    /// By name. A channel's index is its slot.
    channels: IndexMap<Vec<u8>, Channel>,
    /// The slot after that of the last row.
    expected_slot: usize,
}

struct Channel {
    values: Column,
    first_origin: Vec<u8>,
    second_origin: Option<Vec<u8>>,
    /// Its first row's cells in the unread fields. One that changes could tell two devices apart, or two units.
    first_unread: Vec<Vec<u8>>,
    /// The first such change, in words.
    unread_change: Option<String>,
}

impl<'a> LongLog<'a> {
    pub fn new(source: &Source, header: &'a Header<'a>, fields: LongFields) -> Result<Self> {
        for &field in &fields.unread {
            let name = &header.names[field];
            if ["channel", "value", "origin"].iter().any(|read| name.eq_ignore_ascii_case(read)) {
                return Err(header.repeated_name_error(source, name));
            }
        }
        Ok(Self { header, fields, channels: IndexMap::new(), expected_slot: 0 })
    }

    /// Returns whether the row's channel had a value at this time already.
    #[inline]
    pub fn add_row(&mut self, time: Time, cells: &[&[u8]], decimal_comma: bool) -> Result<bool, RowError> {
        let name = cells[self.fields.channel].trim_ascii();
        let value = cells[self.fields.value];
        if name.is_empty() || is_blank(value) {
            return Err(RowError::new("this row needs a channel and a value"));
        }
        let origin = self.fields.origin.map(|field| cells[field].trim_ascii()).unwrap_or_default();
        let slot = match self.slot_of(name) {
            Some(slot) => slot,
            None => self.add_channel(name, origin, cells),
        };
        self.expected_slot = if slot + 1 < self.channels.len() { slot + 1 } else { 0 };

        let channel = &mut self.channels[slot];
        if channel.second_origin.is_none() && channel.first_origin != origin {
            channel.second_origin = Some(origin.to_vec());
        }
        if !self.fields.unread.is_empty() && channel.unread_change.is_none() {
            channel.unread_change = channel.find_unread_change(self.header, &self.fields, cells);
        }
        let is_repeat = channel.values.is_set_at(time);
        channel.values.push(time, value, decimal_comma);
        Ok(is_repeat)
    }

    /// Sampled channels come round in one order, which saves a search.
    #[inline]
    fn slot_of(&self, name: &[u8]) -> Option<usize> {
        match self.channels.get_index(self.expected_slot) {
            Some((expected, _)) if expected == name => Some(self.expected_slot),
            _ => self.channels.get_index_of(name),
        }
    }

    /// Returns its slot.
    #[cold]
    fn add_channel(&mut self, name: &[u8], origin: &[u8], cells: &[&[u8]]) -> usize {
        let channel = Channel {
            values: Column::default(),
            first_origin: origin.to_vec(),
            second_origin: None,
            first_unread: self.fields.unread.iter().map(|field| cells[*field].trim_ascii().to_vec()).collect(),
            unread_change: None,
        };
        let (slot, _) = self.channels.insert_full(name.to_vec(), channel);
        slot
    }

    pub fn finish(self, file: &str, start: Time, end: Time) -> Recording {
        // The twin logs every change, and its controller overrules the process on the same channels by design.
        let is_from_twin = self.is_from_twin();
        let caveats = if is_from_twin { Vec::new() } else { self.caveats(end) };
        let warnings = if is_from_twin { Vec::new() } else { self.origin_warnings(file) };

        let columns = self.channels.into_iter().map(|(name, channel)| (text(&name).into_owned(), channel.values));
        let mut recording = Recording::of(columns, start, end);
        recording.caveats.extend(caveats);
        recording.warnings.extend(warnings);
        if is_from_twin && !has_closing_row(&recording) {
            recording.is_partial = true;
            recording.warnings.push(format!("{file}: the closing row is missing, so this is only part of a run"));
        }
        recording
    }

    fn is_from_twin(&self) -> bool {
        self.channels.get(CLOSING_CHANNEL.as_bytes()).is_some_and(|closing| closing.first_origin == SNOOPER.as_bytes())
    }

    fn caveats(&self, end: Time) -> Vec<Caveat> {
        let mut caveats = Vec::new();
        for (slot, channel) in self.channels.values().enumerate() {
            for cause in missing_values(&channel.values, end) {
                caveats.push(Caveat::warning(slot, cause));
            }
            if let Some(cause) = &channel.unread_change {
                caveats.push(Caveat::warning(slot, cause.clone()));
            }
        }
        caveats.extend(self.respelt_channels());
        caveats
    }

    /// Channels whose names differ only in their letter case. Each could lack the values of the other.
    fn respelt_channels(&self) -> Vec<Caveat> {
        let names: Vec<_> = self.channels.keys().map(|name| text(name)).collect();
        let lacks_values_of = |slot: usize, other: usize| {
            let cause = format!("has none of the values of `{}`, which is read as another channel", names[other]);
            Caveat::warning(slot, cause)
        };
        let mut slots_by_lower_case = HashMap::new();
        let mut caveats = Vec::new();
        for (slot, name) in names.iter().enumerate() {
            if let Some(earlier) = slots_by_lower_case.insert(name.to_ascii_lowercase(), slot) {
                caveats.push(lacks_values_of(slot, earlier));
                caveats.push(lacks_values_of(earlier, slot));
            }
        }
        caveats
    }

    fn origin_warnings(&self, file: &str) -> Vec<String> {
        let mut warnings = Vec::new();
        for (name, channel) in &self.channels {
            if let Some(second_origin) = &channel.second_origin {
                warnings.push(format!(
                    "{file}: `{}` comes from both `{}` and `{}`, and is read as one signal",
                    text(name),
                    text(&channel.first_origin),
                    text(second_origin)
                ));
            }
        }
        warnings
    }
}

impl Channel {
    fn find_unread_change(&self, header: &Header, fields: &LongFields, cells: &[&[u8]]) -> Option<String> {
        for (&field, first) in fields.unread.iter().zip(&self.first_unread) {
            let cell = cells[field].trim_ascii();
            if cell != first {
                return Some(format!(
                    "comes with both `{}` and `{}` in the column `{}`, which is not read",
                    text(first),
                    text(cell),
                    header.names[field]
                ));
            }
        }
        None
    }
}

/// Where a signal that seems to be sampled has no values.
fn missing_values(column: &Column, end: Time) -> Vec<String> {
    let cadence = column.cadence();
    if column.repeats_a_value() {
        return cadence.silences(end);
    }
    // A row for each change says nothing while nothing changes. Only a measurement that breaks off stands out.
    let is_measurement = column.looks_sampled() && cadence.count() >= FEWEST_MEASUREMENTS;
    match cadence.early_end(end) {
        Some(cause) if is_measurement => vec![cause],
        _ => Vec::new(),
    }
}

fn has_closing_row(recording: &Recording) -> bool {
    let Some(closing) = recording.scope.find(CLOSING_CHANNEL) else { return false };
    recording.trace.signals[closing.slot].value_at(recording.trace.end) == Some(1.0)
}

fn text(cell: &[u8]) -> Cow<'_, str> {
    String::from_utf8_lossy(cell)
}
