//! Policy iteration on one component, with a proof that the last policy is the best.
//!
//! If every other choice is clearly worse, that is the proof. If some tie, the problem is solved once more with
//! a tiny bonus on every step, and that solution is checked to be a bound on the optimum.

use super::direct::{Attempt, Found, Outcome};
use super::elimination::{self, Solved, eliminate};
use super::matrix::Matrix;
use super::number::Number;
use super::{Choice, NEGLIGIBLE};
use crate::prism::Optimum;

/// Sweeps between two direct solves. They carry an improvement further than one step.
const SWEEPS: u64 = 8;
/// After this many solves that gain no more than their error, the changes of policy are taken for rounding.
const MAX_IDLE_SOLVES: u32 = 16;

pub struct PolicyIteration<T> {
    matrix: Matrix<T>,
    /// A row for each node.
    policy: Vec<usize>,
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
        let first_guess = |node: usize| {
            let guessed = matrix.rows_of(node).find(|row| is_first_guess(node, matrix.rows[*row].choice));
            guessed.or(matrix.rows_of(node).next())
        };
        let policy = (0..matrix.node_count()).map(first_guess).collect::<Option<_>>()?;
        let mut iteration = Self { matrix, policy };
        if iteration.matrix.optimum == Optimum::Min && iteration.matrix.rows.len() > iteration.policy.len() {
            iteration.make_policy_exit();
        }
        Some(iteration)
    }

    /// Changes the policy where it would stay in the component for ever. Improvements keep it so.
    fn make_policy_exit(&mut self) {
        let rows = &self.matrix.rows;
        let mut sources = vec![Vec::new(); self.policy.len()];
        for row in 0..rows.len() {
            for (target, _) in self.matrix.entries(row) {
                sources[*target as usize].push(row);
            }
        }
        let mut exits = vec![false; self.policy.len()];
        let is_chosen = |policy: &[usize], row: usize| policy[rows[row].node as usize] == row;
        let (mut chosen, mut others): (Vec<_>, Vec<_>) =
            (0..rows.len()).filter(|row| rows[*row].exit > T::ZERO).partition(|row| is_chosen(&self.policy, *row));
        while let Some(row) = chosen.pop().or_else(|| others.pop()) {
            let node = rows[row].node as usize;
            if exits[node] {
                continue;
            }
            exits[node] = true;
            self.policy[node] = row;
            for &source in &sources[node] {
                if is_chosen(&self.policy, source) {
                    chosen.push(source);
                } else {
                    others.push(source);
                }
            }
        }
    }

    fn solve(&mut self, budget: &mut u64) -> Option<Found> {
        let rounding = self.matrix.rounding;
        let mut policy = std::mem::take(&mut self.policy);
        let solved = self.optimise(&mut policy, &|_| T::ZERO, 2.0 * rounding, budget);
        self.policy = policy;
        let Solved { values, error } = solved?;
        let error = error + values.len() as f64 * 2.0 * rounding;
        let gap = if self.is_clearly_best(&values, 8.0 * error) {
            0.0
        } else {
            [8.0, 256.0].into_iter().find_map(|bonus| self.gap_to_optimum(&values, bonus * rounding, budget))?
        };
        let offset = T::from(self.matrix.offset);
        let values = values.into_iter().map(|value| (value - offset).float()).collect();
        Some(Found { values, choices: self.choices(), error: error + gap })
    }

    /// A share of a value, or of the least that counts, turned towards the better side.
    #[inline]
    fn better_by(&self, share: f64, value: T) -> T {
        T::from(self.matrix.optimum.sign() * share) * at_least(value.abs(), NEGLIGIBLE * f64::EPSILON)
    }

    /// Whether `a` is better than `b` by more than a share of `b`.
    #[inline]
    fn beats(&self, a: T, b: T, margin: f64) -> bool {
        let bar = b + self.better_by(margin, b);
        match self.matrix.optimum {
            Optimum::Max => a > bar,
            Optimum::Min => a < bar,
        }
    }

    /// Improves `policy` until no choice is better by `margin`, with `bonus` added to each node's rows.
    /// Returns the values of the last policy.
    fn optimise(
        &self,
        policy: &mut [usize],
        bonus: &dyn Fn(usize) -> T,
        margin: f64,
        budget: &mut u64,
    ) -> Option<Solved<T>> {
        let mut before: Vec<T> = Vec::new();
        let mut idle_solves = 0;
        loop {
            let chosen = policy.iter().enumerate().map(|(node, row)| elimination::Row {
                constant: self.matrix.rows[*row].constant + bonus(node),
                exit: self.matrix.rows[*row].exit,
                entries: self.matrix.entries(*row).to_vec(),
            });
            let mut solved = eliminate(chosen.collect(), budget)?;
            if !solved.values.iter().zip(&before).any(|(new, old)| self.beats(*new, *old, 2.0 * solved.error)) {
                idle_solves += 1;
            }
            if idle_solves > MAX_IDLE_SOLVES {
                return Some(solved);
            }
            before.clone_from(&solved.values);
            let values = &mut solved.values;
            for sweep in 0..SWEEPS {
                *budget = budget.saturating_sub(self.matrix.cost());
                let mut is_improved = false;
                for (node, chosen) in policy.iter_mut().enumerate() {
                    let mut best = self.matrix.value(*chosen, values);
                    for row in self.matrix.rows_of(node) {
                        let value = self.matrix.value(row, values);
                        if self.beats(value, best, margin) {
                            best = value;
                            *chosen = row;
                            is_improved = true;
                        }
                    }
                    if is_improved || sweep > 0 {
                        values[node] = best + bonus(node);
                    }
                }
                if !is_improved && sweep == 0 {
                    return Some(solved);
                }
            }
        }
    }

    fn is_clearly_best(&self, values: &[T], margin: f64) -> bool {
        self.matrix.rows.iter().enumerate().all(|(at, row)| {
            let node = row.node as usize;
            self.matrix.are_alike(at, self.policy[node])
                || !self.beats(self.matrix.value(at, values), values[node], -margin)
        })
    }

    /// How much better than `values` the optimum can be, relative to them.
    fn gap_to_optimum(&self, values: &[T], bonus: f64, budget: &mut u64) -> Option<f64> {
        let shift = |node: usize| self.better_by(bonus, values[node]);
        let bound = self.optimise(&mut self.policy.clone(), &shift, bonus / 4.0, budget)?.values;
        for (at, row) in self.matrix.rows.iter().enumerate() {
            if self.beats(self.matrix.value(at, &bound), bound[row.node as usize], -self.matrix.rounding) {
                return None;
            }
        }
        let gap = |(bound, value): (&T, &T)| ((*bound - *value).abs() / at_least(*value, NEGLIGIBLE)).float();
        Some(bound.iter().zip(values).map(gap).fold(0.0, f64::max))
    }
}

#[inline]
fn at_least<T: Number>(value: T, least: f64) -> T {
    let least = T::from(least);
    if value > least { value } else { least }
}
