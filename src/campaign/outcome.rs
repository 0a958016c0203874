//! Judges the log of one run.

use serde::{Deserialize, Serialize};

use crate::mtl::Verdict;
use crate::scene::{Channel, Operator, OperatorAction, Region, Value};
use crate::time::Time;
use crate::trace::Trace;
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
    pub spark_injury: Option<Time>,
    pub unmodelled: Option<Time>,
    pub overrun: Option<Time>,
    pub completed: Option<Time>,
    pub restart_inside: Option<Time>,
    /// The contacts with the greatest force among the harsh collisions, and among the bumps.
    pub worst_collision: Option<Hit>,
    pub worst_bump: Option<Hit>,
    /// An operator whose script the time limit cut off.
    pub unfinished: Option<String>,
    /// Of a run that was served: when and how it was broken off.
    pub broken_link: Option<(Time, String)>,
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

impl Hit {
    /// The one with the greatest force while `flag` is true.
    fn worst(setup: &Setup, trace: &Trace, flag: Channel<bool>) -> Option<Self> {
        let truth = &setup.scenario.cell.wiring.truth;
        let hit_at = |time: Time| {
            let value = |slot: usize| trace.signals[slot].value_at(time).unwrap_or_default();
            let hit = Self {
                region: Option::<Region>::decode(value(truth.hit_region.slot()))?,
                force: value(truth.hit_force.slot()),
                limit: value(truth.hit_limit.slot()),
                is_clamped: value(truth.hit_is_clamped.slot()) != 0.0,
            };
            (value(flag.slot()) != 0.0).then_some(hit)
        };
        let changes =
            trace.signals[truth.hit_force.slot()].changes().iter().chain(trace.signals[flag.slot()].changes());
        changes.filter_map(|(time, _)| hit_at(*time)).reduce(Self::or_harder)
    }

    pub fn or_harder(self, other: Self) -> Self {
        if other.force > self.force { other } else { self }
    }
}

impl std::fmt::Display for Hit {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let clamped = if self.is_clamped { "clamped " } else { "" };
        write!(f, "{} N on the {clamped}{}, whose limit is {} N", self.force, self.region, self.limit)
    }
}

impl Outcome {
    pub fn of(setup: &Setup, case: Case, trace: &Trace) -> Self {
        let (scenario, wiring) = (&setup.scenario, &setup.scenario.cell.wiring);
        let first = |channel: Channel<bool>| {
            trace.signals[channel.slot()].changes().iter().find(|(_, value)| *value != 0.0).map(|(time, _)| *time)
        };
        let is_done = |operator: &Operator| {
            trace.signals[operator.action.slot()].value_at(trace.end) == Some(OperatorAction::Done.encode())
        };
        Self {
            case,
            duration: trace.end,
            verdicts: scenario
                .properties
                .iter()
                .map(|property| property.formula.check(trace, &scenario.signals.scope))
                .collect(),
            met: scenario.situations.iter().map(|situation| situation.formula.ever_holds(trace)).collect(),
            mishap: first(wiring.truth.mishap),
            touch: first(wiring.truth.touch),
            bump: first(wiring.truth.bump),
            harsh_collision: first(wiring.truth.harsh_collision),
            spark_injury: first(wiring.truth.spark_injury),
            unfinished: scenario
                .operators
                .iter()
                .find(|operator| !is_done(operator))
                .map(|operator| operator.name.clone()),
            unmodelled: first(wiring.unmodelled),
            overrun: first(wiring.overrun),
            completed: first(wiring.finished),
            restart_inside: first(wiring.truth.restart_inside),
            worst_collision: Hit::worst(setup, trace, wiring.truth.harsh_collision),
            worst_bump: Hit::worst(setup, trace, wiring.truth.bump),
            broken_link: None,
        }
    }

    /// A mishap or a controller that goes in circles fails a run, even if no property asks about it.
    /// So does an unfinished script: what it had yet to do was never tested.
    #[cfg(test)]
    pub fn has_passed(&self) -> bool {
        self.verdicts.iter().all(Verdict::holds)
            && self.mishap.is_none()
            && self.overrun.is_none()
            && self.unfinished.is_none()
            && self.broken_link.is_none()
    }
}
