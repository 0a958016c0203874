//! Whether a model has a controller that can be written as a table for a cell.

use super::harness::Harness;
use super::interface::Interface;
use crate::base::source::{Error, Result, nearest};
use crate::checker::prism::{Model, Variable};
use crate::controller::{Access, MISHAP};
use crate::synthesis::goals::Goal;
use crate::synthesis::problem::Problem;

/// A model that can have no table still has a front, so that need not end a synthesis.
pub enum Fit {
    Tables(Harness),
    NoTables { reason: Error },
}

impl Fit {
    /// For work that makes no sense without a table.
    pub fn required(self) -> Result<Harness> {
        match self {
            Self::Tables(harness) => Ok(harness),
            Self::NoTables { reason } => Err(reason),
        }
    }
}

impl Harness {
    /// Checks the harness against the model, and completes it with the model's phases if it names none.
    pub fn fit_to(mut self, problem: &Problem) -> Result<Fit> {
        let model = problem.instantiate(&problem.any_parameters(), &[])?.model;
        if let Some(unknown) = self.phases.iter().find(|phase| !has_variable(&model, phase)) {
            let known = model.variables.iter().map(|variable| &variable.name);
            let message = format!("the model has no variable `{unknown}` to be a phase");
            return Err(Error::new(message).with_help(nearest(unknown, known)));
        }
        if self.phases.is_empty() {
            let phases = model.variables.iter().filter(|variable| looks_like_phase(variable));
            self.phases = phases.map(|variable| variable.name.clone()).collect();
        }
        match self.require_controller(problem, &model) {
            Ok(()) => Ok(Fit::Tables(self)),
            // Requirements are for a table, so with any of them there must be one.
            Err(reason) if problem.goals.iter().any(Goal::is_for_table_only) => Err(reason),
            Err(reason) => Ok(Fit::NoTables { reason }),
        }
    }

    fn require_controller(&self, problem: &Problem, model: &Model) -> Result<()> {
        let has_output = self.ports.iter().any(|port| port.access == Access::Write && has_variable(model, &port.name));
        let has_action = model.actions.iter().any(|action| self.is_controller_action(action));
        if !has_output || !has_action {
            let prefixes = self.prefixes.join(" or ");
            let message = format!("the model has no action that starts with {prefixes} and sets an output of the cell");
            return Err(Error::new(message));
        }
        Interface::new(model, self).map_err(|diagnostic| problem.error(diagnostic))?;
        Ok(())
    }
}

fn has_variable(model: &Model, name: &str) -> bool {
    model.variables.iter().any(|variable| variable.name == name)
}

/// It is named as in `HSp`, and has a value for each phase.
fn looks_like_phase(variable: &Variable) -> bool {
    variable.name.ends_with('p') && variable.low == 0 && variable.high == i32::from(MISHAP)
}
