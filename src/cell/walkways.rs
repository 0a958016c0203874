//! The floor that has room for a person to walk on, and the shortest ways across it.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use glam::{DVec2, IVec2};
use serde::Deserialize;

use crate::base::geometry::Block;
use crate::base::solid::Solid;

/// In metres: the side of a square at its finest, and how far the floor goes on round all that is in the cell.
const STEP: f64 = 0.08;
const MARGIN: f64 = 1.2;
const MAX_SQUARES: f64 = 250_000.0;
/// A person walks under what is higher than this, in metres.
const HEADROOM: f32 = 1.9;
/// How many squares a point that is too near a fixture may be from the next free one.
const SNAP: i32 = 4;
/// With the length of each, in tenths of a square.
const MOVES: [(IVec2, u32); 8] = [
    (IVec2::X, 10),
    (IVec2::Y, 10),
    (IVec2::NEG_X, 10),
    (IVec2::NEG_Y, 10),
    (IVec2::new(1, 1), 14),
    (IVec2::new(-1, 1), 14),
    (IVec2::new(1, -1), 14),
    (IVec2::new(-1, -1), 14),
];

/// How people get about in a cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
pub enum Walking {
    /// They find their own way round fixtures, arms and each other.
    #[default]
    Aware,
    /// In straight lines from place to place, through arms and each other.
    Straight,
}

#[derive(Debug)]
pub struct Walkways {
    /// The middle of square (0, 0).
    origin: DVec2,
    step: f64,
    size: IVec2,
    /// By square: the number of the connected part of the floor that it is in, from 1, or 0 if there is no room.
    regions: Vec<u32>,
}

impl Walkways {
    /// Half the width that a person needs, with their arms, in metres.
    pub const BODY: f64 = 0.3;

    pub(super) fn new(bounds: &Block, fixtures: &[Solid]) -> Self {
        let origin = bounds.min.truncate().as_dvec2() - MARGIN;
        let extent = bounds.size().truncate().as_dvec2() + 2.0 * MARGIN;
        let step = (extent.element_product() / MAX_SQUARES).sqrt().max(STEP);
        let size = (extent / step).as_ivec2() + 1;
        let mut floor = Self { origin, step, size, regions: vec![u32::MAX; size.element_product() as usize] };
        // On a coarse grid a thin fence could otherwise fall between two squares.
        let room = Self::BODY.max(step);
        for solid in fixtures.iter().filter(|solid| solid.bounds.min.z < HEADROOM && solid.bounds.max.z > 0.0) {
            let first = floor.square_at(solid.bounds.min.truncate().as_dvec2() - room);
            let last = floor.square_at(solid.bounds.max.truncate().as_dvec2() + room);
            for square in squares_between(first, last) {
                if solid.distance_in_plan(floor.middle(square)) < room {
                    let index = floor.index(square);
                    floor.regions[index] = 0;
                }
            }
        }
        floor.number_the_regions();
        floor
    }

    /// The first is the one outside everything.
    fn number_the_regions(&mut self) {
        for (number, start) in (1..).zip(squares_between(IVec2::ZERO, self.size - 1)) {
            let mut pending = vec![start];
            while let Some(square) = pending.pop() {
                if self.region(square) == u32::MAX {
                    let index = self.index(square);
                    self.regions[index] = number;
                    pending.extend(MOVES.map(|(step, _)| square + step));
                }
            }
        }
    }

    /// In front of the cell and of all its fields. Each `number` has its own point, a metre from the last.
    pub fn outside(&self, number: usize) -> DVec2 {
        self.middle(IVec2::new(self.size.x / 2, 1)) + DVec2::X * number as f64
    }

    /// Whether there is room for a person at a point.
    pub fn has_room_at(&self, point: DVec2) -> bool {
        self.region(self.square_at(point)) != 0
    }

    pub fn connects(&self, start: DVec2, goal: DVec2) -> bool {
        self.ends_of_a_way(start, goal).is_some()
    }

    /// Someone who has stopped at the edge of the free floor may be nearest to a pocket of it, which leads nowhere.
    fn ends_of_a_way(&self, start: DVec2, goal: DVec2) -> Option<(IVec2, IVec2)> {
        let last = self.square_near(goal, |region| region != 0)?;
        Some((self.square_near(start, |region| region == self.region(last))?, last))
    }

    /// The points after `start` on the shortest way to `goal` that keeps off the points that `is_taken`.
    pub fn way(&self, start: DVec2, goal: DVec2, is_taken: impl Fn(DVec2) -> bool) -> Option<Vec<DVec2>> {
        let is_open = |square: IVec2| self.region(square) != 0 && !is_taken(self.middle(square));
        let (first, last) = self.ends_of_a_way(start, goal)?;
        if !is_open(last) {
            return None;
        }
        let is_straight = |from: IVec2, to: IVec2| {
            let steps = (to - from).abs().max_element() * 2;
            (1..=steps).all(|step| {
                is_open(from.as_dvec2().lerp(to.as_dvec2(), f64::from(step) / f64::from(steps)).round().as_ivec2())
            })
        };
        let mut points = Vec::new();
        if !is_straight(first, last) {
            let squares = self.search(first, last, &is_open)?;
            let mut corner = first;
            for pair in squares.windows(2) {
                if !is_straight(corner, pair[1]) {
                    corner = pair[0];
                    points.push(self.middle(corner));
                }
            }
        }
        points.push(goal);
        Some(points)
    }

    /// The squares from `first` to `last`, by A*. It starts from the end, so that its links lead forward.
    fn search(&self, first: IVec2, last: IVec2, is_open: &impl Fn(IVec2) -> bool) -> Option<Vec<IVec2>> {
        let estimate = |square: IVec2| {
            let way = (square - first).abs().as_uvec2();
            10 * way.max_element() + 4 * way.min_element()
        };
        let mut lengths = vec![u32::MAX; self.regions.len()];
        let mut next = vec![last; self.regions.len()];
        lengths[self.index(last)] = 0;
        let mut open = BinaryHeap::from([Candidate::new(last, 0, estimate(last))]);
        while let Some(Candidate { square, length: length_then, .. }) = open.pop() {
            let length = lengths[self.index(square)];
            if square == first {
                let onward = |square: &IVec2| (*square != last).then(|| next[self.index(*square)]);
                return Some(std::iter::successors(Some(first), onward).collect());
            }
            if length_then > length {
                continue;
            }
            for (step, cost) in MOVES {
                let neighbour = square + step;
                let is_nearer = self.region(neighbour) != 0 && length + cost < lengths[self.index(neighbour)];
                if is_nearer && (neighbour == first || is_open(neighbour)) {
                    lengths[self.index(neighbour)] = length + cost;
                    next[self.index(neighbour)] = square;
                    open.push(Candidate::new(neighbour, length + cost, estimate(neighbour)));
                }
            }
        }
        None
    }

    /// A place may be nearer to a fixture than a walker likes to be.
    fn square_near(&self, point: DVec2, is_wanted_region: impl Fn(u32) -> bool) -> Option<IVec2> {
        let own = self.square_at(point);
        if is_wanted_region(self.region(own)) {
            return Some(own);
        }
        let free = squares_between(own - SNAP, own + SNAP).filter(|square| is_wanted_region(self.region(*square)));
        free.min_by(|a, b| self.middle(*a).distance(point).total_cmp(&self.middle(*b).distance(point)))
    }

    /// The nearest, for a point off the grid.
    fn square_at(&self, point: DVec2) -> IVec2 {
        ((point - self.origin) / self.step).round().as_ivec2().clamp(IVec2::ZERO, self.size - 1)
    }

    fn middle(&self, square: IVec2) -> DVec2 {
        self.origin + square.as_dvec2() * self.step
    }

    fn index(&self, square: IVec2) -> usize {
        (square.y * self.size.x + square.x) as usize
    }

    fn region(&self, square: IVec2) -> u32 {
        let is_on_the_grid = square.cmpge(IVec2::ZERO).all() && square.cmplt(self.size).all();
        if is_on_the_grid { self.regions[self.index(square)] } else { 0 }
    }
}

/// A square that a search may go on from. The greatest is the one that promises the shortest way, and has got furthest.
struct Candidate {
    rank: u64,
    square: IVec2,
    length: u32,
}

impl Candidate {
    fn new(square: IVec2, length: u32, to_go: u32) -> Self {
        Self { rank: u64::MAX - (u64::from(length + to_go) << 32 | u64::from(to_go)), square, length }
    }
}

impl Ord for Candidate {
    fn cmp(&self, other: &Self) -> Ordering {
        self.rank.cmp(&other.rank)
    }
}

impl PartialOrd for Candidate {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Candidate {
    fn eq(&self, other: &Self) -> bool {
        self.rank == other.rank
    }
}

impl Eq for Candidate {}

fn squares_between(first: IVec2, last: IVec2) -> impl Iterator<Item = IVec2> {
    (first.y..=last.y).flat_map(move |y| (first.x..=last.x).map(move |x| IVec2::new(x, y)))
}
