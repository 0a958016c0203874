//! A model's reachable states, and what holds and is earned in each.

mod build;
mod edge_kinds;
mod guards;
mod initial;
mod outcomes;
mod rewards;
mod state_index;
mod stepper;
mod store;
mod successors;
mod symbols;

use std::collections::BTreeSet;
use std::ops::Deref;
use std::sync::Arc;

pub use rewards::Payment;
pub use stepper::Stepper;
use store::Store;
pub use symbols::Symbols;
use symbols::Weight;

use super::bits::Bits;
use super::graph::{Edge, Graph, Mdp, NONE, State};
use super::prism::{Action, Model, Property, Term};
use super::trail::Trail;
use crate::base::source::Diagnostic;

/// A shape with the probabilities for some values of its real parameters. The shape's fields can be read through it.
pub struct Space {
    shape: Arc<Shape>,
    /// By kind of edge.
    probabilities: Vec<f64>,
    /// Empty for the typical values, which the shape was built with.
    parameters: Vec<f64>,
}

/// All of a space that doesn't depend on real parameters. States are numbered breadth first, the initial ones first.
pub struct Shape {
    pub model: Model,
    store: Store,
    pub graph: Graph,
    /// By kind of edge.
    weights: Vec<Weight>,
    /// By kind of edge.
    actions: Vec<Action>,
    symbols: Symbols,
    pub initial: Bits,
    /// States with no enabled command. Each was given a loop, which has no action.
    pub deadlocks: Bits,
    pub warnings: Vec<Diagnostic>,
}

impl Deref for Space {
    type Target = Shape;

    fn deref(&self) -> &Shape {
        &self.shape
    }
}

impl Space {
    /// The same graph with the probabilities for other parameters. None if those would give another graph.
    pub fn reweighted(&self, parameters: &[f64]) -> Option<Self> {
        let atoms = self.symbols.atoms_at(parameters)?;
        let probabilities = self.symbols.probabilities(&self.weights, &atoms);
        Some(Self { shape: self.shape.clone(), probabilities, parameters: parameters.into() })
    }

    pub fn mdp(&self) -> Mdp<'_> {
        Mdp { graph: &self.graph, probabilities: &self.probabilities }
    }

    /// The value of each of the model's variables in a state.
    pub fn values(&self, state: State) -> Vec<i32> {
        let mut values = vec![0; self.model.variables.len()];
        self.store.unpack(self.store.packed(state), &mut values);
        values
    }

    /// Empty for `[]` and for the loop of a deadlock.
    pub fn action(&self, edge: Edge) -> &str {
        let action = self.actions[edge.kind as usize];
        self.model.actions.get(action as usize).map_or("", |name| name)
    }

    /// The action of the first edge from one state to another.
    pub fn action_between(&self, source: State, target: State) -> &str {
        let edge = self.graph.edges_from(source).iter().find(|edge| edge.target == target);
        edge.map_or("", |edge| self.action(*edge))
    }

    /// Counts several edges of one choice to one state as one transition, as PRISM does.
    pub fn transition_count(&self) -> usize {
        // By target: the last choice that was seen to lead there.
        let mut last_choices = vec![NONE; self.graph.state_count() as usize];
        let mut count = 0;
        for choice in 0..self.graph.choice_count() {
            let edges = self.graph.edges(choice);
            if edges.len() == 1 {
                count += 1;
                continue;
            }
            for edge in edges {
                let last_choice = &mut last_choices[edge.target as usize];
                count += usize::from(*last_choice != choice);
                *last_choice = choice;
            }
        }
        count
    }

    /// A shortest path to a deadlock.
    pub fn path_to_deadlock(&self) -> Option<Trail> {
        if self.deadlocks.is_empty() {
            return None;
        }
        Trail::shortest(&self.graph, &self.initial, &self.graph.everywhere(), &self.deadlocks)
    }

    /// The warnings about the model, and about the reward structures that these properties use.
    pub fn warnings_for(&self, properties: &[Property]) -> Vec<&Diagnostic> {
        let used: BTreeSet<usize> = properties.iter().flat_map(|property| &property.rewards).copied().collect();
        let mut warnings: Vec<&Diagnostic> = self.warnings.iter().collect();
        for structure in used {
            warnings.extend(&self.model.rewards[structure].warnings);
        }
        warnings
    }

    /// A function from a state to the term's value there. It unpacks only the variables that it reads.
    pub fn term_reader<'a>(&'a self, term: &'a Term) -> impl FnMut(State) -> Result<f64, Diagnostic> + 'a {
        let variables = term.variables();
        let mut values = vec![0; self.model.variables.len()];
        move |state| {
            let words = self.store.packed(state);
            for &variable in &variables {
                values[variable] = self.store.fields[variable].read(words);
            }
            term.value(&values).map_err(|diagnostic| self.model.in_state(diagnostic, &self.values(state)))
        }
    }

    /// The states where a condition holds.
    pub fn satisfying(&self, condition: &Term) -> Result<Bits, Diagnostic> {
        if let Some(truth) = condition.constant() {
            return Ok(if truth != 0.0 { self.graph.everywhere() } else { self.graph.nowhere() });
        }
        let mut truth_in = self.term_reader(condition);
        let mut states = self.graph.nowhere();
        for state in self.graph.states() {
            if truth_in(state)? != 0.0 {
                states.insert(state);
            }
        }
        Ok(states)
    }
}
