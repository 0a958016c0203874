//! The log of one run: a row for each change of a channel.

use std::io::Write;

use super::{Signal, Trace};
use crate::base::expr::Scope;
use crate::base::time::Time;

/// The origin of the closing row.
pub const SNOOPER: &str = "snooper";
/// False in the first rows of a log and true in its last, so that a cut log can be told from a whole one.
pub const CLOSING_CHANNEL: &str = "logEnd";

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Row {
    pub time: Time,
    pub origin: u16,
    pub channel: u16,
    pub value: f64,
}

/// Rows in the order of time, with at most one for a channel at any instant.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Log {
    rows: Vec<Row>,
}

impl Log {
    /// Adds a row that is no earlier than the last. It replaces one for the same channel and time.
    pub fn record(&mut self, row: Row) {
        let mut same_time = self.rows.iter_mut().rev().take_while(|other| other.time == row.time);
        match same_time.find(|other| other.channel == row.channel) {
            Some(other) => *other = row,
            None => self.rows.push(row),
        }
    }

    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    pub fn end(&self) -> Time {
        self.rows.last().map_or(Time::ZERO, |row| row.time)
    }

    pub fn trace(&self, channels: usize) -> Trace {
        let mut signals = vec![Signal::default(); channels];
        for row in &self.rows {
            signals[usize::from(row.channel)].set(row.time, row.value);
        }
        Trace { start: Time::ZERO, end: self.end(), signals }
    }

    /// The log as `time,origin,channel,value`. Every name in it is a plain one, so none needs quotes.
    pub fn to_csv(&self, channels: &Scope, origins: &[String]) -> Vec<u8> {
        let mut csv = b"time,origin,channel,value\n".to_vec();
        for row in &self.rows {
            let origin = &origins[usize::from(row.origin)];
            let channel = channels.variable(usize::from(row.channel));
            let value = channel.ty.show(row.value);
            writeln!(csv, "{},{origin},{},{value}", row.time, channel.name).expect("a Vec takes any bytes");
        }
        csv
    }
}
