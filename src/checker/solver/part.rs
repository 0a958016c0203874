//! Some open states of the equations as a problem of their own, given the values of all others.

use super::direct::Problem;
use super::matrix::Matrix;
use super::number::Number;
use super::{Choice, Equations, NONE, Solution, State};

pub struct Part<'a> {
    pub equations: &'a Equations<'a>,
    pub nodes: &'a [State],
    /// The number of their edges.
    pub size: u64,
    pub rounding: f64,
    /// Is added to the value of resting.
    pub offset: f64,
    /// Has the other states' values, and the choices to start from.
    pub solution: &'a Solution,
    /// Scratch space by state, kept from one part to the next.
    pub positions: &'a mut Vec<u32>,
}

impl Part<'_> {
    fn push_choice<T: Number>(&self, choice: Choice, inner: &mut Vec<(u32, f64)>, matrix: &mut Matrix<T>) {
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
                inner.push((position, probability));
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

impl Problem for Part<'_> {
    fn size(&self) -> u64 {
        self.size
    }

    fn matrix<T: Number>(&mut self) -> Matrix<T> {
        let equations = self.equations;
        self.positions.resize(self.solution.values.len(), NONE);
        for (position, node) in self.nodes.iter().enumerate() {
            for &state in equations.members(node) {
                self.positions[state as usize] = position as u32;
            }
        }
        let mut matrix = Matrix::new(equations.optimum, self.rounding, self.offset);
        let mut inner = Vec::new();
        for node in self.nodes {
            if let Some(value) = equations.rest_value(*node) {
                matrix.push_rest(value);
            }
            for choice in equations.members(node).iter().flat_map(|state| equations.mdp.graph.choices(*state)) {
                self.push_choice(choice, &mut inner, &mut matrix);
            }
            matrix.end_node();
        }
        for &state in self.nodes.iter().flat_map(|node| equations.members(node)) {
            self.positions[state as usize] = NONE;
        }
        matrix
    }

    fn is_first_guess(&self, node: usize, choice: Choice) -> bool {
        self.solution.policy[self.nodes[node] as usize] == choice
    }
}
