//! The space that is past the safeguards whose role is to stop something, from its geometry alone.

use glam::DVec2;

use super::floor::{Floor, guarded_area};
use super::grid::Mask;
use super::hazard::Hazard;
use super::polygon::hull_contains;
use super::row::logic_time;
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
    pub fn all(cell: &Cell) -> Vec<Self> {
        let hazards = Hazard::all(cell);
        let floor = Floor::around_fields(cell, &hazards);
        let stopping = |target| (0..cell.duties.len()).filter(move |duty| cell.duties[*duty].stops(target));
        let mut spaces: Vec<Self> = Vec::new();
        for target in cell.targets() {
            if let Some(same) = spaces.iter_mut().find(|space| stopping(space.guards[0]).eq(stopping(target))) {
                same.guards.push(target);
                continue;
            }
            let duties: Vec<&Duty> = stopping(target).map(|duty| &cell.duties[duty]).collect();
            spaces.push(Self { guards: vec![target], ..Self::behind(&duties, cell, &floor, &hazards) });
        }
        spaces
    }

    /// Behind the safeguards whose stops need a reset.
    pub fn latched(cell: &Cell) -> Self {
        let hazards = Hazard::all(cell);
        let duties: Vec<&Duty> = cell.duties.iter().filter(|duty| duty.needs_reset()).collect();
        Self::behind(&duties, cell, &Floor::around_fields(cell, &hazards), &hazards)
    }

    fn behind(duties: &[&Duty], cell: &Cell, floor: &Floor, hazards: &[Hazard]) -> Self {
        let safeguards = || duties.iter().map(|duty| &cell.safeguards[duty.safeguard]);
        let lines = safeguards().filter_map(|safeguard| safeguard.cover.threshold());
        let response_time = safeguards().map(|safeguard| safeguard.response_time).max().unwrap_or_default();
        Self {
            guards: Vec::new(),
            time_to_notice: response_time + logic_time(cell),
            enclosed: floor.past_safeguards(cell, duties),
            thresholds: lines.map(|[from, to]| Threshold::new(from, to, cell)).collect(),
            area: guarded_area(cell, hazards),
        }
    }

    /// Brings `person` up to date, who stands at `position` with these `limbs`.
    pub fn follow(&self, person: &mut Whereabouts, position: DVec2, limbs: &[Capsule]) {
        let mut is_across = false;
        for threshold in &self.thresholds {
            if limbs.iter().any(|limb| threshold.is_crossed_by(limb)) {
                is_across = true;
                person.has_crossed_inward = threshold.is_on_the_inside(position);
            }
        }
        if person.has_crossed_inward && !is_across && !hull_contains(&self.area, position) {
            person.has_crossed_inward = false;
        }
        person.is_past_a_safeguard = is_across || person.has_crossed_inward || self.enclosed.holds_point(position);
    }
}

impl Threshold {
    fn new(from: DVec2, to: DVec2, cell: &Cell) -> Self {
        let line = Capsule::new(from.extend(0.0), to.extend(0.0), 0.0);
        Self { line, bounds: line.bounds(), inward: cell.inward(from, to) }
    }

    fn is_crossed_by(&self, limb: &Capsule) -> bool {
        let from_above = limb.in_plan();
        self.bounds.overlaps(&from_above.bounds()) && self.line.distance(&from_above) <= 0.0
    }

    fn is_on_the_inside(&self, position: DVec2) -> bool {
        self.inward.dot(position - self.line.a.truncate().as_dvec2()) > 0.0
    }
}
