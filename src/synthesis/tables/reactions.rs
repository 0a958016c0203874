//! Turns the steps that a model's controller can take in a state into reactions of a table, with names and an order.
//!
//! A detection goes first, then a mitigation, then a resumption, and among those the more critical factor's.

use std::collections::{HashMap, HashSet};

use super::interface::Interface;
use crate::base::source::Diagnostic;
use crate::checker::prism::{Action, Model, Term};
use crate::controller::{ACTIVE, Observation, Reaction};
use crate::synthesis::candidate::Choice;

/// By the phase that a step leads to: what the row's name says of its factor.
const EVENTS: [&str; 6] =
    ["is over", "is detected", "sets the mode", "sets the activities", "has lost its cause", "releases the mode"];
/// The place of `mit` among the phases.
const MITIGATED: u8 = 4;

/// A step that the controller can take.
pub struct ControllerStep {
    pub action: Action,
    /// The states that it leads to. The interface has made sure that there are no two.
    pub targets: Vec<Vec<i32>>,
}

pub struct Reactions<'a> {
    model: &'a Model,
    interface: &'a Interface,
    /// By action: the phase, as a port, that its guard ties to one value.
    guarded_phase: HashMap<Action, usize>,
    /// What an MDP's policy does for an observation, where it first meets that.
    policy_action: HashMap<Observation, &'a str>,
    /// All that the policy ever does.
    policy_actions: HashSet<&'a str>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Detection = 0,
    Mitigation = 1,
    Resumption = 2,
}

/// The least goes first. The fields count in their order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Precedence {
    departs_from_policy: bool,
    rank: usize,
    is_foreign_to_policy: bool,
}

impl<'a> Reactions<'a> {
    pub fn new(model: &'a Model, interface: &'a Interface, policy: Option<&'a [Choice]>) -> Result<Self, Diagnostic> {
        let mut guarded_phase = HashMap::new();
        for labelled in interface.controller_commands(model) {
            let conjuncts = labelled.command.guard.conjuncts();
            if let Some(port) = conjuncts.iter().find_map(|conjunct| phase_tested_by(conjunct, interface)) {
                guarded_phase.insert(labelled.action, port);
            }
        }
        let mut policy_action = HashMap::new();
        let mut policy_actions = HashSet::new();
        for choice in policy.unwrap_or_default() {
            let action = choice.action.as_str();
            if interface.controller_action(model, action).is_some() {
                policy_action.entry(interface.observe(model, &choice.state)?).or_insert(action);
                policy_actions.insert(action);
            }
        }
        Ok(Self { model, interface, guarded_phase, policy_action, policy_actions })
    }

    /// The reactions of those steps that change a port, the one to take first.
    pub fn of(&self, before: &Observation, steps: &[ControllerStep]) -> Result<Vec<Reaction>, Diagnostic> {
        let mut options = Vec::new();
        for step in steps {
            let after = self.interface.observe(self.model, &step.targets[0])?;
            let update: Vec<_> =
                after.into_iter().enumerate().filter(|(port, value)| before[*port] != *value).collect();
            if update.is_empty() {
                continue;
            }
            let reaction = self.reaction(step.action, before, update);
            let name = self.name(step.action);
            let precedence = Precedence {
                departs_from_policy: self.policy_action.get(before) != Some(&name),
                rank: reaction.rank,
                is_foreign_to_policy: !self.policy_actions.contains(name),
            };
            options.push((precedence, reaction));
        }
        options.sort_by_key(|(precedence, _)| *precedence);
        Ok(options.into_iter().map(|(_, reaction)| reaction).collect())
    }

    /// A step belongs to the most critical factor whose phase it changes, or else to the one that its guard tests.
    fn reaction(&self, action: Action, before: &Observation, update: Vec<(usize, u8)>) -> Reaction {
        let (factor, new_phase) = match update.iter().rfind(|(port, _)| self.interface.is_phase(*port)) {
            Some(&(port, phase)) => (Some(port), Some(phase)),
            None => (self.guarded_phase.get(&action).copied(), None),
        };
        let stage = if new_phase == Some(ACTIVE) {
            Stage::Detection
        } else if factor.is_none_or(|port| before[port] < MITIGATED) {
            Stage::Mitigation
        } else {
            Stage::Resumption
        };
        let event = match factor {
            Some(port) => {
                format!("{} {} [{}]", self.factor_name(port), event_text(stage, new_phase), self.name(action))
            }
            None => self.name(action).to_owned(),
        };
        Reaction { rank: self.rank(stage, factor, before), event, update }
    }

    /// One number that sorts by stage, then by factor, and then by the phase that the step starts from.
    fn rank(&self, stage: Stage, factor: Option<usize>, before: &Observation) -> usize {
        let port_count = self.interface.ports.len();
        // The most critical factor has the last port.
        let factor_order = factor.map_or(0, |port| port_count - 1 - port);
        let phase_order = match factor {
            Some(port) if stage != Stage::Detection => usize::from(before[port]),
            _ => 0,
        };
        (stage as usize * port_count + factor_order) * EVENTS.len() + phase_order
    }

    fn name(&self, action: Action) -> &'a str {
        &self.model.actions[action as usize]
    }

    fn factor_name(&self, port: usize) -> &str {
        let phase = &self.interface.ports[port].name;
        phase.strip_suffix('p').unwrap_or(phase)
    }
}

/// The port of the phase, if the conjunct says that a factor is in one phase other than inactive.
fn phase_tested_by(conjunct: &Term, interface: &Interface) -> Option<usize> {
    match *conjunct {
        Term::Test { variable, low, high, is_inside: true } if low == high && low > 0 => {
            interface.port_of(variable as usize).filter(|port| interface.is_phase(*port))
        }
        _ => None,
    }
}

fn event_text(stage: Stage, new_phase: Option<u8>) -> &'static str {
    match new_phase {
        Some(phase) => EVENTS.get(usize::from(phase)).unwrap_or(&"is a mishap"),
        None if stage == Stage::Mitigation => "starts its safety function",
        None => "ends its safety function",
    }
}

/// The model's action that a row's event names: the part in brackets at its end, or else all of it.
pub fn action_of(event: &str) -> &str {
    match event.strip_suffix(']').and_then(|event| event.rsplit_once('[')) {
        Some((_, action)) => action,
        None => event,
    }
}
