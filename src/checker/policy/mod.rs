//! A policy, as the chain that it leaves of a model.

mod explicit;

use std::collections::HashMap;

use super::error::CheckError;
use super::graph::{Choice, NONE, State};
use super::space::Space;
use super::task::Stage;
use super::unfolding::{Continuation, Node, Unfolding, single_choice};

#[derive(Debug)]
pub struct Policy {
    /// The states that the policy can reach, each with one choice.
    chain: Unfolding,
}

impl Policy {
    /// `chain` is an unfolding of the space. Its memory is dropped if no choice depends on it.
    pub(super) fn new(space: &Space, chain: Unfolding) -> Result<Self, CheckError> {
        let Some(choices) = choices_by_state(&chain) else { return Ok(Self { chain }) };
        let chain = Unfolding::of_policy(&space.graph, space.initial.iter(), |state| choices[&state])?;
        Ok(Self { chain })
    }

    /// Follows the stages, which are listed last first, and then the choices of `afterwards` for ever.
    pub(super) fn in_stages(space: &Space, stages: &[Stage], afterwards: &[Choice]) -> Result<Self, CheckError> {
        let graph = &space.graph;
        // A chain has nothing to choose, so it need not count its steps.
        let mut stages: Vec<&Stage> = if graph.is_chain() { Vec::new() } else { stages.iter().rev().collect() };
        let mut afterwards = afterwards;
        // The last stage can go on for ever if nothing else is asked for after it.
        if afterwards.iter().all(|choice| *choice == NONE)
            && let Some(last) = stages.pop()
        {
            afterwards = &last.choices;
        }
        let mut ends = Vec::with_capacity(stages.len());
        let mut end = 0;
        for stage in &stages {
            end += stage.length;
            ends.push(end);
        }

        let chain = Unfolding::new(graph, space.initial.iter(), |Node { state, mut memory }| {
            let stages_over = ends.partition_point(|end| *end <= u64::from(memory.step));
            let choice = match stages.get(stages_over) {
                Some(stage) => {
                    memory.step += 1;
                    stage.choices[state as usize]
                }
                None => afterwards[state as usize],
            };
            Continuation { choices: single_choice(graph, state, choice), memory }
        })?;
        Self::new(space, chain)
    }

    /// The values of each state that the policy reaches, nearest first, with the action that it takes there.
    pub fn actions<'a>(&'a self, space: &'a Space) -> impl Iterator<Item = (Vec<i32>, &'a str)> {
        self.chain.nodes.iter().zip(&self.chain.choices).map(|(node, choice)| {
            let first_edge = space.graph.edges(*choice)[0];
            (space.values(node.state), space.action(first_edge))
        })
    }

    pub fn state_count(&self) -> usize {
        self.chain.nodes.len()
    }
}

/// None if the chain makes different choices in two copies of one state.
fn choices_by_state(chain: &Unfolding) -> Option<HashMap<State, Choice>> {
    let mut choices = HashMap::new();
    for (node, &choice) in chain.nodes.iter().zip(&chain.choices) {
        let first_choice = *choices.entry(node.state).or_insert(choice);
        if first_choice != choice {
            return None;
        }
    }
    Some(choices)
}
