//! One controller of a design space, with its values.

use super::goals::{Goal, Role};
use super::problem::{Objective, Problem};
use super::search::pareto::{self, Cost, Entry};
use crate::checker::Bounds;

pub struct Candidate {
    pub parameters: Vec<f64>,
    /// Of the objectives and constraints.
    pub values: Vec<Bounds>,
    /// The objectives, turned so that less is better.
    pub(super) costs: Vec<Cost>,
    /// How far it is from feasible, if it is not.
    pub(super) violation: Option<f64>,
    /// In an MDP: its choice in each state that it reaches, nearest first.
    pub(super) policy: Option<Vec<Choice>>,
}

/// What a policy does in one state.
#[derive(PartialEq, Eq)]
pub struct Choice {
    pub state: Vec<i32>,
    pub action: String,
}

impl Candidate {
    pub(super) fn new(problem: &Problem, parameters: Vec<f64>, values: Vec<Bounds>) -> Self {
        let cost = |objective: &Objective| Cost::new(values[objective.index], objective.optimum);
        let costs = problem.objectives.iter().map(cost).collect();
        let shortfalls = problem.goals.iter().zip(&values).filter_map(|(goal, value)| relative_shortfall(goal, *value));
        let violation = shortfalls.reduce(|sum, shortfall| sum + shortfall);
        Self { parameters, values, costs, violation, policy: None }
    }

    pub fn is_feasible(&self) -> bool {
        self.violation.is_none()
    }
}

/// As a share of the goal's limit, so that shortfalls in different units can be added.
fn relative_shortfall(goal: &Goal, value: Bounds) -> Option<f64> {
    let shortfall = goal.shortfall(value)?;
    match goal.role {
        Role::Constraint(Some(limit)) if limit.value != 0.0 => Some(shortfall / limit.value.abs()),
        _ => Some(shortfall),
    }
}

/// Of the candidates with these indices, those that no other of them beats.
pub fn front_among(candidates: &[Candidate], indices: impl IntoIterator<Item = usize>) -> Vec<usize> {
    pareto::front(indices.into_iter().map(|index| Entry { index, costs: &candidates[index].costs }))
}
