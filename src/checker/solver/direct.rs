//! Direct solves in ever wider numbers, until one has a proof that is close enough.
//!
//! A tie between choices can be proven only to the rounding error times the steps that a run takes. Doubles do for
//! ordinary models. 256 bits do for 10^50 steps, and 1024 bits for 10^280.

use super::attempt::{Attempt, DirectSolution, Outcome};
use super::matrix::Matrix;
use super::number::Number;
use super::policy_iteration::PolicyIteration;
use crate::checker::graph::Choice;
use crate::checker::prism::wide::Wide;

/// With up to this many edges, a direct solve is cheap enough to be tried first.
pub const SMALL_EDGE_COUNT: u64 = 2000;

/// Equations that can be written down in any numbers.
pub trait Problem {
    fn edge_count(&self) -> u64;

    fn matrix<T: Number>(&mut self) -> Matrix<T>;

    /// Whether to start with this choice of a node.
    fn is_first_guess(&self, node: usize, choice: Choice) -> bool;
}

#[derive(Clone, Copy, PartialEq)]
pub enum Width {
    Double,
    Bits256,
    Bits1024,
}

impl Width {
    fn wider(self) -> Option<Self> {
        match self {
            Self::Double => Some(Self::Bits256),
            Self::Bits256 => Some(Self::Bits1024),
            Self::Bits1024 => None,
        }
    }
}

pub struct DirectSolver {
    /// The attempt that is under way.
    attempt: Option<Box<dyn Attempt>>,
    /// The width to try after it.
    next_width: Option<Width>,
    /// By node: the choices that the attempt before ended with.
    earlier_choices: Vec<Choice>,
    /// The last result, even if it isn't good enough.
    pub found: Option<DirectSolution>,
}

impl DirectSolver {
    pub fn new(first_width: Width) -> Self {
        Self { attempt: None, next_width: Some(first_width), earlier_choices: Vec::new(), found: None }
    }

    /// Whether more budget would bring nothing more.
    pub fn is_spent(&self) -> bool {
        self.attempt.is_none() && self.next_width.is_none()
    }

    /// Goes on from where it last stopped. The budget is in edge visits.
    pub fn run(&mut self, problem: &mut impl Problem, mut budget: u64, is_good: impl Fn(&DirectSolution) -> bool) {
        while !self.is_spent() {
            let Some(attempt) = &mut self.attempt else {
                self.start_next_attempt(problem);
                continue;
            };
            match attempt.run(&mut budget) {
                Outcome::OutOfBudget => return,
                Outcome::Failed => {}
                Outcome::Found(found) => {
                    if is_good(&found) {
                        self.next_width = None;
                    }
                    self.found = Some(found);
                }
            }
            if self.next_width.is_some() {
                self.earlier_choices = attempt.choices();
            }
            self.attempt = None;
        }
    }

    fn start_next_attempt(&mut self, problem: &mut impl Problem) {
        let Some(width) = self.next_width else { return };
        self.attempt = match width {
            Width::Double => self.attempt_in::<f64>(problem),
            Width::Bits256 => self.attempt_in::<Wide<4>>(problem),
            Width::Bits1024 => self.attempt_in::<Wide<16>>(problem),
        };
        self.next_width = width.wider();
    }

    /// None if the matrix would take too much memory, or has a node with no row.
    fn attempt_in<T: Number + 'static>(&self, problem: &mut impl Problem) -> Option<Box<dyn Attempt>> {
        if problem.edge_count() > T::MAX_ENTRIES as u64 {
            return None;
        }
        let matrix = problem.matrix::<T>();
        let is_first_guess = |node: usize, choice: Choice| match self.earlier_choices.get(node) {
            Some(earlier) => *earlier == choice,
            None => problem.is_first_guess(node, choice),
        };
        Some(Box::new(PolicyIteration::new(matrix, is_first_guess)?))
    }
}
