//! Finds the best mixture in one direction, among those that meet the bounds.

use super::Search;
use super::mix::Mixed;
use super::sum::Sum;
use crate::checker::bounds::Bounds;
use crate::checker::error::CheckError;
use crate::checker::multi::mixture::Mixture;
use crate::checker::multi::weighted::Effort;
use crate::checker::prism::Optimum;

/// Twice what rounding can do to a mixture's value, as a share of it.
const ROUNDING: f64 = 1e-14;
/// The share by which the bounds on an optimum are widened if it takes a mixture, whose shares are rounded.
const MIXTURE_ERROR: f64 = 1e-11;

/// The best mixture that was found in a direction.
pub struct Reached {
    pub mixture: Mixture,
    /// No mixture that meets the bounds is higher.
    pub ceiling: f64,
}

impl Search<'_> {
    /// For one free objective: the best mixture, and bounds on the optimum of its total.
    pub fn optimum(&mut self) -> Result<(Mixture, Bounds), CheckError> {
        let Reached { mixture, ceiling } = self.optimise(&[1.0], 0.0)?;
        let objective = self.free[0];
        let total = mixture.total(objective);
        let error = if mixture.is_one_policy() { 0.0 } else { MIXTURE_ERROR * total.value };
        let total = Bounds { low: total.low - error, high: total.high + error, ..total };
        let ceiling = ceiling * self.scales[objective];
        let bounds = match self.objectives[objective].optimum {
            Optimum::Max => Bounds { high: ceiling.max(total.high), ..total },
            Optimum::Min => Bounds { low: (-ceiling).min(total.low).max(0.0), ..total },
        };
        Ok((mixture, bounds))
    }

    /// The best mixture in a direction, to a share of its own size. In a large model, where wide numbers are slow,
    /// a share of `size_nearby` will do.
    pub(super) fn optimise(&mut self, direction: &[f64], size_nearby: f64) -> Result<Reached, CheckError> {
        // No limit may rule out the mixture at hand. The linear program gets limits that leave room for rounding.
        let base = self.coordinates(&self.feasible, &self.bounded);
        let limits: Vec<f64> = self.limits().into_iter().zip(&base).map(|(limit, base)| limit.min(*base)).collect();
        let strict_limits: Vec<f64> =
            limits.iter().zip(&base).map(|(limit, base)| (limit + ROUNDING).min(*base)).collect();
        let least_size = if self.sums.is_small() { 0.0 } else { size_nearby };
        let mut ceiling = f64::INFINITY;
        let mut is_wide = false;
        let best = loop {
            let Mixed { mixture, mut prices } = self.highest_mixture(direction, &strict_limits);
            let height = self.height(&mixture, direction);
            let allowed_gap = self.tolerance / 4.0 * height.size.max(least_size);
            let has_gap_to = |ceiling: f64| ceiling - height.value > allowed_gap;
            if !has_gap_to(ceiling) {
                break mixture;
            }

            let mut effort = Effort::Doubles;
            if is_wide {
                // Any prices give a ceiling. These raise it by no more than a quarter of what is allowed.
                let handicap = (allowed_gap / Sum::of(&prices, &limits).size).min(self.tolerance) / 4.0;
                prices = self.with_handicap(&self.bounded, &prices, handicap);
                effort = Effort::Wide { tolerance: allowed_gap / 4.0 };
            }
            let explored = self.explore(direction, &prices, effort)?;
            // A mixture that meets the limits has at least this much of its weighted sum from the bounded objectives.
            let from_limits = Sum::of(&prices, &limits);
            ceiling = ceiling.min(explored.ceiling - from_limits.value + ROUNDING * from_limits.size);
            if explored.has_gained {
                continue;
            }
            if is_wide || self.is_spent() || !has_gap_to(ceiling) {
                break mixture;
            }
            is_wide = true;
        };
        Ok(Reached { mixture: self.simplest(best, direction, &limits), ceiling })
    }

    /// A single policy that is as good as the mixture but for rounding, or else the mixture if it keeps to `limits`.
    fn simplest(&self, mixture: Mixture, direction: &[f64], limits: &[f64]) -> Mixture {
        if !mixture.is_one_policy() {
            let height = self.height(&mixture, direction);
            for known in &self.known {
                let is_as_high = self.height(known, direction).excess_over(height) >= 0.0;
                if is_as_high && self.meets_bounds(known).is_surely_true() {
                    return known.clone();
                }
            }
        }
        let coordinates = self.coordinates(&mixture, &self.bounded);
        let keeps_to_limits =
            coordinates.iter().zip(limits).all(|(coordinate, limit)| *coordinate >= limit - ROUNDING * limit.abs());
        if keeps_to_limits { mixture } else { self.feasible.clone() }
    }
}
