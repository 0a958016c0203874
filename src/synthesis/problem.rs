//! A design space with its goals: a model whose parameters are still open, and the properties that judge it.

use super::goals::{self, Goal, Role};
use crate::base::source::{Diagnostic, Error, Result, Source};
use crate::checker::prism::{Domain, Model, Optimum, Parameter, Program, Property, Term};
use crate::checker::{CheckError, Family, Options, Space};

/// The relative precision that the checker is asked for.
pub const PRECISION: f64 = 1e-6;
pub const CHECK_OPTIONS: Options = Options { precision: PRECISION, wants_policies: false };

pub struct Problem {
    pub program: Program,
    pub parameters: Vec<Parameter>,
    /// The objectives and constraints, and then the goals that are only for tables.
    pub goals: Vec<Goal>,
    pub objectives: Vec<Objective>,
    pub(super) max_states: u32,
}

pub struct Objective {
    /// Its place among the goals, and so among a candidate's values.
    pub index: usize,
    pub goal: Goal,
    pub optimum: Optimum,
}

/// The model and some of the goals' properties, for one setting of the parameters.
pub struct Instance {
    pub model: Model,
    pub properties: Vec<Property>,
    pub reals: Reals,
}

/// What became of the real parameters in an [`Instance`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reals {
    /// They are still symbols, so one state space serves many candidates.
    Open,
    /// They are constants, because one of them shapes the model, as in a guard.
    Fixed,
}

impl Problem {
    /// `requirements` is a file of conditions that need no role. `settings` are as for `--const`.
    pub fn new(
        mut program: Program,
        objectives: Source,
        requirements: Option<Source>,
        settings: Vec<Source>,
        max_states: u32,
    ) -> Result<Self> {
        let goals = read_goals(&mut program, objectives, requirements)?;
        for setting in settings {
            program.set_constants(setting)?;
        }
        let parameters = program.parameters()?;
        let objectives = objectives_among(&goals);
        let mut problem = Self { program, parameters, goals, objectives, max_states };

        let instance = problem.instantiate(&problem.any_parameters(), &problem.goals)?;
        for (goal, property) in problem.goals.iter_mut().zip(&instance.properties) {
            goal.fit(property).map_err(|diagnostic| problem.program.sources.error(diagnostic))?;
        }
        Ok(problem)
    }

    /// Each objective's index, goal and optimum, for the plot.
    pub fn objectives(&self) -> impl Iterator<Item = (usize, &Goal, Optimum)> {
        self.objectives.iter().map(|objective| (objective.index, &objective.goal, objective.optimum))
    }

    /// The goals that candidates are judged by: the objectives and constraints.
    pub(super) fn design_goals(&self) -> &[Goal] {
        let count = self.goals.partition_point(|goal| !goal.is_for_table_only());
        &self.goals[..count]
    }

    /// Values within the parameters' domains, for questions whose answer is the same for all.
    pub(super) fn any_parameters(&self) -> Vec<f64> {
        let any_value = |parameter: &Parameter| match parameter.domain {
            Domain::Whole(_, high) => high,
            Domain::Real(low, high) => low.midpoint(high),
            Domain::Share(_) => {
                let parts = self.parameters.iter().filter(|other| other.domain == parameter.domain).count();
                1.0 / parts as f64
            }
        };
        self.parameters.iter().map(any_value).collect()
    }

    /// Leaves the real parameters open if the model allows that.
    pub(super) fn instantiate(&self, values: &[f64], goals: &[Goal]) -> Result<Instance> {
        self.instantiate_with(values, goals, Reals::Open)
            .or_else(|_| self.instantiate_with(values, goals, Reals::Fixed))
    }

    fn instantiate_with(&self, values: &[f64], goals: &[Goal], reals: Reals) -> Result<Instance> {
        let mut terms = Vec::new();
        for (index, (parameter, &value)) in (0..).zip(self.parameters.iter().zip(values)) {
            let term = match parameter.domain {
                Domain::Real(..) | Domain::Share(_) if reals == Reals::Open => {
                    Term::Parameter { index, typical: value }
                }
                _ => Term::Constant(value),
            };
            terms.push((parameter, term));
        }
        let numbers: Vec<usize> = goals.iter().map(|goal| goal.property).collect();
        let (model, properties) = self.program.instantiate_with(None, &numbers, terms)?;
        Ok(Instance { model, properties, reals })
    }

    pub(super) fn build_space(&self, model: Model) -> Result<Space> {
        Space::build(model, self.max_states, &|_, _| ()).map_err(|cause| self.check_error(cause))
    }

    pub(super) fn build_family(&self, model: Model, properties: &[Property]) -> Result<Family> {
        let space = self.build_space(model)?;
        Family::new(space, properties, PRECISION).map_err(|cause| self.check_error(cause))
    }

    /// Each parameter's name and value, as a table's provenance has them.
    pub(super) fn settings(&self, values: &[f64]) -> Vec<(String, String)> {
        let pairs = self.parameters.iter().zip(values);
        pairs.map(|(parameter, value)| (parameter.name.clone(), parameter.ty.show(*value))).collect()
    }

    /// Such as `a=1,b=2`, as `--const` takes them. None if there are no parameters.
    pub(super) fn show_settings(&self, values: &[f64]) -> Option<String> {
        let settings: Vec<_> = self.settings(values).iter().map(|(name, value)| format!("{name}={value}")).collect();
        if settings.is_empty() { None } else { Some(settings.join(",")) }
    }

    /// Adds to an error the parameters with which it arose.
    pub(super) fn note_parameters(&self, error: Error, values: &[f64]) -> Error {
        match self.show_settings(values) {
            Some(settings) => error.with_note(format!("the parameters were {settings}")),
            None => error,
        }
    }

    pub(super) fn error(&self, diagnostic: Diagnostic) -> Error {
        self.program.sources.error(diagnostic)
    }

    pub(super) fn check_error(&self, cause: CheckError) -> Error {
        cause.placed(&self.program.sources)
    }
}

/// Adds the properties to the program. The goals that are only for tables come last.
fn read_goals(program: &mut Program, objectives: Source, requirements: Option<Source>) -> Result<Vec<Goal>> {
    let file_name = objectives.name().to_owned();
    let properties = program.add_properties(objectives)?;
    let mut goals = goals::read(program, properties, None)?;
    if !goals.iter().any(|goal| matches!(goal.role, Role::Objective(_))) {
        let help = "write `// Objective, max` above a property".to_owned();
        return Err(Error::new(format!("{file_name} has no objective")).with_help(help));
    }
    if let Some(requirements) = requirements {
        let properties = program.add_properties(requirements)?;
        goals.extend(goals::read(program, properties, Some(Role::Requirement))?);
    }
    goals.sort_by_key(Goal::is_for_table_only);
    Ok(goals)
}

fn objectives_among(goals: &[Goal]) -> Vec<Objective> {
    let mut objectives = Vec::new();
    for (index, goal) in goals.iter().enumerate() {
        if let Role::Objective(optimum) = goal.role {
            objectives.push(Objective { index, goal: goal.clone(), optimum });
        }
    }
    objectives
}
