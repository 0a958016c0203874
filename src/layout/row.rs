//! One way to one hazard, in words and numbers: the distance that it needs, and the distance that it has.

use std::collections::HashSet;

use glam::DVec2;
use serde::Serialize;

use super::cause::Cause;
use super::danger::Danger;
use super::demand::Demand;
use super::footprint::Closest;
use super::force_limiting::LOWEST_HEAD;
use super::gaps::narrowest_gap;
use super::grid::{Square, centre, square_at, squares_along};
use super::hazard::Hazard;
use super::polygon::in_words;
use super::profile::Manner;
use super::standards::iso13855::{ARM_REACH, Edition, Formula};
use super::standards::iso13857::{LOWEST_FENCE, LOWEST_FENCE_ALONE};
use super::watch::{Sense, Watch};
use super::ways::{Guard, Way, Ways};
use crate::base::number::thousandths;
use crate::cell::{Cell, Doorway, Fixture, FixtureKind};

#[derive(Clone, Debug, Serialize)]
pub struct Row {
    /// The safeguard or the fixture that decides.
    pub safeguard: String,
    pub hazard: String,
    /// In metres. For a scanner it is that of the 2024 edition, which is never the smaller.
    pub required: f64,
    /// For a scanner: what the 2010 edition asks for, in metres.
    pub required_2010: Option<f64>,
    /// In metres.
    pub actual: f64,
    pub met: bool,
    pub note: String,
    /// How the person comes, such as `reaching over`.
    pub way: &'static str,
    /// It starts where a person can stand unseen, and not outside.
    pub from_blind_floor: bool,
    /// Of the robot's program, from 1.
    pub step: Option<usize>,
    /// How `required` comes about, with its numbers.
    pub formula: String,
    /// Seen from above, from where the person sets out to the hazard. It is empty if there is no way.
    pub path: Vec<[f64; 2]>,
    /// What would mend it, if it falls short.
    pub remedy: Option<String>,
    /// The part of the path that `actual` is the length of.
    #[serde(skip)]
    pub measured: Vec<DVec2>,
}

/// What decides a way, wherever that is.
#[derive(PartialEq, Eq)]
enum Decider {
    Watch(usize),
    Profile(u32),
    Nothing,
}

impl Row {
    /// One that no way belongs to, and that has room to spare unless it is `required` to have some.
    pub fn without_a_way(safeguard: &str, hazard: &Hazard, required: f64, actual: f64, note: String) -> Self {
        let [required, actual] = [required, actual].map(thousandths);
        Self {
            safeguard: safeguard.to_owned(),
            hazard: hazard.name.clone(),
            required,
            required_2010: None,
            actual,
            met: actual >= required,
            note,
            way: "none",
            from_blind_floor: false,
            step: None,
            formula: String::new(),
            path: Vec::new(),
            remedy: None,
            measured: Vec::new(),
        }
    }

    pub fn of_force_limiting(hazard: &Hazard, causes: &[Cause]) -> Self {
        let mut steps: Vec<usize> = causes.iter().filter_map(|cause| cause.step_number()).collect();
        steps.sort_unstable();
        steps.dedup();
        let steps = steps.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
        Self::without_a_way("force limiting", hazard, 0.0, 0.0, format!("in step {steps} {}", within_the_limits()))
    }

    pub fn margin(&self) -> f64 {
        self.actual - self.required
    }

    /// Rows that agree in this tell of the same way, of which only the worst is reported.
    pub fn kind(&self) -> (&str, &str, bool) {
        (&self.safeguard, self.way, self.from_blind_floor)
    }

    /// The worst for each safeguard and each fixture that a way begins at.
    pub fn all(cell: &Cell, ways: &Ways) -> Vec<Self> {
        let mut worst: Vec<((Decider, bool), Way)> = Vec::new();
        for way in ways.all() {
            let decider = match way.guard {
                Guard::Watch(watch, _) => Decider::Watch(watch),
                Guard::Fixtures(_) => Decider::Profile(ways.survey.floor.profile_numbers.get(way.entry)),
                Guard::Nothing => Decider::Nothing,
            };
            let kind = (decider, ways.access.is_outside(way.from));
            match worst.iter_mut().find(|(other, _)| *other == kind) {
                Some((_, known)) if way.margin < known.margin => *known = way,
                Some(_) => {}
                None => worst.push((kind, way)),
            }
        }
        worst.into_iter().map(|(_, way)| Self::of(cell, ways, way)).collect()
    }

    fn of(cell: &Cell, ways: &Ways, way: Way) -> Self {
        let mut row = match way.guard {
            Guard::Watch(watch, square) => Self::of_a_watch(ways, &ways.survey.watches[watch], square),
            Guard::Fixtures(closest) => Self::of_a_fixture(cell, ways.danger, way.entry, closest),
            Guard::Nothing => Self::of_no_safeguard(ways.danger, way.entry),
        };
        let approach = ways.access.approach(way.from);
        let onward = match way.guard {
            Guard::Watch(..) => ways.gauge.spread.way_back(way.entry).map(centre).collect(),
            _ => row.measured.clone(),
        };
        row.from_blind_floor = !ways.access.is_outside(way.from);
        if row.from_blind_floor {
            row.note = format!("from the blind floor at {}; {}", in_words(approach[0]), row.note);
        }
        if row.met {
            row.remedy = None;
        } else {
            row.explain_the_approach(cell, ways, &approach);
        }
        row.path = approach.into_iter().chain(onward).map(|point| point.to_array().map(thousandths)).collect();
        row.path.dedup();
        row
    }

    fn of_a_watch(ways: &Ways, watch: &Watch, square: Square) -> Self {
        let Demand { required, actual, formula, manner } = ways.demand(watch, square).expect("a way gets there");
        let stopping_time = ways.stopping_time(watch, square);
        let time = watch.overall_time(stopping_time);
        let mut notes = Vec::new();
        if formula.is_some() {
            let Watch { sensor_time, logic_time, .. } = watch;
            let end = if watch.duty.stops(ways.danger.target()) { "stop" } else { "slowing" };
            notes.push(format!(
                "T = {time:.3} s (sensor {sensor_time:.3}, logic {logic_time:.3}, {end} {stopping_time:.3})"
            ));
            notes.extend(slowing_in_words(ways, watch, square));
        }
        let mut required_2010 = None;
        notes.push(match watch.sense {
            Sense::Field { height, tolerance } => {
                let distance = Formula::level(Edition::Of2010, height, tolerance, time).distance();
                required_2010 = Some(thousandths(distance));
                format!("the 2010 edition asks for {distance:.2} m")
            }
            Sense::Mat => "a pressure mat".to_owned(),
            Sense::Curtain(beams) => {
                format!("beams {:.0} mm apart, from {:.2} to {:.2} m", beams.pitch * 1e3, beams.lowest, beams.highest())
            }
            Sense::Door { is_locked_until_still, .. } => {
                let lock = if is_locked_until_still { "locked until all is still" } else { "not locked" };
                format!("{lock}, and taken to be {} m high", Doorway::HEIGHT)
            }
        });
        let measured: Vec<Square> = ways.gauge.spread.way_back(square).collect();
        let short_by = required - actual;
        let at = in_words(centre(square));
        let remedy = match (watch.sense, manner) {
            (Sense::Field { .. }, _) => format!("a scanner must see the floor {short_by:.2} m further out than {at}"),
            (_, Some(Manner::Under)) => format!("the opening under `{}` at {at} must be closed", watch.name),
            (_, Some(Manner::Round)) => format!("the slot beside `{}` at {at} must be closed", watch.name),
            (_, Some(Manner::Over)) => {
                format!("`{}` must be higher, or {short_by:.2} m further away at {at}", watch.name)
            }
            _ => format!("`{}` must be {short_by:.2} m further away at {at}, or have a field before it", watch.name),
        };
        Self {
            required_2010,
            way: way_in_words(manner),
            step: measured.last().and_then(|start| ways.danger.footprint.spot(*start)?.step),
            formula: formula.map_or_else(|| reach_in_words(required), |formula| formula.to_string()),
            remedy: Some(remedy),
            measured: measured.into_iter().map(centre).collect(),
            ..Self::without_a_way(&watch.name, ways.danger.hazard, required, actual, notes.join("; "))
        }
    }

    fn of_a_fixture(cell: &Cell, danger: &Danger, square: Square, Closest { spot, reach, distance }: Closest) -> Self {
        let point = centre(square);
        let at_the_opening = point.extend((reach.opening.low - 0.01).max(0.0)).as_vec3();
        let away = |fixture: &&Fixture| {
            fixture.solids.iter().map(|solid| solid.distance_to_point(at_the_opening)).fold(f32::INFINITY, f32::min)
        };
        let fixture = cell.fixtures.iter().min_by(|a, b| away(a).total_cmp(&away(b))).expect("a fixture is there");
        let at = in_words(point);
        let hazard =
            format!("the hazard is from {:.1} to {:.1} m high there", spot.heights.low.max(0.0), spot.heights.high);
        let (mut note, remedy) = if reach.manner == Manner::Over {
            let remedy =
                format!("the {} must be higher at {at}, or a safeguard must notice a person there", fixture.name);
            (format!("over its top of {:.2} m at {at}; {hazard}", reach.opening.low), remedy)
        } else {
            let opening = format!("from {:.2} to {:.2} m high", reach.opening.low, reach.opening.high);
            (
                format!("by an opening {opening} at {at}; {hazard}"),
                format!("the opening in the {} at {at} must be closed", fixture.name),
            )
        };
        if fixture.kind == FixtureKind::Fence && (LOWEST_FENCE..LOWEST_FENCE_ALONE).contains(&reach.opening.low) {
            note += &format!("; a fence below {LOWEST_FENCE_ALONE} m needs further measures");
        }
        Self {
            way: way_in_words(Some(reach.manner)),
            step: spot.step,
            formula: reach_in_words(reach.length),
            remedy: Some(remedy),
            measured: vec![point, centre(spot.square)],
            ..Self::without_a_way(&fixture.name, danger.hazard, reach.length, distance, note)
        }
    }

    fn of_no_safeguard(danger: &Danger, square: Square) -> Self {
        let at = in_words(centre(square));
        let note = format!("a person gets to {at}, and nothing whose role is to stop the hazard notices them");
        Self {
            way: way_in_words(None),
            step: danger.footprint.spot(square).and_then(|spot| spot.step),
            formula: format!("an arm's reach, {ARM_REACH} m"),
            remedy: Some(format!("a scanner is missing that sees the floor round {at}, or a guard on the way there")),
            measured: vec![centre(square)],
            ..Self::without_a_way("no safeguard", danger.hazard, ARM_REACH, 0.0, note)
        }
    }

    /// Says what let the person get so far.
    fn explain_the_approach(&mut self, cell: &Cell, ways: &Ways, approach: &[DVec2]) {
        let legs = approach.windows(2).flat_map(|leg| squares_along(square_at(leg[0]), square_at(leg[1])));
        let passed: HashSet<Square> = legs.collect();
        for watch in ways.survey.watches.iter().filter(|watch| ways.danger.time_to_safety(&watch.duty).is_some()) {
            let count_passed = |sets| watch.squares_in(sets).filter(|square| passed.contains(square)).count();
            let noticing =
                if watch.flaw.is_some() { 0 } else { count_passed(ways.danger.sets.of(watch.duty.safeguard)) };
            if count_passed(0) == noticing {
                continue;
            }
            let other_set = if watch.sense.is_level() { "it may be in another set" } else { "it can be muted" };
            let cause = watch.flaw.as_deref().unwrap_or(other_set);
            self.note += &format!("; `{}` doesn't count: {cause}", watch.name);
            self.remedy = Some(format!("`{}` must count, but {cause}", watch.name));
            if cause.contains("crawl") {
                self.way = "crawling";
            }
        }
        if let Some(gap) = narrowest_gap(cell, approach) {
            self.note += &format!("; the way leads through {gap}");
            self.remedy = self.remedy.take().map(|remedy| format!("{remedy}; or {gap} must be closed"));
        }
    }
}

fn within_the_limits() -> String {
    format!("every contact is within its limits, for a person who keeps still and whose head is above {LOWEST_HEAD} m")
}

/// What a reduced speed does for this stop, or why it does nothing.
fn slowing_in_words(ways: &Ways, watch: &Watch, square: Square) -> Option<String> {
    if let Some(slowed) = ways.danger.slowed_by(&watch.duty) {
        return Some(format!("at {} m/s {}", f64::from(slowed.speed) / 1000.0, within_the_limits()));
    }
    if let Some(lead) = ways.credit(watch, square) {
        return Some(format!(
            "`{}` has slowed the arm to {} m/s",
            lead.names.join("` or `"),
            f64::from(lead.slowed.speed) / 1000.0
        ));
    }
    let lead = ways.leads.first()?;
    let (names, needed) = (lead.names.join("` or `"), lead.needed.before(watch.sense));
    Some(format!("to have slowed the arm, `{names}` must begin {needed:.2} m before, and not {:.2} m", lead.at(square)))
}

fn way_in_words(manner: Option<Manner>) -> &'static str {
    match manner {
        None => "walking",
        Some(Manner::Over) => "reaching over",
        Some(Manner::Under) => "reaching under",
        Some(Manner::Through) => "reaching through",
        Some(Manner::Round) => "reaching round",
    }
}

fn reach_in_words(length: f64) -> String {
    format!("ISO 13857's reach for these heights, {length:.3} m")
}
