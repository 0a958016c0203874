//! Solves equations one strongly connected component at a time, and keeps account of the error.

use super::attempt::DirectSolution;
use super::direct::{DirectSolver, SMALL_EDGE_COUNT, Width};
use super::equations::Equations;
use super::solution::Solution;
use super::subproblem::Subproblem;
use super::value_iteration::ValueIteration;
use crate::checker::bits::Bits;
use crate::checker::graph::{State, for_each_component};

/// The sweeps of value iteration in its first turn. Each later turn has twice those of the one before.
const FIRST_SWEEPS: u64 = 32;
/// About the edge visits that a component may take before it is left with the bounds that it has.
const MAX_EDGE_VISITS: u64 = 5_000_000_000;
/// No component is asked for a smaller relative error than this.
const FINEST_TOLERANCE: f64 = 1e-13;

impl Equations<'_> {
    /// Fills in the unknown states that `wanted` can reach. The other states' values must be in `solution`.
    pub fn solve(&self, wanted: &Bits, tolerance: f64, solution: &mut Solution) {
        let graph = self.mdp.graph;
        let mut solver = ComponentSolver {
            equations: self,
            tolerance,
            rounding: graph.rounding(),
            errors: vec![0.0; graph.state_count() as usize],
            worst_error: 0.0,
            nodes: Vec::new(),
            positions: Vec::new(),
        };
        for_each_component(graph, wanted, self.unknown, |_| true, |states| solver.solve(states, solution));
        solution.compound_error(f64::from(solver.worst_error));
        self.unmerge(|state| solver.errors[state as usize] > 0.0, &mut solution.policy);
    }
}

struct ComponentSolver<'a> {
    equations: &'a Equations<'a>,
    /// The relative error to aim for, over all components together.
    tolerance: f64,
    /// The relative rounding error of one weighted sum.
    rounding: f64,
    /// By state: its relative error, rounded up. It is above 0 just for the states that have been solved.
    errors: Vec<f32>,
    worst_error: f32,
    /// The nodes of the component at hand.
    nodes: Vec<State>,
    /// Scratch space for a [`Subproblem`].
    positions: Vec<u32>,
}

impl ComponentSolver<'_> {
    /// Solves a component, once all that it leads to are solved.
    #[inline]
    fn solve(&mut self, states: &[State], solution: &mut Solution) {
        let equations = self.equations;
        let inherited = self.inherited_error(states);
        self.nodes.clear();
        self.nodes.extend(states.iter().filter(|state| equations.is_node(**state)));
        let mut added = match self.nodes[..] {
            [node] => self.solve_lone_node(node, solution),
            _ => self.solve_cycles(self.share_of_tolerance(inherited), solution),
        };
        if self.nodes.iter().any(|node| !solution.values[*node as usize].is_finite()) {
            added = f64::INFINITY;
        }
        let compounded = inherited + added + inherited.min(1.0) * added.min(1.0);
        let error = (compounded as f32).next_up();
        for &state in states {
            self.errors[state as usize] = error;
        }
        self.worst_error = self.worst_error.max(error);
    }

    /// The greatest error of a state that these lead to.
    #[inline]
    fn inherited_error(&self, states: &[State]) -> f64 {
        let mut greatest: f32 = 0.0;
        for &state in states {
            for target in self.equations.mdp.graph.successors(state) {
                greatest = greatest.max(self.errors[target as usize]);
            }
        }
        greatest.into()
    }

    /// A quarter of the tolerance at first, and a smaller part of what is left as that shrinks.
    /// However many components are still to come, each can then have a share.
    fn share_of_tolerance(&self, inherited: f64) -> f64 {
        let left = (self.tolerance - inherited).max(0.0);
        (left * left / (4.0 * self.tolerance)).max(FINEST_TOLERANCE)
    }

    /// Returns the relative error that the node adds.
    #[inline]
    fn solve_lone_node(&self, node: State, solution: &mut Solution) -> f64 {
        let best = self.equations.backup(node, &solution.values);
        self.equations.assign(node, best.value, &mut solution.values);
        solution.policy[node as usize] = best.choice;
        2.0 * self.rounding
    }

    /// Gives value iteration and direct solves turns, until one is good enough or both are spent.
    /// Returns the relative error that the component adds.
    fn solve_cycles(&mut self, tolerance: f64, solution: &mut Solution) -> f64 {
        // Far states first, which moves values towards the start and reads memory in order.
        self.nodes.sort_unstable_by(|a, b| b.cmp(a));
        let Self { equations, rounding, .. } = *self;
        let nodes = &self.nodes[..];
        let edge_count = equations.edge_count(nodes);
        let is_small = edge_count <= SMALL_EDGE_COUNT;
        // Wider numbers are not worth their time for less than this.
        let good_error = tolerance.max(if is_small { 1e-11 } else { 1e-8 });
        let is_good = |found: &DirectSolution| found.error <= good_error;
        let max_sweeps = (MAX_EDGE_VISITS / edge_count).clamp(50_000, 1_000_000);

        let mut iteration = ValueIteration::new(equations, nodes, tolerance, rounding, solution);
        // None until value iteration has ended.
        let mut iteration_error = None;
        let mut direct = DirectSolver::new(Width::Double);
        let mut sweeps = FIRST_SWEEPS;
        loop {
            let is_direct_first = is_small && sweeps == FIRST_SWEEPS;
            if iteration_error.is_none() && !is_direct_first {
                iteration_error = iteration.run(sweeps, solution);
            }
            if iteration_error.is_some_and(|error| error <= 3.0 * good_error) {
                break;
            }

            let positions = &mut self.positions;
            let mut problem = Subproblem { equations, nodes, edge_count, rounding, offset: 0.0, solution, positions };
            direct.run(&mut problem, 4 * sweeps * edge_count.max(SMALL_EDGE_COUNT), is_good);
            let is_solved = direct.found.as_ref().is_some_and(is_good);
            let are_both_spent = direct.is_spent() && iteration_error.is_some();
            // What blurs the proof of a direct solve makes value iteration slow too.
            let is_hopeless = direct.is_spent() && direct.found.is_some() && sweeps > max_sweeps / 1000;
            if is_solved || are_both_spent || is_hopeless || sweeps > max_sweeps {
                break;
            }
            sweeps *= 2;
        }

        let iteration_error = iteration_error.unwrap_or(f64::INFINITY);
        let better = direct.found.filter(|found| found.error < iteration_error);
        if !is_small {
            let method = if better.is_some() { "direct" } else { "value iteration" };
            tracing::debug!(nodes = nodes.len(), edges = edge_count, method, "solved a large component");
        }
        match better {
            Some(found) => {
                found.write_to(solution, equations, nodes);
                found.error + rounding
            }
            None => iteration_error,
        }
    }
}
