//! The weights at which the best of some points changes. If no policy beats the points at any of these, none does
//! at any weights, and the front is complete. The corners are kept by the double description method.
//!
//! Points can differ by many powers of ten, so rounding is measured against the terms of each sum.

/// Sums that differ by no more than this share of their terms are the same.
const SAME: f64 = 1e-12;

/// A weighted sum, whose terms may cancel.
#[derive(Clone, Copy)]
pub struct Sum {
    pub value: f64,
    /// What it would be if no term were negative.
    pub size: f64,
}

impl Sum {
    pub fn of(weights: &[f64], point: &[f64]) -> Self {
        let terms = || weights.iter().zip(point).map(|(weight, coordinate)| weight * coordinate);
        Self { value: terms().sum(), size: terms().map(f64::abs).sum() }
    }

    /// By how much it is above the other. It is 0 if that may be rounding.
    pub fn above(self, other: Self) -> f64 {
        let difference = self.value - other.value;
        if difference.abs() > SAME * (self.size + other.size) { difference } else { 0.0 }
    }
}

pub struct Corner {
    /// They add up to 1.
    pub weights: Vec<f64>,
    /// The best weighted sum of a point.
    pub height: Sum,
    /// How high a policy might be, once that has been looked into.
    pub ceiling: Option<f64>,
    /// The constraints that it lies on: first that each weight is 0, then one for each point.
    tight: Vec<usize>,
}

impl Corner {
    /// The corner with all the weight on one objective, at the height of a point.
    fn pure(axis: usize, point: &[f64], constraint: usize) -> Self {
        let weights: Vec<f64> = (0..point.len()).map(|at| (at == axis).into()).collect();
        let tight = (0..point.len()).filter(|at| *at != axis).chain([constraint]).collect();
        Self { height: Sum::of(&weights, point), weights, ceiling: None, tight }
    }

    /// Where a point comes level, between a corner that it is above and one that it is below.
    fn between(cut: &Self, kept: &Self, point: &[f64], tight: Vec<usize>) -> Self {
        let above = Sum::of(&cut.weights, point).above(cut.height);
        let below = kept.height.above(Sum::of(&kept.weights, point));
        let blend = |of_cut: f64, of_kept: f64| below / (above + below) * of_cut + above / (above + below) * of_kept;
        let weights: Vec<f64> = cut.weights.iter().zip(&kept.weights).map(|(a, b)| blend(*a, *b)).collect();
        let old =
            Sum { value: blend(cut.height.value, kept.height.value), size: blend(cut.height.size, kept.height.size) };
        let new = Sum::of(&weights, point);
        // The two are equal, and the one with the smaller terms has less rounding.
        Self { height: if old.size < new.size { old } else { new }, weights, ceiling: None, tight }
    }

    /// The points that are best here, numbered in the order in which they were added.
    pub fn points(&self) -> impl Iterator<Item = usize> {
        self.tight.iter().filter_map(|constraint| constraint.checked_sub(self.weights.len()))
    }

    /// The objective that has all the weight, if one has.
    fn axis(&self) -> Option<usize> {
        let mut weighted = (0..self.weights.len()).filter(|axis| self.weights[*axis] > 0.0);
        weighted.next().filter(|_| weighted.next().is_none())
    }
}

pub struct Corners {
    pub all: Vec<Corner>,
    constraints: usize,
}

impl Corners {
    pub fn new(point: &[f64]) -> Self {
        Self {
            all: (0..point.len()).map(|axis| Corner::pure(axis, point, point.len())).collect(),
            constraints: point.len() + 1,
        }
    }

    pub fn add(&mut self, point: &[f64]) {
        let new = self.constraints;
        self.constraints += 1;
        let excess = |corner: &Corner| Sum::of(&corner.weights, point).above(corner.height);
        let mut added = Vec::new();
        for cut in self.all.iter().filter(|corner| excess(corner) > 0.0) {
            added.extend(cut.axis().map(|axis| Corner::pure(axis, point, new)));
            for kept in self.all.iter().filter(|corner| excess(corner) < 0.0) {
                let mut tight: Vec<_> =
                    cut.tight.iter().copied().filter(|constraint| kept.tight.contains(constraint)).collect();
                let on_all =
                    self.all.iter().filter(|corner| tight.iter().all(|constraint| corner.tight.contains(constraint)));
                if tight.len() + 1 >= point.len() && on_all.count() == 2 {
                    tight.push(new);
                    added.push(Corner::between(cut, kept, point, tight));
                }
            }
        }
        self.all.retain(|corner| excess(corner) <= 0.0);
        for corner in self.all.iter_mut().filter(|corner| excess(corner) == 0.0) {
            corner.tight.push(new);
        }
        self.all.extend(added);
    }
}
