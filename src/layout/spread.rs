//! The shortest ways across the floor from some squares to all others, at any angle and round what is closed.
//!
//! This is Lazy Theta* (Nash, Koenig and Tovey, 2010). Each square keeps the last corner of its way, and takes over its
//! neighbour's if it can see that. Steps from square to square would make a slanting way up to 41% too long.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::{DVec2, IVec2};

use super::grid::{Grid, Layer, SIDES, STEP, Square, centre, neighbours, squares_along};

/// Two corners that are no more squares apart than this are taken to see the same floor.
const SAME_CORNER: i32 = 3;

/// What a way can do at a square.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Passage {
    Open,
    /// It gets there, and no further.
    End,
    Closed,
}

#[derive(Clone, Copy)]
struct Node {
    /// In metres.
    distance: f32,
    /// Where its way last turned. A start is its own corner.
    corner: Square,
    /// None until its distance is final.
    passage: Option<Passage>,
}

pub struct Spread {
    nodes: Layer<Node>,
    /// The open squares, the nearest first.
    pub open: Vec<Square>,
}

impl Spread {
    /// Each start has the distance that ways from it begin with. `passage` is asked once for each square that is within
    /// `limit`, and is told how far that is.
    pub fn new(
        grid: Grid,
        starts: impl IntoIterator<Item = (Square, f64)>,
        limit: f64,
        mut passage: impl FnMut(Square, f64) -> Passage,
    ) -> Self {
        let unreached = Node { distance: f32::INFINITY, corner: IVec2::MAX / 2, passage: None };
        let mut spread = Self { nodes: Layer::new(grid, unreached), open: Vec::new() };
        let mut pending = BinaryHeap::new();
        let by_distance = |distance: f32, square: Square| Reverse(((distance * 1e4) as i32, square.to_array()));
        for (square, distance) in starts {
            if spread.nodes.has(square) {
                spread.nodes.set(square, Node { distance: distance as f32, corner: square, passage: None });
                pending.push(by_distance(distance as f32, square));
            }
        }
        while let Some(Reverse((_, square))) = pending.pop() {
            let square = Square::from(square);
            let mut node = spread.nodes.get(square);
            if node.passage.is_some() {
                continue;
            }
            if !spread.sees(square, node.corner) {
                node = spread.by_a_neighbour(square);
            }
            node.passage = Some(passage(square, node.distance.into()));
            spread.nodes.set(square, node);
            if node.passage != Some(Passage::Open) {
                continue;
            }
            spread.open.push(square);
            let to_the_corner = spread.nodes.get(node.corner).distance;
            for side in SIDES {
                let next = square + side;
                let known = spread.nodes.get(next);
                if known.passage.is_some() || known.corner == next || !spread.nodes.has(next) {
                    continue;
                }
                let distance = to_the_corner + length(next - node.corner);
                if distance < known.distance && f64::from(distance) <= limit {
                    spread.nodes.set(next, Node { distance, corner: node.corner, passage: None });
                    pending.push(by_distance(distance, next));
                }
            }
        }
        spread
    }

    pub fn grid(&self) -> Grid {
        self.nodes.grid
    }

    pub fn is_open(&self, square: Square) -> bool {
        self.nodes.get(square).passage == Some(Passage::Open)
    }

    /// In metres, if a way gets there.
    pub fn distance(&self, square: Square) -> Option<f64> {
        let node = self.nodes.get(square);
        matches!(node.passage, Some(Passage::Open | Passage::End)).then_some(node.distance.into())
    }

    /// The same for a point in or beside a square that a way gets to.
    pub fn distance_of_point(&self, square: Square, point: DVec2) -> f64 {
        let corner = self.nodes.get(square).corner;
        f64::from(self.nodes.get(corner).distance) + centre(corner).distance(point)
    }

    /// From a square that a way gets to, by its corners, back to its start.
    pub fn way_back(&self, square: Square) -> impl Iterator<Item = Square> {
        std::iter::successors(Some(square), |square| Some(self.nodes.get(*square).corner).filter(|next| next != square))
    }

    fn sees(&self, square: Square, corner: Square) -> bool {
        // The line to the corner passes between the two neighbours on its side.
        let towards = (corner - square).signum();
        let mut sides = [towards.with_x(0), towards.with_y(0)].into_iter().filter(|side| *side != IVec2::ZERO);
        let sees_it_too = |side: IVec2| {
            self.is_open(square + side)
                && (self.nodes.get(square + side).corner - corner).abs().max_element() <= SAME_CORNER
        };
        sides.all(sees_it_too) || squares_along(square, corner).all(|between| self.is_open(between))
    }

    /// The way turns at the best of the open squares round it.
    fn by_a_neighbour(&self, square: Square) -> Node {
        let mut corners = Vec::new();
        for beside in neighbours(square).filter(|beside| self.is_open(*beside)) {
            let across = (beside - square).perp();
            corners
                .extend([beside, beside + across, beside - across].into_iter().filter(|corner| self.is_open(*corner)));
        }
        let by = |corner: Square| Node {
            distance: self.nodes.get(corner).distance + length(corner - square),
            corner,
            passage: None,
        };
        corners.into_iter().map(by).min_by(|a, b| a.distance.total_cmp(&b.distance)).expect("an open square led here")
    }
}

/// In metres.
fn length(squares: IVec2) -> f32 {
    squares.as_vec2().length() * STEP as f32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layout::grid::square_at;

    fn from_the_origin(is_closed: impl Fn(DVec2) -> bool) -> Spread {
        let grid = Grid::around([DVec2::ZERO]).grown(3.0);
        let passage =
            |square, _| if is_closed(centre(square) - centre(Square::ZERO)) { Passage::Closed } else { Passage::Open };
        Spread::new(grid, [(Square::ZERO, 0.0)], 10.0, passage)
    }

    #[test]
    fn on_an_open_floor_every_way_is_straight() {
        let spread = from_the_origin(|_| false);
        for square in spread.grid().squares() {
            assert!((spread.distance(square).unwrap() - f64::from(length(square))).abs() < 1e-5, "{square}");
        }
    }

    #[test]
    fn a_way_goes_tightly_round_a_wall_and_never_through_one() {
        let spread = from_the_origin(|point| (point.y - 1.0).abs() < 0.01 && point.x.abs() < 0.99);
        let behind = spread.distance(square_at(DVec2::new(0.01, 2.01))).unwrap();
        assert!((behind - 8.0_f64.sqrt()).abs() < STEP, "{behind}");

        let spread = from_the_origin(|point| (point.x + point.y - 1.0).abs() < 0.01);
        assert_eq!(spread.distance(square_at(DVec2::ONE)), None);
    }
}
