//! The operators `P`, `R` and `S`.
//!
//! Each gives a solution for every reading of its operands. A policy is made only from the first, the assumed one.

use super::Evaluator;
use super::truths::Reading;
use super::values::Values;
use crate::checker::bits::Bits;
use crate::checker::error::CheckError;
use crate::checker::policy::Policy;
use crate::checker::prism::{Accumulation, Formula, Measure, Path, Quantity};
use crate::checker::solver::{Solution, ValueKind};
use crate::checker::task::{Fixed, Stage, Steps, Task};

/// Where to keep the choices of step-bounded parts, if a policy is wanted.
type Stages<'a> = Option<&'a mut Vec<Stage>>;

impl<'a> Evaluator<'a> {
    /// The measured quantity, before it is compared with any threshold.
    pub(super) fn measure(&mut self, measure: &'a Measure, wanted: &Bits) -> Result<Values<'a>, CheckError> {
        let space = self.space;
        let wants_policy = self.policies.is_some();
        // A policy is followed from the initial states.
        let wanted = if wants_policy { wanted.or(&space.initial) } else { wanted.clone() };
        let task = Task { mdp: space.mdp(), optimum: measure.optimum, wanted: &wanted, tolerance: self.tolerance };
        let mut stages = Vec::new();
        let kept_stages = wants_policy.then_some(&mut stages);
        let mut solutions = match &measure.quantity {
            Quantity::Probability(path) => self.probabilities(task, path, kept_stages)?,
            Quantity::LongRun(condition) => self.long_run_shares(task, condition)?,
            Quantity::Reward(structure, accumulation) => self.rewards(task, *structure, accumulation, kept_stages)?,
        };
        if let Some(policies) = &mut self.policies {
            policies.push(Policy::in_stages(space, &stages, &solutions[0].policy)?);
        }
        for solution in &mut solutions {
            self.error = self.error.max(solution.error);
            // Only the values are read from here on, so this memory can go.
            solution.policy = Vec::new();
        }
        let kind = match measure.quantity {
            Quantity::Probability(_) | Quantity::LongRun(_) => ValueKind::Probability,
            Quantity::Reward(..) => ValueKind::Reward,
        };
        Ok(Values::Solved { solutions, kind })
    }

    fn probabilities(&mut self, task: Task, path: &'a Path, mut stages: Stages) -> Result<Vec<Solution>, CheckError> {
        let stay = self.truths(&path.stay)?;
        let goal = self.truths(&path.goal)?;
        let mut solutions = Vec::new();
        for &reading in Reading::needed_for(&[&stay, &goal]) {
            let stages = if reading == Reading::Assumed { stages.as_deref_mut() } else { None };
            solutions.push(probability(task, path, stay.under(reading), goal.under(reading), stages));
        }
        Ok(solutions)
    }

    fn long_run_shares(&mut self, task: Task, condition: &'a Formula) -> Result<Vec<Solution>, CheckError> {
        let counted = self.truths(condition)?;
        let readings = Reading::needed_for(&[&counted]);
        Ok(readings.iter().map(|reading| task.long_run_share(counted.under(*reading))).collect())
    }

    fn rewards(
        &mut self,
        task: Task,
        structure: usize,
        accumulation: &'a Accumulation,
        stages: Stages,
    ) -> Result<Vec<Solution>, CheckError> {
        let space = self.space;
        let solution = match accumulation {
            Accumulation::Until(goal) => {
                let rewards = space.choice_rewards(structure)?;
                let goal = self.truths(goal)?;
                let readings = Reading::needed_for(&[&goal]);
                return Ok(readings.iter().map(|reading| task.reward_until(&rewards, goal.under(*reading))).collect());
            }
            Accumulation::Total => task.total_reward(&space.choice_rewards(structure)?),
            Accumulation::LongRun => task.long_run_reward(&space.choice_rewards(structure)?),
            Accumulation::Steps(count) => {
                let rewards = space.choice_rewards(structure)?;
                let steps = Steps { count: *count, kind: ValueKind::Reward, rewards: Some(&rewards), fixed: &[] };
                let mut solution = Solution::zero(&space.graph);
                task.step_back(steps, &mut solution, stages);
                solution
            }
            Accumulation::Instant(count) => {
                let steps = Steps { count: *count, kind: ValueKind::Reward, rewards: None, fixed: &[] };
                let mut solution = Solution { values: space.state_rewards(structure)?, ..Solution::zero(&space.graph) };
                task.step_back(steps, &mut solution, stages);
                solution
            }
        };
        Ok(vec![solution])
    }
}

/// The probability of `stay U[from,to] goal`, or of its negation: first from the window's opening, and then back to
/// the start, in steps in which the goal doesn't count yet.
fn probability(task: Task, path: &Path, stay: &Bits, goal: &Bits, mut stages: Stages) -> Solution {
    if path.to.is_none() && path.from == 0 {
        return task.until(stay, goal, path.is_negated);
    }
    let graph = task.mdp.graph;
    let outside = stay.complement();
    let missed = Fixed { states: &outside, value: if path.is_negated { 1.0 } else { 0.0 } };
    let met = Fixed { states: goal, value: if path.is_negated { 0.0 } else { 1.0 } };
    let kind = ValueKind::Probability;
    let mut solution = match path.to {
        // The window may open in any state.
        None => Task { wanted: &graph.everywhere(), ..task }.until(stay, goal, path.is_negated),
        Some(to) => {
            let mut solution = Solution::zero(graph);
            solution.values.fill(missed.value);
            solution.set(goal, met.value);
            let window = Steps { count: to - path.from, kind, rewards: None, fixed: &[missed, met] };
            task.step_back(window, &mut solution, stages.as_deref_mut());
            solution
        }
    };
    let before_window = Steps { count: path.from, kind, rewards: None, fixed: &[missed] };
    task.step_back(before_window, &mut solution, stages);
    solution
}
