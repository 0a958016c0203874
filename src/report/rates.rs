//! Failure rates, as people read them.

use crate::base::number::significant;
use crate::campaign::Interval;

/// With four significant digits.
pub fn percent(share: f64) -> String {
    format!("{}%", significant(100.0 * share, 4))
}

/// The interval for the rate of something that happened in `events` runs. If it never did, that is one-sided.
pub fn rate_in_words(events: u64, interval: Interval) -> String {
    if events == 0 {
        format!("at most {}", percent(interval.at_most))
    } else {
        format!("{} to {}", percent(interval.low), percent(interval.high))
    }
}
