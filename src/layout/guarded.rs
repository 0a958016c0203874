//! The space that is past a cell's safeguards, from its geometry alone.

use glam::DVec2;

use super::floor::{Floor, guarded_area};
use super::grid::Mask;
use super::hazard::Hazard;
use super::polygon::hull_contains;
use crate::base::geometry::{Block, Capsule};
use crate::cell::Cell;

/// Someone is past a safeguard on floor that can't be walked to from outside without setting one off, and with any
/// part of the body across a barrier. A cell may have another, open way in. So whoever came through a door or a
/// barrier also stays past it, until they go back through one or leave the guarded area.
#[derive(Debug)]
pub struct GuardedSpace {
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
    pub fn of(cell: &Cell) -> Self {
        let hazards = Hazard::all(cell);
        let lines = cell.safeguards.iter().filter_map(|safeguard| safeguard.cover.threshold());
        Self {
            enclosed: Floor::around_fields(cell, &hazards).past_safeguards(cell),
            thresholds: lines.map(|[from, to]| Threshold::new(from, to, cell)).collect(),
            area: guarded_area(cell, &hazards),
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
        let middle = from.midpoint(to);
        let bases = cell.robots.iter().map(|robot| robot.arm.base().truncate());
        let robot = bases.min_by(|a, b| a.distance(middle).total_cmp(&b.distance(middle))).expect("a cell has a robot");
        let line = Capsule::new(from.extend(0.0), to.extend(0.0), 0.0);
        let square = (to - from).perp();
        let inward = if square.dot(robot - from) >= 0.0 { square } else { -square };
        Self { line, bounds: line.bounds(), inward }
    }

    fn is_crossed_by(&self, limb: &Capsule) -> bool {
        let from_above = limb.in_plan();
        self.bounds.overlaps(&from_above.bounds()) && self.line.distance(&from_above) <= 0.0
    }

    fn is_on_the_inside(&self, position: DVec2) -> bool {
        self.inward.dot(position - self.line.a.truncate().as_dvec2()) > 0.0
    }
}
