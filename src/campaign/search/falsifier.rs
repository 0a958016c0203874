//! Searches a scenario's quantities for a run that fails.
//!
//! It varies the runs that came nearest to failing. A share stays random, for the properties whose margins tell nothing.

use std::num::NonZeroUsize;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use indexmap::IndexMap;

use super::margins::{Margins, Shortlists};
use crate::base::parallel::in_order;
use crate::base::random;
use crate::base::source::Result;
use crate::campaign::caveat::Caveat;
use crate::campaign::judged_run::JudgedRun;
use crate::campaign::record::Record;
use crate::campaign::results::Results;
use crate::campaign::sampling::draw_case;
use crate::campaign::terms::Terms;
use crate::scenario::Scenario;
use crate::twin::{Case, Setup};

/// Runs are chosen this many at a time, from all before them, so that they don't depend on the number of jobs.
const BATCH: u64 = 4;
/// The runs that are drawn at random before any is varied.
const FIRST_DRAWS: u64 = 12;
/// After those, one run in this many stays random.
const RANDOM_EVERY: u64 = 2 * BATCH;
/// After this many runs without progress, what was kept is given up and the search starts afresh.
const PATIENCE: u64 = 150;

pub struct Falsifier<'a> {
    pub setup: &'a Arc<Setup>,
    pub seed: u64,
    pub jobs: NonZeroUsize,
    /// Only a failure of this property counts.
    pub property: Option<usize>,
    /// Without guidance, the runs are those of a campaign.
    pub is_guided: bool,
}

/// What a search came to.
pub struct Search {
    /// Up to the first that failed.
    pub runs: u64,
    pub failure: Option<Record>,
    /// Of each property that counts, by name.
    pub least_robustness: IndexMap<String, f64>,
    /// Of the runs that were made.
    pub caveats: Vec<Caveat>,
}

/// The search since it last started afresh.
struct Attempt {
    shortlists: Shortlists,
    /// The runs that had been made when it started, and when a margin last shrank.
    started_after: u64,
    improved_after: u64,
}

struct MeasuredRun {
    record: Record,
    /// Of each property that counts.
    margins: Vec<Margins>,
}

impl Falsifier<'_> {
    /// `progress` hears of each run.
    pub fn search(&self, max_runs: u64, progress: impl Fn()) -> Result<Search> {
        let scenario = &self.setup.scenario;
        let mut results = Results::new(self.setup, Terms::chosen(self.seed, max_runs));
        let mut least_robustness = vec![f64::INFINITY; scenario.properties.len()];
        let mut attempt = Attempt::new(scenario, 0);
        let mut failure = None;
        while results.totals.runs < max_runs && failure.is_none() {
            let done = results.totals.runs;
            if done > attempt.improved_after + PATIENCE {
                tracing::debug!(runs = done, "starting afresh");
                attempt = Attempt::new(scenario, done);
            }
            let indices = done..max_runs.min(done + BATCH);
            let batch: Vec<Case> = indices.map(|index| self.propose(&mut attempt, index)).collect();
            let measure = |case| self.measure(case);
            in_order(batch, self.jobs, measure, |run| {
                progress();
                results.add(self.setup, &run.record, None);
                attempt.learn(&run, results.totals.runs);
                for margins in &run.margins {
                    let least = &mut least_robustness[margins.property];
                    *least = least.min(margins.robustness);
                }
                if self.is_wanted_failure(&run.record) {
                    failure = Some(run.record);
                    return Ok(ControlFlow::Break(()));
                }
                Ok(ControlFlow::Continue(()))
            })?;
        }
        results.finish(self.setup);
        let named = |property: usize| (scenario.properties[property].name.clone(), least_robustness[property]);
        Ok(Search {
            runs: results.totals.runs,
            failure,
            least_robustness: self.counted_properties().map(named).collect(),
            caveats: results.caveats,
        })
    }

    fn propose(&self, attempt: &mut Attempt, index: u64) -> Case {
        let scenario = &self.setup.scenario;
        let is_varied =
            self.is_guided && index >= attempt.started_after + FIRST_DRAWS && !index.is_multiple_of(RANDOM_EVERY);
        if is_varied {
            let random = &mut random::stream(self.seed, index, "search");
            if let Some(values) = attempt.shortlists.vary(scenario, random) {
                return Case { seed: self.seed, index, values };
            }
        }
        draw_case(scenario, self.seed, index)
    }

    fn measure(&self, case: Case) -> MeasuredRun {
        let run = JudgedRun::new(self.setup, case);
        let margins = self.counted_properties().map(|property| Margins::of(&self.setup.scenario, property, &run.trace));
        MeasuredRun { margins: margins.collect(), record: run.record }
    }

    fn counted_properties(&self) -> Range<usize> {
        match self.property {
            Some(only) => only..only + 1,
            None => 0..self.setup.scenario.properties.len(),
        }
    }

    fn is_wanted_failure(&self, record: &Record) -> bool {
        match self.property {
            Some(only) => record.failed.contains(&only),
            None => !record.has_passed(),
        }
    }
}

impl Attempt {
    fn new(scenario: &Scenario, runs_so_far: u64) -> Self {
        Self { shortlists: Shortlists::new(scenario), started_after: runs_so_far, improved_after: runs_so_far }
    }

    /// `runs_so_far` counts this run too.
    fn learn(&mut self, run: &MeasuredRun, runs_so_far: u64) {
        for margins in &run.margins {
            let has_shrunk = self.shortlists.add(margins, &run.record.values);
            if has_shrunk {
                self.improved_after = runs_so_far;
            }
        }
    }
}
