//! The heights that fixtures fill above one square, and what a person can do there.

use super::standards::Heights;
use super::standards::iso13857::{self, LOWEST_FENCE, SLOT_FOR_A_LEG, SLOT_FOR_AN_ARM, SLOT_FOR_FINGERS};

/// A person steps onto what is no higher than this, in metres, from the floor or from a platform. Assumed.
pub const HIGHEST_STEP: f64 = 0.5;
/// With less than this above their feet, in metres, a person must crawl. Assumed.
pub const HEADROOM: f64 = 1.0;
/// Fixtures are in single precision, and given in millimetres at the finest.
pub const ROUNDING: f64 = 2e-4;

#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// From the floor up. Between each two is an opening for more than fingers.
    filled: Vec<Filled>,
    /// The highest platform that a person can stand on here or beside here, or 0. Steps and reaches start from it.
    pub footing: f64,
    /// Two fixtures leave an upright slot here that takes an arm and no leg.
    pub slot: Option<Heights>,
}

/// The top of a fixture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Top {
    /// That of a fence or a thin wall. A person swings a leg over it, if it is low.
    Edge,
    Surface,
}

#[derive(Clone, Copy, Debug)]
struct Filled {
    heights: Heights,
    top: Top,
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
    pub fn fill(&mut self, heights: Heights, top: Top) {
        let mut new = Filled { heights, top };
        let joins = |other: &mut Filled| other.heights.distance(heights) <= SLOT_FOR_FINGERS + ROUNDING;
        for other in self.filled.extract_if(.., joins) {
            let higher = if other.heights.high > new.heights.high { other } else { new };
            new = Filled { heights: new.heights.union(other.heights), ..higher };
        }
        self.filled.push(new);
        self.filled.sort_by(|a, b| a.heights.low.total_cmp(&b.heights.low));
    }

    /// From the floor up. The last has no end.
    pub fn openings(&self) -> impl Iterator<Item = Heights> {
        self.openings_above().map(|(_, opening)| opening)
    }

    /// Each with what is under it.
    fn openings_above(&self) -> impl Iterator<Item = (Top, Heights)> {
        let bottoms = self.filled.iter().map(|filled| (filled.top, filled.heights.high));
        let ceilings = self.filled.iter().map(|filled| filled.heights.low).chain([f64::INFINITY]);
        let openings = [(Top::Surface, 0.0)].into_iter().chain(bottoms).zip(ceilings);
        let openings = openings.map(|((under, low), high)| (under, Heights { low, high }));
        openings.filter(|(_, opening)| opening.length() > SLOT_FOR_FINGERS + ROUNDING)
    }

    /// Those that a whole body gets into: by walking, crawling, a step up, or over a low fence.
    fn passages(&self) -> impl Iterator<Item = (Top, Heights)> {
        self.openings_above().filter(|(under, opening)| {
            let highest = if *under == Top::Surface { HIGHEST_STEP + ROUNDING } else { LOWEST_FENCE - ROUNDING };
            opening.low - self.footing <= highest && opening.length() > SLOT_FOR_A_LEG + ROUNDING
        })
    }

    /// The lowest.
    pub fn passage(&self) -> Option<Heights> {
        self.passages().next().map(|(_, opening)| opening)
    }

    /// Whether a person here is at this height, whatever they stand on or crawl under.
    pub fn is_always_at(&self, height: f64) -> bool {
        let mut on_a_surface = self.passages().filter(|(under, _)| *under == Top::Surface);
        self.passage().is_some() && on_a_surface.all(|(_, opening)| (opening.low..opening.high).contains(&height))
    }

    /// How far a person gets over a `top` by one of the standards' tables, which measure from where they stand.
    pub fn reach_over(&self, table: fn(f64, Heights) -> f64, top: f64, hazard: Heights) -> f64 {
        let from = |feet: f64| table(top - feet, Heights { low: hazard.low - feet, high: hazard.high - feet });
        from(0.0).max(from(self.footing))
    }

    /// Whether a person walks here on the floor itself, without crawling.
    pub fn is_open_floor(&self) -> bool {
        self.filled.first().is_none_or(|lowest| lowest.heights.low >= HEADROOM)
    }

    /// The longest, through any opening.
    pub fn reach(&self, hazard: Heights) -> Reach {
        let by_an_arm =
            |opening| Reach { length: iso13857::arm_through(opening, hazard), manner: Manner::Through, opening };
        let through = |opening: Heights| {
            let is_low = opening.low - self.footing <= HIGHEST_STEP;
            let manner = if is_low { Manner::Under } else { Manner::Through };
            if opening.length() <= SLOT_FOR_AN_ARM + ROUNDING {
                Reach { manner, ..by_an_arm(opening) }
            } else if is_low {
                Reach { length: iso13857::leg_through(opening, hazard), manner, opening }
            } else {
                Reach {
                    length: self.reach_over(iso13857::over_a_fence, opening.low, hazard),
                    manner: Manner::Over,
                    opening,
                }
            }
        };
        let reaches = self.slot.map(by_an_arm).into_iter().chain(self.openings().map(through));
        reaches.max_by(|a, b| a.length.total_cmp(&b.length)).expect("the sky is open")
    }
}
