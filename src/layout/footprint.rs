//! A hazard seen from above, with the heights that it has at each square, and how near a limb gets to it.

use glam::DVec2;

use super::cause::{Cause, Shape};
use super::floor::{Floor, LEG_CORE, around};
use super::grid::{Grid, HALF_DIAGONAL, Layer, Mask, STEP, Square, centre, neighbours};
use super::polygon::{distance_to_edge, from_above};
use super::profile::Reach;
use super::spread::{Passage, Spread};
use super::standards::Heights;
use super::standards::iso13857::{HIGHEST_REACH, LONGEST_REACH};
use crate::base::geometry::{Block, Capsule};
use crate::cell::Cell;

/// A capsule is cut into pieces that rise by no more than this, in metres. Heights are rounded outward to it.
const TIER: f64 = 0.1;

pub struct Footprint {
    spots: Layer<Option<Spot>>,
    /// Those at which it ends, at any height. No other can be the nearest to anything outside it.
    pub rim: Vec<Spot>,
    /// From its lowest to its highest. None if it is all out of reach overhead.
    pub heights: Option<Heights>,
    /// What begins at this height or above is out of reach, and left out. In metres.
    overhead: f64,
}

/// A square that the hazard covers, or nearly does.
#[derive(Clone, Copy)]
pub struct Spot {
    pub square: Square,
    /// From the square's centre to the hazard, in metres. It is negative inside.
    gap: f64,
    pub heights: Heights,
    /// The step of the program that comes nearest here, from 1.
    pub step: Option<usize>,
}

/// The part of a hazard that a limb gets nearest to, or furthest into, from one point.
#[derive(Clone, Copy)]
pub struct Closest {
    pub spot: Spot,
    pub reach: Reach,
    /// Seen from above, in metres.
    pub distance: f64,
}

impl Spot {
    pub fn distance(&self, point: DVec2) -> f64 {
        centre(self.square).distance(point) + self.gap
    }
}

impl Closest {
    /// Negative if the limb gets there.
    pub fn margin(&self) -> f64 {
        self.distance - self.reach.length
    }
}

impl Footprint {
    /// People reach up from the `footing`, in metres above the floor.
    pub fn of(cell: &Cell, causes: impl IntoIterator<Item = Cause>, within: Grid, footing: f64) -> Self {
        let mut footprint = Self { overhead: footing + HIGHEST_REACH, ..Self::empty(within) };
        for cause in causes {
            for shape in cause.shapes(cell) {
                footprint.add(&shape, cause.step_number());
            }
        }
        footprint.finished()
    }

    /// Of something that can't hurt, but must be out of reach too.
    pub fn of_a_point(point: glam::DVec3) -> Self {
        let mut footprint = Self::empty(Grid::around([point.truncate()]).grown(STEP));
        footprint.add(&Shape::Capsule(Capsule::new(point, point, 0.0)), None);
        footprint.finished()
    }

    fn empty(grid: Grid) -> Self {
        Self { spots: Layer::new(grid, None), rim: Vec::new(), heights: None, overhead: HIGHEST_REACH }
    }

    fn add(&mut self, shape: &Shape, step: Option<usize>) {
        match shape {
            Shape::Block(block) => {
                let [min, max] = [block.min, block.max].map(from_above);
                let distance = |point: DVec2| {
                    let outside = (min - point).max(point - max);
                    outside.max(DVec2::ZERO).length() + outside.max_element().min(0.0)
                };
                self.paint(block, distance, step);
            }
            Shape::Capsule(capsule) => {
                let pieces = (f64::from((capsule.a.z - capsule.b.z).abs()) / TIER).ceil().clamp(1.0, 100.0) as u8;
                for piece in 0..pieces {
                    let [a, b] = [piece, piece + 1].map(|end| capsule.on_axis(f32::from(end) / f32::from(pieces)));
                    let axis = [from_above(a), from_above(b)];
                    let distance = |point| distance_to_edge(point, axis) - f64::from(capsule.radius);
                    self.paint(&Capsule { a, b, ..*capsule }.bounds(), distance, step);
                }
            }
        }
    }

    fn paint(&mut self, bounds: &Block, distance: impl Fn(DVec2) -> f64, step: Option<usize>) {
        let Heights { low, high } = Heights::of(bounds);
        if low >= self.overhead {
            return;
        }
        let heights = Heights { low: (low / TIER + 1e-6).floor() * TIER, high: (high / TIER - 1e-6).ceil() * TIER };
        self.heights = Some(self.heights.unwrap_or(heights).union(heights));
        around(bounds).grown(STEP).within(self.spots.grid).visit_near(HALF_DIAGONAL, distance, |square, gap| {
            let new = Spot { square, gap: gap.max(-STEP), heights, step };
            let old = self.spots.get(square).unwrap_or(new);
            let nearer = if new.gap < old.gap { new } else { old };
            self.spots.set(square, Some(Spot { heights: old.heights.union(heights), ..nearer }));
        });
    }

    fn finished(mut self) -> Self {
        let is_surrounded = |spot: &Spot| {
            let covers = |other: Spot| other.heights.union(spot.heights) == other.heights && other.gap <= 0.0;
            neighbours(spot.square).all(|next| self.spots.get(next).is_some_and(covers))
        };
        self.rim = self.all_spots().filter(|spot| !is_surrounded(spot)).collect();
        self
    }

    fn all_spots(&self) -> impl Iterator<Item = Spot> {
        self.spots.grid.squares().filter_map(|square| self.spots.get(square))
    }

    pub fn spot(&self, square: Square) -> Option<Spot> {
        self.spots.get(square)
    }

    pub fn squares(&self) -> impl Iterator<Item = Square> {
        self.all_spots().map(|spot| spot.square)
    }

    pub fn mask(&self) -> Mask {
        self.spots.map(|spot| spot.is_some_and(|spot| spot.gap <= 0.0))
    }

    /// From `point`, for a limb whose `reach` depends on the hazard's heights.
    pub fn closest(&self, point: DVec2, reach: impl Fn(Heights) -> Reach) -> Option<Closest> {
        let mut known: Vec<(Heights, Reach)> = Vec::new();
        let mut closest: Option<Closest> = None;
        for spot in &self.rim {
            let distance = spot.distance(point);
            if closest.is_some_and(|closest| closest.margin() <= distance - LONGEST_REACH) {
                continue;
            }
            let position = known.iter().rposition(|(heights, _)| *heights == spot.heights).unwrap_or_else(|| {
                known.push((spot.heights, reach(spot.heights)));
                known.len() - 1
            });
            let candidate = Closest { spot: *spot, reach: known[position].1, distance };
            if closest.is_none_or(|closest| candidate.margin() < closest.margin()) {
                closest = Some(candidate);
            }
        }
        closest
    }

    /// For a limb past the fixtures at a square. Their near side may be within a leg's core of its centre.
    pub fn closest_past_fixtures(&self, floor: &Floor, square: Square) -> Option<Closest> {
        let closest = self.closest(centre(square), |heights| floor.profile(square).reach(heights))?;
        Some(Closest { distance: (closest.distance - LEG_CORE).max(0.0), ..closest })
    }

    /// The ways to the hazard that are no longer than `limit`. A fixture closes them only where nobody can reach the
    /// hazard past it. `at_first` may close or end a way at any square.
    pub fn ways(&self, floor: &Floor, limit: f64, mut at_first: impl FnMut(Square, f64) -> Passage) -> Spread {
        let grid = Grid::around(self.rim.iter().map(|spot| centre(spot.square))).grown(limit + STEP).within(floor.grid);
        let mut range_of_reach = vec![None; floor.profiles.len()];
        let passage = |square: Square, distance: f64| {
            let passage = at_first(square, distance);
            if passage != Passage::Open || floor.passable.get(square) || self.spot(square).is_some() {
                return passage;
            }
            let number = floor.profile_numbers.get(square) as usize;
            let (least, greatest) = *range_of_reach[number].get_or_insert_with(|| {
                let reaches = self.rim.iter().map(|spot| floor.profiles[number].reach(spot.heights).length);
                reaches.fold((f64::INFINITY, 0.0_f64), |(least, greatest), next| (least.min(next), greatest.max(next)))
            });
            let from_the_near_side = (distance - LEG_CORE).max(0.0);
            let is_in_reach = from_the_near_side < least
                || (from_the_near_side < greatest
                    && self.closest_past_fixtures(floor, square).is_some_and(|closest| closest.margin() < 0.0));
            if is_in_reach { Passage::Open } else { Passage::Closed }
        };
        Spread::new(grid, self.all_spots().map(|spot| (spot.square, spot.gap)), limit, passage)
    }
}
