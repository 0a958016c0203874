//! The probability of `stay U goal`, without a step bound.

use super::Task;
use crate::checker::bits::Bits;
use crate::checker::graph::{Choice, EndComponents, Graph, Region, can_reach, steer_surely_to, steer_to};
use crate::checker::prism::Optimum;
use crate::checker::solver::{Solution, ValueKind};

/// The states where the optimal probability of `stay U goal` is exactly 0, and exactly 1.
pub(super) struct Qualitative {
    pub never: Bits,
    pub surely: Bits,
}

impl Task<'_> {
    /// The probability of `stay U goal`, or of its negation.
    /// The negation is solved as such, not as 1 minus the other, so that a small one keeps its precision.
    pub fn until(&self, stay: &Bits, goal: &Bits, is_negated: bool) -> Solution {
        let graph = self.mdp.graph;
        let mut solution = Solution::zero(graph);
        // In a chain both optima are the same, and avoiding the goal has the cheaper analysis.
        let seeks_goal = !graph.is_chain() && self.optimum.opposite_if(is_negated) == Optimum::Max;
        let Qualitative { never, surely } = if seeks_goal {
            Qualitative::when_seeking(graph, stay, goal, &mut solution.policy)
        } else {
            Qualitative::when_avoiding(graph, stay, goal, &mut solution.policy)
        };
        solution.set(if is_negated { &never } else { &surely }, 1.0);
        let unknown = never.or(&surely).complement();
        // A policy that avoids the goal would stay in an end component, so its states are all in `never`.
        let merged =
            if seeks_goal { EndComponents::find(graph, &unknown, |_| true) } else { EndComponents::none(graph) };
        self.solve(&self.equations(&unknown, &merged), ValueKind::Probability, solution)
    }
}

impl Qualitative {
    /// For the greatest probability. Sets `policy` to reach the goal where that can be made sure.
    fn when_seeking(graph: &Graph, stay: &Bits, goal: &Bits, policy: &mut [Choice]) -> Self {
        let possible = can_reach(graph, goal, |state, _| stay.has(state));
        let surely = steer_surely_to(graph, &possible, goal, |_| true, policy);
        Self { never: possible.complement(), surely }
    }

    /// For the least probability. Sets `policy` to keep off the goal in `never`, and elsewhere to lead towards `never`.
    pub fn when_avoiding(graph: &Graph, stay: &Bits, goal: &Bits, policy: &mut [Choice]) -> Self {
        let never = if graph.is_chain() {
            can_reach(graph, goal, |state, _| stay.has(state)).complement()
        } else {
            let region = Region::new(graph, goal.complement(), stay.complement(), |_| true);
            region.keep_inside(policy);
            region.states
        };
        let may_miss = steer_to(graph, &never, |state, _| !goal.has(state), policy);
        Self { never, surely: may_miss.complement() }
    }
}
