//! A direct solve in one width of numbers, as seen by code that doesn't know the width.

use super::equations::Equations;
use super::solution::Solution;
use crate::checker::graph::{Choice, State};

pub trait Attempt {
    /// Goes on from where it last stopped. The budget is in edge visits.
    fn run(&mut self, budget: &mut u64) -> Outcome;

    /// By node: the best choices so far.
    fn choices(&self) -> Vec<Choice>;
}

pub enum Outcome {
    Found(DirectSolution),
    /// It can go on with a new budget.
    OutOfBudget,
    /// These numbers give no proof.
    Failed,
}

pub struct DirectSolution {
    /// By node, without the matrix's offset.
    pub values: Vec<f64>,
    /// By node.
    pub choices: Vec<Choice>,
    /// Relative to the values with the offset, before they were rounded to doubles.
    pub error: f64,
}

impl DirectSolution {
    /// Copies the values and choices to the states of these nodes.
    pub fn write_to(&self, solution: &mut Solution, equations: &Equations, nodes: &[State]) {
        for (position, &node) in nodes.iter().enumerate() {
            equations.assign(node, self.values[position], &mut solution.values);
            solution.policy[node as usize] = self.choices[position];
        }
    }
}
