//! The time that a sensor takes to answer.

use std::collections::VecDeque;

use crate::base::time::Time;

/// Holds a sensor's readings back for its response time. No change is lost, however short.
pub struct DelayLine<T> {
    /// Each with the time at which it is due.
    pending: VecDeque<(Time, T)>,
}

impl<T> Default for DelayLine<T> {
    fn default() -> Self {
        Self { pending: VecDeque::new() }
    }
}

impl<T> DelayLine<T> {
    /// The reading of the first tick is due at once: the sensor was running before the run began.
    pub fn push(&mut self, now: Time, delay: Time, reading: T) {
        self.pending.push_back((if now == Time::ZERO { now } else { now + delay }, reading));
    }

    pub fn pop(&mut self, now: Time) -> Option<T> {
        self.pending.pop_front_if(|(due, _)| *due <= now).map(|(_, reading)| reading)
    }
}
