//! The times of a log's rows, which must keep to one notation and never go back.

use super::MAX_LENGTH;
use super::clock::{Notation, Stamp};
use super::rows::RowError;
use crate::base::time::Time;

#[derive(Clone, Copy)]
pub struct Timeline {
    notation: Notation,
    /// What the rows' stamps count from.
    zero: Time,
    /// The time of the first row.
    pub start: Time,
    /// The time of the last row so far.
    pub end: Time,
}

impl Timeline {
    /// Numbers are taken as they are. Dates and times of day count from the first row.
    pub fn starting_at(first: Stamp) -> Self {
        let zero = if first.notation == Notation::Number { Time::ZERO } else { first.time };
        let start = first.time - zero;
        Self { notation: first.notation, zero, start, end: start }
    }

    /// Moves on to the next row, whose `stamp` was read from `cell`. Returns that row's time.
    #[inline]
    pub fn advance(&mut self, stamp: Stamp, cell: &[u8]) -> Result<Time, RowError> {
        if stamp.notation != self.notation {
            let cause = format!("is {}, but the first row has {}", stamp.notation.noun(), self.notation.noun());
            return Err(RowError::about_cell(cell, &cause));
        }
        let time = stamp.time - self.zero;
        if time < self.end {
            return Err(self.goes_back_to(time));
        }
        if time - self.start > MAX_LENGTH {
            return Err(RowError::new("the log is longer than the limit of 36 years"));
        }
        self.end = time;
        Ok(time)
    }

    #[cold]
    fn goes_back_to(&self, time: Time) -> RowError {
        let help = match self.notation {
            Notation::TimeOfDay => Some("if the log runs past midnight, give each row its date"),
            Notation::Local => Some("if the clocks were put back, give each row its time zone"),
            Notation::Number | Notation::Zoned => None,
        };
        RowError { message: format!("time goes back from {} to {time}", self.end), help: help.map(str::to_owned) }
    }
}
