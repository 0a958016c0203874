//! Works out the results from the records of the runs, one at a time.

use indexmap::IndexMap;

use super::counts::{FaultCount, Measure, PropertyCount, Totals};
use super::coverage::Coverage;
use super::failure::{Failure, FailureKind};
use super::{Claim, FileHash, Results, caveats};
use crate::base::source::{JsonFormat, Opened};
use crate::campaign::measures;
use crate::campaign::record::{Event, Record};
use crate::campaign::repeat::log_name;
use crate::campaign::statistics::Interval;
use crate::campaign::terms::{Sampling, Terms};
use crate::controller::Standing;
use crate::scenario::Scenario;
use crate::twin::{JUDGE, Setup};

/// The most failures that are listed, unless more logs are kept. The journal has them all.
const MAX_LISTED: u64 = 1000;

impl Results {
    /// With no runs yet.
    pub fn new(setup: &Setup, terms: Terms) -> Self {
        let scenario = &setup.scenario;
        Self {
            format: JsonFormat,
            version: env!("CARGO_PKG_VERSION"),
            judge: JUDGE,
            scenario: scenario.name.clone(),
            cell: scenario.cell.name.clone(),
            controller: setup.controller_name().into(),
            provenance: provenance(setup),
            verified: Some(setup.standing().is_some_and(Standing::is_verified)),
            stale: setup.changed_models(),
            on_unmodelled: setup.on_unmodelled,
            seed: terms.seed,
            sampling: terms.sampling,
            shard: terms.shard,
            files: setup.library.files().iter().map(file_hash).collect(),
            interrupted: false,
            totals: Totals::default(),
            peak_force: Some(0.0),
            restarts_inside: Some(0),
            caveats: Vec::new(),
            strict: false,
            confidence: terms.confidence,
            failure_rate: None,
            mishap_rate: None,
            claim: None,
            coverage: Coverage::new(setup),
            properties: PropertyCount::all(scenario),
            measures: Measure::all(),
            faults: FaultCount::all(scenario),
            kinds: IndexMap::new(),
            failures: Vec::new(),
            worst_bump: None,
            terms,
        }
    }

    /// For runs that an earlier judge may have made.
    pub fn of_judge(setup: &Setup, terms: Terms, judge: u32) -> Self {
        let results = Self::new(setup, terms);
        if judge == JUDGE {
            return results;
        }
        Self { judge, verified: None, peak_force: None, restarts_inside: None, ..results }
    }

    /// The finished results of the one run that a user chose. `log` is where its log is.
    pub fn of_run(setup: &Setup, seed: u64, record: &Record, log: Option<String>) -> Self {
        let mut results = Self::new(setup, Terms::chosen(seed, 1));
        results.add(setup, record, log);
        results.finish(setup);
        results
    }

    pub fn wants_more_logs(&self) -> bool {
        self.totals.failed < self.terms.max_logs
    }

    /// The name for the log of a run that is about to be added, if that is to be kept.
    pub fn log_for(&self, record: &Record) -> Option<String> {
        let is_kept = !record.has_passed() && self.wants_more_logs();
        is_kept.then(|| log_name(record.case))
    }

    /// `log` is the name under which the run's log was kept.
    pub fn add(&mut self, setup: &Setup, record: &Record, log: Option<String>) {
        self.totals.add(record);
        self.coverage.add(record, self.totals.runs);
        self.add_contacts_and_restarts(record);
        self.add_verdicts(record);
        for (measure, value) in self.measures.iter_mut().zip(&record.measures) {
            if let Some(value) = value {
                measure.add(*value);
            }
        }
        self.add_faults(&setup.scenario, record);
        if let Some(property) = record.first_to_fail() {
            self.add_failure(property, Failure::new(setup, &self.terms, record, log));
        }
    }

    fn add_contacts_and_restarts(&mut self, record: &Record) {
        if let Some(peak_force) = &mut self.peak_force {
            *peak_force = peak_force.max(record.measures[measures::CONTACT_FORCE].unwrap_or_default());
        }
        if let Some(bump) = record.worst_bump {
            self.worst_bump = Some(self.worst_bump.map_or(bump, |worst| worst.harder(bump)));
        }
        if let Some(restarts) = &mut self.restarts_inside
            && record.had(Event::RestartInside)
        {
            *restarts += 1;
        }
    }

    fn add_verdicts(&mut self, record: &Record) {
        for &property in &record.failed {
            self.properties[property].failed += 1;
        }
        for &property in &record.cut_short {
            self.properties[property].cut_short += 1;
        }
        for (property, count) in self.properties.iter_mut().enumerate() {
            if !record.vacuous.contains(&property) {
                count.triggered += 1;
            }
        }
    }

    fn add_faults(&mut self, scenario: &Scenario, record: &Record) {
        let faults = &scenario.faults;
        let present: Vec<usize> = (0..faults.len()).filter(|fault| faults[*fault].is_present(&record.values)).collect();
        for &fault in &present {
            self.faults[fault].add(record, present.len());
        }
        if present.is_empty()
            && let Some(without_fault) = self.faults.last_mut()
        {
            without_fault.add(record, 0);
        }
    }

    /// `property` is what failed first.
    fn add_failure(&mut self, property: &str, failure: Failure) {
        let new_kind = || FailureKind { runs: 0, example: failure.clone() };
        self.kinds.entry(property.to_owned()).or_insert_with(new_kind).add(&failure);
        if self.totals.failed <= self.terms.max_logs.max(MAX_LISTED) {
            self.failures.push(failure);
        }
    }

    /// Works out what depends on all the runs.
    pub fn finish(&mut self, setup: &Setup) {
        self.interrupted = self.totals.runs < self.terms.runs_in_shard();
        for measure in &mut self.measures {
            measure.finish();
        }
        // Whoever stops a campaign may do so for what they saw, which an interval can't allow for.
        if self.sampling == Sampling::Random && !self.interrupted && self.totals.runs > 0 {
            self.estimate_rates();
        }
        if let Some(rate) = self.terms.claim
            && self.shard.is_none()
        {
            let reason = self.obstacle_to_claim(rate);
            self.claim = Some(Claim { rate, shown: reason.is_none(), reason });
        }
        self.caveats = caveats::of(setup, self);
    }

    fn estimate_rates(&mut self) {
        let interval = |events| Some(Interval::new(events, self.totals.runs, self.confidence));
        self.failure_rate = interval(self.totals.failed);
        self.mishap_rate = interval(self.totals.mishaps);
        for property in &mut self.properties {
            // Runs that never put a property to the test say nothing of how often it fails.
            if property.triggered > 0 {
                property.rate = interval(property.failed);
            }
        }
    }

    fn obstacle_to_claim(&self, rate: f64) -> Option<&'static str> {
        if self.failure_rate.is_none_or(|interval| interval.at_most > rate) {
            Some("the runs don't bound the failure rate that low")
        } else if !self.untested_properties().is_empty() {
            Some("a property was never triggered")
        } else if !self.coverage.missed().is_empty() {
            Some("a situation was never met")
        } else {
            None
        }
    }
}

/// Where the table came from, if there is one.
fn provenance(setup: &Setup) -> Option<String> {
    let installed = setup.controller.as_ref()?;
    Some(installed.table.statement(setup.standing()?))
}

fn file_hash(file: &Opened) -> FileHash {
    FileHash { kind: file.kind, name: file.origin.argument(), sha256: file.source.sha256() }
}
