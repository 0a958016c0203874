//! Parts of the floor, as sets of the squares of a grid.

use std::collections::BTreeMap;

use glam::{DVec2, IVec2};

use super::polygon::{from_above, simplify};
use crate::base::geometry::Capsule;

/// Squares grow until there are about this many at most, so that a hall takes no longer than a cell.
const MAX_SQUARES: f64 = 40_000.0;
/// Anticlockwise.
const SIDES: [IVec2; 4] = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y];

#[derive(Clone, Copy, Debug)]
pub struct Grid {
    /// The corner of square (0, 0).
    origin: DVec2,
    /// The side of a square, in metres.
    pub step: f64,
    size: IVec2,
}

impl Grid {
    /// Covers the rectangle, with two squares to spare on each side.
    pub fn covering(min: DVec2, max: DVec2, finest_step: f64) -> Self {
        let step = ((max - min).element_product() / MAX_SQUARES).sqrt().max(finest_step);
        Self { origin: min - 2.0 * step, step, size: ((max - min) / step).ceil().as_ivec2() + 4 }
    }

    /// In the order of [`index`](Self::index).
    pub fn squares(self) -> impl Iterator<Item = IVec2> {
        (0..self.size.y).flat_map(move |y| (0..self.size.x).map(move |x| IVec2::new(x, y)))
    }

    /// The outermost squares.
    pub fn rim(self) -> impl Iterator<Item = IVec2> {
        self.squares().filter(move |square| (square.cmpeq(IVec2::ZERO) | square.cmpeq(self.size - 1)).any())
    }

    pub fn index(self, square: IVec2) -> Option<usize> {
        (square.cmpge(IVec2::ZERO) & square.cmplt(self.size))
            .all()
            .then(|| (square.y * self.size.x + square.x) as usize)
    }

    pub fn centre(self, square: IVec2) -> DVec2 {
        self.corner(square) + self.step / 2.0
    }

    pub fn square_at(self, point: DVec2) -> IVec2 {
        ((point - self.origin) / self.step).floor().as_ivec2()
    }

    pub fn mask(self, holds: impl FnMut(IVec2) -> bool) -> Mask {
        Mask { grid: self, squares: self.squares().map(holds).collect() }
    }

    fn corner(self, square: IVec2) -> DVec2 {
        self.origin + square.as_dvec2() * self.step
    }
}

#[derive(Clone, Debug)]
pub struct Mask {
    grid: Grid,
    squares: Vec<bool>,
}

impl Mask {
    pub fn holds(&self, square: IVec2) -> bool {
        self.grid.index(square).is_some_and(|index| self.squares[index])
    }

    pub fn holds_point(&self, point: DVec2) -> bool {
        self.holds(self.grid.square_at(point))
    }

    pub fn borders_on(&self, square: IVec2) -> bool {
        SIDES.iter().any(|side| self.holds(square + *side))
    }

    /// The centres of its squares.
    pub fn points(&self) -> impl Iterator<Item = DVec2> {
        self.members().map(|square| self.grid.centre(square))
    }

    /// In m².
    pub fn area(&self) -> f64 {
        self.squares.iter().filter(|holds| **holds).count() as f64 * self.grid.step.powi(2)
    }

    /// Its point that is nearest to its centroid.
    pub fn middle(&self) -> Option<DVec2> {
        let centroid = self.points().sum::<DVec2>() / self.points().count() as f64;
        self.points().min_by(|a, b| a.distance_squared(centroid).total_cmp(&b.distance_squared(centroid)))
    }

    /// Adds the squares whose centres are in a capsule that lies on the floor.
    pub fn paint(&mut self, shape: &Capsule) {
        let grid = self.grid;
        let low = grid.square_at(from_above(shape.bounds().min));
        let high = grid.square_at(from_above(shape.bounds().max));
        for square in (low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| IVec2::new(x, y))) {
            if let Some(index) = grid.index(square).filter(|index| !self.squares[*index]) {
                self.squares[index] = shape.distance_to_point(grid.centre(square).extend(0.0).as_vec3()) <= 0.0;
            }
        }
    }

    /// The part that can be walked to from `starts`, from side to side of its squares.
    pub fn reached_from(&self, starts: &[IVec2]) -> Self {
        let mut reached = Self { grid: self.grid, squares: vec![false; self.squares.len()] };
        let mut pending = starts.to_vec();
        while let Some(square) = pending.pop() {
            if let Some(index) =
                self.grid.index(square).filter(|index| self.squares[*index] && !reached.squares[*index])
            {
                reached.squares[index] = true;
                pending.extend(SIDES.map(|side| square + side));
            }
        }
        reached
    }

    /// Its connected parts.
    pub fn pieces(&self) -> impl Iterator<Item = Self> {
        let mut rest = self.clone();
        std::iter::from_fn(move || {
            let start = rest.members().next()?;
            let piece = rest.reached_from(&[start]);
            for (is_left, is_taken) in rest.squares.iter_mut().zip(&piece.squares) {
                *is_left &= !is_taken;
            }
            Some(piece)
        })
    }

    /// Closed lines around its parts and their holes, true to within a square.
    pub fn outlines(&self) -> Vec<Vec<DVec2>> {
        const CORNERS: [IVec2; 4] = [IVec2::X, IVec2::ONE, IVec2::Y, IVec2::ZERO];
        // Each bare side leads from one corner to the next, with the mask on its left.
        let mut leads_to = BTreeMap::<[i32; 2], Vec<IVec2>>::new();
        for square in self.members() {
            for side in (0..4).filter(|side| !self.holds(square + SIDES[*side])) {
                leads_to.entry((square + CORNERS[side]).to_array()).or_default().push(square + CORNERS[(side + 1) % 4]);
            }
        }
        let mut outlines = Vec::new();
        for start in leads_to.keys().copied().collect::<Vec<_>>() {
            let mut corner = IVec2::from(start);
            let mut line = Vec::new();
            while let Some(next) = leads_to.get_mut(&corner.to_array()).and_then(Vec::pop) {
                // The sides' middles make a smoother line than the corners do.
                line.push(self.grid.corner(corner).midpoint(self.grid.corner(next)));
                corner = next;
            }
            if let Some(first) = line.first().copied() {
                line.push(first);
                outlines.push(simplify(&line, self.grid.step * 0.45));
            }
        }
        outlines
    }

    /// Diagonal strokes across it, `spacing` squares apart.
    pub fn hatching(&self, spacing: i32) -> Vec<Vec<DVec2>> {
        let starts = self.members().filter(|square| (square.x - square.y) % spacing == 0 && !self.holds(*square - 1));
        let stroke = |start: IVec2| {
            let length = (0..).take_while(|along| self.holds(start + *along)).count() as i32;
            vec![self.grid.corner(start), self.grid.corner(start + length)]
        };
        starts.map(stroke).collect()
    }

    fn members(&self) -> impl Iterator<Item = IVec2> {
        let width = self.grid.size.x;
        let squares = self.squares.iter().zip(0..);
        squares.filter(|(holds, _)| **holds).map(move |(_, index)| IVec2::new(index % width, index / width))
    }
}
