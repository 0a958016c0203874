//! The best long-run average of an end component, by a direct solve.
//!
//! Each step is given a tiny chance δ of ending the run and paying its reward. The values of that problem meet
//! `x(s) = best over choices of (reward + Σ p (x(t) - x(s)) / δ)`. So `x / δ` is a bias that one step changes by `x`,
//! and the gain lies between the least and the greatest of `x`. They meet if 1/δ is far more steps than the rarest
//! event takes, which needs wide numbers.

use std::collections::HashMap;

use super::direct::{Direct, Found, Problem, Width};
use super::matrix::Matrix;
use super::number::Number;
use super::{Bits, Choice, Mdp, State};
use crate::prism::Optimum;
use crate::prism::wide::power_of_two;

/// δ, in units of the numbers' rounding error. The proof of a tie then leaves about 13 digits.
const CHANCE_TO_END: f64 = power_of_two(50);

pub struct EndComponent<'a> {
    pub mdp: Mdp<'a>,
    pub optimum: Optimum,
    pub members: &'a [State],
    /// The choices that stay in it.
    pub choices: &'a Bits,
    /// By choice.
    pub rewards: &'a [f64],
}

#[derive(Clone, Copy)]
pub struct Gain {
    pub value: f64,
    /// Relative.
    pub error: f64,
}

pub struct DirectGain<'a> {
    component: &'a EndComponent<'a>,
    direct: Direct,
}

impl<'a> DirectGain<'a> {
    pub fn new(component: &'a EndComponent<'a>) -> Self {
        Self { component, direct: Direct::new(Width::Bits256) }
    }

    /// Goes on from where it last stopped, or starts from `policy`. With a gain, `policy` has the choices for it.
    pub fn run(&mut self, budget: u64, tolerance: f64, policy: &mut [Choice]) -> Option<Gain> {
        let is_good = |found: &Found| gain(found).error <= tolerance.max(1e-11);
        self.direct.run(&mut Ending { component: self.component, policy }, budget, is_good);
        let found = self.direct.found.take().filter(is_good)?;
        for (state, choice) in self.component.members.iter().zip(&found.choices) {
            policy[*state as usize] = *choice;
        }
        Some(gain(&found))
    }
}

fn gain(found: &Found) -> Gain {
    let low = found.values.iter().copied().fold(f64::INFINITY, f64::min);
    let high = found.values.iter().copied().fold(0.0, f64::max);
    let value = low.midpoint(high);
    let spread = (high - low) / value.max(super::NEGLIGIBLE);
    Gain { value, error: spread + 2.0 * found.error + 8.0 * f64::EPSILON }
}

/// The component with a chance to end in each step.
struct Ending<'a> {
    component: &'a EndComponent<'a>,
    policy: &'a [Choice],
}

impl Problem for Ending<'_> {
    fn size(&self) -> u64 {
        let EndComponent { mdp, members, .. } = self.component;
        members.iter().map(|state| mdp.graph.edges_from(*state).len() as u64).sum()
    }

    fn matrix<T: Number>(&mut self) -> Matrix<T> {
        let EndComponent { mdp, optimum, members, choices, rewards } = *self.component;
        let positions: HashMap<State, u32> = members.iter().copied().zip(0..).collect();
        let longest = members.iter().map(|state| mdp.graph.edges_from(*state).len()).max().unwrap_or(0);
        let mut matrix = Matrix::new(optimum, (longest as f64 + 4.0) * f64::EPSILON, 0.0);
        let chance = T::from(CHANCE_TO_END * T::EPSILON);
        let mut inner = Vec::new();
        for &state in members {
            for choice in mdp.graph.choices(state).filter(|choice| choices.has(*choice)) {
                inner.clear();
                inner.extend(mdp.branches(choice).map(|(target, probability)| (positions[&target], probability)));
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
