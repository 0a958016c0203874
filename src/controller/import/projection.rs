//! A policy's states as the controller sees them.

use std::collections::BTreeMap;
use std::ops::Range;

use super::options::ImportOptions;
use super::policy::{Policy, State, StateId};
use crate::base::expr::{Type, is_plain_name};
use crate::base::source::{Result, nearest};
use crate::controller::cube::Observation;
use crate::controller::phase::{MISHAP, phase_type};
use crate::controller::port::{Access, Port};

pub struct Projection<'a> {
    pub policy: &'a Policy<'a>,
    pub options: &'a ImportOptions<'a>,
    /// The table's variables: the cell's usable signals that the policy has, then the phases.
    pub variables: Vec<Port>,
    /// Where each of those stands in the policy's states.
    columns: Vec<usize>,
    /// States after a mishap are left out: no sensor tells the controller of one.
    pub observations: BTreeMap<StateId, Observation>,
}

impl<'a> Projection<'a> {
    pub fn new(policy: &'a Policy, options: &'a ImportOptions) -> Result<Self> {
        let mut projection =
            Self { policy, options, variables: Vec::new(), columns: Vec::new(), observations: BTreeMap::new() };
        for port in options.ports {
            projection.add_signal(port);
        }
        for name in options.phases {
            projection.add_phase(name)?;
        }
        for (&id, state) in &policy.states {
            let observation = projection.observe(state)?;
            if !observation[projection.phase_positions()].contains(&MISHAP) {
                projection.observations.insert(id, observation);
            }
        }
        Ok(projection)
    }

    /// Passes over a signal that a table can't use, or that the policy doesn't have.
    fn add_signal(&mut self, port: &Port) {
        let is_usable = port.access != Access::None && port.ty != Type::Number;
        if is_usable && let Some(column) = self.policy.column_of(&port.name) {
            self.variables.push(port.clone());
            self.columns.push(column);
        }
    }

    fn add_phase(&mut self, name: &str) -> Result<()> {
        let policy = self.policy;
        let error = |message: String| policy.state_file.error_in(policy.header, message);
        let Some(column) = policy.column_of(name) else {
            let help = nearest(name, &policy.variables);
            return Err(error(format!("the policy has no variable `{name}`")).with_help(help));
        };
        let is_taken = self.columns.contains(&column) || self.options.ports.iter().any(|port| port.name == name);
        if is_taken || !is_plain_name(name) {
            return Err(error(format!("`{name}` can't be a phase: the name is taken or given twice")));
        }
        self.variables.push(Port { name: name.into(), ty: phase_type(), access: Access::None, fail_safe: None });
        self.columns.push(column);
        Ok(())
    }

    fn observe(&self, state: &State) -> Result<Observation> {
        let variables = self.variables.iter().zip(&self.columns);
        variables.map(|(port, &column)| self.read_value(port, state.values[column])).collect()
    }

    /// A state file gives a value by its name or by its position.
    fn read_value(&self, port: &Port, text: &str) -> Result<u8> {
        let names = port.ty.values();
        let position = names.iter().position(|name| *name == text).or_else(|| text.parse().ok());
        match position {
            Some(position) if position < names.len() => Ok(position as u8),
            _ => {
                let message = format!("`{}` is {}, numbered from 0, so it can't be {text}", port.name, port.ty);
                Err(self.policy.state_file.error_in(text, message))
            }
        }
    }

    /// Where the phases stand in an observation.
    pub fn phase_positions(&self) -> Range<usize> {
        let first = self.variables.len() - self.options.phases.len();
        first..self.variables.len()
    }

    /// The columns of the policy's states that the controller doesn't see.
    pub fn hidden_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.policy.variables.len()).filter(|column| !self.columns.contains(column))
    }

    /// If the policy names no initial state, each variable starts at its first value.
    pub fn initial_observation(&self) -> Observation {
        match self.policy.initial.and_then(|state| self.observations.get(&state)) {
            Some(observation) => observation.clone(),
            None => vec![0; self.variables.len()],
        }
    }
}
