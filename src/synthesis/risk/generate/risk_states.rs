//! A set of risk states as a short condition on the phase variables.

use std::collections::BTreeSet;

use super::logic::{all, any, not};
use crate::synthesis::risk::factor::Factor;
use crate::synthesis::risk::factor_set::FactorSet;
use crate::synthesis::risk::state::RiskState;

type States = BTreeSet<RiskState>;

pub fn condition(states: States, factors: &[Factor]) -> String {
    if states.is_empty() {
        return "false".into();
    }
    let all_factors: Vec<usize> = (0..factors.len()).collect();
    decision_tree(states, &all_factors, factors)
}

/// A decision tree over the `open` factors. One whose phase says nothing about the others' is taken out first,
/// which keeps the text from growing with the number of combinations.
fn decision_tree(mut states: States, open: &[usize], factors: &[Factor]) -> String {
    let mut conditions = Vec::new();
    let mut entangled = Vec::new();
    for &factor in open {
        let mut branches = branches(&states, factor);
        if branches.len() == 1 {
            let only = branches.remove(0);
            conditions.push(is_in(&factors[factor], &only.phases));
            states = only.rest;
        } else {
            entangled.push(factor);
        }
    }
    if let Some((&factor, others)) = entangled.split_first() {
        let mut alternatives = Vec::new();
        for branch in branches(&states, factor) {
            let is_in_branch = is_in(&factors[factor], &branch.phases);
            alternatives.push(all([is_in_branch, decision_tree(branch.rest, others, factors)]));
        }
        conditions.push(any(alternatives));
    }
    all(conditions)
}

/// Some phases of a factor, and what the other factors can be while it is in one of them.
struct Branch {
    phases: Vec<Phase>,
    rest: States,
}

/// Groups a factor's phases by what the other factors can then be.
fn branches(states: &States, factor: usize) -> Vec<Branch> {
    let mut branches: Vec<Branch> = Vec::new();
    for phase in [Phase::Inactive, Phase::Active, Phase::Mitigated] {
        let in_phase = states.iter().filter(|state| Phase::of(factor, **state) == phase);
        let rest: States = in_phase.map(|state| state.without(FactorSet::only(factor))).collect();
        if rest.is_empty() {
            continue;
        }
        match branches.iter_mut().find(|branch| branch.rest == rest) {
            Some(branch) => branch.phases.push(phase),
            None => branches.push(Branch { phases: vec![phase], rest }),
        }
    }
    branches
}

/// As a risk graph has them. The generated model has more.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Inactive,
    Active,
    Mitigated,
}

impl Phase {
    fn of(factor: usize, state: RiskState) -> Self {
        if state.is_active(factor) {
            Self::Active
        } else if state.is_mitigated(factor) {
            Self::Mitigated
        } else {
            Self::Inactive
        }
    }
}

/// The condition that a factor is in one of these phases, which are in the order of their declaration.
fn is_in(factor: &Factor, phases: &[Phase]) -> String {
    let phase = factor.phase_variable();
    let is_mitigated = format!("{phase}=mit | {phase}=res");
    match phases {
        [Phase::Inactive] => format!("{phase}=inact"),
        [Phase::Active] => format!("{phase}=act"),
        [Phase::Mitigated] => is_mitigated,
        [Phase::Active, Phase::Mitigated] => format!("{phase}!=inact"),
        [Phase::Inactive, Phase::Mitigated] => format!("{phase}!=act"),
        [Phase::Inactive, Phase::Active] => not(&is_mitigated),
        _all_three => "true".into(),
    }
}
