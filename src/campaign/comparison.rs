//! Several controllers on the same runs.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::sync::Arc;

use serde::Serialize;

use super::caveat::Caveat;
use super::judged_run::JudgedRun;
use super::record::Record;
use super::results::Results;
use super::sampling::draw_case;
use super::statistics::{Spread, Tally};
use super::terms::Terms;
use crate::base::parallel::in_order;
use crate::base::source::Result;
use crate::twin::Setup;

#[derive(Serialize)]
pub struct Comparison {
    pub scenario: String,
    pub seed: u64,
    pub runs: u64,
    pub controllers: Vec<Contender>,
}

/// How one of the controllers did.
#[derive(Serialize)]
pub struct Contender {
    pub name: String,
    /// Counts of runs.
    pub passed: u64,
    pub completed: u64,
    pub mishaps: u64,
    pub measures: Vec<ComparedMeasure>,
    pub caveats: Vec<Caveat>,
}

#[derive(Serialize)]
pub struct ComparedMeasure {
    pub name: String,
    pub unit: &'static str,
    pub spread: Option<Spread>,
    /// From the first controller, run by run, where both have a value.
    difference: Option<Spread>,
}

/// One controller's runs so far.
struct Score<'a> {
    setup: &'a Setup,
    results: Results,
    /// By measure.
    differences: Vec<Tally>,
}

impl Comparison {
    /// `names` are those of the controllers in `setups`, of which there is at least one. `progress` hears of each run.
    pub fn run(
        setups: &[Arc<Setup>],
        names: &[String],
        seed: u64,
        runs: u64,
        jobs: NonZeroUsize,
        progress: impl Fn(),
    ) -> Result<Self> {
        let _span = tracing::info_span!("compare", controllers = setups.len(), runs).entered();
        let mut scores: Vec<Score> = setups.iter().map(|setup| Score::new(setup, Terms::chosen(seed, runs))).collect();
        let run_under_each = |index| -> Vec<Record> {
            setups.iter().map(|setup| JudgedRun::new(setup, draw_case(&setup.scenario, seed, index)).record).collect()
        };
        in_order(0..runs, jobs, run_under_each, |records| {
            for (score, record) in scores.iter_mut().zip(&records) {
                score.add(record, &records[0]);
            }
            progress();
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(Self {
            scenario: setups[0].scenario.name.clone(),
            seed,
            runs,
            controllers: scores.into_iter().zip(names).map(|(score, name)| score.finish(name)).collect(),
        })
    }

    /// Whether every controller passed every run.
    pub fn has_passed(&self) -> bool {
        self.controllers.iter().all(|contender| contender.passed == self.runs)
    }
}

impl<'a> Score<'a> {
    fn new(setup: &'a Setup, terms: Terms) -> Self {
        let results = Results::new(setup, terms);
        Self { setup, differences: vec![Tally::default(); results.measures.len()], results }
    }

    /// `baseline` is the same run under the first controller.
    fn add(&mut self, record: &Record, baseline: &Record) {
        self.results.add(self.setup, record, None);
        for (measure, differences) in self.differences.iter_mut().enumerate() {
            if let Some(value) = record.measures[measure]
                && let Some(baseline_value) = baseline.measures[measure]
            {
                differences.add(value - baseline_value);
            }
        }
    }

    fn finish(mut self, name: &str) -> Contender {
        self.results.finish(self.setup);
        let Results { totals, measures, caveats, .. } = self.results;
        let measures = measures.into_iter().zip(self.differences).map(|(measure, differences)| ComparedMeasure {
            name: measure.name,
            unit: measure.unit,
            spread: measure.spread,
            difference: differences.spread(),
        });
        Contender {
            name: name.to_owned(),
            passed: totals.passed,
            completed: totals.completed,
            mishaps: totals.mishaps,
            measures: measures.collect(),
            caveats,
        }
    }
}
