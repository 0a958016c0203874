//! Which dependencies between factors can't hold together.

use super::dependencies::Relation::{
    Causes, Excludes, Permits, Prevents, Requires, RequiresMitigated, RequiresNot, RequiresOccurred,
};
use super::dependencies::{Dependency, Relation};
use super::factor::Factor;
use super::factor_set::FactorSet;
use crate::base::source::Diagnostic;

/// Refuses dependencies that rule each other out, or that keep a factor from ever becoming active.
/// `given` are the factors that have occurred at the start.
pub fn refuse_contradictions(factors: &[Factor], given: FactorSet) -> Result<(), Diagnostic> {
    for (number, factor) in factors.iter().enumerate() {
        let name = &factor.name.text;
        if factor.is_final && (factor.is_direct || factor.needs_repair) {
            let message = format!("`{name}` is `final`, so it can't also be `direct` or `offRepair`");
            return Err(factor.name.diagnostic(message));
        }
        for dependency in &factor.dependencies {
            for other in dependency.others.iter() {
                if let Some(clash) = clash(factors, number, dependency.relation, other) {
                    let claim = describe(factors, number, dependency.relation, other);
                    let message = format!("contradictory dependencies: {claim}, but {clash}");
                    return Err(Diagnostic::new(dependency.span, message));
                }
            }
        }
    }
    refuse_cycles(factors, given)
}

/// What speaks against factor `from` having this relation to factor `to`, if anything does.
fn clash(factors: &[Factor], from: usize, relation: Relation, to: usize) -> Option<String> {
    let is_blocked = || first_stated(factors, to, &[Prevents, Excludes], from);
    match relation {
        Requires => first_stated(factors, from, &[RequiresNot, RequiresMitigated], to).or_else(is_blocked),
        RequiresMitigated if factors[to].is_final || factors[to].is_direct => {
            Some(format!("`{}` is never in the mitigated phase", factors[to].name.text))
        }
        RequiresMitigated | RequiresOccurred => first_stated(factors, from, &[RequiresNot], to).or_else(is_blocked),
        Causes => first_stated(factors, from, &[Prevents, Excludes], to),
        Permits if factors[from].related(Prevents).contains(to) => Some("it also prevents it".into()),
        _ => None,
    }
}

/// In words, the first of these relations that `from` has to `to`.
/// A `prevents` that some factor can lift doesn't count.
fn first_stated(factors: &[Factor], from: usize, relations: &[Relation], to: usize) -> Option<String> {
    let is_permitted = factors.iter().any(|factor| factor.related(Permits).contains(to));
    for &relation in relations {
        let is_lifted = relation == Prevents && is_permitted;
        if !is_lifted && factors[from].related(relation).contains(to) {
            return Some(describe(factors, from, relation, to));
        }
    }
    None
}

fn describe(factors: &[Factor], from: usize, relation: Relation, to: usize) -> String {
    format!("`{}` {} `{}`", factors[from].name.text, relation.keyword(), factors[to].name.text)
}

fn refuse_cycles(factors: &[Factor], given: FactorSet) -> Result<(), Diagnostic> {
    let possible = can_occur(factors, given);
    for (number, factor) in factors.iter().enumerate() {
        if !possible.contains(number)
            && let Some(requirement) = unmet_requirement(factor, possible)
        {
            let name = &factor.name.text;
            let message = format!(
                "contradictory dependencies: `{name}` can never be activated, as its requirements lead into a cycle"
            );
            return Err(Diagnostic::new(requirement.span, message));
        }
    }
    Ok(())
}

/// The factors that are given, whose requirements can be met, or that one of those causes.
fn can_occur(factors: &[Factor], given: FactorSet) -> FactorSet {
    let mut possible = given;
    // No chain of requirements is longer than the list of factors.
    for _round in 0..factors.len() {
        for (number, factor) in factors.iter().enumerate() {
            if possible.contains(number) || unmet_requirement(factor, possible).is_none() {
                possible.insert(number);
                possible |= factor.related(Causes);
            }
        }
    }
    possible
}

fn unmet_requirement(factor: &Factor, possible: FactorSet) -> Option<&Dependency> {
    let mut requirements = factor.dependencies.iter().filter(|dependency| dependency.relation.is_requirement());
    requirements.find(|requirement| (requirement.others & possible).count() < requirement.least)
}
