//! Where a model's controller meets its process: what it sees, what it sets, and when it is its turn.

use super::harness::Harness;
use crate::base::source::{Diagnostic, Span};
use crate::checker::prism::{Action, Assignment, Command, Model, Op, Term};
use crate::controller::{Access, MISHAP, Observation, Port, phase_type};

/// Generated models hold this formula where the cycle is over, and nobody has a turn.
const END: &str = "CYCLEEND";

pub struct Interface {
    /// The cell's signals that the model has, and then the phases.
    pub ports: Vec<Port>,
    /// By port: the model's variable.
    pub variables: Vec<usize>,
    /// By action.
    is_controller_action: Vec<bool>,
    /// Where the model speaks for the controller: before the end, and before a mishap, which no sensor reports.
    pub is_running: Term,
    pub has_turn: Term,
    /// What the controller sets that is no signal. In a model with turns, this passes the turn on.
    pub handover: Vec<Assignment>,
    /// The action of a turn in which nothing is done.
    pub idle: Action,
}

/// A command, with an action that it takes part in.
pub struct LabelledCommand<'a> {
    pub action: Action,
    pub command: &'a Command,
}

impl Interface {
    /// Refuses a model whose controller does what a table can't, or whose process does the controller's work.
    pub fn new(model: &Model, harness: &Harness) -> Result<Self, Diagnostic> {
        let mut interface = Self::with_ports(model, harness);
        let controller = interface.controller_commands(model);
        let mut hidden_updates = controller.iter().map(|labelled| interface.hidden_updates(labelled.command));
        interface.handover = hidden_updates.find(|updates| !updates.is_empty()).unwrap_or_default();

        for labelled in &controller {
            interface.check_controller_command(model, labelled.command)?;
        }
        let end = model.formulas.iter().find(|(name, _)| name == END).map(|(_, term)| term);
        for labelled in commands(model, |action| !interface.controls(action)) {
            // After the end, the process may put everything back as it was at the start.
            let is_after_end = end.is_some_and(|end| end.conjuncts().iter().all(|part| asks(labelled.command, part)));
            if !is_after_end {
                interface.check_process_command(labelled.command)?;
            }
        }

        interface.is_running = interface.running_condition(end);
        interface.has_turn = interface.turn_condition(&controller);
        if let Some(idle) = controller.iter().find(|labelled| interface.only_hands_over(labelled.command)) {
            interface.idle = idle.action;
        }
        Ok(interface)
    }

    /// Whether an action is the controller's.
    pub fn controls(&self, action: Action) -> bool {
        self.is_controller_action[action as usize]
    }

    pub fn controller_commands<'a>(&self, model: &'a Model) -> Vec<LabelledCommand<'a>> {
        commands(model, |action| self.controls(action))
    }

    /// The controller's action of that name.
    pub fn controller_action(&self, model: &Model, name: &str) -> Option<Action> {
        let mut actions = (0..).zip(&model.actions);
        actions.find(|(action, known)| self.controls(*action) && *known == name).map(|(action, _)| action)
    }

    pub fn port_of(&self, variable: usize) -> Option<usize> {
        self.variables.iter().position(|known| *known == variable)
    }

    pub fn is_phase(&self, port: usize) -> bool {
        self.ports[port].access == Access::None
    }

    /// The values of the ports in a state of the model.
    pub fn observe(&self, model: &Model, state: &[i32]) -> Result<Observation, Diagnostic> {
        let mut observation = Observation::with_capacity(self.ports.len());
        for (port, variable) in self.ports.iter().zip(&self.variables) {
            match u8::try_from(state[*variable]) {
                Ok(value) if usize::from(value) < port.ty.values().len() => observation.push(value),
                _ => {
                    let message = format!("in the cell `{}` is {}, numbered from 0", port.name, port.ty);
                    return Err(model.in_state(Diagnostic::new(Span::default(), message), state));
                }
            }
        }
        Ok(observation)
    }

    /// An interface that knows its ports and actions, but nothing yet about turns.
    fn with_ports(model: &Model, harness: &Harness) -> Self {
        let signals = harness.ports.iter().filter(|port| port.access != Access::None && !port.ty.values().is_empty());
        let phase =
            |name: &String| Port { name: name.clone(), ty: phase_type(), access: Access::None, fail_safe: None };
        let mut ports = Vec::new();
        let mut variables = Vec::new();
        for port in signals.cloned().chain(harness.phases.iter().map(phase)) {
            if let Some(variable) = model.variables.iter().position(|variable| variable.name == port.name) {
                ports.push(port);
                variables.push(variable);
            }
        }
        Self {
            ports,
            variables,
            is_controller_action: model.actions.iter().map(|action| harness.is_controller_action(action)).collect(),
            is_running: Term::TRUE,
            has_turn: Term::TRUE,
            handover: Vec::new(),
            idle: Model::UNNAMED,
        }
    }

    /// What a command sets that is no port.
    fn hidden_updates(&self, command: &Command) -> Vec<Assignment> {
        assignments(command).filter(|assignment| self.port_of(assignment.variable).is_none()).cloned().collect()
    }

    fn only_hands_over(&self, command: &Command) -> bool {
        assignments(command).count() == self.handover.len() && !self.hidden_updates(command).is_empty()
    }

    fn check_controller_command(&self, model: &Model, command: &Command) -> Result<(), Diagnostic> {
        let refuse = |message: String| Err(Diagnostic::new(command.span, message));
        if command.branches.len() > 1 {
            return refuse("this step of the controller has a random outcome, which a table can't have".into());
        }
        for assignment in assignments(command) {
            if self.port_of(assignment.variable).is_some_and(|port| self.ports[port].access == Access::Read) {
                let name = &model.variables[assignment.variable].name;
                return refuse(format!("the controller sets `{name}`, which it can only read"));
            }
        }
        // Beside the ports, a command sets either nothing or the whole handover.
        let hidden = self.hidden_updates(command);
        let foreign = hidden.iter().find(|update| !self.is_in_handover(update));
        if hidden.is_empty() || (foreign.is_none() && hidden.len() == self.handover.len()) {
            return Ok(());
        }
        let name = &model.variables[foreign.unwrap_or(&hidden[0]).variable].name;
        refuse(format!(
            "the controller sets `{name}`, which is not a signal of the cell, a phase, or its way of passing the turn"
        ))
    }

    fn is_in_handover(&self, update: &Assignment) -> bool {
        self.handover.iter().any(|part| part.variable == update.variable && part.value == update.value)
    }

    fn check_process_command(&self, command: &Command) -> Result<(), Diagnostic> {
        for assignment in assignments(command) {
            let Some(port) = self.port_of(assignment.variable) else { continue };
            let port = &self.ports[port];
            let is_allowed = match port.access {
                Access::Read | Access::ReadWrite => true,
                Access::Write => false,
                // Of the phases, the process sets only the mishap.
                Access::None => assignment.value == Term::Constant(MISHAP.into()),
            };
            if !is_allowed {
                let message = format!("the process sets `{}`, which only the controller can", port.name);
                return Err(Diagnostic::new(assignment.span, message));
            }
        }
        Ok(())
    }

    fn running_condition(&self, end: Option<&Term>) -> Term {
        let mut conditions = Vec::new();
        for (port, variable) in self.variables.iter().enumerate() {
            if self.is_phase(port) {
                conditions.push(Term::comparison(*variable, Op::Unequal, MISHAP.into()));
            }
        }
        if let Some(end) = end {
            conditions.push(end.negated(Span::default()));
        }
        Term::apply(Op::And, conditions, Span::default())
    }

    /// Of what all the controller's guards ask, only the part about whose turn it is. Any other part a table must
    /// ask itself.
    fn turn_condition(&self, controller: &[LabelledCommand]) -> Term {
        let is_handed_over = |variable: &usize| self.handover.iter().any(|part| part.variable == *variable);
        let mut conditions = Vec::new();
        if let Some(first) = controller.first() {
            for conjunct in first.command.guard.conjuncts() {
                let is_about_turn = conjunct.variables().iter().all(is_handed_over);
                if is_about_turn && controller.iter().all(|labelled| asks(labelled.command, conjunct)) {
                    conditions.push(conjunct.clone());
                }
            }
        }
        conditions.push(self.is_running.clone());
        Term::apply(Op::And, conditions, Span::default())
    }
}

/// The commands of the wanted actions.
fn commands(model: &Model, is_wanted: impl Fn(Action) -> bool) -> Vec<LabelledCommand<'_>> {
    let mut found = Vec::new();
    for synchronisation in model.synchronisations.iter().filter(|synchronisation| is_wanted(synchronisation.action)) {
        for command in &model.commands {
            if synchronisation.groups.contains(&command.group) {
                found.push(LabelledCommand { action: synchronisation.action, command });
            }
        }
    }
    found
}

fn assignments(command: &Command) -> impl Iterator<Item = &Assignment> {
    command.branches.iter().flat_map(|branch| &branch.assignments)
}

/// Whether a command's guard has this conjunct.
fn asks(command: &Command, conjunct: &Term) -> bool {
    command.guard.conjuncts().contains(conjunct)
}
