//! Finds the caveats of a verdict. Each function gives the text of one, if it applies.

use super::Results;
use crate::base::number::significant;
use crate::campaign::caveat::{Caveat, CaveatKind};
use crate::cell::{OnContact, Robot, Safeguard, SafetyMode, Value};
use crate::controller::{OnUnmodelled, Standing};
use crate::layout::kind_settings;
use crate::twin::{JUDGE, Setup};

/// The most properties or situations that one caveat names.
const MAX_NAMED: usize = 3;

/// The gravest first.
pub fn of(setup: &Setup, results: &Results) -> Vec<Caveat> {
    let texts = [
        (CaveatKind::Unverified, earlier_judge(results)),
        (CaveatKind::Bump, bumps(results)),
        (CaveatKind::Restart, restarts(results)),
        (CaveatKind::Layout, short_distances(setup)),
        (CaveatKind::Untested, untested_properties(results)),
        (CaveatKind::Untested, missed_situations(results)),
        (CaveatKind::Unmodelled, unmodelled(results)),
        (CaveatKind::Unverified, unverified_controller(setup, results)),
        (CaveatKind::Assumed, optimistic_separation(setup)),
        (CaveatKind::Assumed, assumed_stops(setup)),
        (CaveatKind::Assumed, unjudged_pressure(setup, results)),
        (CaveatKind::Assumed, unjudged_clamping(setup)),
        (CaveatKind::Assumed, careful_resets(setup)),
    ];
    let mut caveats = Vec::new();
    for (kind, text) in texts {
        if let Some(text) = text {
            caveats.push(Caveat { kind, text });
        }
    }
    caveats
}

fn earlier_judge(results: &Results) -> Option<String> {
    if results.judge >= JUDGE {
        return None;
    }
    let text = "An earlier judge made these runs. It understated clamping, and missed restarts and some collisions. \
                Run the campaign again before you lean on it.";
    Some(text.into())
}

fn bumps(results: &Results) -> Option<String> {
    if results.totals.bumps == 0 {
        return None;
    }
    let opening = in_runs(results.totals.bumps, results);
    Some(match results.worst_bump {
        Some(bump) => format!(
            "{opening} a person bumps into the standing arm above the limit, with up to {} N on the {}.",
            bump.force, bump.region
        ),
        None => format!("{opening} a person bumps into the arm above the limit."),
    })
}

fn restarts(results: &Results) -> Option<String> {
    let runs = results.restarts_inside.filter(|runs| *runs > 0)?;
    Some(format!("{} a halted machine starts again while a person is past a safeguard.", in_runs(runs, results)))
}

fn short_distances(setup: &Setup) -> Option<String> {
    let layout = setup.layout();
    let mut faults = Vec::new();
    let short: Vec<_> = layout.rows.iter().filter(|row| !row.met).collect();
    if let Some(worst) = short.iter().min_by(|a, b| a.margin().total_cmp(&b.margin())) {
        faults.push(format!(
            "{} of the cell's {} safety distances fall short, the worst from `{}` to the {}.",
            short.len(),
            layout.rows.len(),
            worst.safeguard,
            worst.hazard
        ));
    }
    if layout.standing_places.iter().any(|place| !place.met) {
        faults.push("A person can stand behind a safeguard unseen, with no sound reset.".to_owned());
    }
    (!faults.is_empty()).then(|| format!("{} See `cobotwin layout`.", faults.join(" ")))
}

fn untested_properties(results: &Results) -> Option<String> {
    let total = results.properties.len();
    if total == 0 {
        return Some("The scenario has no properties, so only a mishap can fail a run.".into());
    }
    let untested = results.untested_properties();
    if untested.is_empty() {
        return None;
    }
    Some(format!("Never triggered: {} of {total} properties ({}).", untested.len(), first_few(&untested)))
}

fn missed_situations(results: &Results) -> Option<String> {
    let missed = results.coverage.missed();
    if missed.is_empty() {
        return None;
    }
    Some(format!("Never met: {} of {} situations ({}).", missed.len(), results.coverage.total, first_few(&missed)))
}

fn unmodelled(results: &Results) -> Option<String> {
    if results.totals.unmodelled == 0 {
        return None;
    }
    let opening = in_runs(results.totals.unmodelled, results);
    let reaction = match results.on_unmodelled {
        OnUnmodelled::Stop => "drives its fail-safe",
        OnUnmodelled::Hold => "holds its outputs",
    };
    Some(format!("{opening} the table meets what it was not made for, and {reaction}."))
}

fn unverified_controller(setup: &Setup, results: &Results) -> Option<String> {
    // An earlier judge didn't look, and has a caveat of its own.
    if results.judge != JUDGE {
        return None;
    }
    match setup.standing() {
        Some(Standing::Verified) => None,
        Some(Standing::Unverified(reason)) => Some(format!("The table is not verified: {reason}")),
        None if setup.is_controlled_externally => {
            Some("The controller is another program, and is not verified.".into())
        }
        None => Some("There is no controller.".into()),
    }
}

/// Speed and separation monitoring may be set up with better figures than the cell's own.
fn optimistic_separation(setup: &Setup) -> Option<String> {
    let cell = &setup.scenario.cell;
    let mut settings = Vec::new();
    for setting in kind_settings(cell) {
        let due = significant(setting.due, 3);
        settings.push(format!("{} is {} {}, not {due}", setting.name, setting.set_to, setting.unit));
    }
    let is_in_use = setup.can_set(cell.wiring.mode.slot(), SafetyMode::SpeedAndSeparation.encode());
    if !is_in_use || settings.is_empty() {
        return None;
    }
    Some(format!("`ssmon` is kinder than the cell's own sensors and brakes: {}.", settings.join("; ")))
}

fn assumed_stops(setup: &Setup) -> Option<String> {
    let robots = &setup.scenario.cell.robots;
    let assumed: Vec<_> = robots.iter().filter_map(|robot| Some((robot, assumed_way_of_stopping(robot)?))).collect();
    if assumed.is_empty() {
        return None;
    }
    if let [robot] = robots.as_slice() {
        let stops = if robot.arm.stop_table.is_some() { "stop on contact was" } else { "stops were" };
        return Some(format!("The arm's {stops} not measured: it is taken to {}.", assumed[0].1));
    }
    let each = assumed.iter().map(|(robot, way)| format!("`{}` is taken to {way}", robot.name));
    Some(format!("The arms' stops were not all measured: {}.", each.collect::<Vec<_>>().join("; ")))
}

fn assumed_way_of_stopping(robot: &Robot) -> Option<String> {
    let braking = robot.arm.stop_table.is_none().then(|| format!("brake evenly after {} s", robot.arm.reaction_time));
    let on_contact = (robot.on_contact == OnContact::StopsAtOnce).then(|| "stop by itself at any touch".to_owned());
    braking.into_iter().chain(on_contact).reduce(|first, second| format!("{first}, and to {second}"))
}

fn unjudged_pressure(setup: &Setup, results: &Results) -> Option<String> {
    let cell = &setup.scenario.cell;
    let mut without_area = Vec::new();
    if cell.robots.iter().any(|robot| robot.arm.gripper.contact_area.is_none()) {
        without_area.push("gripper");
    }
    if cell.stations.count() > 0 && cell.stations.part.contact_area.is_none() {
        without_area.push("part");
    }
    if results.totals.touches == 0 || without_area.is_empty() {
        return None;
    }
    Some(format!("Pressure is not judged: the cell gives no `contact_area` for the {}.", without_area.join(" or the ")))
}

fn careful_resets(setup: &Setup) -> Option<String> {
    let scenario = &setup.scenario;
    let has_reset = scenario.cell.safeguards.iter().any(Safeguard::is_reset);
    let anyone_roams = scenario.operators.iter().any(|operator| operator.roams.is_some());
    (has_reset && anyone_roams)
        .then(|| "People who roam are taken not to press reset while they can see someone inside.".into())
}

fn unjudged_clamping(setup: &Setup) -> Option<String> {
    let has_several_arms = setup.scenario.cell.robots.len() > 1;
    has_several_arms.then(|| "A person who is caught between two arms is judged as free to give way.".into())
}

/// How a sentence about `count` of the runs opens.
fn in_runs(count: u64, results: &Results) -> String {
    if results.totals.runs == 1 {
        "In this run".into()
    } else if count == 1 {
        "In 1 run".into()
    } else {
        format!("In {count} runs")
    }
}

fn first_few(names: &[&str]) -> String {
    let named: Vec<_> = names.iter().take(MAX_NAMED).map(|name| format!("`{name}`")).collect();
    match names.len() - named.len() {
        0 => named.join(", "),
        more => format!("{} and {more} more", named.join(", ")),
    }
}
