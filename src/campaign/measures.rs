//! What a run cost and how near it came to harm, in numbers that controllers can be compared by.

use super::outcome::first_true;
use crate::base::number::thousandths;
use crate::base::time::Time;
use crate::cell::{SafetyMode, Value};
use crate::monitor::trace::{Signal, Trace};
use crate::scenario::Scenario;
use crate::twin::NOBODY;

/// The index of the greatest contact force among the measures.
pub const CONTACT_FORCE: usize = 4;

pub struct Label {
    pub name: String,
    pub unit: &'static str,
}

/// By measure.
pub fn labels() -> Vec<Label> {
    let label = |name: &str, unit| Label { name: name.into(), unit };
    let mut labels = vec![
        label("cycle time", "s"),
        label("stops", ""),
        label("least separation", "m"),
        label("reaction time", "s"),
        label("contact force", "N"),
    ];
    for mode in SafetyMode::ty().values() {
        labels.push(label(&format!("time in {mode}"), "s"));
    }
    labels
}

/// In the order of [`labels`]. None where a run has no value, such as a cycle that didn't finish.
pub fn of(scenario: &Scenario, values: &[f64], trace: &Trace) -> Vec<Option<f64>> {
    let wiring = &scenario.cell.wiring;
    let mode = &trace.signals[wiring.mode.slot()];
    let separation = &trace.signals[wiring.truth.separation.slot()];
    let contact_force = &trace.signals[wiring.truth.contact_force.slot()];
    let mut measures = vec![
        cycle_time(scenario, values, trace),
        Some(stops(mode) as f64),
        values_of(separation).reduce(f64::min).filter(|least| *least < NOBODY.into()),
        reaction_time(scenario, trace).map(Time::seconds),
        values_of(contact_force).reduce(f64::max),
    ];
    for time in time_in_each_mode(mode, trace.end) {
        measures.push(Some(time.seconds()));
    }
    measures.into_iter().map(|measure| measure.map(thousandths)).collect()
}

fn values_of(signal: &Signal) -> impl Iterator<Item = f64> {
    signal.changes().iter().map(|(_, value)| *value)
}

fn cycle_time(scenario: &Scenario, values: &[f64], trace: &Trace) -> Option<f64> {
    let finished = first_true(trace, scenario.cell.wiring.finished)?;
    Some(finished.seconds() - scenario.process_start.value(values).max(0.0))
}

/// How often the mode turns from one that is no stop into one that is.
fn stops(mode: &Signal) -> usize {
    let is_stop = || values_of(mode).map(|value| SafetyMode::decode(value).is_stop());
    is_stop().zip(is_stop().skip(1)).filter(|&(before, after)| !before && after).count()
}

fn time_in_each_mode(mode: &Signal, end_of_run: Time) -> Vec<Time> {
    let mut times = vec![Time::ZERO; SafetyMode::ty().values().len()];
    let ends = mode.changes().iter().skip(1).map(|(time, _)| *time).chain([end_of_run]);
    for (&(start, value), end) in mode.changes().iter().zip(ends) {
        let total = &mut times[value as usize];
        *total = *total + (end - start);
    }
    times
}

/// The longest time from a person's entering a zone to the mode's leaving `normal` on a safeguard's signal.
fn reaction_time(scenario: &Scenario, trace: &Trace) -> Option<Time> {
    let mode_changes = trace.signals[scenario.cell.wiring.mode.slot()].changes();
    let mut longest = None;
    for (&(_, mode_before), &(time, _)) in mode_changes.iter().zip(mode_changes.iter().skip(1)) {
        if SafetyMode::decode(mode_before) == SafetyMode::Normal
            && has_just_tripped(scenario, trace, time)
            && let Some(entry) = latest_entry(scenario, trace, time)
        {
            longest = longest.max(Some(time - entry));
        }
    }
    longest
}

/// Whether a safeguard tripped less than a tick before `time`.
fn has_just_tripped(scenario: &Scenario, trace: &Trace, time: Time) -> bool {
    let cell = &scenario.cell;
    let mut trips = cell.wiring.safeguards().filter_map(|slot| set_since(&trace.signals[slot], time));
    trips.any(|trip| time - trip < cell.tick())
}

/// Of the zones that are occupied at `time`, when the last became so.
fn latest_entry(scenario: &Scenario, trace: &Trace, time: Time) -> Option<Time> {
    let cell = &scenario.cell;
    let zones = cell.wiring.truth.occupied.iter().enumerate().filter(|(zone, _)| *zone != cell.zones.people_elsewhere);
    zones.filter_map(|(_, occupied)| set_since(&trace.signals[occupied.slot()], time)).max()
}

/// When a signal took the value that it has at `time`. None if that value is 0, or is from the start of the run.
fn set_since(signal: &Signal, time: Time) -> Option<Time> {
    let changes = signal.changes();
    let so_far = &changes[..changes.partition_point(|(change, _)| *change <= time)];
    let &(since, value) = so_far.last()?;
    (value != 0.0 && since > Time::ZERO).then_some(since)
}
