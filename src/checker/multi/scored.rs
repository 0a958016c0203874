//! What one policy achieves in each objective, worked out on its own chain.
//!
//! These bounds don't rest on the search that found the policy.

use super::objective::Objective;
use super::viable::START;
use crate::checker::bits::Bits;
use crate::checker::bounds::Bounds;
use crate::checker::error::CheckError;
use crate::checker::graph::{Choice, Mdp};
use crate::checker::prism::Optimum;
use crate::checker::solver::ValueKind;
use crate::checker::task::Task;
use crate::checker::unfolding::Unfolding;

/// The relative error to aim for in a score.
const TOLERANCE: f64 = 1e-10;
/// For a probability above this, the opposite event is solved as such, since a subtraction would lose its digits.
const NEARLY_CERTAIN: f64 = 0.99;

/// A policy that leaves nothing to chance.
pub struct ScoredPolicy {
    /// By objective.
    pub scores: Vec<Score>,
    /// An unfolding of the unfolded model.
    pub chain: Unfolding,
}

pub struct Score {
    /// The total reward, which the search works on.
    pub total: Bounds,
    /// The value that the user asked about.
    pub asked: Bounds,
    /// For a probability, 1 minus that, with its own digits. Else 0.
    pub complement: Bounds,
}

impl ScoredPolicy {
    /// `choices` is by state of the unfolded model.
    pub fn new(mdp: Mdp, objectives: &[Objective], choices: &[Choice]) -> Result<Self, CheckError> {
        let chain = Unfolding::of_policy(mdp.graph, [START], |state| choices[state as usize])?;
        let task = Task {
            mdp: Mdp { graph: &chain.graph, ..mdp },
            optimum: Optimum::Max,
            wanted: &chain.graph.only(START),
            tolerance: TOLERANCE,
        };
        let score = |objective: &Objective| {
            if objective.is_probability {
                probability_score(task, &chain, objective)
            } else {
                reward_score(task, &chain, objective)
            }
        };
        let scores = objectives.iter().map(score).collect();
        Ok(Self { scores, chain })
    }
}

fn probability_score(task: Task, chain: &Unfolding, objective: &Objective) -> Score {
    let goal = states_taking(chain, &objective.meeting);
    let probability = |of_missing: bool| {
        let solution = task.until(&chain.graph.everywhere(), &goal, of_missing);
        Bounds::of(&solution, START, ValueKind::Probability)
    };
    let total = probability(objective.counts_misses);
    let other_side = if total.value > NEARLY_CERTAIN && !total.is_exact() {
        probability(!objective.counts_misses)
    } else {
        total.complement()
    };
    if objective.is_complement {
        Score { total, asked: other_side, complement: total }
    } else {
        Score { total, asked: total, complement: other_side }
    }
}

fn reward_score(task: Task, chain: &Unfolding, objective: &Objective) -> Score {
    let rewards: Vec<f64> = chain.choices.iter().map(|choice| objective.rewards[*choice as usize]).collect();
    let solution = if objective.must_reach_goal {
        let past_the_goal = states_taking(chain, &objective.must_not_recur).complement();
        task.reward_until(&rewards, &past_the_goal)
    } else {
        task.total_reward(&rewards)
    };
    let total = Bounds::of(&solution, START, ValueKind::Reward);
    Score { total, asked: total, complement: Bounds::ZERO }
}

/// The states of a chain that take one of these choices of the unfolded model.
fn states_taking(chain: &Unfolding, choices: &Bits) -> Bits {
    Bits::such_that(chain.graph.state_count(), |state| choices.has(chain.choices[state as usize]))
}
