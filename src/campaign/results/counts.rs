//! What is counted over a campaign's runs: in all, and by property, measure and fault.

use indexmap::IndexMap;
use serde::Serialize;

use crate::campaign::measures;
use crate::campaign::record::{Event, Record};
use crate::campaign::statistics::{Interval, Spread, Tally};
use crate::scenario::Scenario;

/// Counts of runs.
#[derive(Debug, Default, Serialize)]
pub struct Totals {
    pub runs: u64,
    pub passed: u64,
    pub failed: u64,
    pub completed: u64,
    pub mishaps: u64,
    harsh_collisions: u64,
    /// Users' scripts read it by this name.
    #[serde(rename = "spark_injuries")]
    machine_injuries: u64,
    pub touches: u64,
    pub bumps: u64,
    pub unmodelled: u64,
    pub simulated_seconds: f64,
    /// The same, summed exactly.
    #[serde(skip)]
    simulated_nanoseconds: i128,
}

#[derive(Debug, Serialize)]
pub struct PropertyCount {
    pub name: String,
    pub hazard: Option<String>,
    pub requirement: Option<String>,
    pub formula: String,
    pub failed: u64,
    /// Runs in which it failed, or held with every implication put to the test.
    pub triggered: u64,
    /// Runs whose verdict rests on a window that runs past their end.
    pub cut_short: u64,
    pub rate: Option<Interval>,
}

#[derive(Debug, Serialize)]
pub struct Measure {
    pub name: String,
    pub unit: &'static str,
    /// None if no run has a value.
    pub spread: Option<Spread>,
    #[serde(skip)]
    tally: Tally,
}

#[derive(Debug, Default, Serialize)]
pub struct FaultCount {
    /// None for the runs without a fault.
    pub name: Option<String>,
    pub runs: u64,
    pub failed: u64,
    /// Of the runs with no other fault: how many there were, and those that failed by what failed first.
    pub alone: u64,
    pub failed_alone: IndexMap<String, u64>,
}

impl Totals {
    pub(super) fn add(&mut self, record: &Record) {
        self.runs += 1;
        if record.has_passed() {
            self.passed += 1;
        } else {
            self.failed += 1;
        }
        let one_if = |event| u64::from(record.had(event));
        self.completed += one_if(Event::Completed);
        self.mishaps += one_if(Event::Mishap);
        self.harsh_collisions += one_if(Event::HarshCollision);
        self.machine_injuries += one_if(Event::MachineInjury);
        self.touches += one_if(Event::Touch);
        self.bumps += one_if(Event::Bump);
        self.unmodelled += one_if(Event::Unmodelled);
        self.simulated_nanoseconds += i128::from(record.nanoseconds);
        self.simulated_seconds = self.simulated_nanoseconds as f64 / 1e9;
    }
}

impl PropertyCount {
    pub(super) fn all(scenario: &Scenario) -> Vec<Self> {
        let counts = scenario.properties.iter().map(|property| Self {
            name: property.name.clone(),
            hazard: property.hazard.clone(),
            requirement: property.requirement.clone(),
            formula: property.text.clone(),
            failed: 0,
            triggered: 0,
            cut_short: 0,
            rate: None,
        });
        counts.collect()
    }
}

impl Measure {
    pub(super) fn all() -> Vec<Self> {
        let labels = measures::labels().into_iter();
        labels.map(|label| Self { name: label.name, unit: label.unit, spread: None, tally: Tally::default() }).collect()
    }

    pub(super) fn add(&mut self, value: f64) {
        self.tally.add(value);
    }

    pub(super) fn finish(&mut self) {
        self.spread = self.tally.spread();
    }
}

impl FaultCount {
    /// One for each fault, and if there are any, a last one for the runs without a fault.
    pub(super) fn all(scenario: &Scenario) -> Vec<Self> {
        let mut counts = Vec::new();
        for fault in &scenario.faults {
            counts.push(Self { name: Some(fault.name.clone()), ..Self::default() });
        }
        if !counts.is_empty() {
            counts.push(Self::default());
        }
        counts
    }

    pub(super) fn add(&mut self, record: &Record, faults_in_run: usize) {
        self.runs += 1;
        if !record.has_passed() {
            self.failed += 1;
        }
        if faults_in_run <= 1 {
            self.alone += 1;
            if let Some(property) = record.first_to_fail() {
                *self.failed_alone.entry(property.to_owned()).or_default() += 1;
            }
        }
    }
}
