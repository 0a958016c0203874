//! The best gain of an end component, by a direct solve.
//!
//! Each step is given a tiny chance δ of ending the run and paying its reward. The values of that discounted problem
//! meet `x(s) = best over choices of (reward + Σ p (x(t) - x(s)) / δ)`. So `x / δ` is a bias that one step changes by
//! `x`, and the gain lies between the least and the greatest of `x`. They meet if 1/δ is far more steps than the
//! rarest event takes, which needs wide numbers.

use std::collections::HashMap;

use super::attempt::DirectSolution;
use super::direct::{DirectSolver, Problem, Width};
use super::end_component::{EndComponent, Gain};
use super::matrix::{Entry, Matrix};
use super::number::{NEGLIGIBLE, Number};
use crate::checker::graph::{Choice, State};
use crate::checker::prism::wide::power_of_two;

/// δ, in units of the numbers' rounding error. The proof of a tie then leaves about 13 digits.
const CHANCE_TO_END: f64 = power_of_two(50);
/// A gain with this relative error is good enough, whatever the tolerance.
const FINEST_TOLERANCE: f64 = 1e-11;

pub struct DirectGain<'a> {
    component: &'a EndComponent<'a>,
    solver: DirectSolver,
}

impl<'a> DirectGain<'a> {
    pub fn new(component: &'a EndComponent<'a>) -> Self {
        Self { component, solver: DirectSolver::new(Width::Bits256) }
    }

    /// Goes on from where it last stopped, or starts from `policy`. With a gain, `policy` has the choices for it.
    pub fn run(&mut self, budget: u64, tolerance: f64, policy: &mut [Choice]) -> Option<Gain> {
        let is_good = |found: &DirectSolution| gain_of(found).error <= tolerance.max(FINEST_TOLERANCE);
        self.solver.run(&mut Discounted { component: self.component, policy }, budget, is_good);
        let found = self.solver.found.take().filter(is_good)?;
        for (state, choice) in self.component.members.iter().zip(&found.choices) {
            policy[*state as usize] = *choice;
        }
        Some(gain_of(&found))
    }
}

fn gain_of(found: &DirectSolution) -> Gain {
    let low = found.values.iter().copied().fold(f64::INFINITY, f64::min);
    let high = found.values.iter().copied().fold(0.0, f64::max);
    let value = low.midpoint(high);
    let spread = (high - low) / value.max(NEGLIGIBLE);
    Gain { value, error: spread + 2.0 * found.error + 8.0 * f64::EPSILON }
}

/// The component with a chance to end in each step.
struct Discounted<'a> {
    component: &'a EndComponent<'a>,
    /// By state: the choices to start from.
    policy: &'a [Choice],
}

impl Problem for Discounted<'_> {
    fn edge_count(&self) -> u64 {
        self.component.edge_count()
    }

    fn matrix<T: Number>(&mut self) -> Matrix<T> {
        let EndComponent { mdp, optimum, members, rewards, .. } = *self.component;
        let positions: HashMap<State, u32> = members.iter().copied().zip(0..).collect();
        let chance = T::from(CHANCE_TO_END * T::EPSILON);
        let mut matrix = Matrix::new(optimum, self.component.rounding(), 0.0);
        let mut inner = Vec::new();
        for &state in members {
            for choice in self.component.choices_of(state) {
                inner.clear();
                for (target, probability) in mdp.branches(choice) {
                    inner.push(Entry { target: positions[&target], probability });
                }
                matrix.push_row(choice, chance * T::from(rewards[choice as usize]), chance, &mut inner);
            }
            matrix.end_node();
        }
        matrix
    }

    fn is_first_guess(&self, node: usize, choice: Choice) -> bool {
        self.policy[self.component.members[node] as usize] == choice
    }
}
