//! How often a signal's values come, and where they stop coming. The monitor holds the last one through a silence.

use crate::base::time::Time;

/// A silence is unusual if it lasts this many usual intervals: between two values, and after the last.
const LONG_GAP: i64 = 3;
const LONG_TAIL: i64 = 1;
/// Recorders are this uneven, in seconds. In a log shorter than a second, it is this share of its length.
const JITTER: f64 = 0.1;

#[derive(Clone, Copy, Debug, Default)]
pub struct Cadence {
    /// How many different times have had a value.
    count: usize,
    first: Time,
    last: Time,
    longest_gap: Time,
    longest_gap_start: Time,
}

impl Cadence {
    /// Notes a value at `time`, which is no earlier than the last.
    #[inline]
    pub fn add(&mut self, time: Time) {
        if self.count == 0 {
            self.first = time;
        } else if time == self.last {
            return;
        } else if time - self.last > self.longest_gap {
            self.longest_gap = time - self.last;
            self.longest_gap_start = self.last;
        }
        self.last = time;
        self.count += 1;
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn last(&self) -> Option<Time> {
        (self.count > 0).then_some(self.last)
    }

    /// In words, if the values stop unusually long before `end`.
    pub fn early_end(&self, end: Time) -> Option<String> {
        let last = self.last()?;
        let is_early = self.is_unusual(end - last, LONG_TAIL, end);
        is_early.then(|| format!("gets no value after {last} s; its last is taken to hold until the end at {end} s"))
    }

    /// In words, if the longest time between two values is unusual.
    pub fn long_gap(&self, end: Time) -> Option<String> {
        let from = self.longest_gap_start;
        let to = from + self.longest_gap;
        let is_long = self.is_unusual(self.longest_gap, LONG_GAP, end);
        is_long.then(|| format!("gets no value between {from} s and {to} s; the one before is taken to hold"))
    }

    /// Each of the two above that applies.
    pub fn silences(&self, end: Time) -> Vec<String> {
        [self.long_gap(end), self.early_end(end)].into_iter().flatten().collect()
    }

    /// Whether a silence is more than jitter, and lasts at least this many usual `intervals`.
    fn is_unusual(&self, silence: Time, intervals: i64, end: Time) -> bool {
        let jitter = JITTER * (end - self.first).seconds().min(1.0);
        silence.seconds() > jitter && silence.nanos() >= self.usual_interval().saturating_mul(intervals)
    }

    /// In nanoseconds: the mean, without the longest if there are others.
    fn usual_interval(&self) -> i64 {
        let span = self.last - self.first;
        if self.count <= 2 {
            return span.nanos();
        }
        (span - self.longest_gap).nanos() / (self.count - 2) as i64
    }
}
