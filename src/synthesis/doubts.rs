//! What a synthesis could not prove, as warnings. A front that may be wrong must say so.

use super::{Candidate, Goal, PRECISION, Problem, Role, Synthesis};
use crate::checker::{Best, Bounds, Tradeoff};

/// A probability near 1 must have its distance from 1 to this share, or safer candidates may pass for equal.
const DISTANCE_PRECISION: f64 = 0.01;

/// Of the search for an MDP's policies.
pub fn of_tradeoff(tradeoff: &Tradeoff) -> Option<String> {
    if !tradeoff.is_feasible.is_exact() {
        return Some("whether a policy can meet the constraints is too close to call".into());
    }
    match tradeoff.best {
        Best::Front { gap, .. } if gap > PRECISION => {
            Some(format!("the front is only proven to within {gap:.0e} of its values, so better policies may exist"))
        }
        Best::Optimum(bounds) if !bounds.is_within(PRECISION) => Some(format!(
            "the optimum is only proven to be between {:e} and {:e}, so better policies may exist",
            bounds.low, bounds.high
        )),
        _ => None,
    }
}

impl Problem {
    /// Of the candidates' values, and of the values of the tables on the front.
    pub(super) fn doubts(&self, synthesis: &Synthesis) -> Vec<String> {
        let contenders: Vec<_> =
            synthesis.candidates.iter().filter(|candidate| !self.surely_fails(candidate)).collect();
        let mut doubts = Vec::new();
        for (at, goal) in self.goals[..self.design_goals].iter().enumerate() {
            let values = || contenders.iter().map(|candidate| candidate.values[at]);
            let mut warn = |count: usize, doubt: &str| {
                if count > 0 {
                    let all = synthesis.candidates.len();
                    doubts.push(format!("for {count} of {all} candidates, `{}` {doubt}", goal.name));
                }
            };
            let undecided = values().filter(|value| goal.shortfall(*value).is_some()).count();
            if !matches!(goal.role, Role::Objective(_)) {
                warn(undecided, "is neither proven to be met nor to be missed, so they are left out");
                continue;
            }
            warn(undecided, "could not be computed, so they are left out");
            let rough = values().filter(|value| !value.value.is_nan() && goal.is_rough(*value)).count();
            warn(rough, "is not proven to 5 digits, so the front may be wrong");
            let nearly_certain = values().filter(|value| is_too_near_one(*value)).count();
            warn(nearly_certain, "is too near 1 to tell them apart. Minimise the probability of the opposite event");
        }
        for (number, (_, table)) in (1..).zip(&synthesis.front) {
            for (goal, value) in table.iter().flat_map(|table| &table.results) {
                if goal.is_rough(*value) {
                    doubts.push(format!("for the table of point {number}, `{}` is {}", goal.name, goal.show(*value)));
                }
            }
        }
        doubts
    }

    fn surely_fails(&self, candidate: &Candidate) -> bool {
        let is_missed = |(goal, value): (&Goal, &Bounds)| goal.is_met(*value).high == 0.0;
        self.goals.iter().zip(&candidate.values).any(is_missed)
    }
}

fn is_too_near_one(value: Bounds) -> bool {
    let distance = 1.0 - value.value;
    value.high < 1.0 && distance < 1e-3 && value.high - value.low > DISTANCE_PRECISION * distance
}
