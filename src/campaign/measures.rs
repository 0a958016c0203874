//! What a run cost and how near it came to harm, in numbers that controllers can be compared by.

use crate::number::thousandths;
use crate::scene::{SafetyMode, Scenario, Value};
use crate::time::Time;
use crate::trace::Trace;
use crate::twin::NOBODY;

/// The place of the greatest contact force among the measures.
pub const CONTACT_FORCE: usize = 4;

/// The name and unit of each measure.
pub fn names() -> Vec<(String, &'static str)> {
    let fixed =
        [("cycle time", "s"), ("stops", ""), ("least separation", "m"), ("reaction time", "s"), ("contact force", "N")];
    let modes = SafetyMode::ty().values().into_iter().map(|mode| (format!("time in {mode}"), "s")).collect::<Vec<_>>();
    fixed.into_iter().map(|(name, unit)| (name.to_owned(), unit)).chain(modes).collect()
}

/// In the order of [`names`]. None where a run has no value, such as a cycle that didn't finish.
pub fn of(scenario: &Scenario, values: &[f64], trace: &Trace) -> Vec<Option<f64>> {
    let wiring = &scenario.cell.wiring;
    let changes = |slot: usize| trace.signals[slot].changes();
    let modes = changes(wiring.mode.slot());
    let finished = changes(wiring.finished.slot()).iter().find(|(_, is_finished)| *is_finished != 0.0);
    let is_stop = |mode: f64| SafetyMode::decode(mode).is_stop();
    let extreme = |slot: usize, pick: fn(f64, f64) -> f64| changes(slot).iter().map(|(_, value)| *value).reduce(pick);
    let mut times = vec![Time::ZERO; SafetyMode::ty().values().len()];
    let ends = modes.iter().skip(1).map(|(time, _)| *time).chain([trace.end]);
    modes
        .iter()
        .zip(ends)
        .for_each(|((start, mode), end)| times[*mode as usize] = times[*mode as usize] + (end - *start));
    let fixed = [
        finished.map(|(time, _)| time.seconds() - scenario.process_start.value(values).max(0.0)),
        Some(modes.windows(2).filter(|pair| !is_stop(pair[0].1) && is_stop(pair[1].1)).count() as f64),
        extreme(wiring.truth.separation.slot(), f64::min).filter(|separation| *separation < NOBODY.into()),
        reaction(scenario, trace).map(Time::seconds),
        extreme(wiring.truth.contact_force.slot(), f64::max),
    ];
    let all = fixed.into_iter().chain(times.into_iter().map(|time| Some(time.seconds())));
    all.map(|value| value.map(thousandths)).collect()
}

/// The longest time from a person's entering a zone to the mode's leaving `normal` on a safeguard's signal.
fn reaction(scenario: &Scenario, trace: &Trace) -> Option<Time> {
    let (cell, wiring) = (&scenario.cell, &scenario.cell.wiring);
    let last_rise = |slot: usize, by: Time| {
        let changes = trace.signals[slot].changes();
        changes[..changes.partition_point(|(time, _)| *time <= by)]
            .last()
            .filter(|(time, value)| *value != 0.0 && *time > Time::ZERO)
            .map(|(time, _)| *time)
    };

    let zones = || {
        wiring
            .truth
            .occupied
            .iter()
            .enumerate()
            .filter(|(zone, _)| *zone != cell.people_elsewhere)
            .map(|(_, channel)| channel.slot())
    };
    let reactions = trace.signals[wiring.mode.slot()]
        .changes()
        .windows(2)
        .filter(|pair| SafetyMode::decode(pair[0].1) == SafetyMode::Normal)
        .map(|pair| pair[1].0);
    let prompted = reactions.filter(|time| {
        wiring.safeguards().filter_map(|slot| last_rise(slot, *time)).any(|rise| *time - rise < cell.tick())
    });
    prompted.filter_map(|time| Some(time - zones().filter_map(|slot| last_rise(slot, time)).max()?)).max()
}
