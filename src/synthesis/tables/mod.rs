//! The table of a candidate, and the check of a table against the process that it is for.

mod composition;
mod extraction;
mod interface;

use std::sync::Arc;

use interface::Interface;

use super::families::{Built, Families};
use super::{Candidate, Goal, Problem, Role};
use crate::checker::{Bounds, Options, Space, Trail};
use crate::controller::{Access, Heading, Port, Table};
use crate::prism::{Formula, Model, ModelKind, Property, Question};
use crate::scene::Cell;
use crate::source::{Error, Result, Source, Span, nearest};

/// The cell that tables are made for, and how to tell the controller in a model.
pub struct Bench {
    pub ports: Vec<Port>,
    /// How many rows can fire in a tick.
    pub firings: u64,
    /// The variables that hold the phases, least critical first.
    pub phases: Vec<String>,
    /// An action is the controller's if its name starts with one of these.
    pub prefixes: Vec<String>,
}

/// A table and what it does in the model's process.
pub struct Verified {
    pub rules: Arc<Rules>,
    pub states: u32,
    /// Of all goals, and then the checks that every table gets.
    pub results: Vec<(Goal, Bounds)>,
    pub failures: Vec<String>,
}

#[derive(Default)]
pub struct Rules {
    /// All of the table's text but its heading.
    pub text: String,
    pub rows: usize,
    /// Observations for which the model's controller does different things, by what a table can't observe.
    pub ambiguous: usize,
}

impl Bench {
    /// Those of generated models, between commas.
    pub const PREFIXES: &str = "si_,s_";

    pub fn of(cell: &Cell, phases: Vec<String>, prefixes: Vec<String>) -> Self {
        Self { ports: cell.signals.ports(), firings: cell.firings().into(), phases, prefixes }
    }

    fn is_controllers(&self, action: &str) -> bool {
        self.prefixes.iter().any(|prefix| action.starts_with(prefix.as_str()))
    }
}

impl Problem {
    /// Completes a bench with the model's phases if it names none. The inner error says why the model can have no table.
    pub fn prepare(&self, mut bench: Bench) -> Result<Result<Bench>> {
        let (model, ..) = self.instantiate(&self.any_candidate(), 0)?;
        let names = || model.variables.iter().map(|variable| &variable.name);
        if let Some(unknown) = bench.phases.iter().find(|phase| names().all(|name| name != *phase)) {
            return Err(Error::new(format!("the model has no variable `{unknown}` to be a phase"))
                .with_help(nearest(unknown, names())));
        } else if bench.phases.is_empty() {
            bench.phases = interface::phases_of(&model);
        }
        let has_output =
            bench.ports.iter().any(|port| port.access == Access::Write && names().any(|name| *name == port.name));
        let bench = if has_output && model.actions.iter().any(|action| bench.is_controllers(action)) {
            Interface::new(&model, &bench).map(|_| bench).map_err(|fault| self.program.sources.error(fault))
        } else {
            Err(Error::new(format!(
                "the model has no action that starts with {} and sets an output of the cell",
                bench.prefixes.join(" or ")
            )))
        };
        // Requirements are for a table, so with any of them there must be one.
        if self.goals.len() > self.design_goals { bench.map(Ok) } else { Ok(bench) }
    }

    pub(super) fn table_for(
        &self,
        candidate: &Candidate,
        bench: &Bench,
        kept: &Families<Arc<Rules>>,
    ) -> Result<Verified> {
        let sources = &self.program.sources;
        let build = || {
            let (model, properties, is_open) = self.instantiate(&candidate.parameters, self.goals.len())?;
            let interface = Interface::new(&model, bench).map_err(|fault| sources.error(fault))?;
            let extracted = extraction::extract(&model, &interface, candidate.policy.as_ref(), self.max_states)
                .map_err(|trouble| trouble.placed(sources))?;
            let text = extracted.draft.to_ron();
            let table = Table::load(&Arc::new(Source::new("the new table", Heading::default().with(&text))))?;
            let (model, properties) = self.composed(model, properties, &interface, &table, bench)?;
            let rules = Arc::new(Rules { text, rows: table.rows.len(), ambiguous: extracted.ambiguous });
            Ok(Built {
                family: self.family(model, &properties)?,
                is_reusable: is_open && candidate.policy.is_none(),
                extra: rules,
            })
        };
        let (values, built) = kept.evaluate(&self.parameters, &candidate.parameters, sources, build)?;
        Ok(self.judge(values, built.extra.clone(), built.family.space.graph.state_count()))
    }

    /// The values that a table's provenance gives the model's parameters.
    fn parameters_of(&self, table: &Table, source: &Source) -> Result<Vec<f64>> {
        let value = |parameter: &crate::prism::Parameter| {
            let missing = || {
                source.error_at_field(
                    "provenance",
                    format!("the provenance has no value for the parameter `{}`", parameter.name),
                )
            };
            let (_, text) = table
                .provenance
                .parameters
                .iter()
                .find(|(name, _)| name.as_str() == parameter.name)
                .ok_or_else(missing)?;
            let number = text.parse::<f64>().ok().filter(|number| number.is_finite());
            number
                .or(text.parse::<bool>().ok().map(f64::from))
                .ok_or_else(|| source.error_at(text, "expected a number"))
        };
        self.parameters.iter().map(value).collect()
    }

    /// Whether synthesis gives this very table, at its parameters.
    /// A table doesn't record the policy that it was made from, so one that took a choice in an MDP may not be found.
    pub fn yields(&self, table: &Table, source: &Source, bench: &Bench) -> Result<bool> {
        let sources = &self.program.sources;
        let (model, ..) = self.instantiate(&self.parameters_of(table, source)?, self.goals.len())?;
        let interface = Interface::new(&model, bench).map_err(|fault| sources.error(fault))?;
        let extracted = extraction::extract(&model, &interface, None, self.max_states)
            .map_err(|trouble| trouble.placed(sources))?;
        let text = Heading::default().with(&extracted.draft.to_ron());
        let own = Table::load(&Arc::new(Source::new("the new table", text)))?;
        Ok(own.fingerprint.rules == table.fingerprint.rules)
    }

    /// Checks any table, with the parameters that its provenance names. Also returns the space, and a path for the first failure that has one.
    pub fn verify(&self, table: &Table, source: &Source, bench: &Bench) -> Result<(Verified, Space, Option<Trail>)> {
        let candidate = self.parameters_of(table, source)?;
        let (sources, (model, properties, _)) =
            (&self.program.sources, self.instantiate(&candidate, self.goals.len())?);
        let interface = Interface::new(&model, bench).map_err(|fault| sources.error(fault))?;
        let (model, properties) = self.composed(model, properties, &interface, table, bench)?;
        let family = self.family(model, &properties)?;
        let values = family.evaluate(&candidate).map_err(|trouble| trouble.placed(sources))?.unwrap_or_default();
        let verified = self.judge(
            values,
            Arc::new(Rules { rows: table.rows.len(), ..Rules::default() }),
            family.space.graph.state_count(),
        );
        let failed =
            verified.results.iter().zip(&properties).filter(|((goal, value), _)| goal.shortfall(*value).is_some());
        let options = Options { precision: super::PRECISION, wants_policies: false };
        let trail = failed.into_iter().find_map(|(_, property)| family.space.check(property, options).ok()?.evidence);
        Ok((verified, family.space, trail))
    }

    /// What the process leaves open in an MDP is settled against the table, for objectives and limits alike.
    fn composed(
        &self,
        model: Model,
        mut properties: Vec<Property>,
        interface: &Interface,
        table: &Table,
        bench: &Bench,
    ) -> Result<(Model, Vec<Property>)> {
        for (goal, property) in self.goals.iter().zip(&mut properties).filter(|_| model.kind == ModelKind::Mdp) {
            if let Question::Value(Formula::Measure(measure), _) = &mut property.question {
                let is_lower = measure.threshold.is_some_and(|threshold| {
                    matches!(threshold.op, crate::prism::Op::Greater | crate::prism::Op::AtLeast)
                });
                measure.optimum = match goal.role {
                    Role::Objective(optimum) => optimum.opposite_if(true),
                    Role::Constraint(Some((side, _))) => side,
                    Role::Constraint(None) => crate::prism::Optimum::Max.opposite_if(is_lower),
                    Role::Requirement | Role::Report => measure.optimum,
                };
            }
        }
        let (model, checks) = composition::compose(model, interface, table, bench.firings)?;
        properties.extend(checks);
        Ok((model, properties))
    }

    fn judge(&self, values: Vec<Bounds>, rules: Arc<Rules>, states: u32) -> Verified {
        let checks = composition::CHECKS.map(|name| Goal {
            name: format!("the table {name}"),
            property: 0,
            role: Role::Requirement,
            span: Span::default(),
            is_condition: true,
        });
        let goals = self.goals.iter().cloned().chain(checks);
        let results: Vec<_> = goals.zip(values.into_iter().chain(std::iter::repeat(Bounds::UNKNOWN))).collect();
        let failures = results
            .iter()
            .filter(|(goal, value)| goal.shortfall(*value).is_some())
            .map(|(goal, value)| goal.complaint(*value))
            .collect();
        Verified { rules, states, results, failures }
    }
}
