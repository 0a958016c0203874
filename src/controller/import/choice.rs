//! Chooses one step for each observation, among those that all the states with that observation allow.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::policy::StateId;
use super::projection::Projection;
use super::turns::{Turn, Turns};
use crate::base::source::{Error, Result};
use crate::controller::cube::Observation;
use crate::controller::draft::Reaction;
use crate::controller::phase::ACTIVE;
use crate::controller::port::Access;

pub struct Choices {
    /// Each observation of the envelope, and what to do there, if anything.
    pub reactions: BTreeMap<Observation, Option<Reaction>>,
    /// Observations in which more than one step could come next.
    pub ties: usize,
}

/// For an action, the position of the phase of the factor that it serves.
type FactorsServed<'a> = BTreeMap<&'a str, usize>;

pub fn choose_reactions(projection: &Projection, turns: &Turns) -> Result<Choices> {
    let factors_served = factors_served(projection);
    let mut choices = Choices { reactions: BTreeMap::new(), ties: 0 };
    for observation in projection.observations.values() {
        choices.reactions.insert(observation.clone(), None);
    }
    for (&observation, sharing) in turns {
        let Some(acting) = sharing.iter().find(|turn| !turn.steps.is_empty()) else { continue };
        let is_allowed_by_all = |step: &&Reaction| sharing.iter().all(|turn| allows(turn, step));
        let common: Vec<&Reaction> = acting.steps.iter().filter(is_allowed_by_all).collect();
        let best = common.iter().copied().max_by_key(|step| precedence(projection, &factors_served, step));
        let Some(chosen) = best else {
            let step = &acting.steps[0];
            let refusing = sharing.iter().find(|turn| !allows(turn, step)).unwrap_or(acting);
            return Err(needs_ground_truth(projection, &step.event, acting.state, refusing.state));
        };
        if common.iter().any(|step| step.update != chosen.update) {
            choices.ties += 1;
        }
        choices.reactions.insert(observation.clone(), Some(chosen.clone()));
    }
    Ok(choices)
}

/// Steps with the same update count as the same, whatever their actions are called.
fn allows(turn: &Turn, wanted: &Reaction) -> bool {
    turn.steps.iter().any(|step| step.update == wanted.update)
}

/// Of steps that could all come next, the greatest goes first. The fields are compared in their order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Precedence<'a> {
    is_detection: bool,
    /// The position of the factor's phase, so the factor that is listed last goes first.
    factor: Option<usize>,
    /// What is still tied goes in the order of the actions' names.
    step: Reverse<&'a Reaction>,
}

fn precedence<'a>(projection: &Projection, factors_served: &FactorsServed, step: &'a Reaction) -> Precedence<'a> {
    let mut is_detection = false;
    let mut last_moved_phase = None;
    for &(position, value) in &step.update {
        if projection.variables[position].access == Access::None {
            is_detection |= value == ACTIVE;
            last_moved_phase = last_moved_phase.max(Some(position));
        }
    }
    // A step that moves no phase, such as a notification, belongs to the factor that it serves.
    let factor = last_moved_phase.or_else(|| factors_served.get(step.event.as_str()).copied());
    Precedence { is_detection, factor, step: Reverse(step) }
}

/// An action serves the last factor that is not inactive, and is in the same phase, wherever the policy takes it.
fn factors_served<'a>(projection: &Projection<'a>) -> FactorsServed<'a> {
    // For each action, the values that are the same wherever it is taken. The others are 0, which is inactive.
    let mut constant_values: BTreeMap<&str, Observation> = BTreeMap::new();
    for (state, observation) in &projection.observations {
        for transition in &projection.policy.states[state].transitions {
            let constant = constant_values.entry(transition.action).or_insert_with(|| observation.clone());
            for (kept, value) in constant.iter_mut().zip(observation) {
                if *kept != *value {
                    *kept = 0;
                }
            }
        }
    }
    let mut served = FactorsServed::new();
    for (action, values) in constant_values {
        if let Some(phase) = projection.phase_positions().rfind(|&position| values[position] >= ACTIVE) {
            served.insert(action, phase);
        }
    }
    served
}

/// The two states look the same to the controller, but the policy takes `action` in only one.
fn needs_ground_truth(projection: &Projection, action: &str, acting: StateId, refusing: StateId) -> Error {
    let policy = projection.policy;
    let acting_state = &policy.states[&acting];
    let refusing_state = &policy.states[&refusing];
    let differing: Vec<String> = projection
        .hidden_columns()
        .filter(|&column| acting_state.values[column] != refusing_state.values[column])
        .map(|column| format!("`{}`", policy.variables[column]))
        .collect();
    let transition = acting_state.transitions.iter().find(|transition| transition.action == action);
    let line = transition.map_or("", |transition| transition.line);
    let message = format!(
        "the policy needs ground truth: it takes `{action}` in state {acting} but not in state {refusing}, \
         and these differ only in {}, which the controller can't observe",
        differing.join(", ")
    );
    let help = "if one of these is a factor's phase, add it to --phases".to_owned();
    policy.transition_file.error_in(line, message).with_help(help)
}
