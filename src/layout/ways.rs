//! The worst ways to one danger.
//!
//! A way begins where a person leaves the floor on which nothing notices them: with a step into a safeguard, or with a limb
//! past a fixture. It is safe if any safeguard that it sets off is far enough from the hazard. So a way's margin is the best
//! of those on it, and the worst way from each beginning is the one whose margin is least.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use super::access::{Access, Accesses};
use super::danger::Danger;
use super::demand::{Demand, Gauge, formula_of};
use super::footprint::Closest;
use super::grid::{Grid, Layer, Square, centre, neighbours, squares_along};
use super::lead::Lead;
use super::spread::Passage;
use super::standards::iso13855::ARM_REACH;
use super::standards::iso13857::LONGEST_REACH;
use super::survey::Survey;
use super::watch::Watch;

/// Ways are followed at least this much further than any safeguard needs, in metres.
const BEYOND: f64 = 3.0;
/// A fixture that keeps limbs off is reported if it is this near to the hazard, in metres.
const NEAR_FENCE: f64 = 2.0;

pub struct Ways<'a> {
    pub survey: &'a Survey,
    pub danger: &'a Danger<'a>,
    /// Past the watches that can make the danger harmless.
    pub access: Rc<Access>,
    pub gauge: Gauge<'a>,
    pub leads: Vec<Lead>,
    /// No way that is longer was followed, in metres.
    pub limit: f64,
}

/// One way, and what decides whether it is safe.
#[derive(Clone, Copy)]
pub struct Way {
    /// The last square on which the person is unnoticed, and the next.
    pub from: Square,
    pub entry: Square,
    pub guard: Guard,
    /// In metres. It is negative if the way is too short.
    pub margin: f64,
}

#[derive(Clone, Copy)]
pub enum Guard {
    /// By its position in the survey, with the square at which it is set off.
    Watch(usize, Square),
    /// Only the fixtures at the entry are between the person and the hazard.
    Fixtures(Closest),
    Nothing,
}

/// The watch at a square, or on from it, that has the most room to spare.
#[derive(Clone, Copy)]
struct Best {
    margin: f32,
    watch: u32,
    square: Square,
}

const UNWATCHED: Best = Best { margin: f32::NEG_INFINITY, watch: 0, square: Square::ZERO };

impl<'a> Ways<'a> {
    pub fn to<'s: 'a>(danger: &'a Danger<'a>, accesses: &mut Accesses<'s>) -> Self {
        let survey = accesses.survey;
        let access = accesses.past(danger.sets, |watch| danger.time_to_safety(&watch.duty).is_some());
        // There must be room for a slow field outside what stops.
        let required = survey.watches.iter().map(|watch| formula_of(watch, danger.stopping.time).distance());
        let longest = required.fold(LONGEST_REACH, f64::max);
        let limit = longest + longest.max(BEYOND);
        let end_when_unnoticed = |square, _| if access.is_unnoticed(square) { Passage::End } else { Passage::Open };
        let spread = danger.footprint.ways(&survey.floor, limit, end_when_unnoticed);
        let gauge = Gauge { floor: &survey.floor, footprint: &danger.footprint, spread };
        Self { survey, danger, leads: Lead::all(danger, &gauge, accesses), access, gauge, limit }
    }

    /// The slowest speed that the arm is sure to be at when a stop is set off at a square.
    pub fn credit(&self, watch: &Watch, square: Square) -> Option<&Lead> {
        let stops = watch.duty.stops(self.danger.target());
        // Further into a field the stop is under way already.
        let is_first = !watch.sense.is_level() || self.unnoticed_beside(square).is_some();
        self.leads.iter().find(|lead| stops && is_first && lead.is_enough(square, watch.sense))
    }

    /// From the watch's command until the danger is over, in seconds.
    pub fn stopping_time(&self, watch: &Watch, square: Square) -> f64 {
        match self.credit(watch, square) {
            Some(lead) => lead.slowed.time_to_stop,
            None => self.danger.time_to_safety(&watch.duty).expect("only such watches are asked"),
        }
    }

    pub fn demand(&self, watch: &Watch, square: Square) -> Option<Demand> {
        self.gauge.demand(watch, square, self.stopping_time(watch, square))
    }

    /// The worst from each beginning.
    pub fn all(&self) -> Vec<Way> {
        let mut ways = Vec::new();
        let unguarded = self.danger.footprint.squares().filter(|square| self.access.is_unnoticed(*square));
        ways.extend(unguarded.map(|square| Way {
            from: square,
            entry: square,
            guard: Guard::Nothing,
            margin: -ARM_REACH,
        }));

        let (for_a_leg, for_a_hand) = self.best_watches();
        let mut onward_for_a_leg = None;
        let mut onward_for_a_hand = None;
        for (from, entry) in self.beginnings() {
            let way = |guard: Guard, margin: f64| Way { from, entry, guard, margin };
            let by_watch = |best: Best| way(Guard::Watch(best.watch as usize, best.square), best.margin.into());
            if self.survey.floor.passable.get(entry) {
                let mut best = for_a_leg.get(entry);
                if best.margin < 0.0 {
                    best = onward_for_a_leg.get_or_insert_with(|| self.onward(&for_a_leg)).get(entry);
                }
                ways.push(by_watch(best));
                continue;
            }
            // A limb that is past a fixture stays above any level field.
            let mut best = onward_for_a_hand.get_or_insert_with(|| self.onward(&for_a_hand)).get(entry);
            if best.margin.is_infinite() {
                // Some way gets round every watch. If the straight one fails at a watch too, that says more.
                best = self.on_the_shortest_way(entry, &for_a_hand).filter(|own| own.margin < 0.0).unwrap_or(best);
            }
            // Where both fall short, it is the watch that is to blame, and not the bench before it.
            let decides = |closest: &Closest| {
                closest.margin() > best.margin.into() && (closest.margin() >= 0.0 || best.margin.is_infinite())
            };
            match self.past_the_fixtures(entry).filter(decides) {
                Some(closest) => ways.push(way(Guard::Fixtures(closest), closest.margin())),
                None => ways.push(by_watch(best)),
            }
        }
        ways.extend(self.nearest_fence());
        ways
    }

    /// Each as the last square on which a person is unnoticed, and the next.
    pub fn beginnings(&self) -> impl Iterator<Item = (Square, Square)> {
        self.gauge.spread.open.iter().filter_map(|entry| Some((self.unnoticed_beside(*entry)?, *entry)))
    }

    fn unnoticed_beside(&self, square: Square) -> Option<Square> {
        neighbours(square).find(|beside| self.access.is_unnoticed(*beside))
    }

    fn on_the_shortest_way(&self, entry: Square, own: &Layer<Best>) -> Option<Best> {
        let corners: Vec<Square> = self.gauge.spread.way_back(entry).collect();
        let squares = corners.windows(2).flat_map(|leg| squares_along(leg[0], leg[1]));
        squares.map(|square| own.get(square)).max_by(|a, b| a.margin.total_cmp(&b.margin))
    }

    fn past_the_fixtures(&self, square: Square) -> Option<Closest> {
        let mut closest = self.danger.footprint.closest_past_fixtures(&self.survey.floor, square)?;
        if self.danger.footprint.spot(square).is_some() {
            // The hazard comes out to the fixtures' near side, so they keep nothing off.
            closest.distance = 0.0;
            closest.reach.length = closest.reach.length.max(ARM_REACH);
        }
        Some(closest)
    }

    /// By square: of all watches, and of those that notice a hand.
    fn best_watches(&self) -> (Layer<Best>, Layer<Best>) {
        let mut for_a_leg = Layer::new(self.gauge.spread.grid(), UNWATCHED);
        let mut for_a_hand = for_a_leg.clone();
        for index in &self.access.watches {
            let watch = &self.survey.watches[*index];
            for square in watch.squares(self.danger.sets).filter(|square| self.gauge.spread.is_open(*square)) {
                let Some(demand) = self.demand(watch, square) else { continue };
                let candidate = Best { margin: demand.margin() as f32, watch: *index as u32, square };
                if candidate.margin > for_a_leg.get(square).margin {
                    for_a_leg.set(square, candidate);
                }
                if !watch.sense.is_level() && candidate.margin > for_a_hand.get(square).margin {
                    for_a_hand.set(square, candidate);
                }
            }
        }
        (for_a_leg, for_a_hand)
    }

    /// By square: the best watch on the worst way from there to the hazard. It floods from the hazard, the worst first.
    fn onward(&self, own: &Layer<Best>) -> Layer<Best> {
        let spread = &self.gauge.spread;
        let mut onward = Layer::new(own.grid, None);
        let mut pending = BinaryHeap::new();
        let worst_first = |best: Best, square: Square| Reverse(((best.margin * 1e4) as i32, square.to_array()));
        for square in self.danger.footprint.squares().filter(|square| spread.is_open(*square)) {
            onward.set(square, Some(own.get(square)));
            pending.push(worst_first(own.get(square), square));
        }
        while let Some(Reverse((_, square))) = pending.pop() {
            let so_far = onward.get(square.into()).unwrap_or(UNWATCHED);
            for next in neighbours(square.into()) {
                if spread.is_open(next) && onward.get(next).is_none() {
                    let best = if own.get(next).margin > so_far.margin { own.get(next) } else { so_far };
                    onward.set(next, Some(best));
                    pending.push(worst_first(best, next));
                }
            }
        }
        onward.map(|best| best.unwrap_or(UNWATCHED))
    }

    /// Of the fixtures that a person can stand at unnoticed and that do keep limbs off, those with the least to spare.
    fn nearest_fence(&self) -> Option<Way> {
        let Danger { footprint, .. } = self.danger;
        let floor = &self.survey.floor;
        let near =
            Grid::around(footprint.rim.iter().map(|spot| centre(spot.square))).grown(NEAR_FENCE).within(floor.grid);
        let closed = near.squares().filter(|square| !self.gauge.lets_a_limb_through(*square));
        let faces = closed.filter_map(|square| Some((self.unnoticed_beside(square)?, square)));
        let way = |(from, entry): (Square, Square)| {
            let closest = footprint.closest_past_fixtures(floor, entry)?;
            Some(Way { from, entry, guard: Guard::Fixtures(closest), margin: closest.margin() })
        };
        let ways = faces.step_by(3).filter_map(way).filter(|way| (0.0..NEAR_FENCE).contains(&way.margin));
        ways.min_by(|a, b| a.margin.total_cmp(&b.margin))
    }
}
