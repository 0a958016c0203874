//! Dominance among points whose coordinates are costs: less is better.

use std::cmp::Ordering;

use crate::checker::Bounds;
use crate::checker::prism::Optimum;

/// Values this close, relative to their size, differ only by the solver's error.
const SAME: f64 = 1e-9;
/// A value from here to 1 may be the complement of a rare event, and then its last digits are all that matters.
const NEARLY_CERTAIN: f64 = 0.999;
/// Stands for an infinite cost where distances are taken.
const LARGEST: f64 = 1e300;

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

    fn is_no_worse_than(&self, other: &Self) -> bool {
        let excess = self.value - other.value;
        self.value <= other.value || excess <= self.slack || excess <= other.slack
    }
}

/// A point, with the index that the caller knows it by.
pub struct Entry<'a> {
    pub index: usize,
    pub costs: &'a [Cost],
}

impl Entry<'_> {
    fn is_no_worse_than(&self, other: &Self) -> bool {
        self.costs.iter().zip(other.costs).all(|(cost, other)| cost.is_no_worse_than(other))
    }

    fn values(&self) -> impl Iterator<Item = f64> {
        self.costs.iter().map(|cost| cost.value)
    }
}

/// The indices of the points that no other beats, in order of their first cost. Of equal ones, the first is kept.
pub fn front<'a>(points: impl IntoIterator<Item = Entry<'a>>) -> Vec<usize> {
    let mut kept: Vec<Entry> = Vec::new();
    for point in points {
        let is_beaten = kept.iter().rev().any(|other| other.is_no_worse_than(&point));
        if !is_beaten {
            kept.retain(|other| !point.is_no_worse_than(other));
            kept.push(point);
        }
    }
    kept.sort_by(|one, other| one.values().partial_cmp(other.values()).unwrap_or(Ordering::Equal));
    kept.iter().map(|point| point.index).collect()
}

/// For each point of a front, how far apart its neighbours are, summed over the axes as shares of the front's extent.
/// The points at the ends get an infinite distance.
pub fn crowding_distances(front: &[&[Cost]]) -> Vec<f64> {
    let mut distances = vec![0.0; front.len()];
    let axes = front.first().map_or(0, |point| point.len());
    for axis in 0..axes {
        let costs: Vec<f64> = front.iter().map(|point| point[axis].value.clamp(-LARGEST, LARGEST)).collect();
        let mut order: Vec<usize> = (0..front.len()).collect();
        order.sort_by(|one, other| costs[*one].total_cmp(&costs[*other]));

        let cheapest = order[0];
        let dearest = order[order.len() - 1];
        distances[cheapest] = f64::INFINITY;
        distances[dearest] = f64::INFINITY;
        let extent = (costs[dearest] - costs[cheapest]).max(f64::MIN_POSITIVE);
        for &[before, point, after] in order.array_windows() {
            distances[point] += (costs[after] - costs[before]) / extent;
        }
    }
    distances
}
