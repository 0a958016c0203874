//! Direct solves in ever wider numbers, until one has a proof that is close enough.
//!
//! A tie between choices can be proven only to the rounding error times the steps that a run takes. Doubles do for
//! ordinary models. 256 bits do for 10^50 steps, and 1024 bits for 10^280.

use super::Choice;
use super::matrix::Matrix;
use super::number::Number;
use super::policy_iteration::PolicyIteration;
use crate::prism::wide::Wide;

/// Equations that can be written down in any numbers.
pub trait Problem {
    /// The number of its edges.
    fn size(&self) -> u64;

    fn matrix<T: Number>(&mut self) -> Matrix<T>;

    /// Whether to start with this choice of a node.
    fn is_first_guess(&self, node: usize, choice: Choice) -> bool;
}

/// By node.
pub struct Found {
    /// Without the matrix's offset.
    pub values: Vec<f64>,
    pub choices: Vec<Choice>,
    /// Relative to the values with the offset, before they were rounded to doubles.
    pub error: f64,
}

pub enum Outcome {
    Found(Found),
    /// It can go on with a new budget.
    OutOfBudget,
    /// These numbers give no proof.
    Failed,
}

/// A solve in one kind of numbers.
pub trait Attempt {
    /// Goes on from where it last stopped. The budget is in edge visits.
    fn run(&mut self, budget: &mut u64) -> Outcome;

    /// By node: the best choices so far.
    fn choices(&self) -> Vec<Choice>;
}

#[derive(Clone, Copy, PartialEq)]
pub enum Width {
    Double,
    Bits256,
    Bits1024,
}

pub struct Direct {
    attempt: Option<Box<dyn Attempt>>,
    /// Of the next attempt.
    next: Option<Width>,
    /// The choices of the attempt before.
    earlier: Vec<Choice>,
    /// The last result, even if it isn't good enough.
    pub found: Option<Found>,
}

impl Direct {
    pub fn new(first: Width) -> Self {
        Self { attempt: None, next: Some(first), earlier: Vec::new(), found: None }
    }

    /// Whether more budget would bring nothing more.
    pub fn is_over(&self) -> bool {
        self.attempt.is_none() && self.next.is_none()
    }

    /// Goes on from where it last stopped. The budget is in edge visits.
    pub fn run(&mut self, problem: &mut impl Problem, mut budget: u64, is_good: impl Fn(&Found) -> bool) {
        while !self.is_over() {
            let Some(attempt) = &mut self.attempt else {
                self.start_next(problem);
                continue;
            };
            match attempt.run(&mut budget) {
                Outcome::OutOfBudget => return,
                Outcome::Failed => {}
                Outcome::Found(found) => {
                    if is_good(&found) {
                        self.next = None;
                    }
                    self.found = Some(found);
                }
            }
            if self.next.is_some() {
                self.earlier = attempt.choices();
            }
            self.attempt = None;
        }
    }

    fn start_next(&mut self, problem: &mut impl Problem) {
        (self.attempt, self.next) = match self.next {
            Some(Width::Double) => (self.start::<f64>(problem), Some(Width::Bits256)),
            Some(Width::Bits256) => (self.start::<Wide<4>>(problem), Some(Width::Bits1024)),
            Some(Width::Bits1024) => (self.start::<Wide<16>>(problem), None),
            None => (None, None),
        };
    }

    fn start<T: Number + 'static>(&self, problem: &mut impl Problem) -> Option<Box<dyn Attempt>> {
        if problem.size() > T::MAX_ENTRIES as u64 {
            return None;
        }
        let matrix = problem.matrix::<T>();
        let is_first_guess = |node: usize, choice: Choice| match self.earlier.get(node) {
            Some(earlier) => *earlier == choice,
            None => problem.is_first_guess(node, choice),
        };
        Some(Box::new(PolicyIteration::new(matrix, is_first_guess)?))
    }
}
