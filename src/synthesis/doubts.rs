//! What a synthesis could not prove, as warnings. A front that may be wrong must say so.

use super::candidate::Candidate;
use super::front::Synthesis;
use super::goals::{Goal, Role};
use super::problem::{PRECISION, Problem};
use crate::checker::{Best, Bounds, Tradeoff};

/// A probability near 1 must have its distance from 1 to this share, or safer candidates may pass for equal.
const DISTANCE_PRECISION: f64 = 0.01;

/// Of the candidates' values, and of the values of the tables on the front.
pub fn of_synthesis(problem: &Problem, synthesis: &Synthesis) -> Vec<String> {
    let total = synthesis.candidates.len();
    let contenders: Vec<_> =
        synthesis.candidates.iter().filter(|candidate| !surely_fails(problem, candidate)).collect();
    let mut warnings = Vec::new();
    for (index, goal) in problem.design_goals().iter().enumerate() {
        for doubt in doubts_about(goal) {
            let count = contenders.iter().filter(|candidate| doubt.applies(goal, candidate.values[index])).count();
            if count > 0 {
                warnings.push(format!("for {count} of {total} candidates, `{}` {}", goal.name, doubt.text()));
            }
        }
    }
    for (number, point) in (1..).zip(synthesis.points()) {
        let Some(table) = point.table else { continue };
        for result in &table.results {
            if result.goal.is_rough(result.value) {
                warnings.push(format!("for the table of point {number}, `{}` is {}", result.goal.name, result.show()));
            }
        }
    }
    warnings
}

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

/// What can be in doubt about the value of a candidate that doesn't surely fail.
#[derive(Clone, Copy)]
enum Doubt {
    Undecided,
    Unknown,
    Rough,
    TooNearOne,
}

fn doubts_about(goal: &Goal) -> &'static [Doubt] {
    match goal.role {
        Role::Objective(_) => &[Doubt::Unknown, Doubt::Rough, Doubt::TooNearOne],
        _ => &[Doubt::Undecided],
    }
}

impl Doubt {
    fn applies(self, goal: &Goal, value: Bounds) -> bool {
        match self {
            Self::Undecided | Self::Unknown => goal.shortfall(value).is_some(),
            Self::Rough => !value.value.is_nan() && goal.is_rough(value),
            Self::TooNearOne => {
                let distance = 1.0 - value.value;
                value.high < 1.0 && distance < 1e-3 && value.high - value.low > DISTANCE_PRECISION * distance
            }
        }
    }

    fn text(self) -> &'static str {
        match self {
            Self::Undecided => "is neither proven to be met nor to be missed, so they are left out",
            Self::Unknown => "could not be computed, so they are left out",
            Self::Rough => "is not proven to 5 digits, so the front may be wrong",
            Self::TooNearOne => "is too near 1 to tell them apart. Minimise the probability of the opposite event",
        }
    }
}

fn surely_fails(problem: &Problem, candidate: &Candidate) -> bool {
    problem.goals.iter().zip(&candidate.values).any(|(goal, value)| goal.is_met(*value).high == 0.0)
}
