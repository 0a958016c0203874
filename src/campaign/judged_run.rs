//! One run of the twin, with all that is concluded from its log.

use std::sync::Arc;

use super::outcome::{BrokenLink, Outcome};
use super::record::Record;
use crate::base::time::Time;
use crate::monitor::trace::{Log, Trace};
use crate::twin::{Case, Effort, Setup, Twin};

pub struct JudgedRun {
    pub outcome: Outcome,
    pub record: Record,
    pub log: Log,
    pub trace: Trace,
}

impl JudgedRun {
    /// Makes the run, and judges it.
    pub fn new(setup: &Arc<Setup>, case: Case) -> Self {
        let log = Twin::new(setup.clone(), case.clone(), Effort::Lean).run();
        Self::of(setup, case, log)
    }

    /// Judges a run that was made elsewhere.
    pub fn of(setup: &Setup, case: Case, log: Log) -> Self {
        let trace = log.trace(setup.scenario.signals.channels.len());
        let outcome = Outcome::of(setup, case, &trace);
        let record = Record::new(setup, &outcome, &trace);
        Self { outcome, record, log, trace }
    }

    /// Fails the run for what befell its link to the outside, whatever its log shows.
    pub fn break_off(&mut self, setup: &Setup, time: Time, message: String) {
        self.outcome.broken_link = Some(BrokenLink { time, message });
        self.record = Record::new(setup, &self.outcome, &self.trace);
    }
}

/// Run `index` of the campaign with this seed.
#[cfg(test)]
pub fn run_case(setup: &Arc<Setup>, seed: u64, index: u64) -> (Outcome, Log) {
    let run = JudgedRun::new(setup, super::sampling::draw_case(&setup.scenario, seed, index));
    (run.outcome, run.log)
}
