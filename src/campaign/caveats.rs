//! What a verdict leaves out: whatever was seen and not judged, left untested, or assumed.

use std::fmt;

use serde::Serialize;

use super::Results;
use crate::controller::{OnUnmodelled, Standing};
use crate::layout::kind_settings;
use crate::number::significant;
use crate::scene::{SafetyMode, Value};
use crate::twin::{JUDGE, Setup};

/// The most properties or situations that one caveat names.
const MAX_NAMED: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Caveat {
    pub kind: CaveatKind,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(into = "&'static str")]
pub enum CaveatKind {
    Bump,
    Restart,
    Layout,
    Untested,
    Unmodelled,
    Unverified,
    Assumed,
}

impl From<CaveatKind> for &'static str {
    fn from(kind: CaveatKind) -> Self {
        match kind {
            CaveatKind::Bump => "bump",
            CaveatKind::Restart => "restart",
            CaveatKind::Layout => "layout",
            CaveatKind::Untested => "untested",
            CaveatKind::Unmodelled => "unmodelled",
            CaveatKind::Unverified => "unverified",
            CaveatKind::Assumed => "assumed",
        }
    }
}

impl Caveat {
    /// Every simulation rests on assumptions, so those alone don't fail a strict verdict.
    pub fn fails_if_strict(&self) -> bool {
        self.kind != CaveatKind::Assumed
    }
}

impl fmt::Display for Caveat {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}: {}", <&str>::from(self.kind), self.text)
    }
}

/// The gravest first.
pub(super) fn of(setup: &Setup, results: &Results) -> Vec<Caveat> {
    let texts = [
        (CaveatKind::Unverified, earlier_judge(results)),
        (CaveatKind::Bump, bumps(results)),
        (CaveatKind::Restart, restarts(results)),
        (CaveatKind::Layout, layout(setup)),
        (CaveatKind::Untested, untested_properties(results)),
        (CaveatKind::Untested, missing_coverage(results)),
        (CaveatKind::Unmodelled, unmodelled(results)),
        (CaveatKind::Unverified, unverified_controller(setup).filter(|_| results.verified.is_some())),
        (CaveatKind::Assumed, kind_separation(setup)),
        (CaveatKind::Assumed, Some(stops(setup))),
        (CaveatKind::Assumed, unjudged_pressure(setup, results)),
    ];
    texts.into_iter().filter_map(|(kind, text)| Some(Caveat { kind, text: text? })).collect()
}

/// How a sentence about `count` of the runs opens.
fn in_runs(count: u64, results: &Results) -> String {
    match (count, results.totals.runs) {
        (_, 1) => "In this run".into(),
        (1, _) => "In 1 run".into(),
        _ => format!("In {count} runs"),
    }
}

fn first_few(names: &[&str]) -> String {
    let named: Vec<_> = names.iter().take(MAX_NAMED).map(|name| format!("`{name}`")).collect();
    match names.len() - named.len() {
        0 => named.join(", "),
        more => format!("{} and {more} more", named.join(", ")),
    }
}

fn earlier_judge(results: &Results) -> Option<String> {
    (results.judge < JUDGE).then(|| {
        "An earlier judge made these runs. It understated clamping, and missed restarts and some collisions. \
         Run the campaign again before you lean on it."
            .into()
    })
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

fn layout(setup: &Setup) -> Option<String> {
    let rows = &setup.layout().rows;
    if rows.is_empty() {
        return Some("The cell has no safeguard.".into());
    }
    let short: Vec<_> = rows.iter().filter(|row| !row.met).collect();
    let worst = short.iter().max_by(|a, b| (a.required - a.actual).total_cmp(&(b.required - b.actual)))?;
    Some(format!(
        "{} of the cell's {} safety distances fall short, the worst from `{}` to the {}. See `cobotwin layout`.",
        short.len(),
        rows.len(),
        worst.safeguard,
        worst.hazard
    ))
}

fn untested_properties(results: &Results) -> Option<String> {
    let total = results.properties.len();
    let untested = results.untested_properties();
    if total == 0 {
        return Some("The scenario has no properties, so only a mishap can fail a run.".into());
    }
    (!untested.is_empty())
        .then(|| format!("Never triggered: {} of {total} properties ({}).", untested.len(), first_few(&untested)))
}

fn missing_coverage(results: &Results) -> Option<String> {
    let total = results.coverage.total;
    let missed = results.coverage.missed();
    (!missed.is_empty()).then(|| format!("Never met: {} of {total} situations ({}).", missed.len(), first_few(&missed)))
}

fn unmodelled(results: &Results) -> Option<String> {
    let reaction = match results.on_unmodelled {
        OnUnmodelled::Stop => "drives its fail-safe",
        OnUnmodelled::Hold => "holds its outputs",
    };
    let runs = results.totals.unmodelled;
    (runs > 0).then(|| format!("{} the table meets what it was not made for, and {reaction}.", in_runs(runs, results)))
}

fn unverified_controller(setup: &Setup) -> Option<String> {
    match setup.standing() {
        Some(Standing::Verified) => None,
        Some(Standing::Unverified(reason)) => Some(format!("The table is not verified: {reason}")),
        None if setup.is_controlled_externally => {
            Some("The controller is another program, and is not verified.".into())
        }
        None => Some("There is no controller.".into()),
    }
}

fn kind_separation(setup: &Setup) -> Option<String> {
    let cell = &setup.scenario.cell;
    let settings: Vec<_> = kind_settings(cell)
        .iter()
        .map(|setting| {
            format!("{} is {} {}, not {}", setting.name, setting.set_to, setting.unit, significant(setting.due, 3))
        })
        .collect();
    let is_in_use = setup.can_set(cell.wiring.mode.slot(), SafetyMode::SpeedAndSeparation.encode());
    (is_in_use && !settings.is_empty())
        .then(|| format!("`ssmon` is kinder than the cell's own sensors and brakes: {}.", settings.join("; ")))
}

fn stops(setup: &Setup) -> String {
    format!(
        "The arm's stops were not measured: it is taken to brake evenly after {} s, and to stop by itself at any touch.",
        setup.scenario.cell.arm.reaction_time
    )
}

fn unjudged_pressure(setup: &Setup, results: &Results) -> Option<String> {
    let cell = &setup.scenario.cell.file;
    let areas = [("gripper", cell.robot.gripper.contact_area), ("workpiece", cell.bench.workpiece.contact_area)];
    let blunt: Vec<_> = areas.iter().filter(|(_, area)| area.is_none()).map(|(part, _)| *part).collect();
    (results.totals.touches > 0 && !blunt.is_empty()).then(|| {
        format!("Pressure is not judged: the cell gives no `contact_area` for the {}.", blunt.join(" or the "))
    })
}
