//! Exact intervals for failure rates, and the spread of a measure over runs.

use std::collections::BTreeMap;

use serde::Serialize;

const HISTOGRAM_BINS: i64 = 24;

/// Clopper and Pearson's bounds on the probability of an event, from independent runs whose number was fixed beforehand.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Interval {
    /// Two-sided.
    pub low: f64,
    pub high: f64,
    /// One-sided.
    pub at_most: f64,
}

impl Interval {
    pub fn new(events: u64, runs: u64, confidence: f64) -> Self {
        let risk = 1.0 - confidence;
        Self {
            // The lower bound for the event is the complement of the upper bound for its absence.
            low: 1.0 - upper_bound(runs - events, runs, risk / 2.0),
            high: upper_bound(events, runs, risk / 2.0),
            at_most: upper_bound(events, runs, risk),
        }
    }
}

/// The rate at which `events` or fewer have the probability `risk`, which is below a half. It is found by bisection.
fn upper_bound(events: u64, runs: u64, risk: f64) -> f64 {
    if events >= runs {
        return 1.0;
    }
    let tail = LowerTail::new(events, runs);
    let mut low = events as f64 / runs as f64;
    let mut high = 1.0;
    for _ in 0..60 {
        let middle = f64::midpoint(low, high);
        if tail.probability_at(middle) > risk {
            low = middle;
        } else {
            high = middle;
        }
    }
    high
}

/// The binomial probability of `k` or fewer events in `n` runs: the sum over i ≤ k of C(n, i) pⁱ (1 - p)ⁿ⁻ⁱ.
struct LowerTail {
    k: f64,
    n: f64,
    /// ln C(n, k).
    ln_combinations: f64,
}

impl LowerTail {
    fn new(events: u64, runs: u64) -> Self {
        let n = runs as f64;
        let factors = (1..=events.min(runs - events)).map(|i| (n + 1.0 - i as f64) / i as f64);
        Self { k: events as f64, n, ln_combinations: factors.map(f64::ln).sum() }
    }

    /// For a rate above k/n the terms fall from the k-th downwards, so they are summed from there until they vanish.
    fn probability_at(&self, rate: f64) -> f64 {
        let Self { k, n, ln_combinations } = *self;
        let kth_term = (ln_combinations + k * rate.ln() + (n - k) * (-rate).ln_1p()).exp();
        // Both are in units of the k-th term.
        let mut term = 1.0;
        let mut sum = 1.0;
        let mut i = k;
        while i > 0.0 && term > 1e-18 {
            term = term * i / (n - i + 1.0) * (1.0 - rate) / rate;
            sum += term;
            i -= 1.0;
        }
        kth_term * sum
    }
}

/// The fewest runs that, if all pass, show a failure rate of at most `rate`.
pub fn runs_to_show(rate: f64, confidence: f64) -> u64 {
    ((1.0 - confidence).ln() / (-rate).ln_1p()).ceil() as u64
}

/// Values to the nearest thousandth, counted. Its size depends on their range, not on the number of runs.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// By value, in thousandths.
    counts: BTreeMap<i64, u64>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Spread {
    /// The runs that have a value.
    pub runs: u64,
    pub min: f64,
    pub median: f64,
    pub mean: f64,
    pub p95: f64,
    pub max: f64,
    /// Runs in equal bins from `min` to `max`.
    pub histogram: Vec<u64>,
}

impl Tally {
    pub fn add(&mut self, value: f64) {
        let thousandths = (value * 1000.0).round() as i64;
        *self.counts.entry(thousandths).or_default() += 1;
    }

    /// None if nothing was added.
    pub fn spread(&self) -> Option<Spread> {
        let (&min, _) = self.counts.first_key_value()?;
        let (&max, _) = self.counts.last_key_value()?;
        let sum: i128 = self.counts.iter().map(|(value, count)| i128::from(*value) * i128::from(*count)).sum();
        Some(Spread {
            runs: self.runs(),
            min: from_thousandths(min),
            median: from_thousandths(self.quantile(0.5)?),
            mean: (sum as f64 / self.runs() as f64).round() / 1000.0,
            p95: from_thousandths(self.quantile(0.95)?),
            max: from_thousandths(max),
            histogram: self.histogram(min, max),
        })
    }

    fn runs(&self) -> u64 {
        self.counts.values().sum()
    }

    /// The least value that at least this share of the runs don't exceed.
    fn quantile(&self, share: f64) -> Option<i64> {
        let needed = share * self.runs() as f64;
        let mut so_far = 0;
        for (&value, &count) in &self.counts {
            so_far += count;
            if so_far as f64 >= needed {
                return Some(value);
            }
        }
        None
    }

    fn histogram(&self, min: i64, max: i64) -> Vec<u64> {
        let bins = if min == max { 1 } else { HISTOGRAM_BINS };
        let mut histogram = vec![0; bins as usize];
        for (&value, &count) in &self.counts {
            let bin = (value - min) * bins / (max - min + 1);
            histogram[bin as usize] += count;
        }
        histogram
    }
}

fn from_thousandths(thousandths: i64) -> f64 {
    thousandths as f64 / 1000.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_failure_in_100_runs_bounds_the_rate_by_2_951_percent() {
        let interval = Interval::new(0, 100, 0.95);
        assert_eq!(format!("{:.3}", 100.0 * interval.at_most), "2.951");
        assert_eq!(format!("{:.3}", 100.0 * interval.high), "3.622");
        assert_eq!(interval.low.to_string(), "0");
        assert_eq!(runs_to_show(0.01, 0.95), 299);
        assert_eq!(runs_to_show(0.029_52, 0.95), 100);
    }

    /// The probability of `events` or fewer, straight from the definition.
    fn binomial_tail(events: u64, runs: u64, rate: f64) -> f64 {
        let combinations = |k: u64| (1..=k).map(|i| (runs + 1 - i) as f64 / i as f64).product::<f64>();
        (0..=events).map(|k| combinations(k) * rate.powi(k as i32) * (1.0 - rate).powi((runs - k) as i32)).sum()
    }

    #[test]
    fn the_bounds_are_where_the_binomial_tails_have_the_risk() {
        for (events, runs) in [(1, 2), (5, 10), (3, 100), (97, 100), (40, 600)] {
            let interval = Interval::new(events, runs, 0.9);
            let tails = [
                1.0 - binomial_tail(events - 1, runs, interval.low),
                binomial_tail(events, runs, interval.high),
                binomial_tail(events, runs, interval.at_most) / 2.0,
            ];
            assert!(tails.iter().all(|tail| (tail - 0.05).abs() < 1e-9), "{events} of {runs}: {tails:?}");
        }
        assert_eq!(Interval::new(7, 7, 0.95).high, 1.0);
        assert!((Interval::new(50_000, 100_000, 0.95).high - 0.5031).abs() < 1e-4);
    }

    #[test]
    fn a_spread_has_exact_quantiles() {
        let mut tally = Tally::default();
        for value in (1..=100).rev() {
            tally.add(f64::from(value));
        }
        let spread = tally.spread().unwrap();
        assert_eq!([spread.min, spread.median, spread.mean, spread.p95, spread.max], [1.0, 50.0, 50.5, 95.0, 100.0]);
        assert_eq!(spread.histogram.iter().sum::<u64>(), 100);
    }
}
