//! An objective as a total reward on the unfolded model.

use crate::base::source::Span;
use crate::checker::bits::Bits;
use crate::checker::bounds::Bounds;
use crate::checker::graph::Graph;
use crate::checker::prism::{Accumulation, Measure, Op, Optimum, Quantity, Threshold};

/// A probability this close to 0 or 1 leaves too few digits to its complement.
const NEAR: f64 = 0.001;

/// Its states and choices are those of the unfolding.
pub struct Objective {
    pub role: Role,
    /// The direction in which the total reward is better.
    pub optimum: Optimum,
    /// By choice.
    pub rewards: Vec<f64>,
    /// The choices that make the objective infinite, or break it, if they are taken again and again.
    pub must_not_recur: Bits,
    /// The choices that a bound of 0 or 1 rules out.
    pub forbidden: Bits,
    /// The choices that meet a probability's path.
    pub meeting: Bits,
    pub is_probability: bool,
    /// The total is the probability of missing the path.
    pub counts_misses: bool,
    /// If so: the states in which the path is still undecided, so that resting there misses it, and earns 1.
    pub missed_by_resting: Bits,
    /// What the user asked about is 1 minus the total reward.
    pub is_complement: bool,
    /// It is a reward until a goal, which is infinite if the goal may be missed, even at no cost.
    pub must_reach_goal: bool,
    pub span: Span,
}

/// What is asked of an objective's total reward.
#[derive(Clone, Copy)]
pub enum Role {
    Optimised,
    Bounded(Threshold),
    /// It must be a probability of 1.
    Certain,
    /// It must be 0.
    Never,
    /// Its bound is met by every policy.
    Waived,
}

impl Objective {
    /// With no rewards and empty sets so far. If it `is_flipped`, it counts the other side of its path than usual.
    pub fn blank(measure: &Measure, is_flipped: bool, graph: &Graph) -> Self {
        let counts_misses = usually_counts_misses(measure) != is_flipped;
        let is_probability = matches!(measure.quantity, Quantity::Probability(_));
        let is_negated = matches!(&measure.quantity, Quantity::Probability(path) if path.is_negated);
        let is_complement = is_negated != counts_misses;
        let role = match measure.threshold {
            None => Role::Optimised,
            Some(threshold) if is_complement => Role::of_threshold(on_complement(threshold), is_probability),
            Some(threshold) => Role::of_threshold(threshold, is_probability),
        };
        let choices = graph.choice_count();
        Self {
            role,
            optimum: measure.optimum.opposite_if(is_complement),
            rewards: Vec::with_capacity(choices as usize),
            must_not_recur: Bits::none(choices),
            forbidden: Bits::none(choices),
            meeting: Bits::none(choices),
            is_probability,
            counts_misses,
            missed_by_resting: graph.nowhere(),
            is_complement,
            must_reach_goal: matches!(measure.quantity, Quantity::Reward(_, Accumulation::Until(_))),
            span: measure.span,
        }
    }

    /// The threshold on the total reward, if it takes numbers to decide it.
    pub fn bound(&self) -> Option<Threshold> {
        match self.role {
            Role::Bounded(threshold) => Some(threshold),
            _ => None,
        }
    }

    /// Whether it is met by every policy that avoids the forbidden choices and comes to rest. No number decides it.
    pub fn is_qualitative(&self) -> bool {
        matches!(self.role, Role::Certain | Role::Never)
    }

    /// The value that the user asked about, from the total reward.
    pub fn as_asked(&self, total: Bounds) -> Bounds {
        self.clamp(if self.is_complement { total.complement() } else { total })
    }

    /// Cuts off what rounding has taken below 0, or for a probability above 1.
    pub fn clamp(&self, bounds: Bounds) -> Bounds {
        let most = if self.is_probability { 1.0 } else { f64::INFINITY };
        Bounds { low: bounds.low.max(0.0), value: bounds.value.clamp(0.0, most), high: bounds.high.min(most) }
    }
}

impl Role {
    fn of_threshold(threshold: Threshold, is_probability: bool) -> Self {
        match threshold {
            Threshold { op: Op::AtLeast, bound: 0.0, .. } => Self::Waived,
            Threshold { op: Op::AtMost, bound: 1.0, .. } if is_probability => Self::Waived,
            Threshold { op: Op::AtLeast, bound: 1.0, .. } if is_probability => Self::Certain,
            Threshold { op: Op::AtMost, bound: 0.0, .. } => Self::Never,
            _ => Self::Bounded(threshold),
        }
    }
}

/// Whether the misses of a path are likely to be the small side of its probability.
fn usually_counts_misses(measure: &Measure) -> bool {
    let Quantity::Probability(path) = &measure.quantity else { return false };
    match measure.threshold {
        None => path.is_negated && measure.optimum == Optimum::Min,
        // The graph decides these.
        Some(Threshold { bound, .. }) if bound <= 0.0 || bound >= 1.0 => false,
        Some(Threshold { bound, .. }) => path.is_negated != (bound > 0.5),
    }
}

/// The same demand, on 1 minus the probability.
fn on_complement(threshold: Threshold) -> Threshold {
    // Only a bound of exactly 1 may become the exact bound 0.
    let bound = if threshold.complement == 0.0 { 1.0 - threshold.bound } else { threshold.complement };
    Threshold { op: threshold.op.mirrored(), bound, complement: threshold.bound }
}

/// Not 0 itself, which is exact.
pub fn is_near_zero(probability: f64) -> bool {
    probability > 0.0 && probability < NEAR
}

pub fn is_near_one(probability: f64) -> bool {
    is_near_zero(1.0 - probability)
}
