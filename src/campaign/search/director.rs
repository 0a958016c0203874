//! Coverage-directed sampling. For a situation that no run has met, it varies the run in which the situation's
//! conditions came nearest to each other in time.

use rand::RngExt;

use super::variation::{neighbour, nudge};
use crate::base::random;
use crate::base::time::Time;
use crate::campaign::record::Record;
use crate::campaign::sampling::draw_case;
use crate::monitor::mtl::Formula;
use crate::monitor::trace::Trace;
use crate::scenario::Scenario;
use crate::twin::Case;

/// Runs are chosen this many at a time, from all before them, so that they don't depend on the number of jobs.
const BATCH: usize = 4;
/// How often a run is varied by moving one quantity by the gap. Otherwise many move, by a share of their ranges.
const NUDGE_CHANCE: f64 = 0.8;
const NEIGHBOUR_SCALE: f64 = 0.1;

pub struct Director<'a> {
    scenario: &'a Scenario,
    seed: u64,
    /// By situation.
    progress: Vec<Progress>,
    /// The runs of the current batch, which it has yet to learn from.
    batch: Vec<Record>,
}

/// How near the runs have come to a situation.
enum Progress {
    /// No run has had all its conditions.
    Far,
    Near(NearMiss),
    /// It is met, or excluded.
    Done,
}

/// The run that had all the conditions nearest to each other.
struct NearMiss {
    /// In seconds.
    gap: f64,
    values: Vec<f64>,
}

impl<'a> Director<'a> {
    pub fn new(scenario: &'a Scenario, seed: u64) -> Self {
        let progress = scenario.situations.iter().map(|situation| match situation.excluded {
            Some(_) => Progress::Done,
            None => Progress::Far,
        });
        Self { scenario, seed, progress: progress.collect(), batch: Vec::new() }
    }

    /// How many runs can be proposed before their records are needed.
    pub fn left_in_batch(&self) -> usize {
        BATCH - self.batch.len()
    }

    /// One run of each batch stays random, to find the conditions that have not occurred at all.
    pub fn propose(&self, index: u64) -> Case {
        let near_misses: Vec<&NearMiss> = self.progress.iter().filter_map(Progress::near_miss).collect();
        if near_misses.is_empty() || index.is_multiple_of(BATCH as u64) {
            return draw_case(self.scenario, self.seed, index);
        }
        let random = &mut random::stream(self.seed, index, "direction");
        let parent = near_misses[random.random_range(0..near_misses.len())];
        let values = if random.random_bool(NUDGE_CHANCE)
            && let Some(nudged) = nudge(self.scenario, &parent.values, parent.gap, random)
        {
            nudged
        } else {
            neighbour(self.scenario, &parent.values, NEIGHBOUR_SCALE, random)
        };
        Case { seed: self.seed, index, values }
    }

    /// Takes the record of the next run. It learns only from whole batches.
    pub fn add(&mut self, record: Record) {
        self.batch.push(record);
        if self.batch.len() == BATCH {
            for record in std::mem::take(&mut self.batch) {
                self.learn(&record);
            }
        }
    }

    fn learn(&mut self, record: &Record) {
        for &situation in &record.met {
            self.progress[situation] = Progress::Done;
        }
        for (progress, gap) in self.progress.iter_mut().zip(&record.gaps) {
            if let Some(gap) = *gap
                && progress.is_matched_by(gap)
            {
                *progress = Progress::Near(NearMiss { gap, values: record.values.clone() });
            }
        }
    }

    /// For [`Record::gaps`].
    pub fn gaps(scenario: &Scenario, trace: &Trace) -> Vec<Option<f64>> {
        let gaps = scenario.situations.iter().map(|situation| Formula::time_apart(&situation.parts, trace));
        gaps.map(|gap| gap.map(Time::seconds)).collect()
    }
}

impl Progress {
    fn near_miss(&self) -> Option<&NearMiss> {
        match self {
            Self::Near(near_miss) => Some(near_miss),
            Self::Far | Self::Done => None,
        }
    }

    /// Whether a run with this gap is as near as any before it.
    fn is_matched_by(&self, gap: f64) -> bool {
        match self {
            Self::Far => true,
            Self::Near(nearest) => gap <= nearest.gap,
            Self::Done => false,
        }
    }
}
