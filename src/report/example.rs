//! Pictures of a failing run: its signals over time, and the paths of the people and the tool.

use std::sync::Arc;

use indexmap::IndexSet;
use serde::Serialize;

use crate::base::expr::{Type, Variable};
use crate::base::svg::chart::{Bar, Lane, Timeline};
use crate::base::time::Time;
use crate::campaign::Failure;
use crate::controller::Role;
use crate::layout::Plan;
use crate::monitor::trace::Trace;
use crate::scenario::Scenario;
use crate::twin::{Case, Effort, Setup, Snapshot, Twin};

const MAX_LANES: usize = 18;
/// A signal that flickers more than this is cut off.
const MAX_BARS: usize = 300;
/// A named value that lasts no longer than this is a step within one reaction of the controller. In seconds.
const FLEETING: f64 = 0.001;
/// About the most points on a path.
const MAX_POINTS: i64 = 300;

#[derive(Serialize)]
pub struct Pictures {
    timeline_svg: String,
    plan_svg: String,
    /// The time of the first violation, in seconds. The plan marks where everyone was then.
    marked_at: String,
}

/// Where each person went, and then the tool, by name and as [`Plan::svg`] takes them.
struct Movements {
    paths: Vec<(String, Vec<[f64; 2]>)>,
    marks: Vec<(String, [f64; 2])>,
}

impl Pictures {
    /// The run is made again, which gives the same log.
    pub fn of(setup: &Arc<Setup>, seed: u64, failure: &Failure, plan: &Plan) -> Self {
        let case = Case { seed, index: failure.case, values: failure.values.values().copied().collect() };
        let mut twin = Twin::new(setup.clone(), case, Effort::Lean);
        let first_violation = Time::from_seconds(failure.violations[0].time);
        let movements = Movements::follow(&mut twin, &setup.scenario, first_violation);
        let trace = twin.close().trace(setup.scenario.signals.channels.len());
        Self {
            timeline_svg: timeline(setup, failure, &trace).draw().to_string(),
            plan_svg: plan.svg(None, &movements.paths, &movements.marks),
            marked_at: first_violation.to_string(),
        }
    }
}

impl Movements {
    /// Steps the twin to the end of its run. The marks are from the tick in which `marked_at` lies.
    fn follow(twin: &mut Twin, scenario: &Scenario, marked_at: Time) -> Self {
        let robots = &scenario.cell.robots;
        let tools =
            robots.iter().map(|robot| if robots.len() == 1 { "tool".into() } else { format!("{}'s tool", robot.name) });
        let names = scenario.operators.iter().map(|operator| operator.name.clone()).chain(tools);
        let mut movements = Self { paths: names.map(|name| (name, Vec::new())).collect(), marks: Vec::new() };
        let interval = Time::from_nanos(scenario.time_limit.nanos() / MAX_POINTS);
        let mut next_sample = Time::ZERO;
        while !twin.is_over() {
            let is_marked = movements.marks.is_empty() && twin.now() + scenario.cell.tick() > marked_at;
            if is_marked || twin.now() >= next_sample {
                next_sample = twin.now() + interval;
                movements.add(&twin.snapshot(), is_marked);
            }
            twin.step();
        }
        movements
    }

    fn add(&mut self, snapshot: &Snapshot, is_marked: bool) {
        let people = snapshot.people.iter().map(|person| person.posture.position);
        let tools = snapshot.arms.iter().map(|arm| arm.world_from_flange.translation.truncate());
        for ((name, path), position) in self.paths.iter_mut().zip(people.chain(tools)) {
            let position = position.to_array();
            if path.last() != Some(&position) {
                path.push(position);
            }
            if is_marked {
                self.marks.push((name.clone(), position));
            }
        }
    }
}

fn timeline(setup: &Setup, failure: &Failure, trace: &Trace) -> Timeline {
    let scope = &setup.scenario.signals.scope;
    let signals = relevant_slots(setup, &failure.violations[0].property).into_iter().map(|slot| scope.variable(slot));
    let shown = signals.filter(|signal| is_worth_a_lane(signal, trace)).take(MAX_LANES);
    Timeline {
        duration: trace.end.seconds(),
        lanes: shown.map(|signal| lane(&signal, trace)).collect(),
        marks: failure.violations.iter().map(|violation| violation.time).collect(),
    }
}

/// From cause to effect: where people are, the safeguards, the controller, the machines, and what the property reads.
fn relevant_slots(setup: &Setup, failed_property: &str) -> IndexSet<usize> {
    let wiring = &setup.scenario.cell.wiring;
    let mut slots = IndexSet::from([wiring.truth.location.slot()]);
    slots.extend(wiring.safeguards());
    if let Some(installed) = &setup.controller {
        slots.extend(installed.table.slots(Role::Phase).map(|slot| installed.channels[slot]));
    }
    slots.extend([wiring.mode.slot(), wiring.unmodelled.slot()]);
    slots.extend(wiring.robots.iter().map(|robot| robot.location.slot()));
    slots.extend(wiring.machines.iter().map(|machine| machine.state.slot()));
    slots.insert(wiring.truth.mishap.slot());
    for property in &setup.scenario.properties {
        if property.name == failed_property {
            slots.extend(property.formula.slots());
        }
    }
    slots
}

/// Bars can't show a number, and a signal that keeps its first value would have none.
fn is_worth_a_lane(signal: &Variable, trace: &Trace) -> bool {
    let has_few_values = !signal.ty.values().is_empty();
    has_few_values && trace.signals[signal.slot].changes().iter().any(|(_, value)| *value != 0.0)
}

/// A bar for each stretch in which the signal is true, or not at its first value.
fn lane(signal: &Variable, trace: &Trace) -> Lane {
    let is_bool = *signal.ty == Type::Bool;
    let changes = trace.signals[signal.slot].changes();
    let ends = changes.iter().skip(1).map(|(time, _)| *time).chain([trace.end]);
    let mut bars = Vec::new();
    for (&(start, value), end) in changes.iter().zip(ends) {
        let is_shown = value != 0.0 && (is_bool || (end - start).seconds() > FLEETING);
        if is_shown && bars.len() < MAX_BARS {
            let label = if is_bool { None } else { Some(signal.ty.show(value).to_string()) };
            bars.push(Bar { start: start.seconds(), end: end.seconds(), label });
        }
    }
    Lane { name: signal.name.to_owned(), bars }
}
