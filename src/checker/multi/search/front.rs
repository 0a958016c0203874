//! The Pareto front under the bounds, to a precision that is relative to each point's own values.
//!
//! A risk of 1e-12 and one of 1e-9 are far apart, though both are nothing beside a risk of 0.5. So each policy is
//! made worse by a small share of its own values, and the front is complete once none is beyond it even so.

use super::Search;
use super::corners::Corners;
use super::sum::Sum;
use crate::checker::error::CheckError;
use crate::checker::multi::mixture::Mixture;
use crate::checker::multi::objective::{is_near_one, is_near_zero};
use crate::checker::prism::Optimum;

/// The share of the tolerance that goes into the handicap. Each weighted sum may be off by another quarter of it.
const HANDICAP_SHARE: f64 = 0.7;
/// Where the points beside a gap are 0, it is measured against this share of the objectives' largest values.
const LEAST_SIZE: f64 = 1e-30;

pub enum FrontOutcome {
    Complete {
        /// One for each vertex of the front.
        mixtures: Vec<Mixture>,
        /// How far beyond it a policy might be, as a share of the values there.
        gap: f64,
    },
    /// The search was broken off, as this probability is better searched by its other side.
    BetterFlipped { objective: usize },
}

impl Search<'_> {
    /// Optimises in the direction of each corner, until none gives a new point.
    /// It is broken off if one of the `flippable` objectives is a probability that comes near 1 but not near 0.
    pub fn front(&mut self, flippable: &[usize]) -> Result<FrontOutcome, CheckError> {
        // In the order of the points of `corners`.
        let mut mixtures = vec![self.feasible.clone()];
        if self.free.is_empty() {
            return Ok(FrontOutcome::Complete { mixtures, gap: 0.0 });
        }
        let handicap = HANDICAP_SHARE * self.tolerance;
        let mut corners = Corners::new(self.coordinates(&self.feasible, &self.free));
        while let Some(index) = corners.all.iter().position(|corner| corner.ceiling.is_none()) {
            if let Some(&objective) = flippable.iter().find(|objective| self.is_better_flipped(**objective)) {
                return Ok(FrontOutcome::BetterFlipped { objective });
            }
            let corner = &corners.all[index];
            let weights = corner.weights.clone();
            let direction = self.with_handicap(&self.free, &weights, handicap);
            let reached = self.optimise(&direction, corners.size_at(corner))?;
            let point = self.coordinates(&reached.mixture, &self.free);
            let is_beyond = Sum::of(&direction, &point).excess_over(corner.height) > 0.0;
            corners.all[index].ceiling = Some(reached.ceiling);
            if is_beyond && !self.is_spent() {
                corners.add(point);
                mixtures.push(reached.mixture);
                // A corner that only rose to the new point needs no second look.
                for risen in corners.all.iter_mut().filter(|corner| corner.weights == weights) {
                    risen.ceiling = Some(reached.ceiling);
                }
            }
        }
        tracing::debug!(points = mixtures.len(), solves = self.solves, "found a front");
        Ok(FrontOutcome::Complete { mixtures: vertices(mixtures, &corners), gap: handicap + greatest_gap(&corners) })
    }

    /// Whether this is a probability whose total comes near 1 for some known policy, and near 0 for none.
    fn is_better_flipped(&self, index: usize) -> bool {
        let objective = &self.objectives[index];
        let totals = || self.known.iter().map(|mixture| mixture.total(index).value);
        // A tiny gain on a total of 0 would be lost on the other side.
        let is_low = |total: f64| is_near_zero(total) || (total == 0.0 && objective.optimum == Optimum::Max);
        objective.is_probability && totals().any(is_near_one) && !totals().any(is_low)
    }
}

/// The mixtures that are best at some corner.
fn vertices(mixtures: Vec<Mixture>, corners: &Corners) -> Vec<Mixture> {
    let mut is_vertex = vec![false; mixtures.len()];
    for corner in &corners.all {
        for point in corner.best_points() {
            is_vertex[point] = true;
        }
    }
    mixtures.into_iter().zip(is_vertex).filter_map(|(mixture, is_vertex)| is_vertex.then_some(mixture)).collect()
}

/// The most that a ceiling is above its corner, as a share of the values there.
fn greatest_gap(corners: &Corners) -> f64 {
    let mut gap: f64 = 0.0;
    for corner in &corners.all {
        let room = corner.ceiling.unwrap_or(f64::INFINITY) - corner.height.value;
        gap = gap.max(room / corners.size_at(corner).max(LEAST_SIZE));
    }
    gap
}
