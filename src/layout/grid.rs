//! The floor as squares. They are of one size in any cell, so a hall hides nothing that a small cell would show.

use std::collections::VecDeque;
use std::f64::consts::FRAC_1_SQRT_2;

use glam::{DVec2, IVec2};

/// The side of a square, and the farthest that a point of it is from its centre, in metres.
pub const STEP: f64 = 0.025;
pub const HALF_DIAGONAL: f64 = STEP * FRAC_1_SQRT_2;
/// Anticlockwise.
pub const SIDES: [IVec2; 4] = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y];
/// What a [`flood`] gives a square that it doesn't get to.
pub const UNREACHED: u32 = u32::MAX;

/// Square (0, 0) has its least corner at the cell's origin.
pub type Square = IVec2;

pub fn centre(square: Square) -> DVec2 {
    (square.as_dvec2() + 0.5) * STEP
}

pub fn square_at(point: DVec2) -> Square {
    (point / STEP).floor().as_ivec2()
}

pub fn neighbours(square: Square) -> impl Iterator<Item = Square> {
    SIDES.into_iter().map(move |side| square + side)
}

/// In m².
pub fn area_of(squares: usize) -> f64 {
    squares as f64 * STEP * STEP
}

/// The one that is nearest to their centroid.
pub fn middle_of(squares: &[Square]) -> Option<Square> {
    let centroid = squares.iter().map(|square| centre(*square)).sum::<DVec2>() / squares.len() as f64;
    let distance = |square: &Square| centre(*square).distance_squared(centroid);
    squares.iter().copied().min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

/// A rectangle of squares. It may be empty.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    first: Square,
    size: IVec2,
}

impl Grid {
    pub fn around(points: impl IntoIterator<Item = DVec2>) -> Self {
        let mut squares = points.into_iter().map(square_at);
        let Some(first) = squares.next() else { return Self { first: IVec2::ZERO, size: IVec2::ZERO } };
        let (least, greatest) = squares.fold((first, first), |(low, high), next| (low.min(next), high.max(next)));
        Self { first: least, size: greatest - least + 1 }
    }

    /// By at least `margin` metres on each side.
    pub fn grown(self, margin: f64) -> Self {
        let squares = (margin.min(1000.0) / STEP).ceil() as i32;
        Self { first: self.first - squares, size: self.size + 2 * squares }
    }

    /// The part that `other` has too.
    pub fn within(self, other: Self) -> Self {
        let first = self.first.max(other.first);
        let end = (self.first + self.size).min(other.first + other.size);
        Self { first, size: (end - first).max(IVec2::ZERO) }
    }

    pub fn len(self) -> usize {
        self.size.x as usize * self.size.y as usize
    }

    pub fn rows(self) -> std::ops::Range<i32> {
        self.first.y..self.first.y + self.size.y
    }

    /// Row after row.
    pub fn squares(self) -> impl Iterator<Item = Square> {
        self.rows().flat_map(move |y| (self.first.x..self.first.x + self.size.x).map(move |x| IVec2::new(x, y)))
    }

    /// The outermost squares.
    pub fn rim(self) -> impl Iterator<Item = Square> {
        let Self { first, size } = self;
        let last = first + size - 1;
        let along = (first.x..=last.x).flat_map(move |x| [first.with_x(x), last.with_x(x)]);
        along.chain(self.rows().flat_map(move |y| [first.with_y(y), last.with_y(y)]))
    }

    /// Visits each square whose centre is within `radius` of a shape, with its `distance` from that.
    pub fn visit_near(self, radius: f64, distance: impl Fn(DVec2) -> f64, mut visit: impl FnMut(Square, f64)) {
        for y in self.rows() {
            let mut square = self.first.with_y(y);
            while square.x < self.first.x + self.size.x {
                let gap = distance(centre(square));
                if gap <= radius {
                    visit(square, gap);
                }
                square.x += (((gap - radius) / STEP) as i32).clamp(1, 1 << 20);
            }
        }
    }

    fn index(self, square: Square) -> Option<usize> {
        let offset = square - self.first;
        let is_within = (0..self.size.x).contains(&offset.x) && (0..self.size.y).contains(&offset.y);
        is_within.then(|| offset.y as usize * self.size.x as usize + offset.x as usize)
    }
}

/// A value for each square of a grid, and one for all squares beyond it.
#[derive(Clone, Debug)]
pub struct Layer<T> {
    pub grid: Grid,
    values: Vec<T>,
    beyond: T,
}

pub type Mask = Layer<bool>;

impl<T: Copy> Layer<T> {
    pub fn new(grid: Grid, value: T) -> Self {
        Self { grid, values: vec![value; grid.len()], beyond: value }
    }

    pub fn get(&self, square: Square) -> T {
        self.grid.index(square).map_or(self.beyond, |index| self.values[index])
    }

    /// Beyond the grid it does nothing.
    pub fn set(&mut self, square: Square, value: T) {
        if let Some(index) = self.grid.index(square) {
            self.values[index] = value;
        }
    }

    pub fn has(&self, square: Square) -> bool {
        self.grid.index(square).is_some()
    }

    pub fn map<U>(&self, convert: impl Fn(T) -> U) -> Layer<U> {
        let values = self.values.iter().map(|value| convert(*value)).collect();
        Layer { grid: self.grid, values, beyond: convert(self.beyond) }
    }
}

impl Mask {
    pub fn of(grid: Grid, holds: impl FnMut(Square) -> bool) -> Self {
        let mut values = Vec::with_capacity(grid.len());
        values.extend(grid.squares().map(holds));
        Self { grid, values, beyond: false }
    }

    pub fn of_squares(squares: &[Square]) -> Self {
        let mut mask = Self::new(Grid::around(squares.iter().copied().map(centre)), false);
        for square in squares {
            mask.set(*square, true);
        }
        mask
    }

    pub fn members(&self) -> impl Iterator<Item = Square> {
        self.grid.squares().zip(&self.values).filter(|(_, holds)| **holds).map(|(square, _)| square)
    }

    /// Its connected parts.
    pub fn into_pieces(mut self) -> Vec<Vec<Square>> {
        let mut pieces = Vec::new();
        for start in self.grid.squares() {
            if !self.get(start) {
                continue;
            }
            self.set(start, false);
            let mut piece = vec![start];
            let mut done = 0;
            while let Some(square) = piece.get(done).copied() {
                done += 1;
                for next in neighbours(square) {
                    if self.get(next) {
                        self.set(next, false);
                        piece.push(next);
                    }
                }
            }
            pieces.push(piece);
        }
        pieces
    }
}

/// How many steps from side to side lead to each square from the nearest of `starts`, over those that are open.
pub fn flood(grid: Grid, starts: impl IntoIterator<Item = Square>, is_open: impl Fn(Square) -> bool) -> Layer<u32> {
    let mut steps = Layer::new(grid, UNREACHED);
    let mut pending = VecDeque::new();
    let enter = |square: Square, count: u32, steps: &mut Layer<u32>, pending: &mut VecDeque<Square>| {
        if let Some(index) = grid.index(square)
            && steps.values[index] == UNREACHED
            && is_open(square)
        {
            steps.values[index] = count;
            pending.push_back(square);
        }
    };
    for start in starts {
        enter(start, 0, &mut steps, &mut pending);
    }
    while let Some(square) = pending.pop_front() {
        let count = steps.get(square) + 1;
        for side in SIDES {
            enter(square + side, count, &mut steps, &mut pending);
        }
    }
    steps
}

/// The squares that the line between two centres passes through, from side to side, without the first.
pub fn squares_along(from: Square, to: Square) -> impl Iterator<Item = Square> {
    let direction = (to - from).signum();
    let length = (to - from).abs();
    let mut gone = IVec2::ZERO;
    (0..length.element_sum()).map(move |_| {
        // The line crosses the next side along x before the next along y.
        if (2 * gone.x + 1) * length.y < (2 * gone.y + 1) * length.x {
            gone.x += 1;
        } else {
            gone.y += 1;
        }
        from + gone * direction
    })
}
