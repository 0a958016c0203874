//! Turns a policy of a model checker into a table, by projecting it onto what a controller can observe.

mod policy;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

pub use policy::Policy;
use policy::Transition;

use super::Heading;
use super::draft::{Draft, Observation, Reaction};
use super::{ACTIVE, Access, MISHAP, Port, phase_type};
use crate::expr::{Type, is_plain_name};
use crate::source::{Error, Result, nearest};

/// For each observation, the states that share it and the steps that each allows.
type Turns<'a> = BTreeMap<&'a Observation, Vec<(u64, Vec<Reaction>)>>;

pub struct ImportOptions<'a> {
    pub name: &'a str,
    /// The variables that hold the factors' phases, least critical first.
    pub phases: &'a [String],
    /// An action is the controller's if its name starts with one of these.
    pub action_prefixes: &'a [String],
    /// The cell's signals.
    pub ports: &'a [Port],
}

pub struct Imported {
    /// The table as RON.
    pub table: String,
    pub states: usize,
    pub envelope: usize,
    /// Observations in which the controller has a turn.
    pub observations: usize,
    /// Observations in which more than one step could come next.
    pub ties: usize,
    /// The policy's variables that the table doesn't use.
    pub hidden: Vec<String>,
}

pub fn import(policy: &Policy, options: &ImportOptions) -> Result<Imported> {
    let projection = Projection::new(policy, options)?;
    let mut turns = Turns::new();
    for (state, observation) in &projection.observations {
        if let Some(reactions) = projection.reactions(*state)? {
            turns.entry(observation).or_default().push((*state, reactions));
        }
    }
    if turns.values().flatten().all(|(_, reactions)| reactions.is_empty()) {
        let (file, prefixes) = (policy.transition_file.name(), options.action_prefixes.join(" or "));
        let help = "export the policy with its action names, and give their prefixes with --actions".to_owned();
        return Err(Error::new(format!("{file}: no action that starts with {prefixes} changes an output or a phase"))
            .with_help(help));
    }

    projection.add_waits(&mut turns);
    let mut reactions: BTreeMap<_, _> =
        projection.observations.values().map(|observation| (observation.clone(), None)).collect();
    let mut ties = 0;
    for (observation, states) in &turns {
        let allows = |steps: &[Reaction], wanted: &Reaction| steps.iter().any(|step| step.update == wanted.update);
        let Some((acting, steps)) = states.iter().find(|(_, steps)| !steps.is_empty()) else { continue };
        let common: Vec<_> =
            steps.iter().filter(|step| states.iter().all(|(_, others)| allows(others, step))).collect();
        let Some(chosen) = common.iter().max_by_key(|step| projection.precedence(step)) else {
            let other =
                states.iter().find(|(_, others)| !allows(others, &steps[0])).map_or(*acting, |(state, _)| *state);
            return Err(projection.needs_ground_truth(*acting, other, &steps[0].event));
        };
        ties += usize::from(common.iter().any(|step| step.update != chosen.update));
        reactions.insert((*observation).clone(), Some((*chosen).clone()));
    }

    let files = [policy.transition_file, policy.state_file].map(|file| {
        let name = std::path::Path::new(file.name()).file_name().unwrap_or_default();
        (name.to_string_lossy().into_owned(), file.sha256())
    });
    let initial = policy.initial.and_then(|state| projection.observations.get(&state)).cloned();
    let heading = Heading {
        name: options.name.into(),
        statement: format!(
            "Imported from a policy, not synthesised or verified by cobotwin. Where several steps could come next, \
             a detection goes first, then the factor that is later in this list: {}.",
            options.phases.join(", ")
        ),
        files: files.into(),
        ..Heading::default()
    };
    let draft = Draft {
        initial: initial.unwrap_or_else(|| vec![0; projection.variables.len()]),
        variables: projection.variables.clone(),
        is_closed: false,
        reactions,
    };
    Ok(Imported {
        table: heading.with(&draft.to_ron()),
        states: policy.states.len(),
        envelope: draft.reactions.len(),
        observations: turns.len(),
        ties,
        hidden: projection.hidden().map(|column| policy.variables[column].to_owned()).collect(),
    })
}

/// The policy as the controller sees it.
struct Projection<'a> {
    policy: &'a Policy<'a>,
    options: &'a ImportOptions<'a>,
    /// The cell's usable signals that the policy has, then the phases.
    variables: Vec<Port>,
    /// Where each of them stands in the policy's states.
    columns: Vec<usize>,
    /// States after a mishap are left out: no sensor tells the controller of one.
    observations: BTreeMap<u64, Observation>,
    factors_served: BTreeMap<&'a str, usize>,
}

impl<'a> Projection<'a> {
    fn new(policy: &'a Policy, options: &'a ImportOptions) -> Result<Self> {
        let column = |name: &str| policy.variables.iter().position(|other| *other == name);
        let usable = options.ports.iter().filter(|port| port.access != Access::None && port.ty != Type::Number);
        let (mut variables, mut columns): (Vec<_>, Vec<_>) =
            usable.filter_map(|port| Some((port.clone(), column(&port.name)?))).unzip();
        for name in options.phases {
            let error = |message: String| policy.state_file.error_in(policy.header, message);
            let found = column(name).ok_or_else(|| {
                error(format!("the policy has no variable `{name}`")).with_help(nearest(name, &policy.variables))
            })?;
            if columns.contains(&found) || options.ports.iter().any(|port| port.name == *name) || !is_plain_name(name) {
                return Err(error(format!("`{name}` can't be a phase: the name is taken or given twice")));
            }
            variables.push(Port { name: name.clone(), ty: phase_type(), access: Access::None, fail_safe: None });
            columns.push(found);
        }
        let mut observations = BTreeMap::new();
        for (number, state) in &policy.states {
            let value = |(port, column): (&Port, &usize)| {
                let text = state.values[*column];
                let values = port.ty.values();
                let position = values.iter().position(|value| *value == text).or_else(|| text.parse().ok());
                let error = || {
                    policy.state_file.error_in(
                        text,
                        format!("`{}` is {}, numbered from 0, so it can't be {text}", port.name, port.ty),
                    )
                };
                position.filter(|position| *position < values.len()).map(|position| position as u8).ok_or_else(error)
            };
            let observation = variables.iter().zip(&columns).map(value).collect::<Result<Observation>>()?;
            if !observation[variables.len() - options.phases.len()..].contains(&MISHAP) {
                observations.insert(*number, observation);
            }
        }
        let mut projection =
            Self { policy, options, variables, columns, observations, factors_served: BTreeMap::new() };
        projection.find_factors_served();
        Ok(projection)
    }

    fn hidden(&self) -> impl Iterator<Item = usize> {
        (0..self.policy.variables.len()).filter(|column| !self.columns.contains(column))
    }

    fn is_controllers(&self, action: &str) -> bool {
        self.options.action_prefixes.iter().any(|prefix| action.starts_with(prefix.as_str()))
    }

    /// Adds the states in which the controller could act but has no action: there the policy waits, and a table must too.
    ///
    /// It can't act if it isn't its turn, which shows in the hidden variables that both it and the process set.
    /// Nor can it once the model has ended, which is where no action of its own ever follows.
    fn add_waits(&self, turns: &mut Turns) {
        let (mut setters, mut sources) = (BTreeSet::new(), BTreeMap::<u64, Vec<u64>>::new());
        for (number, state) in &self.policy.states {
            for Transition { target, action, .. } in &state.transitions {
                let changed =
                    self.hidden().filter(|column| state.values[*column] != self.policy.states[target].values[*column]);
                setters.extend(changed.map(|column| (column, self.is_controllers(action))));
                sources.entry(*target).or_default().push(*number);
            }
        }
        let scheduler: Vec<_> = self
            .hidden()
            .filter(|column| [true, false].iter().all(|side| setters.contains(&(*column, *side))))
            .collect();
        let turn_of =
            |state: &u64| scheduler.iter().map(|column| self.policy.states[state].values[*column]).collect::<Vec<_>>();

        let acting: BTreeSet<u64> = turns.values().flatten().map(|(state, _)| *state).collect();
        let own_turns: BTreeSet<_> = acting.iter().map(turn_of).collect();
        let (mut goes_on, mut pending) = (acting.clone(), Vec::from_iter(&acting));
        while let Some(state) = pending.pop() {
            pending.extend(sources.get(state).into_iter().flatten().filter(|source| goes_on.insert(**source)));
        }
        for state in goes_on.difference(&acting).filter(|state| own_turns.contains(&turn_of(state))) {
            if let Some(states) = self.observations.get(state).and_then(|observation| turns.get_mut(observation)) {
                states.push((*state, Vec::new()));
            }
        }
    }

    /// The controller's steps that change something observable, or `None` if it has no turn in this state.
    fn reactions(&self, state: u64) -> Result<Option<Vec<Reaction>>> {
        let mut steps: Option<Vec<Reaction>> = None;
        for transition in &self.policy.states[&state].transitions {
            let (before, action) = (&self.observations[&state], transition.action);
            let Some(after) = self.observations.get(&transition.target) else { continue };
            let update: Vec<_> =
                after.iter().copied().enumerate().filter(|(at, value)| before[*at] != *value).collect();
            let error = |message: String| self.policy.transition_file.error_in(transition.line, message);
            let mut changed = update.iter().map(|(at, _)| &self.variables[*at]);
            if !self.is_controllers(action) {
                if let Some(port) = changed.find(|port| !port.access.can_read()) {
                    let help = "give the prefixes of all the controller's actions with --actions".to_owned();
                    return Err(error(format!(
                        "`{action}` sets `{}`, but is not an action of the controller",
                        port.name
                    ))
                    .with_help(help));
                }
                continue;
            }
            if let Some(port) = changed.find(|port| port.access == Access::Read) {
                return Err(error(format!(
                    "the controller's action `{action}` sets `{}`, which it can only read",
                    port.name
                )));
            }
            let steps = steps.get_or_insert_default();
            // A chain gives enabled commands equal chances, which is a tie. Any other split is a toss of a coin.
            let is_toss = |other: &Transition| {
                other.choice == transition.choice
                    && self.is_controllers(other.action)
                    && self.observations.get(&other.target) != Some(after)
                    && (other.action == action || (other.probability - transition.probability).abs() > 1e-3)
            };
            if self.policy.states[&state].transitions.iter().any(is_toss) {
                return Err(error(format!(
                    "the controller's action `{action}` has a random outcome, which a table can't have"
                )));
            }
            steps.push(Reaction { rank: 0, event: action.into(), update });
        }
        Ok(steps.map(|steps| steps.into_iter().filter(|step| !step.update.is_empty()).collect()))
    }

    /// Of steps that could all come next, the greatest goes first: a detection, then the factor listed last.
    fn precedence<'r>(&self, step: &'r Reaction) -> impl Ord + use<'r> {
        let phases = || step.update.iter().filter(|(at, _)| self.variables[*at].access == Access::None);
        // A step that moves no phase, such as a notification, belongs to the factor that it serves.
        let factor =
            phases().map(|(at, _)| *at).max().or_else(|| self.factors_served.get(step.event.as_str()).copied());
        (phases().any(|(_, phase)| *phase == ACTIVE), factor, std::cmp::Reverse(step))
    }

    /// For each action, the factor that stands in one and the same active phase wherever the policy takes it.
    fn find_factors_served(&mut self) {
        let mut constant: BTreeMap<&str, Observation> = BTreeMap::new();
        for (state, observation) in &self.observations {
            for transition in &self.policy.states[state].transitions {
                let values = constant.entry(transition.action).or_insert_with(|| observation.clone());
                values
                    .iter_mut()
                    .zip(observation)
                    .filter(|(kept, value)| **kept != **value)
                    .for_each(|(kept, _)| *kept = 0);
            }
        }
        let phases = self.variables.len() - self.options.phases.len()..self.variables.len();
        let served = constant
            .into_iter()
            .filter_map(|(action, values)| Some((action, phases.clone().rfind(|at| values[*at] >= ACTIVE)?)));
        self.factors_served = served.collect();
    }

    fn needs_ground_truth(&self, acting: u64, other: u64, action: &str) -> Error {
        let [ours, theirs] = [acting, other].map(|state| &self.policy.states[&state]);
        let differing = self.hidden().filter(|column| ours.values[*column] != theirs.values[*column]);
        let differing: Vec<_> = differing.map(|column| format!("`{}`", self.policy.variables[column])).collect();
        let line = ours
            .transitions
            .iter()
            .find(|transition| transition.action == action)
            .map_or("", |transition| transition.line);
        let message = format!(
            "the policy needs ground truth: it takes `{action}` in state {acting} but not in state {other}, \
             and these differ only in {}, which the controller can't observe",
            differing.join(", ")
        );
        self.policy
            .transition_file
            .error_in(line, message)
            .with_help("if one of these is a factor's phase, add it to --phases".to_owned())
    }
}
