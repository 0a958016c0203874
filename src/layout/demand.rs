//! What one safeguard asks for at one square: the distance to the hazard that it needs there, and the one that it has.

use glam::DVec2;

use super::floor::{Floor, LEG_CORE};
use super::footprint::Footprint;
use super::grid::{Square, centre, square_at};
use super::polygon::nearest_on_edge;
use super::profile::{Manner, Reach};
use super::spread::Spread;
use super::standards::Heights;
use super::standards::iso13855::{self, ARM_REACH, Edition, Formula, HAND_RESOLUTION, LEANING_REACH, LEG_RADIUS};
use super::standards::iso13857;
use super::watch::{Sense, Watch};
use crate::cell::{Beams, Doorway};

/// In metres.
#[derive(Clone, Copy)]
pub struct Demand {
    pub required: f64,
    pub actual: f64,
    /// None where time doesn't help, since nothing notices the limb.
    pub formula: Option<Formula>,
    /// None for a person who walks.
    pub manner: Option<Manner>,
}

/// The ways to one hazard, for measuring safeguards against it.
pub struct Gauge<'a> {
    pub floor: &'a Floor,
    pub footprint: &'a Footprint,
    pub spread: Spread,
}

impl Demand {
    pub fn margin(&self) -> f64 {
        self.actual - self.required
    }

    fn of(formula: Formula, actual: f64, manner: Option<Manner>) -> Self {
        Self { required: formula.distance(), actual: actual.max(0.0), formula: Some(formula), manner }
    }

    fn worse(self, other: Self) -> Self {
        if other.margin() < self.margin() { other } else { self }
    }
}

/// For a person who walks into a watch, or puts a hand straight through it. `stopping_time` runs from its command.
pub fn formula_of(watch: &Watch, stopping_time: f64) -> Formula {
    let time = watch.overall_time(stopping_time);
    match watch.sense {
        Sense::Field { height, tolerance } => Formula::level(Edition::Of2024, height, tolerance, time),
        Sense::Mat => Formula::level(Edition::Of2024, 0.0, 0.0, time),
        Sense::Curtain(beams) if beams.count == 1 => Formula::walking(time, LEANING_REACH),
        Sense::Curtain(beams) => Formula::upright(time, iso13855::through_a_curtain(beams.pitch)),
        Sense::Door { .. } => Formula::walking(time, ARM_REACH),
    }
}

impl Gauge<'_> {
    pub fn lets_a_limb_through(&self, square: Square) -> bool {
        self.floor.passable.get(square) || self.spread.is_open(square)
    }

    /// The worst, at a square of the watch that a way gets to.
    pub fn demand(&self, watch: &Watch, square: Square, stopping_time: f64) -> Option<Demand> {
        let demand = self.of_the_watch_itself(watch, square, stopping_time)?;
        let Some(end) = watch.open_ends.iter().find(|end| end.distance(centre(square)) < 2.0 * LEG_RADIUS) else {
            return Some(demand);
        };
        let opening = Heights { low: 0.0, high: Doorway::HEIGHT };
        let round = |hazard| Reach { length: iso13857::arm_through(opening, hazard), manner: Manner::Round, opening };
        Some(demand.worse(self.reaching(*end, self.spread.distance_of_point(square, *end).max(0.0), &round)?))
    }

    fn of_the_watch_itself(&self, watch: &Watch, square: Square, stopping_time: f64) -> Option<Demand> {
        let distance = self.spread.distance(square)?;
        let formula = formula_of(watch, stopping_time);
        let Some(line) = watch.sense.line() else {
            // The field's edge may be this much nearer than the centre of the first square in which a leg shows.
            return Some(Demand::of(formula, distance - LEG_CORE, None));
        };
        let point = nearest_on_edge(centre(square), line);
        let distance = self.spread.distance_of_point(square, point).max(0.0);
        let past = |reach: &dyn Fn(Heights) -> Reach| self.reaching(point, distance, reach);
        let profile = self.floor.profile(square);
        let over_a_fence =
            |top: f64| past(&|hazard| over(top, profile.reach_over(iso13857::over_a_fence, top, hazard)));
        let beams = match watch.sense {
            Sense::Curtain(beams) => beams,
            Sense::Door { is_locked_until_still: true, .. } => return over_a_fence(Doorway::HEIGHT),
            _ => return Some(Demand::of(formula, distance, None).worse(over_a_fence(Doorway::HEIGHT)?)),
        };

        let mut worst = Demand::of(formula, distance, Some(Manner::Through));
        for opening in profile.openings() {
            let below = Heights { high: opening.high.min(beams.lowest), ..opening };
            if below.length() > HAND_RESOLUTION.max(beams.pitch) {
                let under =
                    |hazard| Reach { length: iso13857::arm_through(below, hazard), manner: Manner::Under, opening };
                worst = worst.worse(past(&under)?);
            }
            if opening.low > beams.highest() {
                worst = worst.worse(over_a_fence(opening.low)?);
            } else if opening.high > beams.highest() + HAND_RESOLUTION {
                worst = worst.worse(self.over_a_curtain(&beams, point, distance, watch.overall_time(stopping_time))?);
            }
        }
        Some(worst)
    }

    /// The body follows the arm into the beams, so the stop comes, but later.
    fn over_a_curtain(&self, beams: &Beams, point: DVec2, distance: f64, time: f64) -> Option<Demand> {
        let top = beams.highest();
        let profile = self.floor.profile(square_at(point));
        let reach = |hazard| over(top, profile.reach_over(iso13855::over_a_curtain, top, hazard));
        let by_reach = self.reaching(point, distance, &reach)?;
        Some(Demand::of(Formula::upright(time, by_reach.required), by_reach.actual, Some(Manner::Over)))
    }

    /// From a point whose way to the hazard has this `distance`.
    ///
    /// Neither of two measures is too kind: the straight line to each part of the hazard against the reach at that part's
    /// heights, and the way against the longest reach at any of them. So the better counts.
    fn reaching(&self, point: DVec2, distance: f64, reach: &dyn Fn(Heights) -> Reach) -> Option<Demand> {
        let demand = |reach: Reach, actual: f64| Demand {
            required: reach.length,
            actual: actual.max(0.0),
            formula: None,
            manner: Some(reach.manner),
        };
        let closest = self.footprint.closest(point, reach)?;
        let straight = demand(closest.reach, closest.distance);
        let by_the_way = demand(reach(self.footprint.heights?), distance);
        Some(if straight.margin() > by_the_way.margin() + LEG_CORE { straight } else { by_the_way })
    }
}

fn over(top: f64, length: f64) -> Reach {
    Reach { length, manner: Manner::Over, opening: Heights { low: top, high: f64::INFINITY } }
}
