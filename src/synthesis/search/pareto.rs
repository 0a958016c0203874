//! Dominance among points whose coordinates are costs: less is better.

use crate::checker::Bounds;
use crate::prism::Optimum;

/// Values this close, relative to their size, differ only by the solver's error.
const SAME: f64 = 1e-9;
/// A value from here to 1 may be the complement of a rare event, and then its last digits are all that matters.
const NEARLY_CERTAIN: f64 = 0.999;

#[derive(Clone, Copy)]
pub struct Cost {
    value: f64,
    /// A cost that differs by no more than this is the same.
    slack: f64,
}

impl Cost {
    pub fn new(objective: Bounds, optimum: Optimum) -> Self {
        let slack = match objective.value {
            value if !value.is_finite() => 0.0,
            NEARLY_CERTAIN..=1.0 => SAME.min(objective.high - objective.low),
            value => SAME * value.abs(),
        };
        Self { value: -optimum.sign() * objective.value, slack }
    }
}

fn is_no_worse(a: &[Cost], b: &[Cost]) -> bool {
    a.iter().zip(b).all(|(a, b)| a.value <= b.value || a.value - b.value <= a.slack || a.value - b.value <= b.slack)
}

/// The points that no other beats, in order of their first cost. Of equal ones, the first is kept.
pub fn front<'a>(points: impl IntoIterator<Item = (usize, &'a [Cost])>) -> Vec<usize> {
    let mut kept: Vec<(usize, &[Cost])> = Vec::new();
    for (number, costs) in points {
        if !kept.iter().rev().any(|(_, other)| is_no_worse(other, costs)) {
            kept.retain(|(_, other)| !is_no_worse(costs, other));
            kept.push((number, costs));
        }
    }
    let values = |costs: &'a [Cost]| costs.iter().map(|cost| cost.value);
    kept.sort_by(|(_, a), (_, b)| values(a).partial_cmp(values(b)).unwrap_or(std::cmp::Ordering::Equal));
    kept.into_iter().map(|(number, _)| number).collect()
}

/// For each point of a front, how far apart its neighbours are. The ends have infinite room.
pub fn crowding(front: &[&[Cost]]) -> Vec<f64> {
    let mut room = vec![0.0; front.len()];
    for axis in 0..front.first().map_or(0, |point| point.len()) {
        let cost = |at: usize| front[at][axis].value.clamp(-1e300, 1e300);
        let mut order: Vec<usize> = (0..front.len()).collect();
        order.sort_by(|a, b| cost(*a).total_cmp(&cost(*b)));
        let (first, last) = (order[0], order[order.len() - 1]);
        (room[first], room[last]) = (f64::INFINITY, f64::INFINITY);
        order.windows(3).for_each(|near| {
            room[near[1]] += (cost(near[2]) - cost(near[0])) / (cost(last) - cost(first)).max(f64::MIN_POSITIVE)
        });
    }
    room
}
