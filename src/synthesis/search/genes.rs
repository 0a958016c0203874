//! The parts of a candidate that can vary independently of each other.

use std::ops::Range;

use crate::base::number::significant;
use crate::checker::prism::{Domain, Parameter};

/// One parameter, or all the parts of a distribution, which must add up to 1.
pub struct Gene<'a> {
    /// Its places among the parameters.
    pub places: Range<usize>,
    pub domain: &'a Domain,
}

pub fn genes(parameters: &[Parameter]) -> Vec<Gene<'_>> {
    let belong_together =
        |one: &Parameter, next: &Parameter| matches!(one.domain, Domain::Share(_)) && one.domain == next.domain;
    let mut genes = Vec::new();
    let mut start = 0;
    for parts in parameters.chunk_by(belong_together) {
        let end = start + parts.len();
        genes.push(Gene { places: start..end, domain: &parts[0].domain });
        start = end;
    }
    genes
}

/// A real parameter's value as files show it. Rounding doesn't take it out of its range.
pub fn rounded_within(value: f64, low: f64, high: f64) -> f64 {
    significant(value, 12).clamp(low, high)
}
