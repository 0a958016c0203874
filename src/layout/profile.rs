//! The heights that fixtures fill above one square, and what a person can do there.

use super::standards::Heights;
use super::standards::iso13857::{self, LOWEST_FENCE, SLOT_FOR_A_LEG, SLOT_FOR_AN_ARM, SLOT_FOR_FINGERS};
use crate::cell::FixtureKind;

/// A person steps onto what is no higher than this, in metres, and climbs onto nothing. Assumed.
pub const HIGHEST_STEP: f64 = 0.5;
/// With less than this above the floor, in metres, a person must crawl. Assumed.
const HEADROOM: f64 = 1.0;
/// Heights are given in millimetres at the finest.
const ROUNDING: f64 = 2e-4;

#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// From the floor up. Between each two is an opening for more than fingers.
    filled: Vec<Heights>,
    has_more_than_fences: bool,
    /// Two fixtures leave an upright slot here that takes an arm and no leg.
    pub slot: Option<Heights>,
}

/// How a limb gets past a fixture or a safeguard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Manner {
    Over,
    Under,
    Through,
    Round,
}

/// How far a person gets at a hazard from the near side of something, seen from above.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    pub length: f64,
    pub manner: Manner,
    /// What the limb passes through.
    pub opening: Heights,
}

impl Profile {
    pub fn fill(&mut self, mut heights: Heights, kind: FixtureKind) {
        self.has_more_than_fences |= kind != FixtureKind::Fence;
        let joins = |a: Heights, b: Heights| a.distance(b) <= SLOT_FOR_FINGERS + ROUNDING;
        for other in self.filled.extract_if(.., move |other| joins(*other, heights)) {
            heights = heights.union(other);
        }
        self.filled.push(heights);
        self.filled.sort_by(|a, b| a.low.total_cmp(&b.low));
    }

    /// From the floor up. The last has no end.
    pub fn openings(&self) -> impl Iterator<Item = Heights> {
        let bottoms = [0.0].into_iter().chain(self.filled.iter().map(|filled| filled.high));
        let tops = self.filled.iter().map(|filled| filled.low).chain([f64::INFINITY]);
        let openings = bottoms.zip(tops).map(|(low, high)| Heights { low, high });
        openings.filter(|opening| opening.length() > SLOT_FOR_FINGERS + ROUNDING)
    }

    /// The lowest opening that a whole body gets into: by walking, crawling, a step up, or over a low fence.
    pub fn passage(&self) -> Option<Heights> {
        let highest = if self.has_more_than_fences { HIGHEST_STEP + ROUNDING } else { LOWEST_FENCE - ROUNDING };
        self.openings().find(|opening| opening.low <= highest && opening.length() > SLOT_FOR_A_LEG + ROUNDING)
    }

    /// Whether a person walks here on the floor itself, without crawling.
    pub fn is_open_floor(&self) -> bool {
        self.filled.first().is_none_or(|lowest| lowest.low >= HEADROOM)
    }

    /// The longest, through any opening.
    pub fn reach(&self, hazard: Heights) -> Reach {
        let by_an_arm =
            |opening| Reach { length: iso13857::arm_through(opening, hazard), manner: Manner::Through, opening };
        let through = |opening: Heights| {
            let is_low = opening.low <= HIGHEST_STEP;
            let manner = if is_low { Manner::Under } else { Manner::Through };
            if opening.length() <= SLOT_FOR_AN_ARM + ROUNDING {
                Reach { manner, ..by_an_arm(opening) }
            } else if is_low {
                Reach { length: iso13857::leg_through(opening, hazard), manner, opening }
            } else {
                Reach { length: iso13857::over_a_fence(opening.low, hazard), manner: Manner::Over, opening }
            }
        };
        let reaches = self.slot.map(by_an_arm).into_iter().chain(self.openings().map(through));
        reaches.max_by(|a, b| a.length.total_cmp(&b.length)).expect("the sky is open")
    }
}
