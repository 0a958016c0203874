//! What lies ahead of a walker.

use std::collections::VecDeque;

use glam::DVec2;

use super::operator::Operator;
use crate::cell::Cell;

/// A way is looked at in steps of this, in metres.
pub const PROBE: f64 = 0.1;

/// In metres.
pub fn braking_distance(operator: &Operator, cell: &Cell) -> f64 {
    let figure = &operator.figure;
    figure.posture.position.distance(figure.stopping_point(cell.people.acceleration.0))
}

/// Points along the first `length` of a route.
pub fn ahead(here: DVec2, route: &VecDeque<DVec2>, length: f64) -> impl Iterator<Item = DVec2> {
    let mut corners = route.iter().copied().peekable();
    let points = std::iter::successors(Some(here), move |point| {
        let next = point.move_towards(*corners.peek()?, PROBE);
        corners.next_if_eq(&next);
        Some(next)
    });
    points.skip(1).take((length / PROBE).ceil() as usize + 1)
}
