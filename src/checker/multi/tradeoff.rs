//! The answer to a `multi`.

use crate::checker::bounds::Bounds;
use crate::checker::policy::Policy;

#[derive(Debug)]
pub struct Tradeoff {
    /// Whether the bounds can be met.
    pub is_feasible: Bounds,
    pub best: Best,
    /// None if the bounds can't be met, several for a front, and else one.
    pub points: Vec<Achieved>,
}

#[derive(Debug)]
pub enum Best {
    /// Nothing was optimised, or nothing is feasible.
    None,
    Optimum(Bounds),
    Front {
        /// The objectives that were optimised.
        axes: Vec<usize>,
        /// How far beyond the front a policy might be, as a share of its values.
        gap: f64,
    },
}

/// Values of the objectives, and a mixture of policies that achieves them.
#[derive(Debug)]
pub struct Achieved {
    /// By objective.
    pub values: Vec<Bounds>,
    /// One is drawn at the start, with these probabilities.
    pub policies: Vec<(f64, Policy)>,
    /// By policy and objective: the value if that policy is drawn.
    pub parts: Vec<Vec<Bounds>>,
}
