//! Credit for slowing: where a person has been in a slow field for so long that the arm is slow when they get there.

use super::access::Accesses;
use super::danger::{Danger, Slowed};
use super::demand::{Gauge, formula_of};
use super::floor::LEG_CORE;
use super::grid::{STEP, Square, neighbours};
use super::spread::{Passage, Spread};
use super::standards::iso13855::LEANING_REACH;
use super::watch::{Sense, Watch};
use crate::cell::{Duty, Effect, Target};

/// A square that a field doesn't watch may have its centre this far outside it, in metres.
pub const EDGE_OF_A_FIELD: f64 = LEG_CORE + STEP;

pub struct Lead {
    pub slowed: Slowed,
    /// Those of the watches that slow.
    pub names: Vec<String>,
    pub needed: NeededLead,
    /// From all floor on which a person slows nothing.
    spread: Spread,
}

/// From the edge of what slows to what stops, in metres.
#[derive(Clone, Copy)]
pub struct NeededLead {
    before_a_leg: f64,
    before_a_hand: f64,
}

/// Whether a duty slows a robot to `speed` mm/s, or further.
pub fn slows_to(duty: &Duty, robot: Target, speed: u32) -> bool {
    matches!(duty.effect, Effect::Slow(own) if own <= speed) && duty.targets.contains(&robot)
}

impl NeededLead {
    /// Enough for any of the watches.
    pub fn of<'a>(watches: impl Iterator<Item = &'a Watch>, slowed: Slowed) -> Self {
        let mut needed = Self { before_a_leg: 0.0, before_a_hand: 0.0 };
        for watch in watches {
            let distance = formula_of(watch, slowed.time_to_slow).distance();
            // A hand is ahead of the leg that a level field notices, but a leg is not ahead of itself.
            let ahead = if watch.sense.is_level() { LEANING_REACH } else { 0.0 };
            needed.before_a_hand = needed.before_a_hand.max(distance);
            needed.before_a_leg = needed.before_a_leg.max(distance - ahead);
        }
        needed
    }

    pub fn before(self, stop: Sense) -> f64 {
        if stop.is_level() { self.before_a_leg } else { self.before_a_hand }
    }
}

impl Lead {
    /// For each reduced speed that shortens the danger's stop, the slowest first.
    pub fn all(danger: &Danger, gauge: &Gauge, accesses: &mut Accesses) -> Vec<Self> {
        let shortening =
            danger.stopping.slowed.iter().rev().filter(|slowed| slowed.time_to_stop < danger.stopping.time);
        shortening.filter_map(|slowed| Self::new(danger, *slowed, gauge, accesses)).collect()
    }

    fn new(danger: &Danger, slowed: Slowed, gauge: &Gauge, accesses: &mut Accesses) -> Option<Self> {
        let slows = |watch: &Watch| slows_to(&watch.duty, danger.target(), slowed.speed);
        let survey = accesses.survey;
        let watches = || survey.watches.iter().filter(|watch| watch.flaw.is_none() && slows(watch));
        watches().next()?;
        let needed = NeededLead::of(watches(), slowed);
        let access = accesses.past(danger.sets, |watch| slows(watch) || watch.duty.stops(danger.target()));

        let grid = gauge.spread.grid();
        let is_at_the_edge = |square: &Square| {
            access.is_unnoticed(*square) && neighbours(*square).any(|next| !access.is_unnoticed(next))
        };
        let starts = grid.squares().filter(is_at_the_edge).map(|square| (square, -EDGE_OF_A_FIELD));
        let passage = |square: Square, distance: f64| {
            let is_back_outside = access.is_unnoticed(square) && distance > STEP / 2.0 - EDGE_OF_A_FIELD;
            if gauge.lets_a_limb_through(square) && !is_back_outside { Passage::Open } else { Passage::Closed }
        };
        let spread = Spread::new(grid, starts, needed.before_a_hand, passage);
        Some(Self { slowed, names: watches().map(|watch| watch.name.clone()).collect(), needed, spread })
    }

    /// How far a person has come since they slowed the arm, in metres. Past what is needed it is infinite.
    pub fn at(&self, square: Square) -> f64 {
        self.spread.distance(square).map_or(f64::INFINITY, |distance| distance.max(0.0))
    }

    pub fn is_enough(&self, square: Square, stop: Sense) -> bool {
        self.at(square) >= self.needed.before(stop)
    }
}
