//! The boxes that fixtures are made of, as a person meets them: in the way, or as platforms to step onto.

use glam::DVec2;

use super::gaps::shortest_line;
use super::profile::{HEADROOM, HIGHEST_STEP, ROUNDING, Top};
use super::standards::Heights;
use super::standards::iso13857::{LOWEST_FENCE, SLOT_FOR_A_LEG};
use crate::base::solid::Solid;
use crate::cell::{Cell, FixtureKind};

/// A person can stand in a gap of this depth, or on a surface of it, in metres. Assumed.
pub const BODY_DEPTH: f64 = 0.2;
/// From a platform a person steps onto, or leans on, what is no further away than this, in metres. Assumed.
pub const BESIDE_A_PLATFORM: f64 = 0.4;
/// What is no higher than this counts as the floor, in metres.
const SOLE: f64 = 0.05;

pub struct Part<'a> {
    pub solid: &'a Solid,
    pub heights: Heights,
    pub top: Top,
    /// A person can get onto it, from the floor or from another platform.
    pub is_a_platform: bool,
}

impl<'a> Part<'a> {
    /// The lowest tops first.
    pub fn all(cell: &'a Cell) -> Vec<Self> {
        let mut parts = Vec::new();
        for fixture in &cell.fixtures {
            let is_thin = f64::from(fixture.size().truncate().min_element()) < BODY_DEPTH - ROUNDING;
            let top = if fixture.kind == FixtureKind::Fence || is_thin { Top::Edge } else { Top::Surface };
            let part =
                |solid: &'a Solid| Self { solid, heights: Heights::of(&solid.bounds), top, is_a_platform: false };
            parts.extend(fixture.solids.iter().map(part).filter(|part| part.heights.high > 0.0));
        }
        parts.sort_by(|a, b| a.heights.high.total_cmp(&b.heights.high));
        for index in 0..parts.len() {
            let part = &parts[index];
            let is_a_step_up = |from: f64| part.heights.high - from <= HIGHEST_STEP + ROUNDING;
            let leads_to_it =
                |lower: &Self| lower.is_a_platform && is_a_step_up(lower.heights.high) && lower.is_beside(part);
            let can_be_reached = is_a_step_up(0.0) || parts[..index].iter().any(leads_to_it);
            parts[index].is_a_platform = can_be_reached && part.has_room_on_top(&parts[index + 1..]);
        }
        parts
    }

    /// Whether it alone keeps a body off.
    pub fn is_in_the_way(&self) -> bool {
        let least_top = if self.top == Top::Edge { LOWEST_FENCE } else { HIGHEST_STEP + ROUNDING };
        self.heights.low <= SLOT_FOR_A_LEG && self.heights.high >= least_top && !self.is_a_platform
    }

    fn is_beside(&self, other: &Self) -> bool {
        let [from, to] = shortest_line(self.solid, other.solid);
        from.distance(to) <= BESIDE_A_PLATFORM
    }

    /// At its middle, or towards one of its corners.
    fn has_room_on_top(&self, higher_parts: &[Self]) -> bool {
        let width = f64::from(self.solid.unturned.size().truncate().min_element());
        if self.top == Top::Edge || self.heights.high <= SOLE || width < BODY_DEPTH - ROUNDING {
            return false;
        }
        let is_covered = |point: DVec2| {
            higher_parts.iter().any(|other| {
                let is_above = other.heights.high > self.heights.high + ROUNDING;
                is_above
                    && other.heights.low < self.heights.high + HEADROOM
                    && other.solid.distance_in_plan(point) == 0.0
            })
        };
        let middle = self.solid.bounds.middle().truncate().as_dvec2();
        let near_the_corners = self.solid.outline().into_iter().map(|corner| corner.move_towards(middle, BODY_DEPTH));
        !near_the_corners.chain([middle]).all(is_covered)
    }
}
