//! The space that is past the safeguards whose role is to stop something, from its geometry alone.

use glam::DVec2;

use super::blind::guarded_area;
use super::grid::{Mask, UNREACHED, flood, square_at};
use super::polygon::hull_contains;
use super::sets::PossibleSets;
use super::survey::Survey;
use super::watch::logic_time;
use crate::base::geometry::{Block, Capsule};
use crate::base::time::Time;
use crate::cell::{Cell, Duty, Target};

/// Someone is past a safeguard on floor that can't be walked to from outside without setting one off, and with any
/// part of the body across a barrier. A cell may have another, open way in. So whoever came through a door or a
/// barrier also stays past it, until they go back through one or leave the guarded area.
#[derive(Debug)]
pub struct GuardedSpace {
    /// What its safeguards have the role to stop.
    pub guards: Vec<Target>,
    /// From a person's coming in until the command to stop, through the slowest of its safeguards.
    pub time_to_notice: Time,
    enclosed: Mask,
    /// The doors and barriers.
    thresholds: Vec<Threshold>,
    /// The convex hull of the fences, the barriers and the hazards.
    area: Vec<DVec2>,
}

#[derive(Debug)]
struct Threshold {
    /// On the floor.
    line: Capsule,
    /// Round the line, at all heights.
    bounds: Block,
    /// Square to the line, towards the nearest robot.
    inward: DVec2,
}

/// Where one person is, as far as it matters here.
#[derive(Clone, Copy, Debug, Default)]
pub struct Whereabouts {
    pub is_past_a_safeguard: bool,
    has_crossed_inward: bool,
}

impl GuardedSpace {
    /// One for each different set of safeguards that stops something, with all that it stops.
    pub fn all(cell: &Cell, survey: &Survey) -> Vec<Self> {
        let stopping = |target| (0..cell.duties.len()).filter(move |duty| cell.duties[*duty].stops(target));
        let mut spaces: Vec<Self> = Vec::new();
        for target in cell.targets() {
            if let Some(same) = spaces.iter_mut().find(|space| stopping(space.guards[0]).eq(stopping(target))) {
                same.guards.push(target);
                continue;
            }
            spaces.push(Self { guards: vec![target], ..Self::behind(cell, survey, |duty| duty.stops(target)) });
        }
        spaces
    }

    /// Behind the safeguards whose stops need a reset.
    pub fn latched(cell: &Cell, survey: &Survey) -> Self {
        Self::behind(cell, survey, Duty::needs_reset)
    }

    fn behind(cell: &Cell, survey: &Survey, counts: impl Fn(&Duty) -> bool) -> Self {
        let safeguards = || cell.duties.iter().filter(|duty| counts(duty)).map(|duty| &cell.safeguards[duty.safeguard]);
        let lines = safeguards().filter_map(|safeguard| safeguard.cover.threshold());
        let response_time = safeguards().map(|safeguard| safeguard.response_time).max().unwrap_or_default();
        Self {
            guards: Vec::new(),
            time_to_notice: response_time + logic_time(cell),
            enclosed: enclosed_floor(cell, survey, &counts),
            thresholds: lines.map(|[from, to]| Threshold::new(from, to, cell)).collect(),
            area: guarded_area(cell, &survey.hazards),
        }
    }

    /// Brings `person` up to date, who stands at `position` with these `limbs`. The `bounds` are round those.
    pub fn follow(&self, person: &mut Whereabouts, position: DVec2, limbs: &[Capsule], bounds: &Block) {
        let mut is_across = false;
        for threshold in &self.thresholds {
            if threshold.bounds.overlaps(bounds) && limbs.iter().any(|limb| threshold.is_crossed_by(limb)) {
                is_across = true;
                person.has_crossed_inward = threshold.is_on_the_inside(position);
            }
        }
        if person.has_crossed_inward && !is_across && !hull_contains(&self.area, position) {
            person.has_crossed_inward = false;
        }
        person.is_past_a_safeguard = is_across || person.has_crossed_inward || self.enclosed.get(square_at(position));
    }
}

/// What nobody can walk to from outside without passing a safeguard, however it is mounted and even if it is muted.
fn enclosed_floor(cell: &Cell, survey: &Survey, counts: impl Fn(&Duty) -> bool) -> Mask {
    let floor = &survey.floor;
    let is_open: Vec<bool> = floor.profiles.iter().map(|profile| profile.is_open_floor()).collect();
    let mut unseen = floor.profile_numbers.map(|number| is_open[number as usize]);
    let any_sets = PossibleSets::any(cell);
    for watch in survey.watches.iter().filter(|watch| counts(&watch.duty)) {
        let sets = if watch.sense.is_level() { any_sets.of(watch.duty.safeguard) } else { 0 };
        for square in watch.squares_in(sets) {
            unseen.set(square, false);
        }
    }
    let entrances = floor.grid.rim().chain(cell.exit_place().map(|place| square_at(place.at.0)));
    let outside = flood(floor.grid, entrances, |square| unseen.get(square) && floor.roomy.get(square));
    Mask::of(floor.grid, |square| {
        floor.roomy.get(square) && floor.profile(square).is_open_floor() && outside.get(square) == UNREACHED
    })
}

impl Threshold {
    fn new(from: DVec2, to: DVec2, cell: &Cell) -> Self {
        let line = Capsule::new(from.extend(0.0), to.extend(0.0), 0.0);
        let Block { min, max } = line.bounds();
        Self {
            line,
            bounds: Block { min: min.with_z(f32::MIN), max: max.with_z(f32::MAX) },
            inward: cell.inward(from, to),
        }
    }

    fn is_crossed_by(&self, limb: &Capsule) -> bool {
        let from_above = limb.in_plan();
        self.bounds.overlaps(&from_above.bounds()) && self.line.distance(&from_above) <= 0.0
    }

    fn is_on_the_inside(&self, position: DVec2) -> bool {
        self.inward.dot(position - self.line.a.truncate().as_dvec2()) > 0.0
    }
}
