//! All that a campaign keeps of one run. Results are worked out from these alone.

use serde::{Deserialize, Serialize};

use super::measures;
use super::outcome::{Hit, Outcome};
use crate::base::time::Time;
use crate::monitor::trace::Trace;
use crate::scenario::Scenario;
use crate::twin::Setup;

const MISHAP: &str = "mishap";
const ARMS_MEET: &str = "arms meet";
const OVERRUN: &str = "overrun";
const SCRIPT: &str = "script";
/// What fails a run even if no property asks about it.
pub const BUILT_IN_CHECKS: [&str; 4] = [MISHAP, ARMS_MEET, OVERRUN, SCRIPT];
/// Only a run that is served to other programs can fail this.
const LINK: &str = "link";
/// A measure from a file must be smaller than this, so that tallies can't overflow.
const MAX_MEASURE: f64 = 1e12;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub case: u64,
    /// By quantity.
    pub values: Vec<f64>,
    /// How long the run lasted.
    pub nanoseconds: i64,
    pub events: Vec<Event>,
    /// Earliest first, but those that ran out of time last. The run passed if there is none.
    pub violations: Vec<Finding>,
    /// Indices of properties.
    pub failed: Vec<usize>,
    pub vacuous: Vec<usize>,
    pub cut_short: Vec<usize>,
    /// Indices of situations.
    pub met: Vec<usize>,
    /// Indices of the table's rows.
    pub fired: Vec<usize>,
    pub measures: Vec<Option<f64>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub worst_bump: Option<Hit>,
    /// For directed sampling, by situation: how many seconds its conditions were apart, if each occurred.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub gaps: Vec<Option<f64>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Event {
    Completed,
    Mishap,
    HarshCollision,
    /// Released journals have it by this name.
    #[serde(rename = "spark_injury")]
    MachineInjury,
    Touch,
    Bump,
    Unmodelled,
    RestartInside,
}

/// A violation of a property or of a built-in check.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    pub property: String,
    /// In seconds.
    pub time: f64,
    pub message: String,
}

impl Record {
    pub fn new(setup: &Setup, outcome: &Outcome, trace: &Trace) -> Self {
        let scenario = &setup.scenario;
        Self {
            case: outcome.case.index,
            values: outcome.case.values.clone(),
            nanoseconds: outcome.duration.nanos(),
            events: events(outcome),
            violations: violations(scenario, outcome),
            failed: indices_where(&outcome.verdicts, |verdict| !verdict.holds()),
            vacuous: indices_where(&outcome.verdicts, |verdict| verdict.is_vacuous),
            cut_short: indices_where(&outcome.verdicts, |verdict| verdict.is_cut_short),
            met: indices_where(&outcome.met, |is_met| *is_met),
            fired: fired_rows(scenario, trace),
            measures: measures::of(scenario, &outcome.case.values, trace),
            worst_bump: outcome.worst_bump,
            gaps: Vec::new(),
        }
    }

    pub fn has_passed(&self) -> bool {
        self.violations.is_empty()
    }

    pub fn had(&self, event: Event) -> bool {
        self.events.contains(&event)
    }

    /// The name of the property or check that failed first, which is the kind of the failure.
    pub fn first_to_fail(&self) -> Option<&str> {
        self.violations.first().map(|violation| violation.property.as_str())
    }

    /// Whether a record from a file can be one of this set-up's.
    pub fn fits(&self, setup: &Setup) -> bool {
        let scenario = &setup.scenario;
        let rows = setup.controller.as_ref().map_or(0, |installed| installed.table.rows.len());
        let longest_run = scenario.time_limit.nanos().saturating_mul(2);
        let all_below = |indices: &[usize], count: usize| indices.iter().all(|index| *index < count);
        scenario.allows(&self.values)
            && (0..=longest_run).contains(&self.nanoseconds)
            && all_below(&self.failed, scenario.properties.len())
            && all_below(&self.vacuous, scenario.properties.len())
            && all_below(&self.cut_short, scenario.properties.len())
            && all_below(&self.met, scenario.situations.len())
            && all_below(&self.fired, rows)
            && self.measures.len() == measures::labels().len()
            && self.measures.iter().flatten().all(|value| value.abs() < MAX_MEASURE)
            && (self.failed.is_empty() || !self.violations.is_empty())
    }
}

impl Finding {
    fn new(property: &str, time: Time, message: String) -> Self {
        Self { property: property.into(), time: time.seconds(), message }
    }
}

fn indices_where<T>(items: &[T], is_wanted: impl Fn(&T) -> bool) -> Vec<usize> {
    (0..items.len()).filter(|index| is_wanted(&items[*index])).collect()
}

fn events(outcome: &Outcome) -> Vec<Event> {
    let first_times = [
        (Event::Completed, outcome.completed),
        (Event::Mishap, outcome.mishap),
        (Event::HarshCollision, outcome.harsh_collision),
        (Event::MachineInjury, outcome.machine_injury),
        (Event::Touch, outcome.touch),
        (Event::Bump, outcome.bump),
        (Event::Unmodelled, outcome.unmodelled),
        (Event::RestartInside, outcome.restart_inside),
    ];
    first_times.into_iter().filter(|(_, time)| time.is_some()).map(|(event, _)| event).collect()
}

/// The log numbers the rows from 1, and has 0 for none.
fn fired_rows(scenario: &Scenario, trace: &Trace) -> Vec<usize> {
    let changes = trace.signals[scenario.cell.wiring.row.slot()].changes();
    let mut fired: Vec<_> = changes.iter().filter_map(|(_, number)| (*number as usize).checked_sub(1)).collect();
    fired.sort_unstable();
    fired.dedup();
    fired
}

fn violations(scenario: &Scenario, outcome: &Outcome) -> Vec<Finding> {
    let mut findings = Vec::new();
    let mut cut_short = Vec::new();
    for (property, verdict) in scenario.properties.iter().zip(&outcome.verdicts) {
        if let Some(violation) = &verdict.violation {
            findings.push(Finding::new(&property.name, violation.time, verdict.to_string()));
        }
        if verdict.is_cut_short {
            cut_short.push(&property.name);
        }
    }
    add_injury(&mut findings, outcome);
    if let Some(time) = outcome.arms_meet {
        findings.push(Finding::new(ARMS_MEET, time, format!("two robots hit each other at {time} s")));
    }
    if let Some(time) = outcome.overrun {
        findings.push(Finding::new(OVERRUN, time, format!("the table's rows go in circles at {time} s")));
    }
    if let Some(operator) = &outcome.unfinished_operator {
        let message = format!("`{operator}` is not done at the time limit of {} s", scenario.time_limit);
        findings.push(Finding::new(SCRIPT, outcome.duration, message));
    }
    if let Some(link) = &outcome.broken_link {
        findings.push(Finding::new(LINK, link.time, link.message.clone()));
    }
    // What merely never came about is a consequence of the rest, though it counts from the start.
    let ran_out_of_time = |finding: &Finding| cut_short.contains(&&finding.property);
    findings.sort_by(|a, b| ran_out_of_time(a).cmp(&ran_out_of_time(b)).then(a.time.total_cmp(&b.time)));
    findings
}

/// Adds the mishap unless a property fails at that very time, and tells the force wherever a collision is the cause.
fn add_injury(findings: &mut Vec<Finding>, outcome: &Outcome) {
    if let Some(time) = outcome.mishap
        && !findings.iter().any(|finding| finding.time == time.seconds())
    {
        findings.push(Finding::new(MISHAP, time, format!("a person is hurt at {time} s")));
    }
    if let Some(time) = outcome.harsh_collision
        && let Some(hit) = outcome.worst_collision
    {
        for finding in findings.iter_mut().filter(|finding| finding.time == time.seconds()) {
            finding.message += &format!("; the arm puts up to {hit}");
        }
    }
}
