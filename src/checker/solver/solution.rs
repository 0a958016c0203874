//! What a solver gives.

use crate::checker::bits::Bits;
use crate::checker::graph::{Choice, Graph, NONE};

/// Values by state, and a policy that attains them within the error.
#[derive(Clone, Debug)]
pub struct Solution {
    pub values: Vec<f64>,
    /// The relative error of any value. Infinite if no bound was found.
    pub error: f64,
    /// By state. `NONE` where any choice will do.
    pub policy: Vec<Choice>,
}

impl Solution {
    pub fn zero(graph: &Graph) -> Self {
        let states = graph.state_count() as usize;
        Self { values: vec![0.0; states], error: 0.0, policy: vec![NONE; states] }
    }

    pub fn set(&mut self, states: &Bits, value: f64) {
        for state in states.iter() {
            self.values[state as usize] = value;
        }
    }

    /// Takes in the relative error of work that was done on the values.
    pub fn compound_error(&mut self, error: f64) {
        self.error += error * (1.0 + self.error.min(1.0));
    }
}

/// What a solution's values stand for. It decides which values are exact: 0 always, and 1 or infinity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueKind {
    /// Or a share of time.
    Probability,
    Reward,
}

impl ValueKind {
    /// The least that a value can be if it is not exactly 0.
    pub const LEAST_INEXACT: f64 = f64::MIN_POSITIVE;

    /// The most that a value can be if it is not exactly 1, or infinite.
    #[inline]
    pub fn greatest_inexact(self) -> f64 {
        match self {
            Self::Probability => const { 1f64.next_down() },
            Self::Reward => f64::MAX,
        }
    }

    /// Keeps a computed value from passing for an exact one by rounding.
    #[inline]
    pub fn keep_inexact(self, value: f64) -> f64 {
        value.clamp(Self::LEAST_INEXACT, self.greatest_inexact())
    }
}
