//! Finds the states in which it is the controller's turn, and the steps that the policy lets it take in each.

use std::collections::{BTreeMap, BTreeSet};

use super::policy::{Policy, StateId, Transition};
use super::projection::Projection;
use crate::base::source::{Error, Result};
use crate::controller::cube::Observation;
use crate::controller::draft::Reaction;
use crate::controller::port::Access;

/// Exports round their probabilities, so those that differ by no more than this count as equal.
const SAME_PROBABILITY: f64 = 1e-3;

/// A state in which the controller may act.
pub struct Turn {
    pub state: StateId,
    /// The steps that change something observable. With none, the controller must wait.
    pub steps: Vec<Reaction>,
}

/// For each observation, the turns that share it.
pub type Turns<'a> = BTreeMap<&'a Observation, Vec<Turn>>;

pub fn find_turns<'a>(projection: &'a Projection) -> Result<Turns<'a>> {
    let mut turns = Turns::new();
    for (&state, observation) in &projection.observations {
        if let Some(turn) = turn_in(projection, state)? {
            turns.entry(observation).or_default().push(turn);
        }
    }
    if turns.values().flatten().all(|turn| turn.steps.is_empty()) {
        return Err(no_step_at_all(projection));
    }
    add_waits(projection, &mut turns);
    Ok(turns)
}

fn no_step_at_all(projection: &Projection) -> Error {
    let file = projection.policy.transition_file.name();
    let prefixes = projection.options.action_prefixes.join(" or ");
    let help = "export the policy with its action names, and give their prefixes with --actions".to_owned();
    Error::new(format!("{file}: no action that starts with {prefixes} changes an output or a phase")).with_help(help)
}

/// None if the controller has no action in this state.
fn turn_in(projection: &Projection, state: StateId) -> Result<Option<Turn>> {
    let before = &projection.observations[&state];
    let mut has_action = false;
    let mut steps = Vec::new();
    for transition in &projection.policy.states[&state].transitions {
        let Some(after) = projection.observations.get(&transition.target) else { continue };
        let update = changes(before, after);
        if !projection.options.is_controller_action(transition.action) {
            check_process_step(projection, transition, &update)?;
            continue;
        }
        check_controller_step(projection, transition, &update)?;
        require_certain_outcome(projection, state, transition)?;
        has_action = true;
        if !update.is_empty() {
            steps.push(Reaction { rank: 0, event: transition.action.into(), update });
        }
    }
    Ok(has_action.then_some(Turn { state, steps }))
}

/// The positions at which two observations differ, each with its new value.
fn changes(before: &Observation, after: &Observation) -> Vec<(usize, u8)> {
    after.iter().copied().enumerate().filter(|&(position, value)| before[position] != value).collect()
}

/// The process may set only the controller's inputs.
fn check_process_step(projection: &Projection, transition: &Transition, update: &[(usize, u8)]) -> Result<()> {
    for &(position, _) in update {
        let port = &projection.variables[position];
        if !port.access.can_read() {
            let message =
                format!("`{}` sets `{}`, but is not an action of the controller", transition.action, port.name);
            let help = "give the prefixes of all the controller's actions with --actions".to_owned();
            return Err(projection.policy.error_at(transition, message).with_help(help));
        }
    }
    Ok(())
}

/// The controller may set only its outputs and phases.
fn check_controller_step(projection: &Projection, transition: &Transition, update: &[(usize, u8)]) -> Result<()> {
    for &(position, _) in update {
        let port = &projection.variables[position];
        if port.access == Access::Read {
            let message =
                format!("the controller's action `{}` sets `{}`, which it can only read", transition.action, port.name);
            return Err(projection.policy.error_at(transition, message));
        }
    }
    Ok(())
}

/// A Markov chain gives each enabled action an equal chance, which is only a tie. Any other split is truly random.
fn require_certain_outcome(projection: &Projection, state: StateId, transition: &Transition) -> Result<()> {
    let outcome = projection.observations.get(&transition.target);
    for other in &projection.policy.states[&state].transitions {
        let is_other_outcome = other.choice == transition.choice
            && projection.options.is_controller_action(other.action)
            && projection.observations.get(&other.target) != outcome;
        if !is_other_outcome {
            continue;
        }
        let is_unequal = (other.probability - transition.probability).abs() > SAME_PROBABILITY;
        if other.action == transition.action || is_unequal {
            let message = format!(
                "the controller's action `{}` has a random outcome, which a table can't have",
                transition.action
            );
            return Err(projection.policy.error_at(transition, message));
        }
    }
    Ok(())
}

/// Adds the states in which the controller could act but has no action: there the policy waits, and a table must too.
///
/// It can't act if it isn't its turn, which shows in the scheduler's variables.
/// Nor can it once the model has ended, which is where no action of its own ever follows.
fn add_waits(projection: &Projection, turns: &mut Turns) {
    let policy = projection.policy;
    let scheduler = scheduler_columns(projection);
    let scheduler_values = |state: &StateId| -> Vec<&str> {
        scheduler.iter().map(|&column| policy.states[state].values[column]).collect()
    };

    let acting: BTreeSet<StateId> = turns.values().flatten().map(|turn| turn.state).collect();
    let values_on_a_turn: BTreeSet<Vec<&str>> = acting.iter().map(scheduler_values).collect();
    for state in states_that_reach(policy, &acting).difference(&acting) {
        if values_on_a_turn.contains(&scheduler_values(state))
            && let Some(observation) = projection.observations.get(state)
            && let Some(sharing) = turns.get_mut(observation)
        {
            sharing.push(Turn { state: *state, steps: Vec::new() });
        }
    }
}

/// The hidden variables that both the controller and the process set. These are taken to say whose turn it is.
fn scheduler_columns(projection: &Projection) -> Vec<usize> {
    let states = &projection.policy.states;
    let mut set_by_controller = BTreeSet::new();
    let mut set_by_process = BTreeSet::new();
    for state in states.values() {
        for transition in &state.transitions {
            let target = &states[&transition.target];
            let changed = projection.hidden_columns().filter(|&column| state.values[column] != target.values[column]);
            if projection.options.is_controller_action(transition.action) {
                set_by_controller.extend(changed);
            } else {
                set_by_process.extend(changed);
            }
        }
    }
    set_by_controller.intersection(&set_by_process).copied().collect()
}

/// The `goals`, and every state with a path to one.
fn states_that_reach(policy: &Policy, goals: &BTreeSet<StateId>) -> BTreeSet<StateId> {
    let mut predecessors: BTreeMap<StateId, Vec<StateId>> = BTreeMap::new();
    for (&id, state) in &policy.states {
        for transition in &state.transitions {
            predecessors.entry(transition.target).or_default().push(id);
        }
    }
    let mut found = goals.clone();
    let mut pending: Vec<StateId> = goals.iter().copied().collect();
    while let Some(state) = pending.pop() {
        let Some(earlier_states) = predecessors.get(&state) else { continue };
        for &earlier in earlier_states {
            if found.insert(earlier) {
                pending.push(earlier);
            }
        }
    }
    found
}
