//! The equations that the solvers take, and the one step that all of them are made of.
//!
//! A node is an unknown of the equations: a lone state, or the first state of a merged end component, which stands
//! for all of it. To rest is to stay in a merged component for good.

use crate::checker::bits::Bits;
use crate::checker::graph::{Choice, EndComponents, Mdp, NONE, State};
use crate::checker::prism::Optimum;

/// For the solution to be unique, no policy may be able to stay among the unknown states for ever, except
/// inside a merged component, or, for a minimum, at an infinite cost.
pub struct Equations<'a> {
    pub mdp: Mdp<'a>,
    pub optimum: Optimum,
    /// The states whose values are to be found.
    pub unknown: &'a Bits,
    /// By choice. An infinite reward rules a choice out of a minimum.
    pub rewards: Option<&'a [f64]>,
    /// End components without rewards. Each counts as one state, with all the choices that leave it.
    pub merged: &'a EndComponents,
    pub rest: Option<Rest<'a>>,
}

/// The option of staying in a merged component for good.
#[derive(Clone, Copy)]
pub struct Rest<'a> {
    /// By component: what staying is worth, if it is allowed.
    pub values: &'a [Option<f64>],
    /// By state: how to stay. States with `NONE` are led to the others.
    pub choices: &'a [Choice],
}

/// The best value of a state, given the values of the others, and the choice that gives it.
#[derive(Clone, Copy)]
pub struct Backup {
    pub value: f64,
    /// `NONE` for resting.
    pub choice: Choice,
}

impl Backup {
    /// What any choice improves on.
    #[inline]
    pub fn worst(optimum: Optimum) -> Self {
        Self { value: optimum.worst(), choice: NONE }
    }
}

impl Equations<'_> {
    /// The node that stands for a state.
    #[inline]
    pub(super) fn node(&self, state: State) -> State {
        match self.merged.number(state) {
            Some(component) => self.merged.members(component)[0],
            None => state,
        }
    }

    #[inline]
    pub(super) fn is_node(&self, state: State) -> bool {
        self.node(state) == state
    }

    /// The states that a node stands for.
    #[inline]
    pub(super) fn members<'a>(&'a self, node: &'a State) -> &'a [State] {
        match self.merged.number(*node) {
            Some(component) => self.merged.members(component),
            None => std::slice::from_ref(node),
        }
    }

    pub(super) fn edge_count(&self, nodes: &[State]) -> u64 {
        nodes.iter().map(|node| self.mdp.graph.edge_count_from(self.members(node))).sum()
    }

    /// Gives a value to all states of a node.
    #[inline]
    pub(super) fn assign(&self, node: State, value: f64, values: &mut [f64]) {
        for &state in self.members(&node) {
            values[state as usize] = value;
        }
    }

    pub(super) fn rest_value(&self, node: State) -> Option<f64> {
        let rest = self.rest?;
        rest.values[self.merged.number(node)?]
    }

    #[inline]
    pub(super) fn reward(&self, choice: Choice) -> f64 {
        self.rewards.map_or(0.0, |rewards| rewards[choice as usize])
    }

    /// Solves one node's equation, with `values` for all other nodes.
    #[inline]
    pub(super) fn backup(&self, node: State, values: &[f64]) -> Backup {
        let mut best = Backup::worst(self.optimum);
        match self.merged.number(node) {
            None => self.improve(&mut best, node, values, |target| target == node),
            Some(component) => {
                if let Some(value) = self.rest_value(node) {
                    best.value = value;
                }
                for &state in self.merged.members(component) {
                    self.improve(&mut best, state, values, |target| self.merged.number(target) == Some(component));
                }
            }
        }
        best
    }

    /// Tries each choice of a state against `best`.
    /// A loop back to the node is solved in closed form, by dividing by what leaves, which takes no subtraction.
    #[inline]
    fn improve(&self, best: &mut Backup, state: State, values: &[f64], is_in_node: impl Fn(State) -> bool) {
        for choice in self.mdp.graph.choices(state) {
            let mut sum = self.reward(choice);
            let mut leaving = 0.0;
            for (target, probability) in self.mdp.branches(choice) {
                if !is_in_node(target) {
                    sum += probability * values[target as usize];
                    leaving += probability;
                }
            }
            let value = sum / leaving;
            if leaving > 0.0 && self.optimum.prefers(value, best.value) {
                *best = Backup { value, choice };
            }
        }
    }

    /// Turns the choice of each merged component that was solved into choices of its states:
    /// the state that has the choice takes it, and the others are led there.
    pub(super) fn unmerge(&self, is_solved: impl Fn(State) -> bool, policy: &mut [Choice]) {
        let graph = self.mdp.graph;
        let mut decided = graph.nowhere();
        for component in 0..self.merged.count() {
            let members = self.merged.members(component);
            let node = members[0];
            if !is_solved(node) {
                continue;
            }
            let exit = policy[node as usize];
            for &state in members {
                let choice = match self.rest {
                    Some(rest) if exit == NONE => rest.choices[state as usize],
                    _ if graph.choices(state).contains(&exit) => exit,
                    _ => NONE,
                };
                policy[state as usize] = choice;
                if choice != NONE {
                    decided.insert(state);
                }
            }
        }
        if !decided.is_empty() {
            self.merged.steer_to(graph, &decided, policy);
        }
    }
}
