//! What the dependencies allow in one risk state.

use crate::synthesis::risk::dependencies::{Dependency, Relation};
use crate::synthesis::risk::factor::Factor;
use crate::synthesis::risk::factor_set::FactorSet;
use crate::synthesis::risk::settings::Settings;
use crate::synthesis::risk::state::RiskState;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Endangerment,
    Mitigation,
    Resumption,
}

/// A factor's step, and the state that it leads to.
pub struct Successor {
    pub factor: usize,
    pub step: Step,
    pub state: RiskState,
}

pub struct Rules<'a> {
    factors: &'a [Factor],
    settings: Settings,
    mishaps: FactorSet,
}

/// The factors that the others hold back in a state.
struct Restraints {
    kept_inactive: FactorSet,
    kept_active: FactorSet,
    kept_mitigated: FactorSet,
}

impl<'a> Rules<'a> {
    pub fn new(factors: &'a [Factor], settings: Settings) -> Self {
        let mishaps = (0..factors.len()).filter(|number| factors[*number].is_mishap).collect();
        Self { factors, settings, mishaps }
    }

    /// Each factor's step, if it has one. A mishap ends the exploration.
    pub fn successors(&self, state: RiskState) -> Vec<Successor> {
        let mut successors = Vec::new();
        if state.active.overlaps(self.mishaps) {
            return successors;
        }
        let restraints = self.restraints(state);
        for factor in 0..self.factors.len() {
            let (step, next) = if state.is_active(factor) {
                (Step::Mitigation, self.mitigate(factor, state, &restraints))
            } else if state.is_mitigated(factor) {
                (Step::Resumption, self.resume(factor, state, &restraints))
            } else {
                (Step::Endangerment, self.endanger(factor, state, &restraints))
            };
            if let Some(next) = next
                && next != state
            {
                successors.push(Successor { factor, step, state: next });
            }
        }
        successors
    }

    fn restraints(&self, state: RiskState) -> Restraints {
        let occurred = state.occurred();
        let prevented = self.related(occurred, Relation::Prevents).without(self.related(occurred, Relation::Permits));
        // What a factor requires is wound down after it, phase by phase.
        Restraints {
            kept_inactive: prevented | self.related(occurred, Relation::Excludes),
            kept_active: self.related(state.active, Relation::Requires)
                | self.related(occurred, Relation::PreventsMitigation)
                | self.related(state.mitigated, Relation::MitigatedPreventsMitigation),
            kept_mitigated: self.related(occurred, Relation::Requires),
        }
    }

    /// Activates a factor and all that it causes, and then resets what they exclude.
    fn endanger(&self, factor: usize, state: RiskState, restraints: &Restraints) -> Option<RiskState> {
        let requirements_hold = self.factors[factor].dependencies.iter().all(|dependency| is_met(dependency, state));
        if restraints.kept_inactive.contains(factor) || !requirements_hold {
            return None;
        }
        let mut activated = FactorSet::only(factor);
        let mut newest = activated;
        while !newest.is_empty() {
            let caused = self.related(newest, Relation::Causes);
            newest = caused.without(restraints.kept_inactive | state.active | activated);
            activated |= newest;
        }
        let next = RiskState { active: state.active | activated, mitigated: state.mitigated.without(activated) };
        let next = next.without(self.related(activated, Relation::Excludes));
        let is_suppressed = self.settings.suppress_mishaps && next.active.overlaps(self.mishaps);
        if is_suppressed { None } else { Some(next) }
    }

    fn mitigate(&self, number: usize, state: RiskState, restraints: &Restraints) -> Option<RiskState> {
        let factor = &self.factors[number];
        if self.settings.suppress_mitigations || factor.is_final || restraints.kept_active.contains(number) {
            return None;
        }
        let mut next = state.without(FactorSet::only(number));
        if !factor.is_direct && !self.settings.all_factors_direct {
            next.mitigated.insert(number);
        }
        Some(next)
    }

    fn resume(&self, factor: usize, state: RiskState, restraints: &Restraints) -> Option<RiskState> {
        if self.settings.suppress_resumptions || restraints.kept_mitigated.contains(factor) {
            return None;
        }
        Some(state.without(FactorSet::only(factor)))
    }

    /// The factors that some member of the set has this relation to.
    fn related(&self, set: FactorSet, relation: Relation) -> FactorSet {
        set.iter().fold(FactorSet::EMPTY, |related, factor| related | self.factors[factor].related(relation))
    }
}

/// Whether a dependency lets its factor become active. One that is no requirement always does.
fn is_met(dependency: &Dependency, state: RiskState) -> bool {
    let others = dependency.others;
    let as_required = match dependency.relation {
        Relation::Requires | Relation::RequiresSome => others & state.active,
        Relation::RequiresNot => others.without(state.occurred()),
        Relation::RequiresMitigated => others & state.mitigated,
        Relation::RequiresOccurred => others & state.occurred(),
        _ => return true,
    };
    (dependency.least..=dependency.most).contains(&as_required.count())
}
