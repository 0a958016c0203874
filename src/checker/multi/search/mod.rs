//! Mixes policies to meet bounds and to optimise under them (Forejt, Kwiatkowska and Parker, ATVA 2012).
//!
//! A linear program finds the best mixture of the policies known so far, and its prices are the weights for the
//! next one. A *coordinate* is an objective's total, scaled to about 1 and signed so that more is better. A policy
//! counts with the worse end of its bounds, so a mixture that is found does meet the bounds. A *direction* is a weight
//! for each free objective, and a mixture's *height* is the weighted sum of its coordinates.
//!
//! Weighted sums are solved in doubles for as long as that brings better policies. If the answer is still open
//! then, they are solved in wide numbers.

mod corners;
mod front;
mod mix;
mod optimise;
mod satisfy;
mod simplex;
mod sum;

pub use front::FrontOutcome;
use sum::Sum;

use super::mixture::Mixture;
use super::objective::Objective;
use super::weighted::{Effort, Summand, WeightedSums};
use crate::checker::bounds::Bounds;
use crate::checker::error::CheckError;
use crate::checker::prism::Optimum;

/// The most weighted sums that one search solves.
const MAX_SOLVES: usize = 2000;
/// Coordinates are cut off at this size, so that an infinite total can still be weighted and added.
const MAX_COORDINATE: f64 = 1e100;

/// [`Self::satisfy`] comes first, and then [`Self::optimum`] or [`Self::front`].
pub struct Search<'a> {
    sums: WeightedSums<'a>,
    objectives: &'a [Objective],
    /// The objectives to optimise.
    free: Vec<usize>,
    /// The objectives with a bound that takes numbers to decide.
    bounded: Vec<usize>,
    /// The relative error that an answer may have.
    tolerance: f64,
    /// By objective: the total whose coordinate is 1.
    scales: Vec<f64>,
    /// The policies found so far, each as a mixture of one.
    known: Vec<Mixture>,
    solves: usize,
    /// A mixture that meets the bounds, or that comes nearest if it is too close to call.
    pub feasible: Mixture,
}

/// What solving one weighted sum has shown.
struct Explored {
    /// No policy's weighted sum is above this.
    ceiling: f64,
    /// A policy was found that beats the known ones, and the search may go on.
    has_gained: bool,
}

impl<'a> Search<'a> {
    /// Starts with the best policy for each objective alone.
    pub fn new(
        mut sums: WeightedSums<'a>,
        objectives: &'a [Objective],
        free: Vec<usize>,
        bounded: Vec<usize>,
        tolerance: f64,
    ) -> Result<Self, CheckError> {
        let mut known = Vec::new();
        for &objective in free.iter().chain(&bounded) {
            let best = sums.maximise(&[Summand { objective, weight: 1.0 }], Effort::Doubles)?;
            known.push(Mixture::of(best.policy));
        }
        if known.is_empty() {
            // With no number to care about, any viable policy will do.
            known.push(Mixture::of(sums.maximise(&[], Effort::Doubles)?.policy));
        }
        let scales = (0..objectives.len()).map(|index| scale(objectives, index, &known)).collect();
        let feasible = known[0].clone();
        Ok(Self { sums, objectives, free, bounded, tolerance, scales, known, solves: 0, feasible })
    }

    fn is_spent(&self) -> bool {
        self.solves >= MAX_SOLVES
    }

    fn coordinate(&self, objective: usize, total: f64) -> f64 {
        let signed = self.objectives[objective].optimum.sign() * total;
        (signed / self.scales[objective]).clamp(-MAX_COORDINATE, MAX_COORDINATE)
    }

    /// A mixture's coordinates in these objectives, each from the worse end of its bounds.
    fn coordinates(&self, mixture: &Mixture, axes: &[usize]) -> Vec<f64> {
        let coordinate = |&objective: &usize| {
            let total = mixture.total(objective);
            let worst = if self.objectives[objective].optimum == Optimum::Max { total.low } else { total.high };
            self.coordinate(objective, worst)
        };
        axes.iter().map(coordinate).collect()
    }

    fn height(&self, mixture: &Mixture, direction: &[f64]) -> Sum {
        Sum::of(direction, &self.coordinates(mixture, &self.free))
    }

    /// By bounded objective: the least coordinate that meets its bound.
    fn limits(&self) -> Vec<f64> {
        let limit = |&objective: &usize| {
            self.objectives[objective].bound().map_or(0.0, |threshold| self.coordinate(objective, threshold.bound))
        };
        self.bounded.iter().map(limit).collect()
    }

    fn meets_bounds(&self, mixture: &Mixture) -> Bounds {
        let mut meets_all = Bounds::TRUE;
        for &objective in &self.bounded {
            if let Some(threshold) = self.objectives[objective].bound() {
                let meets = Bounds::combine(threshold.op)(mixture.total(objective), Bounds::exact(threshold.bound));
                meets_all = meets_all.and(meets);
            }
        }
        meets_all
    }

    /// Weights that make every policy worse by a share of its own values. Then one whose large gains and costs
    /// cancel no longer ties with one whose values are all tiny, and its rounding can't hide that one.
    fn with_handicap(&self, axes: &[usize], weights: &[f64], share: f64) -> Vec<f64> {
        let handicapped =
            |(objective, weight): (&usize, &f64)| weight * (1.0 - self.objectives[*objective].optimum.sign() * share);
        axes.iter().zip(weights).map(handicapped).collect()
    }

    /// Solves one weighted sum of coordinates, and keeps its policy if that beats all known ones there.
    /// `direction` weighs the free objectives, or is empty to leave them out. `prices` weigh the bounded ones.
    fn explore(&mut self, direction: &[f64], prices: &[f64], effort: Effort) -> Result<Explored, CheckError> {
        let axes = [&self.free[..direction.len()], &self.bounded].concat();
        let weights = [direction, prices].concat();
        let mut summands = Vec::new();
        for (&objective, &weight) in axes.iter().zip(&weights) {
            if weight > 0.0 {
                summands.push(Summand { objective, weight: weight / self.scales[objective] });
            }
        }
        summands.sort_by_key(|summand| summand.objective);
        let best = self.sums.maximise(&summands, effort)?;
        self.solves += 1;

        let found = Mixture::of(best.policy);
        let sum_of = |mixture: &Mixture| Sum::of(&weights, &self.coordinates(mixture, &axes));
        let found_sum = sum_of(&found);
        let beats_all = self.known.iter().all(|known| found_sum.excess_over(sum_of(known)) > 0.0);
        if beats_all {
            self.known.push(found);
        }
        Ok(Explored { ceiling: best.ceiling, has_gained: beats_all && !self.is_spent() })
    }
}

/// An objective's bound, or else its greatest total among the known policies, or else 1.
fn scale(objectives: &[Objective], index: usize, known: &[Mixture]) -> f64 {
    if let Some(threshold) = objectives[index].bound()
        && threshold.bound > 0.0
        && threshold.bound.is_finite()
    {
        return threshold.bound;
    }
    let greatest = known.iter().map(|mixture| mixture.total(index).value).fold(0.0, f64::max);
    if greatest.is_normal() { greatest } else { 1.0 }
}
