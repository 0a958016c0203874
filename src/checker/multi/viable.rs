//! The part of the unfolded model in which the objectives can be kept finite, and the qualitative ones be met.
//!
//! A policy does so by never taking a forbidden choice and by coming to rest: it ends in an end component that has
//! none of the choices that must not recur.

use super::objective::Objective;
use crate::checker::bits::Bits;
use crate::checker::graph::{Choice, EndComponents, Mdp, NONE, State, can_reach_surely};
use crate::checker::prism::Optimum;
use crate::checker::solver::{Equations, Rest};

/// The unfolding's one initial state.
pub const START: State = 0;

pub struct Viable<'a> {
    pub mdp: Mdp<'a>,
    /// The choices after which a policy can still come to rest for certain.
    pub choices: Bits,
    /// The states that those lead to from the start.
    pub states: Bits,
    /// By state: how to stay at rest, or `NONE` where that can't be done.
    resting_choices: Vec<Choice>,
}

impl<'a> Viable<'a> {
    /// `finite` are the objectives that must be finite. None if no policy can see to that.
    pub fn new(mdp: Mdp<'a>, objectives: &[Objective], finite: &[usize]) -> Option<Self> {
        let graph = mdp.graph;
        let mut must_not_recur = Bits::none(graph.choice_count());
        let mut forbidden = Bits::none(graph.choice_count());
        for (index, objective) in objectives.iter().enumerate() {
            let is_finite_cost = finite.contains(&index) && objective.optimum == Optimum::Min;
            if is_finite_cost || objective.is_qualitative() {
                must_not_recur = must_not_recur.or(&objective.must_not_recur);
            }
            forbidden = forbidden.or(&objective.forbidden);
        }
        let is_allowed = |choice: Choice| !forbidden.has(choice);
        let everywhere = graph.everywhere();
        let at_rest =
            EndComponents::find(graph, &everywhere, |choice| !must_not_recur.has(choice) && is_allowed(choice));
        let safe = can_reach_surely(graph, &everywhere, &at_rest.states, is_allowed);
        if !safe.has(START) {
            return None;
        }

        let mut viable = Self {
            mdp,
            choices: Bits::none(graph.choice_count()),
            states: graph.only(START),
            resting_choices: graph.states().map(|state| at_rest.staying_choice(graph, state)).collect(),
        };
        viable.explore(|choice| is_allowed(choice) && graph.targets(choice).all(|target| safe.has(target)));
        Some(viable)
    }

    /// Adds all that safe choices lead to from the start.
    fn explore(&mut self, is_safe: impl Fn(Choice) -> bool) {
        let graph = self.mdp.graph;
        let mut pending = vec![START];
        while let Some(state) = pending.pop() {
            for choice in graph.choices(state).filter(|choice| is_safe(*choice)) {
                self.choices.insert(choice);
                for target in graph.targets(choice) {
                    let is_new = self.states.insert(target);
                    if is_new {
                        pending.push(target);
                    }
                }
            }
        }
    }

    pub fn can_rest(&self, state: State) -> bool {
        self.resting_choices[state as usize] != NONE
    }

    /// Whether some policy has a total above 0.
    pub fn can_earn(&self, objective: &Objective) -> bool {
        let earns_by_a_choice = self.choices.iter().any(|choice| objective.rewards[choice as usize] > 0.0);
        earns_by_a_choice || objective.missed_by_resting.and(&self.states).iter().any(|state| self.can_rest(state))
    }

    /// Rewards by choice, in which a choice that is not viable has the value `ruled_out`.
    pub fn rewards(&self, ruled_out: f64, reward: impl Fn(Choice) -> f64) -> Vec<f64> {
        let choices = 0..self.mdp.graph.choice_count();
        choices.map(|choice| if self.choices.has(choice) { reward(choice) } else { ruled_out }).collect()
    }

    /// `rest_values` is by merged component.
    pub fn equations<'b>(
        &'b self,
        optimum: Optimum,
        rewards: &'b [f64],
        merged: &'b EndComponents,
        rest_values: &'b [Option<f64>],
    ) -> Equations<'b> {
        let rest = Rest { values: rest_values, choices: &self.resting_choices };
        Equations { mdp: self.mdp, optimum, unknown: &self.states, rewards: Some(rewards), merged, rest: Some(rest) }
    }
}
