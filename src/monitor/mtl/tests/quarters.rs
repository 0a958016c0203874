//! Time in quarter seconds, on which the random tests work formulas out straight from their definitions.
//!
//! Changes and bounds are whole seconds. So the first quarter of a second stands for that instant, and the middle
//! one for all the open second after it, with a quarter of room on both sides.

use std::fmt;
use std::ops::Range;

pub const SECONDS: usize = 8;
pub const QUARTERS: usize = 4 * SECONDS + 1;

pub fn is_whole_second(quarter: usize) -> bool {
    quarter.is_multiple_of(4)
}

/// For a signal with a value for each second: its value at each quarter.
pub fn by_quarter<T: Copy>(signal: &[T]) -> Vec<T> {
    (0..QUARTERS).map(|quarter| signal[quarter / 4]).collect()
}

/// A formula's value at each quarter. Within an open second, the value in its middle is taken.
pub fn tabulate<T>(value_at: impl Fn(usize) -> T) -> Vec<T> {
    let standing_for = |quarter: usize| if is_whole_second(quarter) { quarter } else { quarter / 4 * 4 + 2 };
    (0..QUARTERS).map(|quarter| value_at(standing_for(quarter))).collect()
}

/// A log of `s0` and `s1`, for [`read`](super::read).
pub fn csv<T: fmt::Display>([first, second]: &[Vec<T>; 2]) -> String {
    let rows: String = (0..=SECONDS).map(|time| format!("; {time},{},{}", first[time], second[time])).collect();
    format!("time,s0,s1{rows}")
}

/// A formula that has at the trace's start the value that `formula` has at `quarter`.
pub fn judged_at(quarter: usize, formula: &str) -> String {
    let seconds = quarter as f64 / 4.0;
    format!("F[{seconds},{seconds}] {formula}")
}

/// In whole seconds.
pub struct Window {
    pub from: usize,
    pub width: usize,
    pub is_from_open: bool,
    pub is_to_open: bool,
}

impl Window {
    /// A width that is longer than any of these traces, and is written as `inf`.
    pub const ENDLESS: usize = 99;

    /// Whether a distance in quarters lies in the window.
    pub fn contains(&self, distance: usize) -> bool {
        let Range { start, end } = self.in_quarters();
        let is_past_start = if self.is_from_open { distance > start } else { distance >= start };
        let is_before_end = if self.is_to_open { distance < end } else { distance <= end };
        is_past_start && is_before_end
    }

    /// Whether `witness` is the last quarter before a whole second, and the moment just before that second lies in
    /// the window that looks back from `now`. `S` accepts a goal there without its left side.
    pub fn sees_last_moment(&self, now: usize, witness: usize) -> bool {
        let next = witness + 1;
        is_whole_second(next) && next <= now && self.in_quarters().contains(&(now - next))
    }

    fn in_quarters(&self) -> Range<usize> {
        4 * self.from..4 * (self.from + self.width)
    }
}

impl fmt::Display for Window {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let open = if self.is_from_open { '(' } else { '[' };
        let close = if self.is_to_open { ')' } else { ']' };
        let to = if self.width == Self::ENDLESS { "inf".to_owned() } else { (self.from + self.width).to_string() };
        write!(f, "{open}{},{to}{close}", self.from)
    }
}
