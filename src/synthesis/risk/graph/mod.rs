//! The risk graph: the combinations of factors' phases that their dependencies allow, and the steps between them.

mod columns;
mod dot;
mod rules;
mod svg;

use indexmap::IndexSet;
use rules::{Rules, Step};

use super::factor::Factor;
use super::factor_set::FactorSet;
use super::model::RiskModel;
use super::settings::Settings;
use super::state::RiskState;
use crate::base::source::{Error, Result};

/// Enough for eleven factors that don't depend on each other.
const MAX_STATES: usize = 200_000;

/// Whose factors a graph is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// The root activity's, or if it has none, all.
    Root,
    AllActivities,
}

/// Its fields are narrow, as a graph may have millions.
#[derive(Clone, Copy, Debug)]
struct Transition {
    from: u32,
    to: u32,
    factor: u8,
    step: Step,
}

impl Transition {
    /// The indices of the state that it leaves, and of the one that it enters.
    fn ends(&self) -> (usize, usize) {
        (self.from as usize, self.to as usize)
    }
}

pub struct RiskGraph<'a> {
    title: &'a str,
    factors: &'a [Factor],
    settings: Settings,
    /// The initial one is first.
    pub(super) states: IndexSet<RiskState>,
    transitions: Vec<Transition>,
}

impl RiskModel {
    pub fn graph(&self, scope: Scope) -> Result<RiskGraph<'_>> {
        let is_root_only = scope == Scope::Root && !self.root.factors.is_empty();
        let structure = if is_root_only { &self.root } else { &self.whole };
        self.explore(&structure.factors, structure.initial, self.settings)
    }

    /// A breadth-first search from `initial`.
    pub(super) fn explore<'a>(
        &'a self,
        factors: &'a [Factor],
        initial: RiskState,
        settings: Settings,
    ) -> Result<RiskGraph<'a>> {
        let _span = tracing::info_span!("risk_graph", factors = factors.len()).entered();
        let rules = Rules::new(factors, settings);
        let mut states = IndexSet::from([initial]);
        let mut transitions: Vec<Transition> = Vec::new();
        let mut from = 0;
        while let Some(&state) = states.get_index(from as usize) {
            let first_of_state = transitions.len();
            for successor in rules.successors(state) {
                let (index, _) = states.insert_full(successor.state);
                let to = index as u32;
                // Factors that cause each other lead to the same state.
                if transitions[first_of_state..].iter().all(|earlier| earlier.to != to) {
                    transitions.push(Transition { from, to, factor: successor.factor as u8, step: successor.step });
                }
            }
            if states.len() > MAX_STATES {
                return Err(self.too_many_states());
            }
            from += 1;
        }
        tracing::debug!(states = states.len(), transitions = transitions.len(), "explored the risk graph");
        Ok(RiskGraph { title: self.root_activity(), factors, settings, states, transitions })
    }

    fn too_many_states(&self) -> Error {
        let root = self.sources().next().map_or("", |root| root.name());
        let help = "add dependencies, or split the factors among activities".to_owned();
        Error::new(format!("the risk graph of {root} has more than {MAX_STATES} states")).with_help(help)
    }
}

impl RiskGraph<'_> {
    pub fn factors(&self) -> &[Factor] {
        self.factors
    }

    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    /// Options that lead to the same state count as one transition.
    pub fn transition_count(&self) -> usize {
        self.transitions.len()
    }

    /// The factors that are inactive in every state.
    pub fn never_active(&self) -> impl Iterator<Item = &Factor> {
        let occurred = self.states.iter().fold(FactorSet::EMPTY, |set, state| set | state.occurred());
        let never = (0..self.factors.len()).filter(move |number| !occurred.contains(*number));
        never.map(|number| &self.factors[number])
    }

    /// Such as `A:a B:m`, as `initialState` writes phases. Inactive factors are left out.
    fn state_label(&self, state: RiskState) -> String {
        let mut words = Vec::new();
        for factor in state.occurred().iter() {
            let phase = if state.is_active(factor) { 'a' } else { 'm' };
            words.push(format!("{}:{phase}", self.factors[factor].name.text));
        }
        if words.is_empty() { "safe".into() } else { words.join(" ") }
    }

    /// The modes that can take a step, or else what the step does.
    fn step_label(&self, factor: usize, step: Step) -> String {
        let factor = &self.factors[factor];
        let (modes, verb) = match step {
            Step::Endangerment => (&factor.detectors, "activate"),
            Step::Mitigation => (&factor.mitigations, "mitigate"),
            Step::Resumption if factor.needs_repair => (&factor.resumptions, "repair"),
            Step::Resumption => (&factor.resumptions, "resume"),
        };
        let names: Vec<_> = modes.iter().map(|mode| mode.name.text.as_str()).collect();
        if names.is_empty() { format!("{verb} {}", factor.name.text) } else { names.join(", ") }
    }

    pub(super) fn is_mishap(&self, state: RiskState) -> bool {
        state.active.iter().any(|factor| self.factors[factor].is_mishap)
    }

    /// From white to red, by the active factors' share of all severity.
    fn fill(&self, state: RiskState) -> String {
        let total: f64 = self.factors.iter().map(|factor| factor.severity).sum();
        let active: f64 = state.active.iter().map(|factor| self.factors[factor].severity).sum();
        let share = if total > 0.0 { active / total } else { 0.0 };
        let [red, green, blue] = [10.0, 105.0, 120.0].map(|loss_at_worst| (255.0 - loss_at_worst * share) as u8);
        format!("#{red:02x}{green:02x}{blue:02x}")
    }
}
