//! Checks a table in the model's process: a candidate's new one, or one from a file.

use std::sync::Arc;

use super::composition::compose;
use super::extraction::{Extracted, extract};
use super::harness::Harness;
use super::interface::Interface;
use super::verified::{Rules, Verified, load_rules};
use crate::base::source::{Result, Source};
use crate::checker::prism::{Formula, Measure, Model, ModelKind, Op, Optimum, Parameter, Property, Question};
use crate::checker::{Space, Trail};
use crate::controller::Table;
use crate::synthesis::candidate::{Candidate, Choice};
use crate::synthesis::families::{FamilyCache, Structure};
use crate::synthesis::goals::Role;
use crate::synthesis::problem::{CHECK_OPTIONS, Instance, Problem, Reals};

/// The check of a table from a file.
pub struct Verification {
    pub verified: Verified,
    /// Of the process with the table in it.
    pub space: Space,
    /// A path through that space, for the first failure that has one.
    pub counterexample: Option<Trail>,
}

impl Problem {
    /// Makes a candidate's table, and checks it. Candidates with the same structure share their rules.
    pub fn table_for(
        &self,
        candidate: &Candidate,
        harness: &Harness,
        families: &FamilyCache<Arc<Rules>>,
    ) -> Result<Verified> {
        let evaluation = families.evaluate(self, &candidate.parameters, || self.build_table(candidate, harness))?;
        let structure = &evaluation.structure;
        let states = structure.family.space.graph.state_count();
        Ok(Verified::new(&self.goals, &evaluation.values, structure.extra.clone(), states))
    }

    fn build_table(&self, candidate: &Candidate, harness: &Harness) -> Result<Structure<Arc<Rules>>> {
        let instance = self.instantiate(&candidate.parameters, &self.goals)?;
        let interface = self.interface(&instance.model, harness)?;
        let extracted = self.extract(&instance.model, &interface, candidate.policy.as_deref())?;
        let text = extracted.draft.to_ron();
        let table = load_rules(&text)?;
        let composed = self.with_table(instance, &interface, &table, harness)?;
        Ok(Structure {
            family: self.build_family(composed.model, &composed.properties)?,
            is_reusable: composed.reals == Reals::Open && candidate.policy.is_none(),
            extra: Arc::new(Rules { text, rows: table.rows.len(), ambiguous: extracted.ambiguous }),
        })
    }

    /// Checks any table, with the parameters that its provenance names. `source` is the table's text.
    pub fn verify(&self, table: &Table, source: &Source, harness: &Harness) -> Result<Verification> {
        let _span = tracing::info_span!("verify", table = source.name()).entered();
        let parameters = self.parameters_of(table, source)?;
        let instance = self.instantiate(&parameters, &self.goals)?;
        let interface = self.interface(&instance.model, harness)?;
        let composed = self.with_table(instance, &interface, table, harness)?;
        let family = self.build_family(composed.model, &composed.properties)?;
        let values = family.evaluate(&parameters).map_err(|cause| self.check_error(cause))?.unwrap_or_default();

        let space = family.space;
        let rules = Arc::new(Rules { rows: table.rows.len(), ..Rules::default() });
        let verified = Verified::new(&self.goals, &values, rules, space.graph.state_count());
        tracing::info!(states = verified.states, failures = verified.failures.len(), "checked the table");
        let counterexample = first_counterexample(&verified, &composed.properties, &space);
        Ok(Verification { verified, space, counterexample })
    }

    /// Whether synthesis gives this very table, at its parameters.
    /// A table doesn't record the policy that it was made from, so one that took a choice in an MDP may not be found.
    pub fn gives_table(&self, table: &Table, source: &Source, harness: &Harness) -> Result<bool> {
        let parameters = self.parameters_of(table, source)?;
        let model = self.instantiate(&parameters, &self.goals)?.model;
        let interface = self.interface(&model, harness)?;
        let extracted = self.extract(&model, &interface, None)?;
        let synthesised = load_rules(&extracted.draft.to_ron())?;
        Ok(synthesised.fingerprint.rules == table.fingerprint.rules)
    }

    fn parameters_of(&self, table: &Table, source: &Source) -> Result<Vec<f64>> {
        self.parameters.iter().map(|parameter| value_in_provenance(parameter, table, source)).collect()
    }

    fn interface(&self, model: &Model, harness: &Harness) -> Result<Interface> {
        Interface::new(model, harness).map_err(|diagnostic| self.error(diagnostic))
    }

    fn extract(&self, model: &Model, interface: &Interface, policy: Option<&[Choice]>) -> Result<Extracted> {
        extract(model, interface, policy, self.max_states).map_err(|cause| self.check_error(cause))
    }

    /// The instance with the table in the place of its controller, and with the checks that every table gets.
    fn with_table(
        &self,
        mut instance: Instance,
        interface: &Interface,
        table: &Table,
        harness: &Harness,
    ) -> Result<Instance> {
        if instance.model.kind == ModelKind::Mdp {
            for (goal, property) in self.goals.iter().zip(&mut instance.properties) {
                if let Question::Value(Formula::Measure(measure), _) = &mut property.question {
                    measure.optimum = worst_case(goal.role, measure);
                }
            }
        }
        let checks = compose(&mut instance.model, interface, table, harness.firings)?;
        instance.properties.extend(checks);
        Ok(instance)
    }
}

/// What the process leaves open in an MDP is settled against the table, for objectives and limits alike.
fn worst_case(role: Role, measure: &Measure) -> Optimum {
    let has_lower_limit = measure.threshold.is_some_and(|threshold| matches!(threshold.op, Op::Greater | Op::AtLeast));
    match role {
        Role::Objective(Optimum::Max) => Optimum::Min,
        Role::Objective(Optimum::Min) => Optimum::Max,
        Role::Constraint(Some(limit)) => limit.side,
        Role::Constraint(None) if has_lower_limit => Optimum::Min,
        Role::Constraint(None) => Optimum::Max,
        Role::Requirement | Role::Report => measure.optimum,
    }
}

fn first_counterexample(verified: &Verified, properties: &[Property], space: &Space) -> Option<Trail> {
    for (result, property) in verified.results.iter().zip(properties) {
        if result.is_missed()
            && let Ok(answer) = space.check(property, CHECK_OPTIONS)
            && answer.evidence.is_some()
        {
            return answer.evidence;
        }
    }
    None
}

fn value_in_provenance(parameter: &Parameter, table: &Table, source: &Source) -> Result<f64> {
    let recorded = table.provenance.parameters.iter().find(|(name, _)| name.as_str() == parameter.name);
    let Some((_, text)) = recorded else {
        let message = format!("the provenance has no value for the parameter `{}`", parameter.name);
        return Err(source.error_at_field("provenance", message));
    };
    if let Ok(truth) = text.parse::<bool>() {
        return Ok(truth.into());
    }
    match text.parse::<f64>() {
        Ok(number) if number.is_finite() => Ok(number),
        _ => Err(source.error_at(text, "expected a number")),
    }
}
