//! How near runs came to failing a property, and which of them the search should vary next.
//!
//! Each property has two margins: its robustness, and the time that it had to spare. For each margin the runs that had
//! the least are kept. Margins that may yet reach zero get most of the runs.

use rand::RngExt;

use super::variation::{nudge, offspring};
use crate::base::random::Stream;
use crate::base::time::Time;
use crate::monitor::trace::Trace;
use crate::scenario::Scenario;

/// The runs that are kept for each margin.
const KEPT: usize = 8;
/// Of the lengths and speeds in a log.
const LOGGED_RESOLUTION: f64 = 0.001;
/// How often a run with time to spare is varied by moving one quantity by that time.
const NUDGE_CHANCE: f64 = 0.25;
/// After this many runs without progress, a margin has half its weight.
const MISSES_TO_HALVE: f64 = 8.0;

/// Those of one property in one run. Either may be infinite.
pub struct Margins {
    pub property: usize,
    pub robustness: f64,
    /// In seconds.
    time_to_spare: f64,
}

/// The runs with the least of each margin.
pub struct Shortlists {
    /// By property: that for its robustness, and that for its time to spare.
    lists: Vec<[Shortlist; 2]>,
}

#[derive(PartialEq, Eq)]
enum MarginKind {
    Robustness,
    TimeToSpare,
}

struct Shortlist {
    kind: MarginKind,
    /// The least margin first.
    runs: Vec<KeptRun>,
    /// Differences that are smaller than this tell nothing.
    resolution: f64,
    /// The runs that were spent on it since it last shrank by a tenth.
    misses: u32,
}

struct KeptRun {
    margin: f64,
    values: Vec<f64>,
}

impl Margins {
    pub fn of(scenario: &Scenario, property: usize, trace: &Trace) -> Self {
        let formula = &scenario.properties[property].formula;
        Self {
            property,
            robustness: formula.robustness(trace),
            time_to_spare: formula.time_to_spare(trace).map_or(f64::INFINITY, Time::seconds),
        }
    }
}

impl Shortlists {
    pub fn new(scenario: &Scenario) -> Self {
        let lists = scenario.properties.iter().map(|_| {
            [
                Shortlist::new(MarginKind::Robustness, LOGGED_RESOLUTION),
                Shortlist::new(MarginKind::TimeToSpare, scenario.cell.tick().seconds()),
            ]
        });
        Self { lists: lists.collect() }
    }

    /// Takes note of a run with these values. Returns whether either margin shrank by a tenth.
    pub fn add(&mut self, margins: &Margins, values: &[f64]) -> bool {
        let [by_robustness, by_time] = &mut self.lists[margins.property];
        let robustness_shrank = by_robustness.add(margins.robustness, values);
        let time_shrank = by_time.add(margins.time_to_spare, values);
        robustness_shrank || time_shrank
    }

    /// The values for a new run, near those of a kept one. None if no margin has any promise.
    pub fn vary(&mut self, scenario: &Scenario, random: &mut Stream) -> Option<Vec<f64>> {
        let list = self.draw_by_weight(random)?;
        list.misses += 1;
        Some(list.vary(scenario, random))
    }

    fn draw_by_weight(&mut self, random: &mut Stream) -> Option<&mut Shortlist> {
        let total_weight: f64 = self.lists.iter().flatten().map(Shortlist::weight).sum();
        let mut left = random.random::<f64>() * total_weight;
        for list in self.lists.iter_mut().flatten() {
            left -= list.weight();
            if left < 0.0 {
                return Some(list);
            }
        }
        None
    }
}

impl Shortlist {
    fn new(kind: MarginKind, resolution: f64) -> Self {
        Self { kind, runs: Vec::new(), resolution, misses: 0 }
    }

    /// Returns whether the margin shrank by a tenth.
    fn add(&mut self, margin: f64, values: &[f64]) -> bool {
        if !margin.is_finite() {
            return false;
        }
        let has_shrunk = self.runs.first().is_none_or(|best| margin < best.margin - best.margin.abs() / 10.0);
        if has_shrunk {
            self.misses = 0;
        }
        // Of equals the newer is kept, which lets the search drift along a plateau.
        let rank = self.runs.partition_point(|run| run.margin < margin);
        self.runs.insert(rank, KeptRun { margin, values: values.to_vec() });
        self.runs.truncate(KEPT);
        has_shrunk
    }

    /// A margin may yet reach zero if its best runs still differ by as much as is left of it. One at its floor won't.
    fn weight(&self) -> f64 {
        let (Some(best), Some(worst)) = (self.runs.first(), self.runs.last()) else { return 0.0 };
        let promise = (worst.margin - best.margin) / (worst.margin - best.margin.min(0.0) + self.resolution);
        promise.powi(2) / (1.0 + f64::from(self.misses) / MISSES_TO_HALVE)
    }

    fn vary(&self, scenario: &Scenario, random: &mut Stream) -> Vec<f64> {
        // The lesser of two draws favours the better runs.
        let rank = random.random_range(0..self.runs.len()).min(random.random_range(0..self.runs.len()));
        let parent = &self.runs[rank];
        if self.kind == MarginKind::TimeToSpare
            && random.random_bool(NUDGE_CHANCE)
            && let Some(nudged) = nudge(scenario, &parent.values, parent.margin, random)
        {
            return nudged;
        }
        let best: Vec<&[f64]> = self.runs.iter().map(|run| run.values.as_slice()).collect();
        offspring(scenario, &parent.values, &best, random)
    }
}
