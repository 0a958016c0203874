//! Some unknown states of the equations as a problem of their own, given the values of all others.

use super::direct::Problem;
use super::equations::Equations;
use super::matrix::{Entry, Matrix};
use super::number::Number;
use super::solution::Solution;
use crate::checker::graph::{Choice, NONE, State};

pub struct Subproblem<'a> {
    pub equations: &'a Equations<'a>,
    pub nodes: &'a [State],
    pub edge_count: u64,
    /// The relative rounding error of one weighted sum in doubles.
    pub rounding: f64,
    /// Is added to the value of resting.
    pub offset: f64,
    /// Has the other states' values, and the choices to start from.
    pub solution: &'a Solution,
    /// By state: its node's index in `nodes` while the matrix is built, and else `NONE`.
    /// It is kept from one subproblem to the next, so that a small one doesn't pay for a vector of all states.
    pub positions: &'a mut Vec<u32>,
}

impl Problem for Subproblem<'_> {
    fn edge_count(&self) -> u64 {
        self.edge_count
    }

    fn matrix<T: Number>(&mut self) -> Matrix<T> {
        let equations = self.equations;
        self.positions.resize(self.solution.values.len(), NONE);
        for (position, node) in self.nodes.iter().enumerate() {
            self.set_position(*node, position as u32);
        }
        let mut matrix = Matrix::new(equations.optimum, self.rounding, self.offset);
        let mut inner = Vec::new();
        for node in self.nodes {
            if let Some(value) = equations.rest_value(*node) {
                matrix.push_rest(value);
            }
            for &state in equations.members(node) {
                for choice in equations.mdp.graph.choices(state) {
                    self.push_choice(choice, &mut inner, &mut matrix);
                }
            }
            matrix.end_node();
        }
        for node in self.nodes {
            self.set_position(*node, NONE);
        }
        matrix
    }

    fn is_first_guess(&self, node: usize, choice: Choice) -> bool {
        self.solution.policy[self.nodes[node] as usize] == choice
    }
}

impl Subproblem<'_> {
    fn set_position(&mut self, node: State, position: u32) {
        for &state in self.equations.members(&node) {
            self.positions[state as usize] = position;
        }
    }

    /// A choice whose value is infinite gets no row. `inner` is scratch space.
    fn push_choice<T: Number>(&self, choice: Choice, inner: &mut Vec<Entry<f64>>, matrix: &mut Matrix<T>) {
        let reward = self.equations.reward(choice);
        if !reward.is_finite() {
            return;
        }
        let mut constant = T::from(reward);
        let mut exit = T::ZERO;
        inner.clear();
        for (target, probability) in self.equations.mdp.branches(choice) {
            let position = self.positions[target as usize];
            if position != NONE {
                inner.push(Entry { target: position, probability });
                continue;
            }
            let value = self.solution.values[target as usize];
            if !value.is_finite() {
                return;
            }
            constant = constant + T::from(probability) * T::from(value);
            exit = exit + T::from(probability);
        }
        matrix.push_row(choice, constant, exit, inner);
    }
}
