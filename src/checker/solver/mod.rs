//! Solves `x(s) = best over choices c of (reward(c) + Σ p(c, t) x(t))` with a proven bound on the relative error.
//!
//! Strongly connected components are solved one by one, each after those that it leads to. A lone state takes one
//! step. A larger component gets policy iteration with direct solves and optimistic value iteration in turns,
//! with growing budgets, since each is fast where the other is slow. Rare events are for the direct solves, which
//! go over to wider numbers where doubles give no proof.
//!
//! The solution is monotone in the values outside a component and scales with them, so relative errors add up
//! along a path of components, and no faster.

mod direct;
mod elimination;
mod gain;
mod matrix;
mod number;
mod part;
mod policy_iteration;
mod value_iteration;

use direct::{Direct, Found, Width};
pub use gain::{DirectGain, EndComponent, Gain};
use part::Part;
use value_iteration::ValueIteration;

use super::Bits;
use super::graph::{Choice, EndComponents, Mdp, NONE, State, for_each_component};
use crate::prism::Optimum;

/// Below this, floating point can't keep a relative error.
pub const NEGLIGIBLE: f64 = 1e-280;
/// Components with up to this many edges try a direct solve first.
pub const SMALL: u64 = 2000;
const FIRST_SWEEPS: u64 = 32;
/// The edge visits that a component may take before it is left with the bounds that it has.
const PATIENCE: u64 = 5_000_000_000;
/// The edge visits that a solve of all states in wide numbers may take.
const WIDE_PATIENCE: u64 = 2_000_000_000;

/// For the solution to be unique, no policy may be able to stay among the open states for ever, except
/// inside a merged component, or, for a minimum, at an infinite cost.
pub struct Equations<'a> {
    pub mdp: Mdp<'a>,
    pub optimum: Optimum,
    /// The states with unknown values.
    pub open: &'a Bits,
    /// By choice. An infinite reward rules a choice out of a minimum.
    pub rewards: Option<&'a [f64]>,
    /// End components without rewards. Each counts as one state, with all the choices that leave it.
    pub merged: &'a EndComponents,
    pub rest: Option<Rest<'a>>,
}

/// The option of staying in a merged component for good.
#[derive(Clone, Copy)]
pub struct Rest<'a> {
    /// By component.
    pub values: &'a [Option<f64>],
    /// By state: how to stay. States with `NONE` are led to the others.
    pub choices: &'a [Choice],
}

/// Values by state, and a policy that attains them within the error.
#[derive(Clone, Debug)]
pub struct Solution {
    pub values: Vec<f64>,
    /// Relative. Infinite if no bound was found.
    pub error: f64,
    /// By state. `NONE` where any choice will do.
    pub policy: Vec<Choice>,
}

/// A value with an absolute error.
pub struct Estimate {
    pub value: f64,
    pub error: f64,
}

impl Solution {
    pub fn zero(mdp: Mdp) -> Self {
        let states = mdp.graph.state_count() as usize;
        Self { values: vec![0.0; states], error: 0.0, policy: vec![NONE; states] }
    }

    pub fn set(&mut self, states: &Bits, value: f64) {
        states.iter().for_each(|state| self.values[state as usize] = value);
    }
}

impl Equations<'_> {
    /// Fills in the open states that `demand` can reach. The other states' values must be in `solution`.
    pub fn solve(&self, demand: &Bits, tolerance: f64, solution: &mut Solution) {
        let graph = self.mdp.graph;
        let rounding = graph.rounding();
        let mut errors = vec![0f32; graph.state_count() as usize];
        let (mut positions, mut nodes, mut worst) = (Vec::new(), Vec::new(), 0f32);
        for_each_component(
            graph,
            demand,
            self.open,
            |_| true,
            |states| {
                let targets = states.iter().flat_map(|state| graph.successors(*state));
                let inherited = f64::from(targets.fold(0f32, |most, target| most.max(errors[target as usize])));
                nodes.clear();
                nodes.extend(states.iter().filter(|state| self.node(**state) == **state));
                let own = if let [node] = nodes[..] {
                    let (value, choice) = self.backup(node, &solution.values);
                    self.assign(node, value, &mut solution.values);
                    solution.policy[node as usize] = choice;
                    2.0 * rounding
                } else {
                    // However many components are still to come, they can have a share of what is left.
                    let left = (tolerance - inherited).max(0.0);
                    let share = (left * left / (4.0 * tolerance)).max(1e-13);
                    // Far states first, which moves values towards the start and reads memory in order.
                    nodes.sort_unstable_by(|a, b| b.cmp(a));
                    self.solve_component(&nodes, share, rounding, &mut positions, solution)
                };
                let own = if nodes.iter().all(|node| solution.values[*node as usize].is_finite()) {
                    own
                } else {
                    f64::INFINITY
                };
                let error = ((inherited + own + inherited.min(1.0) * own.min(1.0)) as f32).next_up();
                states.iter().for_each(|state| errors[*state as usize] = error);
                worst = worst.max(error);
            },
        );
        solution.error += f64::from(worst) * (1.0 + solution.error.min(1.0));
        self.unmerge(|state| errors[state as usize] > 0.0, &mut solution.policy);
    }

    /// Returns the relative error that the component adds.
    fn solve_component(
        &self,
        nodes: &[State],
        tolerance: f64,
        rounding: f64,
        positions: &mut Vec<u32>,
        solution: &mut Solution,
    ) -> f64 {
        let size = self.size(nodes);
        // Wider numbers are not worth their time for less than this.
        let enough = tolerance.max(if size <= SMALL { 1e-11 } else { 1e-8 });
        let patience = (PATIENCE / size).clamp(50_000, 1_000_000);
        let mut iteration = ValueIteration::new(self, nodes, tolerance, rounding, solution);
        // The error that value iteration ended with.
        let mut iterated = None;
        let mut direct = Direct::new(Width::Double);
        let mut sweeps = FIRST_SWEEPS;
        loop {
            if iterated.is_none() && (size > SMALL || sweeps > FIRST_SWEEPS) {
                iterated = iteration.run(sweeps, solution);
            }
            if iterated.is_some_and(|error| error <= 3.0 * enough) {
                break;
            }
            let mut part = Part { equations: self, nodes, size, rounding, offset: 0.0, solution, positions };
            direct.run(&mut part, 4 * sweeps * size.max(SMALL), |found| found.error <= enough);
            let is_good = direct.found.as_ref().is_some_and(|found| found.error <= enough);
            let are_both_over = direct.is_over() && iterated.is_some();
            // What blurs the proof of a direct solve makes value iteration slow too.
            let is_hopeless = direct.is_over() && direct.found.is_some() && sweeps > patience / 1000;
            if is_good || are_both_over || is_hopeless || sweeps > patience {
                break;
            }
            sweeps *= 2;
        }
        let error = iterated.unwrap_or(f64::INFINITY);
        let Some(found) = direct.found.filter(|found| found.error < error) else { return error };
        self.adopt(nodes, &found, solution);
        found.error + rounding
    }

    /// Solves all open states at once in wide numbers, for a value that is a small difference of large ones.
    ///
    /// Rewards may be negative, if no value is less than `-offset / 2`. Every run must end by resting.
    /// It starts from the policy in `solution`, and aims for the absolute error `tolerance` in `start`.
    pub fn solve_widely(&self, start: State, offset: f64, tolerance: f64, solution: &mut Solution) -> Option<Estimate> {
        let mut nodes: Vec<State> = self.open.iter().filter(|state| self.node(*state) == *state).collect();
        nodes.reverse();
        let place = nodes.iter().position(|node| *node == self.node(start))?;
        // Negative rewards triple the error.
        let error = |found: &Found| 3.0 * found.error * (offset + found.values[place].abs());
        let is_good = |found: &Found| found.error < 1e-14 && error(found) <= tolerance;
        let size = self.size(&nodes);
        let rounding = self.mdp.graph.rounding();
        let positions = &mut Vec::new();
        let mut part = Part { equations: self, nodes: &nodes, size, rounding, offset, solution, positions };
        let mut direct = Direct::new(Width::Bits256);
        direct.run(&mut part, WIDE_PATIENCE, is_good);
        let found = direct.found.filter(|found| found.error < 0.1)?;
        self.adopt(&nodes, &found, solution);
        self.unmerge(|_| true, &mut solution.policy);
        let value = found.values[place];
        Some(Estimate { value, error: error(&found) + rounding * value.abs() })
    }

    /// The number of edges.
    fn size(&self, nodes: &[State]) -> u64 {
        let members = nodes.iter().flat_map(|node| self.members(node));
        members.map(|state| self.mdp.graph.edges_from(*state).len() as u64).sum()
    }

    fn adopt(&self, nodes: &[State], found: &Found, solution: &mut Solution) {
        for (at, &node) in nodes.iter().enumerate() {
            self.assign(node, found.values[at], &mut solution.values);
            solution.policy[node as usize] = found.choices[at];
        }
    }

    /// The state that stands for this one's merged component.
    #[inline]
    fn node(&self, state: State) -> State {
        self.merged.number(state).map_or(state, |number| self.merged.members(number)[0])
    }

    #[inline]
    fn members<'a>(&'a self, node: &'a State) -> &'a [State] {
        self.merged.number(*node).map_or(std::slice::from_ref(node), |number| self.merged.members(number))
    }

    #[inline]
    fn assign(&self, node: State, value: f64, values: &mut [f64]) {
        self.members(&node).iter().for_each(|state| values[*state as usize] = value);
    }

    fn rest_value(&self, node: State) -> Option<f64> {
        self.rest?.values[self.merged.number(node)?]
    }

    #[inline]
    fn reward(&self, choice: Choice) -> f64 {
        self.rewards.map_or(0.0, |rewards| rewards[choice as usize])
    }

    /// The best value of a node given the others, and its choice, or `NONE` for resting.
    #[inline]
    fn backup(&self, node: State, values: &[f64]) -> (f64, Choice) {
        let mut best = (self.optimum.worst(), NONE);
        match self.merged.number(node) {
            None => self.improve(&mut best, node, values, |target| target == node),
            Some(number) => {
                best.0 = self.rest_value(node).unwrap_or(best.0);
                for &state in self.merged.members(number) {
                    self.improve(&mut best, state, values, |target| self.merged.number(target) == Some(number));
                }
            }
        }
        best
    }

    /// A loop back to the node is solved in closed form, by dividing by what leaves, which takes no subtraction.
    #[inline]
    fn improve(&self, best: &mut (f64, Choice), state: State, values: &[f64], is_inside: impl Fn(State) -> bool) {
        for choice in self.mdp.graph.choices(state) {
            let (mut sum, mut leaving) = (self.reward(choice), 0.0);
            for (target, probability) in self.mdp.branches(choice) {
                if !is_inside(target) {
                    sum += probability * values[target as usize];
                    leaving += probability;
                }
            }
            let value = sum / leaving;
            if leaving > 0.0 && self.optimum.prefers(value, best.0) {
                *best = (value, choice);
            }
        }
    }

    /// Turns the choice of each merged component that was solved into choices of its states.
    fn unmerge(&self, is_solved: impl Fn(State) -> bool, policy: &mut [Choice]) {
        let graph = self.mdp.graph;
        let mut seeds = Bits::none(graph.state_count());
        for members in (0..self.merged.count()).map(|number| self.merged.members(number)) {
            if !is_solved(members[0]) {
                continue;
            }
            let exit = policy[members[0] as usize];
            for &state in members {
                policy[state as usize] = match self.rest {
                    Some(rest) if exit == NONE => rest.choices[state as usize],
                    _ if graph.choices(state).contains(&exit) => exit,
                    _ => NONE,
                };
                if policy[state as usize] != NONE {
                    seeds.insert(state);
                }
            }
        }
        if !seeds.is_empty() {
            self.merged.steer(graph, &seeds, policy);
        }
    }
}
