//! A failing run as the results list it, and the kinds that such runs fall into.

use indexmap::IndexMap;
use serde::Serialize;

use crate::campaign::record::{Finding, Record};
use crate::campaign::repeat::repeat_command;
use crate::campaign::sampling::named_values;
use crate::campaign::terms::{Sampling, Terms};
use crate::twin::Setup;

#[derive(Clone, Debug, Serialize)]
pub struct Failure {
    pub case: u64,
    pub values: IndexMap<String, f64>,
    pub faults: Vec<String>,
    pub violations: Vec<Finding>,
    /// The command that repeats the run.
    pub command: String,
    /// The name of its log, if that was kept.
    pub log: Option<String>,
}

/// The runs in which the same property failed first.
#[derive(Debug, Serialize)]
pub struct FailureKind {
    pub runs: u64,
    /// The first with the fewest faults.
    pub example: Failure,
}

impl Failure {
    pub(super) fn new(setup: &Setup, terms: &Terms, record: &Record, log: Option<String>) -> Self {
        let faults = setup.scenario.faults.iter().filter(|fault| fault.is_present(&record.values));
        // The seed and the case are enough to draw a random run again.
        let chosen_values: &[f64] = if terms.sampling == Sampling::Random { &[] } else { &record.values };
        Self {
            case: record.case,
            values: named_values(&setup.scenario, &record.values),
            faults: faults.map(|fault| fault.name.clone()).collect(),
            violations: record.violations.clone(),
            command: repeat_command(setup, terms.seed, record.case, chosen_values),
            log,
        }
    }
}

impl FailureKind {
    pub(super) fn add(&mut self, failure: &Failure) {
        self.runs += 1;
        if failure.faults.len() < self.example.faults.len() {
            self.example = failure.clone();
        }
    }
}
