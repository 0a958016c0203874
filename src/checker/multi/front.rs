//! The Pareto front under the bounds, to a precision that is relative to each point's own values.
//!
//! A risk of 1e-12 and one of 1e-9 are far apart, though both are nothing beside a risk of 0.5. So each policy is
//! made worse by a small share of its own values, and the front is complete once none is beyond it even so.

use super::corners::{Corner, Corners, Sum};
use super::mixture::Mixture;
use super::search::Search;
use crate::checker::Trouble;

/// Where the points beside a gap are 0, it is measured against this share of the objectives' largest values.
const LEAST_SIZE: f64 = 1e-30;

pub struct Front {
    pub corners: Vec<Mixture>,
    /// How far beyond it a policy might be, as a share of the values there.
    pub gap: f64,
    /// The search was broken off, as this probability is better searched by its other side.
    pub to_turn: Option<usize>,
}

impl Search<'_> {
    /// It is broken off if one of the `turnable` objectives is a probability that comes near 1 but not near 0.
    pub fn front(&mut self, turnable: &[usize]) -> Result<Front, Trouble> {
        let mut mixtures = vec![self.feasible.clone()];
        if self.free.is_empty() {
            return Ok(Front { corners: mixtures, gap: 0.0, to_turn: None });
        }
        // Each weighted sum may be off by another quarter of the tolerance.
        let handicap = 0.7 * self.tolerance;
        let mut points = vec![self.coordinates(&self.feasible, &self.free)];
        let mut corners = Corners::new(&points[0]);
        while let Some(corner) = corners.all.iter_mut().find(|corner| corner.ceiling.is_none()) {
            if let Some(at) = turnable.iter().copied().find(|at| self.is_better_turned(*at)) {
                return Ok(Front { corners: Vec::new(), gap: f64::INFINITY, to_turn: Some(at) });
            }
            let direction = self.with_handicap(&self.free, &corner.weights, handicap);
            let reached = self.optimise(&direction, size_at(corner, &points))?;
            corner.ceiling = Some(reached.ceiling);
            let point = self.coordinates(&reached.mixture, &self.free);
            if Sum::of(&direction, &point).above(corner.height) > 0.0 && !self.is_spent() {
                let weights = corner.weights.clone();
                corners.add(&point);
                // A corner that only rose to the new point needs no second look.
                for risen in corners.all.iter_mut().filter(|corner| corner.weights == weights) {
                    risen.ceiling = Some(reached.ceiling);
                }
                points.push(point);
                mixtures.push(reached.mixture);
            }
        }
        let mut gap = 0f64;
        let mut is_on_top = vec![false; points.len()];
        for corner in &corners.all {
            let room = corner.ceiling.unwrap_or(f64::INFINITY) - corner.height.value;
            gap = gap.max(room / size_at(corner, &points).max(LEAST_SIZE));
            for point in corner.points() {
                is_on_top[point] = true;
            }
        }
        let on_top = mixtures.into_iter().zip(is_on_top).filter(|(_, is_on_top)| *is_on_top);
        Ok(Front { corners: on_top.map(|(mixture, _)| mixture).collect(), gap: handicap + gap, to_turn: None })
    }
}

/// The size of the largest point that is best at a corner.
fn size_at(corner: &Corner, points: &[Vec<f64>]) -> f64 {
    corner.points().map(|point| Sum::of(&corner.weights, &points[point]).size).fold(0.0, f64::max)
}
