//! A model's steps from any state, for walks that don't follow all of them.

use super::Space;
use super::store::Store;
use super::successors::{Step, Successors};
use crate::base::source::Diagnostic;
use crate::checker::error::CheckError;
use crate::checker::prism::{Action, Model};

/// An action, and the variables' values in each state that it may lead to.
pub type Move = (Action, Vec<Vec<i32>>);

pub struct Stepper<'a> {
    model: &'a Model,
    store: Store,
    successors: Successors<'a>,
}

impl<'a> Stepper<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, store: Store::new(&model.variables), successors: Successors::new(model) }
    }

    pub fn initial_states(model: &Model, max_states: u32) -> Result<Vec<Vec<i32>>, CheckError> {
        let without_commands = Model { commands: Vec::new(), ..model.clone() };
        let space = Space::build(without_commands, max_states, &|_, _| ())?;
        Ok(space.initial.iter().map(|state| space.values(state)).collect())
    }

    /// The moves from the state with these values, which must be in range.
    pub fn steps(&mut self, values: &[i32]) -> Result<Vec<Move>, Diagnostic> {
        let words = self.store.pack(values);
        self.successors.expand(&self.store, &words).map_err(|diagnostic| self.model.in_state(diagnostic, values))?;
        Ok(self.successors.steps.iter().map(|step| (step.action, self.targets(step))).collect())
    }

    fn targets(&self, step: &Step) -> Vec<Vec<i32>> {
        let unpacked = |outcome: usize| {
            let mut values = vec![0; self.model.variables.len()];
            self.store.unpack(self.successors.outcomes.packed(outcome, self.store.width), &mut values);
            values
        };
        step.outcomes.clone().map(unpacked).collect()
    }
}
