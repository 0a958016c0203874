//! Every candidate of a design space, with evenly spaced values for what is continuous.

use std::num::NonZeroU32;

use super::genes::{Gene, genes, rounded_within};
use crate::checker::prism::{Domain, Parameter};

/// Candidates with the same whole parameters come together. A grid of 1 is the middle of each range.
pub fn all(parameters: &[Parameter], grid: Option<NonZeroU32>) -> Vec<Vec<f64>> {
    let steps = grid.map_or(0, |grid| grid.get() - 1);
    let mut genes = genes(parameters);
    genes.sort_by_key(|gene| !matches!(gene.domain, Domain::Whole(..)));

    let mut candidates = vec![vec![0.0; parameters.len()]];
    for gene in genes {
        let choices = values_of(&gene, steps);
        let mut combined = Vec::new();
        for candidate in &candidates {
            for values in &choices {
                let mut next = candidate.clone();
                next[gene.places.clone()].copy_from_slice(values);
                combined.push(next);
            }
        }
        candidates = combined;
    }
    candidates
}

/// How many candidates there are. Infinite if something is continuous and there is no grid.
pub fn size(parameters: &[Parameter], grid: Option<NonZeroU32>) -> f64 {
    let grid_points = grid.map_or(f64::INFINITY, |grid| grid.get().into());
    let count = |gene: &Gene| match *gene.domain {
        Domain::Whole(low, high) => high - low + 1.0,
        Domain::Real(low, high) if low == high => 1.0,
        Domain::Real(..) => grid_points,
        Domain::Share(_) => {
            // There are (n + k - 1 choose k - 1) ways to deal n shares to k parts.
            let factors = (1..gene.places.len()).map(|part| (grid_points - 1.0 + part as f64) / part as f64);
            factors.product::<f64>().round()
        }
    };
    genes(parameters).iter().map(count).product()
}

/// Each setting of a gene's parameters, when a continuous range is cut into `steps` equal steps.
fn values_of(gene: &Gene, steps: u32) -> Vec<Vec<f64>> {
    let parts = gene.places.len();
    match *gene.domain {
        Domain::Whole(low, high) => (low as i64..=high as i64).map(|value| vec![value as f64]).collect(),
        Domain::Real(low, high) if steps == 0 || low == high => {
            vec![vec![rounded_within(low.midpoint(high), low, high)]]
        }
        Domain::Real(low, high) => {
            let values = (0..=steps).map(|step| low + (high - low) * f64::from(step) / f64::from(steps));
            values.map(|value| vec![rounded_within(value, low, high)]).collect()
        }
        Domain::Share(_) if steps == 0 => vec![vec![1.0 / parts as f64; parts]],
        Domain::Share(_) => distributions(parts, steps),
    }
}

/// A distribution whose first parts have their probabilities.
struct Unfinished {
    probabilities: Vec<f64>,
    shares_left: u32,
}

/// Every way to deal `shares` equal shares to the parts.
fn distributions(parts: usize, shares: u32) -> Vec<Vec<f64>> {
    let mut deals = vec![Unfinished { probabilities: Vec::new(), shares_left: shares }];
    for part in 1..=parts {
        let mut longer = Vec::new();
        for deal in &deals {
            // The last part takes all that is left.
            let fewest = if part == parts { deal.shares_left } else { 0 };
            for count in fewest..=deal.shares_left {
                let mut probabilities = deal.probabilities.clone();
                probabilities.push(f64::from(count) / f64::from(shares));
                longer.push(Unfinished { probabilities, shares_left: deal.shares_left - count });
            }
        }
        deals = longer;
    }
    deals.into_iter().map(|deal| deal.probabilities).collect()
}
