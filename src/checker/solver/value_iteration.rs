//! Optimistic value iteration (Hartmanns and Kaminski, CAV 2020), in place.
//!
//! Sweeps from zero give lower bounds. When they settle, a little is added as a guess, and a sweep that raises
//! no value proves the guess an upper bound. Every step rounds towards the safe side of its bound.

use super::equations::Equations;
use super::number::NEGLIGIBLE;
use super::solution::Solution;
use crate::checker::graph::State;
use crate::checker::prism::Optimum;

/// Beside a value that is this small, others may have underflowed.
const NEAR_UNDERFLOW: f64 = 1e-100;

pub struct ValueIteration<'a> {
    equations: &'a Equations<'a>,
    nodes: &'a [State],
    /// The relative error to aim for. It is loosened when rounding stops the lower bounds short of it.
    tolerance: f64,
    /// The relative rounding error of one weighted sum.
    rounding: f64,
    /// The number of sweeps of the lower bounds so far.
    sweeps: u64,
    /// The greatest relative rise in the last of them.
    last_rise: f64,
    /// How close the lower bounds must seem before a guess, as a share of the tolerance.
    caution: f64,
}

/// The bounds that a sweep works on.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Lower,
    Upper,
}

impl<'a> ValueIteration<'a> {
    pub fn new(
        equations: &'a Equations<'a>,
        nodes: &'a [State],
        tolerance: f64,
        rounding: f64,
        solution: &mut Solution,
    ) -> Self {
        for &node in nodes {
            equations.assign(node, 0.0, &mut solution.values);
        }
        Self { equations, nodes, tolerance, rounding, sweeps: 0, last_rise: 1.0, caution: 0.25 }
    }

    /// Returns the relative error if it ends within these sweeps. If not, `solution` has the lower bounds so far.
    pub fn run(&mut self, sweeps: u64, solution: &mut Solution) -> Option<f64> {
        for _ in 0..sweeps {
            let rise = self.sweep(Side::Lower, solution);
            let rate = rise / self.last_rise;
            self.last_rise = rise;
            self.sweeps += 1;

            let is_stuck = rise <= self.rounding;
            // If the rises go on shrinking at this rate, they add up to `rise / (1 - rate)`.
            let seems_close = rate < 1.0 && rise / (1.0 - rate) < self.caution * self.tolerance;
            if !is_stuck && !seems_close {
                continue;
            }
            if let Some(error) = self.try_upper_bounds(solution) {
                return Some(error);
            }
            self.caution /= 8.0;
            if is_stuck {
                self.tolerance *= 4.0;
            }
            if self.tolerance > 1.0 {
                return Some(f64::INFINITY);
            }
        }
        None
    }

    /// Returns the greatest relative rise.
    fn sweep(&self, side: Side, solution: &mut Solution) -> f64 {
        let equations = self.equations;
        let safety_factor = match side {
            Side::Lower => 1.0 - self.rounding,
            Side::Upper => 1.0 + self.rounding,
        };
        // A maximum is attained by the choices behind its lower bounds, and a minimum by those behind its upper bounds.
        let sets_policy = side == Side::Lower || equations.optimum == Optimum::Min;
        let mut rise = 0.0;
        for &node in self.nodes {
            let best = equations.backup(node, &solution.values);
            let new = best.value * safety_factor;
            let old = solution.values[node as usize];
            if new - old > rise * new && (side == Side::Upper || new > NEGLIGIBLE) {
                rise = (new - old) / new;
            }
            equations.assign(node, new, &mut solution.values);
            if sets_policy {
                solution.policy[node as usize] = best.choice;
            }
        }
        rise
    }

    /// Guesses upper bounds. If they are proven, and near enough, the values become the middle of their bounds and
    /// the relative error is returned. If not, the lower bounds are put back.
    fn try_upper_bounds(&self, solution: &mut Solution) -> Option<f64> {
        let lower: Vec<f64> = self.nodes.iter().map(|node| solution.values[*node as usize]).collect();
        self.guess_upper_bounds(&lower, &mut solution.values);
        let is_proven = self.prove_upper_bounds(solution);
        // The whole gap, not half of it: the policy is only known to be between the bounds.
        let gap = self.greatest_gap(&lower, &solution.values);
        let is_solved = is_proven && gap <= 2.0 * self.tolerance;
        for (&node, &low) in self.nodes.iter().zip(&lower) {
            let value = if is_solved { low.midpoint(solution.values[node as usize]) } else { low };
            self.equations.assign(node, value, &mut solution.values);
        }
        is_solved.then_some(gap + self.nodes.len() as f64 * f64::EPSILON)
    }

    fn guess_upper_bounds(&self, lower: &[f64], values: &mut [f64]) {
        // Where values underflow, a zero proves nothing: what was lost might come back many times over.
        let may_underflow = lower.iter().any(|low| *low > 0.0 && *low < NEAR_UNDERFLOW);
        let floor = if may_underflow { NEGLIGIBLE * self.tolerance / 2.0 } else { 0.0 };
        for (&node, low) in self.nodes.iter().zip(lower) {
            self.equations.assign(node, low * (1.0 + self.tolerance) + floor, values);
        }
    }

    /// Sweeps until no value rises, for about half as long as the lower bounds have taken.
    fn prove_upper_bounds(&self, solution: &mut Solution) -> bool {
        for _ in 0..self.sweeps / 2 + 8 {
            let rise = self.sweep(Side::Upper, solution);
            if rise == 0.0 {
                return true;
            }
        }
        false
    }

    /// Relative to the lower bounds. `lower` is by node, and `upper` by state.
    fn greatest_gap(&self, lower: &[f64], upper: &[f64]) -> f64 {
        let gap = |(node, low): (&State, &f64)| (upper[*node as usize] - low).abs() / low.max(NEGLIGIBLE);
        self.nodes.iter().zip(lower).map(gap).fold(0.0, f64::max)
    }
}
