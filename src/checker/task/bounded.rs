//! Probabilities and expected rewards over a number of steps, worked backwards from the last one.

use super::Task;
use crate::checker::bits::Bits;
use crate::checker::graph::{Choice, NONE, State};
use crate::checker::solver::{Backup, Solution, ValueKind};

/// Some steps, and what is the same in each of them.
#[derive(Clone, Copy)]
pub struct Steps<'a> {
    pub count: u64,
    pub kind: ValueKind,
    /// By choice.
    pub rewards: Option<&'a [f64]>,
    /// Where these overlap, the later one counts.
    pub fixed: &'a [Fixed<'a>],
}

/// States whose value is given, such as the goal.
#[derive(Clone, Copy)]
pub struct Fixed<'a> {
    pub states: &'a Bits,
    pub value: f64,
}

/// Consecutive steps in which a policy makes the same choices.
pub struct Stage {
    pub length: u64,
    /// By state.
    pub choices: Vec<Choice>,
}

impl Task<'_> {
    /// Puts `steps` before what `solution` has the values of. Exact values of 0, and probabilities of 1, stay exact.
    /// The choices are added to `stages`, which are in reverse order of time.
    pub fn step_back(&self, steps: Steps, solution: &mut Solution, mut stages: Option<&mut Vec<Stage>>) {
        let graph = self.mdp.graph;
        let mut free = graph.everywhere();
        for fixed in steps.fixed {
            free = free.without(fixed.states);
        }
        let mut earlier = solution.values.clone();
        let mut choices = vec![NONE; earlier.len()];
        let mut done = 0;
        while done < steps.count {
            // The two vectors of values take turns, so each needs the fixed ones just once.
            if done < 2 {
                steps.write_fixed(&mut earlier);
            }
            for state in free.iter() {
                let best = self.best_step(&steps, state, &solution.values);
                earlier[state as usize] = best.value;
                choices[state as usize] = best.choice;
            }
            // Once a step changes nothing, no earlier one will.
            let length = if earlier == solution.values { steps.count - done } else { 1 };
            done += length;
            std::mem::swap(&mut earlier, &mut solution.values);
            if let Some(stages) = &mut stages {
                add_stage(stages, length, &choices);
            }
        }
        solution.compound_error((steps.count as f64 * graph.rounding()).exp_m1());
        let has_overflowed = solution.values.contains(&f64::MAX);
        if has_overflowed {
            solution.error = f64::INFINITY;
        }
    }

    /// `later` has the values after the step.
    #[inline]
    fn best_step(&self, steps: &Steps, state: State, later: &[f64]) -> Backup {
        let near_greatest = steps.kind.greatest_inexact() * (1.0 - 1e-6);
        let mut best = Backup::worst(self.optimum);
        for choice in self.mdp.graph.choices(state) {
            let reward = steps.rewards.map_or(0.0, |rewards| rewards[choice as usize]);
            let mut value = reward + self.mdp.expectation(choice, later);
            if value < ValueKind::LEAST_INEXACT || value > near_greatest {
                value = self.settle_extreme(value, steps.kind, choice, later);
            }
            if self.optimum.prefers(value, best.value) {
                best = Backup { value, choice };
            }
        }
        best
    }

    /// Rounding must neither make a value exactly 0 or 1, nor keep it from being so. The choice's targets decide.
    #[inline]
    fn settle_extreme(&self, value: f64, kind: ValueKind, choice: Choice, later: &[f64]) -> f64 {
        let all_targets_are = |exact: f64| self.mdp.graph.targets(choice).all(|target| later[target as usize] == exact);
        if value == 0.0 && all_targets_are(0.0) {
            0.0
        } else if kind == ValueKind::Probability && all_targets_are(1.0) {
            1.0
        } else {
            kind.keep_inexact(value)
        }
    }
}

impl Steps<'_> {
    fn write_fixed(&self, values: &mut [f64]) {
        for fixed in self.fixed {
            for state in fixed.states.iter() {
                values[state as usize] = fixed.value;
            }
        }
    }
}

fn add_stage(stages: &mut Vec<Stage>, length: u64, choices: &[Choice]) {
    match stages.last_mut() {
        Some(last) if last.choices == choices => last.length += length,
        _ => stages.push(Stage { length, choices: choices.to_vec() }),
    }
}
