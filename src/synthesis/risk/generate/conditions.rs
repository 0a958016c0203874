//! When a factor is sensed, is really there, and applies, as PRISM expressions.

use super::generator::{Design, Generator};
use super::logic::{all, any, is_among, operand};
use crate::base::source::Diagnostic;
use crate::synthesis::risk::control_loop::Actor;
use crate::synthesis::risk::dependencies::{Dependency, Relation};
use crate::synthesis::risk::factor::Factor;
use crate::synthesis::risk::factor_set::FactorSet;

impl Generator<'_> {
    /// The condition that the controller senses a factor.
    pub fn is_sensed(&self, number: usize, factor: &Factor) -> Result<String, Diagnostic> {
        let mut conditions = vec![self.detector(factor)?];
        conditions.extend(factor.dependencies.iter().map(|dependency| self.sensed_requirement(dependency)));
        conditions.push(self.is_unhindered(number));
        Ok(all(conditions))
    }

    /// The condition that a factor's hazard is there, whether or not it is sensed.
    pub fn is_present(&self, number: usize, factor: &Factor) -> Result<String, Diagnostic> {
        let mut conditions = vec![self.ground_truth(factor)?];
        conditions.extend(factor.dependencies.iter().map(|dependency| self.actual_requirement(dependency)));
        conditions.push(self.is_unhindered(number));
        Ok(all(conditions))
    }

    /// The condition that no other factor prevents this one's mitigation.
    pub fn may_be_mitigated(&self, number: usize) -> String {
        let mut conditions = Vec::new();
        for other in self.having(Relation::PreventsMitigation, number) {
            conditions.push(format!("{}!=act", other.phase_variable()));
        }
        for other in self.having(Relation::MitigatedPreventsMitigation, number) {
            conditions.push(format!("{}!=mit", other.phase_variable()));
        }
        all(conditions)
    }

    /// The condition that some machine is in an activity whose files declare this factor.
    pub fn applies(&self, number: usize) -> String {
        let is_exposed = any(self.machines().map(|machine| self.is_exposed(machine, FactorSet::only(number))));
        if self.machines().next().is_none() || is_exposed == "true" {
            return "true".into();
        }
        let mut conditions = vec![is_exposed];
        if self.design == Design::Concurrent {
            // Yap's concurrent controller acts only while each machine is in an activity that has a file.
            conditions.extend(self.machines().map(|machine| self.is_in_activity_with_file(machine)));
        }
        all(conditions)
    }

    /// The condition that a machine is in an activity whose files declare one of these factors.
    pub fn is_exposed(&self, machine: &Actor, factors: FactorSet) -> String {
        let declaring = self.model.activities.iter().filter(|activity| activity.factors.overlaps(factors));
        any(declaring.map(|activity| match self.activities().find(&activity.name) {
            Some(_) => format!("{}={}", machine.variable, activity.name),
            // A file that is not named after an activity speaks for all of them.
            None => "true".into(),
        }))
    }

    /// The condition that every machine is in the first activity.
    pub fn is_at_rest(&self) -> String {
        let rest = self.activities().first();
        all(self.machines().map(|machine| format!("{}={rest}", machine.variable)))
    }

    fn is_in_activity_with_file(&self, machine: &Actor) -> String {
        let has_file = |name: &str| self.model.activities.iter().any(|activity| activity.name == name);
        let names = machine.activities.iter().map(|activity| self.activities().name(*activity));
        is_among(&machine.variable, names.filter(|name| has_file(name)))
    }

    /// A factor without a detector can be inferred from the phases of those that it requires.
    fn detector(&self, factor: &Factor) -> Result<String, Diagnostic> {
        let mut guards = Vec::new();
        for detector in &factor.detectors {
            let guard = self.optional_expression(&detector.guard)?;
            let cause = self.optional_expression(&detector.cause)?;
            let Some(guard) = guard.or(cause) else {
                return Err(detector.name.diagnostic(format!("the detector `{}` needs a `guard`", detector.name.text)));
            };
            guards.push(guard);
        }
        if !guards.is_empty() {
            return Ok(any(guards));
        }
        let has_requirement =
            factor.dependencies.iter().any(|dependency| dependency.relation.is_requirement() && dependency.least > 0);
        if factor.has_handler() && !has_requirement {
            let message = format!("`{}` has a mitigation, but nothing detects it", factor.name.text);
            return Err(factor.name.diagnostic(message).with_help("add `detectedBy (.MODE)`".to_owned()));
        }
        let is_inferred = has_requirement && (factor.has_handler() || self.design == Design::Concurrent);
        Ok(is_inferred.to_string())
    }

    /// Without a guard, the detector is taken to be perfect. With neither, a factor is the gate of a fault tree.
    fn ground_truth(&self, factor: &Factor) -> Result<String, Diagnostic> {
        let is_gate =
            factor.dependencies.iter().any(|dependency| requires_active(dependency.relation) && dependency.least > 0);
        match self.optional_expression(&factor.guard)? {
            Some(guard) => Ok(guard),
            None if !factor.detectors.is_empty() => self.detector(factor),
            None if is_gate => Ok("true".into()),
            None => {
                Err(factor.name.diagnostic(format!("`{}` needs a `guard` that says when it occurs", factor.name.text)))
            }
        }
    }

    fn sensed_requirement(&self, dependency: &Dependency) -> String {
        let mut conditions = Vec::new();
        for other in self.others(dependency) {
            let phase = other.phase_variable();
            conditions.push(match dependency.relation {
                Relation::Requires | Relation::RequiresSome => self.is_active(other),
                Relation::RequiresNot => format!("{phase}=inact"),
                Relation::RequiresMitigated => is_among(&phase, ["mit", "res"]),
                Relation::RequiresOccurred => format!("REWGUARD_{}", other.name.text),
                _ => return "true".into(),
            });
        }
        enough_hold(&conditions, dependency)
    }

    /// The ground truth knows only whether the other hazards are there, and not how far their handling has got.
    fn actual_requirement(&self, dependency: &Dependency) -> String {
        if !requires_active(dependency.relation) {
            return "true".into();
        }
        let conditions: Vec<_> = self.others(dependency).map(|other| format!("RCE_{}", other.name.text)).collect();
        enough_hold(&conditions, dependency)
    }

    /// The condition that no other factor prevents or excludes this one.
    fn is_unhindered(&self, number: usize) -> String {
        let none_is_active =
            |relation| all(self.having(relation, number).map(|other| format!("{}!=act", other.phase_variable())));
        let mut is_allowed = vec![none_is_active(Relation::Prevents)];
        is_allowed.extend(self.having(Relation::Permits, number).map(|other| format!("REWGUARD_{}", other.name.text)));
        all([any(is_allowed), none_is_active(Relation::Excludes)])
    }

    /// The condition that a factor is detected and not yet mitigated.
    fn is_active(&self, factor: &Factor) -> String {
        match self.design {
            Design::TurnBased => is_among(&factor.phase_variable(), ["act", "mit1", "mit2"]),
            Design::Concurrent => is_among(&factor.phase_variable(), ["act"]),
        }
    }

    /// The factors that a dependency names.
    fn others(&self, dependency: &Dependency) -> impl Iterator<Item = &Factor> {
        dependency.others.iter().map(|number| &self.model.factors()[number])
    }

    /// The factors that have this relation to the one with that number.
    fn having(&self, relation: Relation, number: usize) -> impl Iterator<Item = &Factor> {
        self.model.factors().iter().filter(move |other| other.related(relation).contains(number))
    }
}

fn requires_active(relation: Relation) -> bool {
    matches!(relation, Relation::Requires | Relation::RequiresSome)
}

/// The condition that as many of these hold as the dependency asks for: no fewer, and no more.
fn enough_hold(conditions: &[String], dependency: &Dependency) -> String {
    let least = dependency.least as usize;
    let most = dependency.most as usize;
    let terms: Vec<_> = conditions.iter().map(|condition| format!("({} ? 1 : 0)", operand(condition))).collect();
    let count = terms.join(" + ");
    let no_fewer = match least {
        _ if least >= conditions.len() => all(conditions),
        0 => "true".into(),
        1 => any(conditions),
        _ => format!("{count} >= {least}"),
    };
    let no_more = if most < conditions.len() { format!("{count} <= {most}") } else { "true".into() };
    all([no_fewer, no_more])
}
