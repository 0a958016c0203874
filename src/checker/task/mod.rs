//! Turns one probability, expected reward or long-run average into equations, and solves them.
//!
//! Graph analysis finds the values that are 0, 1 or infinite, and the solver the rest, which are then kept off
//! those values. So a value of exactly 0, 1 or infinity in a solution is the true one.

mod bounded;
mod long_run;
mod renewal;
mod rewards;
mod until;

pub use bounded::{Fixed, Stage, Steps};

use super::bits::Bits;
use super::graph::{EndComponents, Mdp};
use super::prism::Optimum;
use super::solver::{Equations, Solution, ValueKind};

/// What all those questions have in common. Each kind of question is a method.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub mdp: Mdp<'a>,
    pub optimum: Optimum,
    /// The states whose values are wanted. Others may be left wrong.
    pub wanted: &'a Bits,
    /// The relative error to aim for.
    pub tolerance: f64,
}

impl Task<'_> {
    /// Equations with no rewards and no option to rest.
    fn equations<'a>(&'a self, unknown: &'a Bits, merged: &'a EndComponents) -> Equations<'a> {
        Equations { mdp: self.mdp, optimum: self.optimum, unknown, rewards: None, merged, rest: None }
    }

    /// Completes a solution that has all the exact values, so that the unknown ones are known not to be such.
    fn solve(&self, equations: &Equations, kind: ValueKind, mut solution: Solution) -> Solution {
        equations.solve(self.wanted, self.tolerance, &mut solution);
        for state in equations.unknown.iter() {
            let value = &mut solution.values[state as usize];
            if value.is_finite() {
                *value = kind.keep_inexact(*value);
            } else {
                *value = kind.greatest_inexact();
                solution.error = f64::INFINITY;
            }
        }
        solution
    }
}
