//! Signals over time, as the monitor reads them.

use crate::base::time::Time;

/// The monitor counts half nanoseconds in 64 bits, and adds windows to them.
pub const MAX_LENGTH: Time = Time::from_nanos(1 << 60);

/// Signals over the time from `start` to `end`, both included, by their slot in a scope.
#[derive(Clone, Debug)]
pub struct Trace {
    pub start: Time,
    pub end: Time,
    pub signals: Vec<Signal>,
}

impl Trace {
    /// The signals in `slots` from the first instant at which they all have a value, if that is after the start.
    pub fn once_known(&self, slots: &[usize]) -> Option<Self> {
        let start = slots.iter().filter_map(|slot| self.signals[*slot].first_time()).max()?;
        if start <= self.start {
            return None;
        }
        let mut signals = vec![Signal::default(); self.signals.len()];
        for &slot in slots {
            for &(time, value) in self.signals[slot].changes() {
                signals[slot].set(time.max(start), value);
            }
        }
        Some(Self { start, end: self.end, signals })
    }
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
        self.changes.pop_if(|(last_time, _)| *last_time == time);
        if self.changes.last().is_none_or(|(_, last_value)| *last_value != value) {
            self.changes.push((time, value));
        }
    }

    /// Each time at which it changes, with the new value.
    pub fn changes(&self) -> &[(Time, f64)] {
        &self.changes
    }

    /// When it gets its first value, if it ever does.
    pub fn first_time(&self) -> Option<Time> {
        self.changes.first().map(|(time, _)| *time)
    }

    pub fn value_at(&self, time: Time) -> Option<f64> {
        let changes_so_far = self.changes.partition_point(|(change_time, _)| *change_time <= time);
        self.changes[..changes_so_far].last().map(|(_, value)| *value)
    }

    pub(super) fn values_mut(&mut self) -> impl Iterator<Item = &mut f64> {
        self.changes.iter_mut().map(|(_, value)| value)
    }
}
