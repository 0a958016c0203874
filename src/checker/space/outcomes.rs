//! What commands do to a packed state, and with what probabilities.
//!
//! An update is kept as the bits that it flips. Commands that synchronise set different variables, so their joint
//! outcome is the state with the flips of each applied in turn.
//!
//! A state has only a few words, so they are pushed one by one here, which needs no call of `memcpy` or `memset`.

use std::ops::Range;

use super::store::Store;
use super::symbols::{Symbols, Weight};
use crate::base::source::Diagnostic;
use crate::checker::prism::{Assignment, Branch, Command, Model, Variable};

/// How far from 1 a command's probabilities may add up, as in PRISM. They are then scaled to add up to 1.
const SUM_TOLERANCE: f64 = 1e-5;

/// Packed states, or the bits to flip in one, each with its probability.
#[derive(Default)]
pub struct Outcomes {
    pub weights: Vec<Weight>,
    pub words: Vec<u64>,
}

/// The state that commands are evaluated in.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    pub model: &'a Model,
    pub store: &'a Store,
    /// By variable.
    pub values: &'a [i32],
}

impl Outcomes {
    #[inline]
    pub fn count(&self) -> usize {
        self.weights.len()
    }

    #[inline]
    pub fn packed(&self, outcome: usize, width: usize) -> &[u64] {
        &self.words[outcome * width..][..width]
    }

    #[inline]
    pub fn clear(&mut self) {
        self.weights.clear();
        self.words.clear();
    }

    #[inline]
    pub fn push_certain(&mut self, words: &[u64]) {
        self.weights.push(Weight::CERTAIN);
        self.words.extend(words.iter().copied());
    }

    /// Adds a command's updates, and returns where they are.
    /// One with probability 0 is left out, and so may be out of range.
    #[inline]
    pub fn push_updates(
        &mut self,
        command: &Command,
        origin: Origin,
        symbols: &mut Symbols,
    ) -> Result<Range<usize>, Diagnostic> {
        let first = self.count();
        let mut sum = 0.0;
        let mut atoms = Vec::new();
        for branch in &command.branches {
            let probability = branch.probability.value(origin.values)?;
            let mut weight = Weight::constant(probability);
            if branch.probability.is_parametric() {
                let atom = symbols.atom(&branch.probability, origin.values, probability);
                atoms.push(atom);
                weight = symbols.weight_of(atom);
            }
            if is_zero_but_for_rounding(probability) {
                continue;
            }
            if probability < 0.0 {
                return Err(negative_probability(command, probability));
            }
            sum += probability;
            self.weights.push(weight);
            self.push_flips(branch, origin)?;
        }
        self.normalise(first, sum, command)?;
        if !atoms.is_empty() {
            symbols.add_sum(atoms);
        }
        Ok(first..self.count())
    }

    #[inline]
    fn push_flips(&mut self, branch: &Branch, origin: Origin) -> Result<(), Diagnostic> {
        let start = self.words.len();
        for _ in 0..origin.store.width {
            self.words.push(0);
        }
        for assignment in &branch.assignments {
            let variable = &origin.model.variables[assignment.variable];
            let field = &origin.store.fields[assignment.variable];
            let value = assignment.value.value(origin.values)?;
            if !(f64::from(variable.low)..=f64::from(variable.high)).contains(&value) {
                return Err(out_of_range(assignment, variable, value));
            }
            let old_value = origin.values[assignment.variable];
            self.words[start + field.word] ^= field.bits(value as i32) ^ field.bits(old_value);
        }
        Ok(())
    }

    /// Scales the weights from `first` on, which add up to `sum`, unless they miss 1 only by rounding.
    #[inline]
    fn normalise(&mut self, first: usize, sum: f64, command: &Command) -> Result<(), Diagnostic> {
        let distance = (sum - 1.0).abs();
        if distance > SUM_TOLERANCE {
            return Err(wrong_sum(command, sum));
        }
        if distance > command.branches.len() as f64 * f64::EPSILON {
            for weight in &mut self.weights[first..] {
                weight.coefficient /= sum;
            }
        }
        Ok(())
    }

    /// Replaces the outcomes from `first` on by their combinations with each of the `chosen` updates.
    #[inline]
    pub fn multiply(
        &mut self,
        first: usize,
        updates: &Self,
        chosen: Range<usize>,
        width: usize,
        symbols: &mut Symbols,
    ) {
        let Self { weights, words } = self;
        let count = weights.len() - first;
        // Each update needs a copy of the outcomes, and the first has the originals.
        for _ in 1..chosen.len() {
            for outcome in first..first + count {
                weights.push(weights[outcome]);
            }
            for word in first * width..(first + count) * width {
                words.push(words[word]);
            }
        }
        for (copy, update) in chosen.enumerate() {
            let flips = updates.packed(update, width);
            let start = first + copy * count;
            for outcome in start..start + count {
                weights[outcome] = symbols.product(weights[outcome], updates.weights[update]);
                for (word, flip) in words[outcome * width..][..width].iter_mut().zip(flips) {
                    *word ^= flip;
                }
            }
        }
    }
}

/// A remainder such as 1-0.9-0.1 is zero, though rounding may take it just below.
#[inline]
fn is_zero_but_for_rounding(probability: f64) -> bool {
    (-4.0 * f64::EPSILON..=0.0).contains(&probability)
}

#[cold]
fn negative_probability(command: &Command, probability: f64) -> Diagnostic {
    Diagnostic::new(command.span, format!("this command has the negative probability {probability}"))
}

#[cold]
fn out_of_range(assignment: &Assignment, variable: &Variable, value: f64) -> Diagnostic {
    let Variable { name, low, high, .. } = variable;
    Diagnostic::new(assignment.span, format!("this sets `{name}` to {value}, outside its range [{low}..{high}]"))
}

#[cold]
fn wrong_sum(command: &Command, sum: f64) -> Diagnostic {
    let rounded = (sum * 1e12).round() / 1e12;
    Diagnostic::new(command.span, format!("the probabilities of this command add up to {rounded}, not 1"))
}
