//! An end component with rewards, and its gain: the average reward of a step, in the long run.

use crate::checker::bits::Bits;
use crate::checker::graph::{Choice, Mdp, State, rounding_of_sum};
use crate::checker::prism::Optimum;

pub struct EndComponent<'a> {
    pub mdp: Mdp<'a>,
    pub optimum: Optimum,
    pub members: &'a [State],
    /// The choices that stay in it.
    pub choices: &'a Bits,
    /// By choice.
    pub rewards: &'a [f64],
}

#[derive(Clone, Copy)]
pub struct Gain {
    pub value: f64,
    /// The relative error of the value.
    pub error: f64,
}

impl EndComponent<'_> {
    /// The choices of a member that stay in the component.
    #[inline]
    pub(super) fn choices_of(&self, state: State) -> impl Iterator<Item = Choice> {
        self.mdp.graph.choices(state).filter(|choice| self.choices.has(*choice))
    }

    pub(super) fn edge_count(&self) -> u64 {
        self.mdp.graph.edge_count_from(self.members)
    }

    /// A bound on the relative rounding error of one weighted sum over a choice.
    pub(super) fn rounding(&self) -> f64 {
        let most_edges = self.members.iter().map(|state| self.mdp.graph.edges_from(*state).len()).max();
        rounding_of_sum(most_edges.unwrap_or(0))
    }
}
