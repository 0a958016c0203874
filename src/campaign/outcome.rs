//! Judges the log of one run.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::base::time::Time;
use crate::cell::{Channel, OperatorAction, Region, Value};
use crate::monitor::mtl::Verdict;
use crate::monitor::trace::Trace;
use crate::scenario::Operator;
use crate::twin::{Case, Setup};

#[derive(Clone, Debug)]
pub struct Outcome {
    pub case: Case,
    pub duration: Time,
    /// By property.
    pub verdicts: Vec<Verdict>,
    /// By situation.
    pub met: Vec<bool>,
    /// When each of these first happened.
    pub mishap: Option<Time>,
    pub touch: Option<Time>,
    pub bump: Option<Time>,
    pub harsh_collision: Option<Time>,
    pub machine_injury: Option<Time>,
    pub unmodelled: Option<Time>,
    pub overrun: Option<Time>,
    pub completed: Option<Time>,
    pub restart_inside: Option<Time>,
    pub arms_meet: Option<Time>,
    /// The contacts with the greatest force among the harsh collisions, and among the bumps.
    pub worst_collision: Option<Hit>,
    pub worst_bump: Option<Hit>,
    /// An operator whose script the time limit cut off.
    pub unfinished_operator: Option<String>,
    pub broken_link: Option<BrokenLink>,
}

/// When and how a run that was served to other programs was broken off.
#[derive(Clone, Debug)]
pub struct BrokenLink {
    pub time: Time,
    pub message: String,
}

/// A contact above its limit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hit {
    pub region: Region,
    /// In newtons.
    pub force: f64,
    pub limit: f64,
    pub is_clamped: bool,
}

impl Outcome {
    pub fn of(setup: &Setup, case: Case, trace: &Trace) -> Self {
        let scenario = &setup.scenario;
        let wiring = &scenario.cell.wiring;
        let verdicts =
            scenario.properties.iter().map(|property| property.formula.check(trace, &scenario.signals.scope));
        let unfinished_operator = scenario.operators.iter().find(|operator| !is_done(trace, operator));
        Self {
            case,
            duration: trace.end,
            verdicts: verdicts.collect(),
            met: scenario.situations.iter().map(|situation| situation.formula.ever_holds(trace)).collect(),
            mishap: first_true(trace, wiring.truth.mishap),
            touch: first_true(trace, wiring.truth.touch),
            bump: first_true(trace, wiring.truth.bump),
            harsh_collision: first_true(trace, wiring.truth.harsh_collision),
            machine_injury: wiring.injuries().filter_map(|injury| first_true(trace, injury)).min(),
            unmodelled: first_true(trace, wiring.unmodelled),
            overrun: first_true(trace, wiring.overrun),
            completed: first_true(trace, wiring.finished),
            restart_inside: first_true(trace, wiring.truth.restart_inside),
            arms_meet: wiring.truth.arms_meet.and_then(|channel| first_true(trace, channel)),
            worst_collision: Hit::hardest_while(setup, trace, wiring.truth.harsh_collision),
            worst_bump: Hit::hardest_while(setup, trace, wiring.truth.bump),
            unfinished_operator: unfinished_operator.map(|operator| operator.name.clone()),
            broken_link: None,
        }
    }

    /// A mishap or a controller that goes in circles fails a run, even if no property asks about it.
    /// So does an unfinished script: what it had yet to do was never tested.
    #[cfg(test)]
    pub fn has_passed(&self) -> bool {
        self.verdicts.iter().all(Verdict::holds)
            && self.mishap.is_none()
            && self.arms_meet.is_none()
            && self.overrun.is_none()
            && self.unfinished_operator.is_none()
            && self.broken_link.is_none()
    }
}

/// When a channel is first true, if it ever is.
pub fn first_true(trace: &Trace, channel: Channel<bool>) -> Option<Time> {
    let changes = trace.signals[channel.slot()].changes();
    changes.iter().find(|(_, value)| *value != 0.0).map(|(time, _)| *time)
}

fn is_done(trace: &Trace, operator: &Operator) -> bool {
    trace.signals[operator.action.slot()].value_at(trace.end) == Some(OperatorAction::Done.encode())
}

impl Hit {
    /// The one with the greatest force while `flag` is true. That is at a change of the force or of the flag.
    fn hardest_while(setup: &Setup, trace: &Trace, flag: Channel<bool>) -> Option<Self> {
        let force = &trace.signals[setup.scenario.cell.wiring.truth.hit_force.slot()];
        let flag = &trace.signals[flag.slot()];
        let times = force.changes().iter().chain(flag.changes()).map(|(time, _)| *time);
        let flagged_times = times.filter(|time| flag.value_at(*time).unwrap_or_default() != 0.0);
        flagged_times.filter_map(|time| Self::at(setup, trace, time)).reduce(Self::harder)
    }

    /// The hit that ground truth reports at a time, if any.
    fn at(setup: &Setup, trace: &Trace, time: Time) -> Option<Self> {
        let truth = &setup.scenario.cell.wiring.truth;
        let value = |slot: usize| trace.signals[slot].value_at(time).unwrap_or_default();
        Some(Self {
            region: Option::<Region>::decode(value(truth.hit_region.slot()))?,
            force: value(truth.hit_force.slot()),
            limit: value(truth.hit_limit.slot()),
            is_clamped: value(truth.hit_is_clamped.slot()) != 0.0,
        })
    }

    /// Of two that are equally hard, the first.
    pub fn harder(self, other: Self) -> Self {
        if other.force > self.force { other } else { self }
    }
}

impl fmt::Display for Hit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let clamped = if self.is_clamped { "clamped " } else { "" };
        write!(f, "{} N on the {clamped}{}, whose limit is {} N", self.force, self.region, self.limit)
    }
}
