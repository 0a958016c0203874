//! Policy iteration on one component, with a proof that the last policy is the best.
//!
//! If every other choice is clearly worse, that is the proof. If some tie, the problem is solved once more with
//! a tiny bonus on every step, and that solution is checked to be a bound on the optimum.

use super::attempt::{Attempt, DirectSolution, Outcome};
use super::elimination::{ChainRow, ChainSolution, eliminate};
use super::matrix::Matrix;
use super::number::{NEGLIGIBLE, Number};
use crate::checker::graph::Choice;
use crate::checker::prism::Optimum;

/// Sweeps between two direct solves. They carry an improvement further than one step.
const SWEEPS: u64 = 8;
/// After this many solves that gain no more than their error, the changes of policy are taken for rounding.
const MAX_IDLE_SOLVES: u32 = 16;
/// The bonuses to try in the proof of a tie, in units of a row's rounding error.
const BONUSES: [f64; 2] = [8.0, 256.0];

pub struct PolicyIteration<T> {
    matrix: Matrix<T>,
    /// By node: the row that is chosen.
    policy: Vec<usize>,
}

/// How choices are weighed in one run of policy iteration.
#[derive(Clone, Copy)]
struct Criterion<'a, T> {
    /// What is added to each row of a node.
    bonus: &'a dyn Fn(usize) -> T,
    /// The share by which a row must be better than the chosen one to replace it.
    margin: f64,
}

impl<T: Number> Attempt for PolicyIteration<T> {
    fn run(&mut self, budget: &mut u64) -> Outcome {
        match self.solve(budget) {
            Some(found) => Outcome::Found(found),
            None if *budget == 0 => Outcome::OutOfBudget,
            None => Outcome::Failed,
        }
    }

    fn choices(&self) -> Vec<Choice> {
        self.policy.iter().map(|row| self.matrix.rows[*row].choice).collect()
    }
}

impl<T: Number> PolicyIteration<T> {
    /// None if some node has no row.
    pub fn new(matrix: Matrix<T>, is_first_guess: impl Fn(usize, Choice) -> bool) -> Option<Self> {
        let mut policy = Vec::with_capacity(matrix.node_count());
        for node in 0..matrix.node_count() {
            let first = matrix.rows_of(node).next()?;
            let guessed = matrix.rows_of(node).find(|row| is_first_guess(node, matrix.rows[*row].choice));
            policy.push(guessed.unwrap_or(first));
        }
        let has_alternatives = matrix.rows.len() > policy.len();
        if matrix.optimum == Optimum::Min && has_alternatives {
            make_policy_exit(&matrix, &mut policy);
        }
        Some(Self { matrix, policy })
    }

    fn solve(&mut self, budget: &mut u64) -> Option<DirectSolution> {
        let rounding = self.matrix.rounding;
        // The policy is put back even if the budget runs out, so that the next run goes on from it.
        let mut policy = std::mem::take(&mut self.policy);
        let solved = self.optimise(&mut policy, Criterion { bonus: &|_| T::ZERO, margin: 2.0 * rounding }, budget);
        self.policy = policy;
        let ChainSolution { values, error } = solved?;

        let error = error + values.len() as f64 * 2.0 * rounding;
        let gap = if self.is_clearly_best(&values, 8.0 * error) {
            0.0
        } else {
            BONUSES.into_iter().find_map(|bonus| self.gap_to_optimum(&values, bonus * rounding, budget))?
        };
        let offset = T::from(self.matrix.offset);
        let values = values.into_iter().map(|value| (value - offset).float()).collect();
        Some(DirectSolution { values, choices: self.choices(), error: error + gap })
    }

    /// Improves `policy` until no choice is better. Returns the values of the last policy.
    fn optimise(&self, policy: &mut [usize], criterion: Criterion<T>, budget: &mut u64) -> Option<ChainSolution<T>> {
        let mut previous: Vec<T> = Vec::new();
        let mut idle_solves = 0;
        loop {
            let mut solved = eliminate(self.chain(policy, criterion), budget)?;
            let margin = 2.0 * solved.error;
            let has_gained = solved.values.iter().zip(&previous).any(|(new, old)| self.beats(*new, *old, margin));
            if !has_gained {
                idle_solves += 1;
            }
            if idle_solves > MAX_IDLE_SOLVES {
                return Some(solved);
            }
            previous.clone_from(&solved.values);
            for sweep in 0..SWEEPS {
                *budget = budget.saturating_sub(self.matrix.sweep_cost());
                let is_first = sweep == 0;
                let is_improved = self.sweep(policy, &mut solved.values, criterion, is_first);
                if is_first && !is_improved {
                    return Some(solved);
                }
            }
        }
    }

    /// The chain that a policy leaves of the matrix.
    fn chain(&self, policy: &[usize], criterion: Criterion<T>) -> Vec<ChainRow<T>> {
        let chain_row = |(node, &row): (usize, &usize)| ChainRow {
            constant: self.matrix.rows[row].constant + (criterion.bonus)(node),
            exit: self.matrix.rows[row].exit,
            entries: self.matrix.entries(row).to_vec(),
        };
        policy.iter().enumerate().map(chain_row).collect()
    }

    /// Gives each node its best row, and the value of that. Returns whether any choice changed.
    ///
    /// The first sweep leaves the values alone until a choice changes, so that those of a best policy stay as solved.
    #[inline]
    fn sweep(&self, policy: &mut [usize], values: &mut [T], criterion: Criterion<T>, is_first: bool) -> bool {
        let mut is_improved = false;
        for (node, chosen) in policy.iter_mut().enumerate() {
            let mut best = self.matrix.value(*chosen, values);
            for row in self.matrix.rows_of(node) {
                let value = self.matrix.value(row, values);
                if self.beats(value, best, criterion.margin) {
                    best = value;
                    *chosen = row;
                    is_improved = true;
                }
            }
            if is_improved || !is_first {
                values[node] = best + (criterion.bonus)(node);
            }
        }
        is_improved
    }

    /// Whether every row that differs from its node's chosen one is worse by the share `margin`.
    fn is_clearly_best(&self, values: &[T], margin: f64) -> bool {
        (0..self.matrix.rows.len()).all(|row| {
            let node = self.matrix.rows[row].node as usize;
            self.matrix.are_alike(row, self.policy[node]) || !self.comes_near(row, values, margin)
        })
    }

    /// How much better than `values` the optimum can be, relative to them. None if this bonus gives no proof.
    fn gap_to_optimum(&self, values: &[T], bonus: f64, budget: &mut u64) -> Option<f64> {
        let criterion = Criterion { bonus: &|node| self.better_by(bonus, values[node]), margin: bonus / 4.0 };
        let bounds = self.optimise(&mut self.policy.clone(), criterion, budget)?.values;
        // Values that no row can attain, even with the help of rounding, are a bound on the optimum.
        if (0..self.matrix.rows.len()).any(|row| self.comes_near(row, &bounds, self.matrix.rounding)) {
            return None;
        }
        let mut greatest_gap: f64 = 0.0;
        for (&bound, &value) in bounds.iter().zip(values) {
            let gap = (bound - value).abs() / at_least(value, NEGLIGIBLE);
            greatest_gap = greatest_gap.max(gap.float());
        }
        Some(greatest_gap)
    }

    /// Whether a row is better than its node's value, or worse by less than the share `margin`.
    #[inline]
    fn comes_near(&self, row: usize, values: &[T], margin: f64) -> bool {
        let node = self.matrix.rows[row].node as usize;
        self.beats(self.matrix.value(row, values), values[node], -margin)
    }

    /// Whether `value` is better than `other` by more than the share `margin` of `other`.
    #[inline]
    fn beats(&self, value: T, other: T, margin: f64) -> bool {
        let threshold = other + self.better_by(margin, other);
        match self.matrix.optimum {
            Optimum::Max => value > threshold,
            Optimum::Min => value < threshold,
        }
    }

    /// A share of a value, or of the least that counts, with the sign that makes a value better.
    #[inline]
    fn better_by(&self, share: f64, value: T) -> T {
        T::from(self.matrix.optimum.sign() * share) * at_least(value.abs(), NEGLIGIBLE * f64::EPSILON)
    }
}

/// Changes the policy where it would stay in the component for ever. Improvements keep it so.
///
/// It searches backwards from the rows that exit, and takes rows that are already chosen for as long as there are any.
fn make_policy_exit<T: Number>(matrix: &Matrix<T>, policy: &mut [usize]) {
    let rows = &matrix.rows;
    let mut rows_into = vec![Vec::new(); policy.len()];
    for row in 0..rows.len() {
        for entry in matrix.entries(row) {
            rows_into[entry.target as usize].push(row);
        }
    }
    let is_chosen = |policy: &[usize], row: usize| policy[rows[row].node as usize] == row;
    let exiting = (0..rows.len()).filter(|row| rows[*row].exit > T::ZERO);
    let (mut chosen, mut others): (Vec<_>, Vec<_>) = exiting.partition(|row| is_chosen(policy, *row));
    let mut can_exit = vec![false; policy.len()];
    while let Some(row) = chosen.pop().or_else(|| others.pop()) {
        let node = rows[row].node as usize;
        if can_exit[node] {
            continue;
        }
        can_exit[node] = true;
        policy[node] = row;
        for &source in &rows_into[node] {
            if is_chosen(policy, source) {
                chosen.push(source);
            } else {
                others.push(source);
            }
        }
    }
}

#[inline]
fn at_least<T: Number>(value: T, least: f64) -> T {
    let least = T::from(least);
    if value > least { value } else { least }
}
