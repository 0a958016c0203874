//! Solves all unknown states at once in wide numbers, for a value that is a small difference of large ones.

use super::attempt::DirectSolution;
use super::direct::{DirectSolver, Width};
use super::equations::Equations;
use super::solution::Solution;
use super::subproblem::Subproblem;
use crate::checker::graph::State;

const MAX_EDGE_VISITS: u64 = 2_000_000_000;

pub struct Estimate {
    pub value: f64,
    pub absolute_error: f64,
}

impl Equations<'_> {
    /// The value in `start`, aiming for the absolute error `tolerance`. None if the solve gives no useful proof.
    ///
    /// Rewards may be negative, if no value is less than `-offset / 2`. Every run must end by resting.
    /// It starts from the policy in `solution`.
    pub fn solve_in_wide_numbers(
        &self,
        start: State,
        offset: f64,
        tolerance: f64,
        solution: &mut Solution,
    ) -> Option<Estimate> {
        let mut nodes: Vec<State> = self.unknown.iter().filter(|state| self.is_node(*state)).collect();
        nodes.reverse();
        let start_position = nodes.iter().position(|node| *node == self.node(start))?;
        // Negative rewards triple the error.
        let absolute_error = |found: &DirectSolution| 3.0 * found.error * (offset + found.values[start_position].abs());
        let is_good = |found: &DirectSolution| found.error < 1e-14 && absolute_error(found) <= tolerance;

        let rounding = self.mdp.graph.rounding();
        let mut problem = Subproblem {
            equations: self,
            nodes: &nodes,
            edge_count: self.edge_count(&nodes),
            rounding,
            offset,
            solution,
            positions: &mut Vec::new(),
        };
        let mut direct = DirectSolver::new(Width::Bits256);
        direct.run(&mut problem, MAX_EDGE_VISITS, is_good);
        let found = direct.found.filter(|found| found.error < 0.1)?;

        found.write_to(solution, self, &nodes);
        self.unmerge(|_| true, &mut solution.policy);
        let value = found.values[start_position];
        Some(Estimate { value, absolute_error: absolute_error(&found) + rounding * value.abs() })
    }
}
