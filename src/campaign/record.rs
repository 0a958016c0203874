//! All that a campaign keeps of one run. Results are worked out from these alone.

use serde::{Deserialize, Serialize};

use super::{Hit, Outcome, measures};
use crate::time::Time;
use crate::trace::Trace;
use crate::twin::Setup;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub case: u64,
    pub values: Vec<f64>,
    pub nanoseconds: i64,
    pub events: Vec<Event>,
    /// Earliest first, but those that ran out of time last. The run passed if there is none.
    pub violations: Vec<Finding>,
    /// Properties, situations and rows, each by their places.
    pub failed: Vec<usize>,
    pub vacuous: Vec<usize>,
    pub cut_short: Vec<usize>,
    pub met: Vec<usize>,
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
    SparkInjury,
    Touch,
    Bump,
    Unmodelled,
    RestartInside,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    pub property: String,
    pub time: f64,
    pub message: String,
}

/// What fails a run even if no property asks about it.
pub const OWN_CHECKS: [&str; 3] = ["mishap", "overrun", "script"];

fn places<T>(items: &[T], is_wanted: impl Fn(&T) -> bool) -> Vec<usize> {
    (0..items.len()).filter(|at| is_wanted(&items[*at])).collect()
}

impl Record {
    pub fn new(setup: &Setup, outcome: &Outcome, trace: &Trace) -> Self {
        let events = [
            (Event::Completed, outcome.completed),
            (Event::Mishap, outcome.mishap),
            (Event::HarshCollision, outcome.harsh_collision),
            (Event::SparkInjury, outcome.spark_injury),
            (Event::Touch, outcome.touch),
            (Event::Bump, outcome.bump),
            (Event::Unmodelled, outcome.unmodelled),
            (Event::RestartInside, outcome.restart_inside),
        ];
        let rows = trace.signals[setup.scenario.cell.wiring.row.slot()].changes();
        let mut fired: Vec<_> = rows.iter().filter_map(|(_, row)| (*row as usize).checked_sub(1)).collect();
        fired.sort_unstable();
        fired.dedup();
        Self {
            case: outcome.case.index,
            values: outcome.case.values.clone(),
            nanoseconds: outcome.duration.nanos(),
            events: events.into_iter().filter_map(|(event, time)| time.map(|_| event)).collect(),
            violations: findings(setup, outcome),
            failed: places(&outcome.verdicts, |verdict| !verdict.holds()),
            vacuous: places(&outcome.verdicts, |verdict| verdict.is_vacuous),
            cut_short: places(&outcome.verdicts, |verdict| verdict.is_cut_short),
            met: places(&outcome.met, |is_met| *is_met),
            fired,
            measures: measures::of(&setup.scenario, &outcome.case.values, trace),
            worst_bump: outcome.worst_bump,
            gaps: Vec::new(),
        }
    }

    pub fn has_passed(&self) -> bool {
        self.violations.is_empty()
    }

    /// Whether a record from a file can be one of this set-up's.
    pub fn fits(&self, setup: &Setup) -> bool {
        let (scenario, rows) =
            (&setup.scenario, setup.controller.as_ref().map_or(0, |installed| installed.table.rows.len()));
        let properties = self.failed.iter().chain(&self.vacuous).chain(&self.cut_short);
        scenario.allows(&self.values)
            && (0..=scenario.time_limit.nanos().saturating_mul(2)).contains(&self.nanoseconds)
            && properties.max() < Some(&scenario.properties.len())
            && self.met.iter().max() < Some(&scenario.situations.len())
            && self.fired.iter().max() < Some(&rows)
            && self.measures.len() == measures::names().len()
            && self.measures.iter().flatten().all(|value| value.abs() < 1e12)
            && (self.failed.is_empty() || !self.has_passed())
    }
}

fn findings(setup: &Setup, outcome: &Outcome) -> Vec<Finding> {
    let finding = |property: &str, time: Time, message: String| Finding {
        property: property.into(),
        time: time.seconds(),
        message,
    };
    let verdicts = setup.scenario.properties.iter().zip(&outcome.verdicts);
    let mut findings: Vec<_> = verdicts
        .clone()
        .filter_map(|(property, verdict)| {
            Some(finding(&property.name, verdict.violation.as_ref()?.time, verdict.to_string()))
        })
        .collect();
    if let Some(time) = outcome.mishap.filter(|time| findings.iter().all(|finding| finding.time != time.seconds())) {
        findings.push(finding("mishap", time, format!("a person is hurt at {time} s")));
    }
    if let Some((time, hit)) = outcome.harsh_collision.zip(outcome.worst_collision) {
        for finding in findings.iter_mut().filter(|finding| finding.time == time.seconds()) {
            finding.message += &format!("; the arm puts up to {hit}");
        }
    }
    if let Some(time) = outcome.overrun {
        findings.push(finding("overrun", time, format!("the table's rows go in circles at {time} s")));
    }
    if let Some(operator) = &outcome.unfinished {
        findings.push(finding(
            "script",
            outcome.duration,
            format!("`{operator}` is not done at the time limit of {} s", setup.scenario.time_limit),
        ));
    }
    findings.extend(outcome.broken_link.iter().map(|(time, message)| finding("link", *time, message.clone())));
    // What merely never came about is a consequence of the rest, though it counts from the start.
    let is_open =
        |finding: &Finding| verdicts.clone().any(|(own, verdict)| own.name == finding.property && verdict.is_cut_short);
    findings.sort_by(|a, b| is_open(a).cmp(&is_open(b)).then(a.time.total_cmp(&b.time)));
    findings
}
