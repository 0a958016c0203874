//! From a model with its options chosen to the rows and envelope of a table.
//!
//! The model is walked as the runtime would run it: the controller takes one step after another until it has none,
//! and only then does the process move. The first step that an observation gets is its step for good.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use indexmap::IndexSet;

use super::interface::Interface;
use super::reactions::{ControllerStep, Reactions};
use crate::base::source::Diagnostic;
use crate::checker::prism::{Model, Term};
use crate::checker::{CheckError, Stepper};
use crate::controller::{Draft, Observation, Reaction};
use crate::synthesis::candidate::Choice;

pub struct Extracted {
    pub draft: Draft,
    /// Observations for which the model's controller does different things, by what it can't observe.
    pub ambiguous: usize,
}

pub fn extract(
    model: &Model,
    interface: &Interface,
    policy: Option<&[Choice]>,
    max_states: u32,
) -> Result<Extracted, CheckError> {
    let mut walk = Walk {
        model,
        interface,
        reactions: Reactions::new(model, interface, policy)?,
        states: Stepper::initial_states(model, max_states)?.into_iter().collect(),
        decisions: BTreeMap::new(),
        ambiguous: HashSet::new(),
    };
    let initial = interface.observe(model, &walk.states[0])?;
    let mut stepper = Stepper::new(model);
    let mut visited = 0;
    while let Some(state) = walk.states.get_index(visited).cloned() {
        if walk.states.len() > max_states as usize {
            return Err(CheckError::TooMany(max_states.into(), "states"));
        }
        walk.visit(state, &mut stepper)?;
        visited += 1;
    }

    let decisions = walk.decisions.into_iter();
    let mut reactions = decisions.map(|(observation, decision)| (observation, decision.into_reaction())).collect();
    widen_updates(&mut reactions);
    let draft = Draft { variables: interface.ports.clone(), initial, reactions, is_closed: true };
    Ok(Extracted { draft, ambiguous: walk.ambiguous.len() })
}

struct Walk<'a> {
    model: &'a Model,
    interface: &'a Interface,
    reactions: Reactions<'a>,
    /// All that have been found, in the order of their visits.
    states: IndexSet<Vec<i32>>,
    /// Its keys are the table's envelope.
    decisions: BTreeMap<Observation, Decision>,
    ambiguous: HashSet<Observation>,
}

/// What the table does for an observation.
enum Decision {
    /// The controller has not had a turn there yet.
    Open,
    Wait,
    React(Reaction),
}

impl Walk<'_> {
    /// Decides what the table does in a state, and adds the states that follow.
    fn visit(&mut self, mut state: Vec<i32>, stepper: &mut Stepper) -> Result<(), Diagnostic> {
        if !self.holds(&self.interface.is_running, &state)? {
            return Ok(());
        }
        let observation = self.interface.observe(self.model, &state)?;
        let has_turn = self.holds(&self.interface.has_turn, &state)?;
        let mut controller_steps = Vec::new();
        let mut process_targets = Vec::new();
        for (action, targets) in stepper.steps(&state)? {
            if self.interface.controls(action) {
                controller_steps.push(ControllerStep { action, targets });
            } else {
                process_targets.extend(targets);
            }
        }

        let decision = self.decisions.entry(observation.clone()).or_insert(Decision::Open);
        if has_turn {
            let options = self.reactions.of(&observation, &controller_steps)?;
            if matches!(decision, Decision::Open) {
                *decision = options.first().cloned().map_or(Decision::Wait, Decision::React);
            }
            if !decision.agrees_with(&options) {
                self.ambiguous.insert(observation);
            }
            if let Decision::React(reaction) = decision {
                for &(port, value) in &reaction.update {
                    state[self.interface.variables[port]] = value.into();
                }
                self.states.insert(state);
                return Ok(());
            }
            self.states.insert(self.after_handover(&state)?);
        }
        self.states.extend(process_targets);
        Ok(())
    }

    fn holds(&self, condition: &Term, state: &[i32]) -> Result<bool, Diagnostic> {
        condition.holds(state).map_err(|diagnostic| self.model.in_state(diagnostic, state))
    }

    fn after_handover(&self, state: &[i32]) -> Result<Vec<i32>, Diagnostic> {
        let mut next = state.to_vec();
        for assignment in &self.interface.handover {
            let variable = &self.model.variables[assignment.variable];
            let value = assignment.value.value(state)?;
            let range = f64::from(variable.low)..=f64::from(variable.high);
            if !range.contains(&value) {
                let message = format!("this sets `{}` outside its range", variable.name);
                return Err(self.model.in_state(Diagnostic::new(assignment.span, message), state));
            }
            next[assignment.variable] = value as i32;
        }
        Ok(next)
    }
}

impl Decision {
    /// Whether the model's controller, with these options, may do as the table does.
    fn agrees_with(&self, options: &[Reaction]) -> bool {
        match self {
            Self::Open | Self::Wait => options.is_empty(),
            Self::React(reaction) => options.iter().any(|option| option.update == reaction.update),
        }
    }

    fn into_reaction(self) -> Option<Reaction> {
        match self {
            Self::Open | Self::Wait => None,
            Self::React(reaction) => Some(reaction),
        }
    }
}

/// A step that finds some of its work done already can share a row with one that does it all.
fn widen_updates(reactions: &mut BTreeMap<Observation, Option<Reaction>>) {
    let distinct: BTreeSet<Reaction> = reactions.values().flatten().cloned().collect();
    for (observation, reaction) in reactions {
        let Some(reaction) = reaction else { continue };
        let alike = distinct.iter().filter(|other| can_stand_for(other, reaction, observation));
        if let Some(widest) = alike.max_by_key(|other| other.update.len()) {
            *reaction = widest.clone();
        }
    }
}

/// Whether `wider` is the same step as `reaction`, and makes just the same changes to this observation.
fn can_stand_for(wider: &Reaction, reaction: &Reaction, observation: &Observation) -> bool {
    let changes = wider.update.iter().filter(|(port, value)| observation[*port] != *value);
    wider.rank == reaction.rank && wider.event == reaction.event && changes.eq(&reaction.update)
}
