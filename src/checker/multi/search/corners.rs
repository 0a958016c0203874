//! The weights at which the best of some points changes. If no policy beats the points at any of these, none does
//! at any weights, and the front is complete.
//!
//! The corners are kept by the double description method. They are the vertices of a polyhedron of weights and heights,
//! whose constraints are numbered: first that each weight is at least 0, then that no point is above the height.

use super::sum::Sum;

pub struct Corners {
    pub all: Vec<Corner>,
    /// In the order in which they were added.
    points: Vec<Vec<f64>>,
}

pub struct Corner {
    /// They add up to 1.
    pub weights: Vec<f64>,
    /// The best weighted sum of a point.
    pub height: Sum,
    /// How high a policy might be, once that has been looked into.
    pub ceiling: Option<f64>,
    /// The constraints that it lies on.
    tight: Vec<usize>,
}

impl Corners {
    pub fn new(point: Vec<f64>) -> Self {
        let dimensions = point.len();
        let all = (0..dimensions).map(|axis| Corner::on_axis(axis, &point, dimensions)).collect();
        Self { all, points: vec![point] }
    }

    /// Cuts off the corners that the point is above, and adds those where it comes level with the earlier points.
    pub fn add(&mut self, point: Vec<f64>) {
        let dimensions = point.len();
        let constraint = dimensions + self.points.len();
        let mut added = Vec::new();
        for cut in self.all.iter().filter(|corner| corner.excess_of(&point) > 0.0) {
            if let Some(axis) = cut.only_axis() {
                added.push(Corner::on_axis(axis, &point, constraint));
            }
            for kept in self.all.iter().filter(|corner| corner.excess_of(&point) < 0.0) {
                if let Some(mut tight) = self.edge_between(cut, kept) {
                    tight.push(constraint);
                    added.push(Corner::between(cut, kept, &point, tight));
                }
            }
        }
        self.all.retain(|corner| corner.excess_of(&point) <= 0.0);
        for corner in &mut self.all {
            if corner.excess_of(&point) == 0.0 {
                corner.tight.push(constraint);
            }
        }
        self.all.extend(added);
        self.points.push(point);
    }

    /// The size of the largest point that is best at a corner.
    pub fn size_at(&self, corner: &Corner) -> f64 {
        corner.best_points().map(|point| Sum::of(&corner.weights, &self.points[point]).size).fold(0.0, f64::max)
    }

    /// The constraints that two corners share, if they are neighbours.
    /// For that there must be enough of them, and no third corner may have them all.
    fn edge_between(&self, one: &Corner, other: &Corner) -> Option<Vec<usize>> {
        let shared: Vec<usize> =
            one.tight.iter().copied().filter(|constraint| other.tight.contains(constraint)).collect();
        if shared.len() + 1 < one.weights.len() {
            return None;
        }
        let has_them_all = |corner: &&Corner| shared.iter().all(|constraint| corner.tight.contains(constraint));
        let corners_on_edge = self.all.iter().filter(has_them_all).count();
        (corners_on_edge == 2).then_some(shared)
    }
}

impl Corner {
    /// The corner with all the weight on one objective, at the height of a point, which has this `constraint`.
    fn on_axis(axis: usize, point: &[f64], constraint: usize) -> Self {
        let mut weights = vec![0.0; point.len()];
        weights[axis] = 1.0;
        let mut tight: Vec<usize> = (0..point.len()).filter(|other| *other != axis).collect();
        tight.push(constraint);
        Self { height: Sum::of(&weights, point), weights, ceiling: None, tight }
    }

    /// Where a point comes level, between a corner that it is above and one that it is below.
    fn between(cut: &Self, kept: &Self, point: &[f64], tight: Vec<usize>) -> Self {
        let above = cut.excess_of(point);
        let below = kept.height.excess_over(Sum::of(&kept.weights, point));
        let share_of_cut = below / (above + below);
        let share_of_kept = above / (above + below);
        let blend = |of_cut: f64, of_kept: f64| share_of_cut * of_cut + share_of_kept * of_kept;
        let weights: Vec<f64> = cut.weights.iter().zip(&kept.weights).map(|(a, b)| blend(*a, *b)).collect();
        let of_old_points =
            Sum { value: blend(cut.height.value, kept.height.value), size: blend(cut.height.size, kept.height.size) };
        let of_new_point = Sum::of(&weights, point);
        // The two are equal, and the one with the smaller terms has less rounding.
        let height = if of_old_points.size < of_new_point.size { of_old_points } else { of_new_point };
        Self { weights, height, ceiling: None, tight }
    }

    /// The points that are best here, numbered in the order in which they were added.
    pub fn best_points(&self) -> impl Iterator<Item = usize> {
        self.tight.iter().filter_map(|constraint| constraint.checked_sub(self.weights.len()))
    }

    /// How far a point is above the corner.
    fn excess_of(&self, point: &[f64]) -> f64 {
        Sum::of(&self.weights, point).excess_over(self.height)
    }

    /// The objective that has all the weight, if one has.
    fn only_axis(&self) -> Option<usize> {
        let mut weighted = (0..self.weights.len()).filter(|axis| self.weights[*axis] > 0.0);
        let first = weighted.next()?;
        if weighted.next().is_none() { Some(first) } else { None }
    }
}
