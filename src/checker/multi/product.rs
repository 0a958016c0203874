//! Unfolds the model with the memory that the objectives need, and gives each objective its rewards there.
//!
//! The memory says which objectives are decided, so that none is paid twice, and counts steps up to the last bound.

use super::objective::{Objective, Role};
use crate::base::source::Diagnostic;
use crate::checker::bits::Bits;
use crate::checker::error::CheckError;
use crate::checker::evaluate::Evaluator;
use crate::checker::graph::State;
use crate::checker::prism::{Accumulation, Formula, Measure, Quantity};
use crate::checker::space::Space;
use crate::checker::unfolding::{Continuation, Node, Unfolding};

pub struct Product {
    pub unfolding: Unfolding,
    pub objectives: Vec<Objective>,
}

/// A measure with the sets of states that decide it.
struct Goal<'a> {
    /// Its index in the `multi`.
    index: usize,
    measure: &'a Measure,
    /// None for a reward that no state ends.
    until: Option<Until>,
}

/// `stay U[from,to] goal`.
struct Until {
    stay: Bits,
    goal: Bits,
    from: u32,
    to: Option<u32>,
}

/// Where a goal stands in a node of the unfolding.
#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Undecided,
    MetHere,
    MissedHere,
    DecidedEarlier,
}

impl Product {
    /// `flipped` are the probabilities to optimise by the other side than usual.
    pub fn new<'a>(
        evaluator: &mut Evaluator<'a>,
        measures: &'a [Measure],
        flipped: &[usize],
    ) -> Result<Self, CheckError> {
        let mut goals = Vec::new();
        for (index, measure) in measures.iter().enumerate() {
            goals.push(Goal { index, measure, until: Until::of(measure, evaluator)? });
        }
        let unfolding = unfold(evaluator.space, &goals)?;
        let mut objectives = Vec::new();
        for goal in &goals {
            objectives.push(goal.objective(evaluator.space, &unfolding, flipped.contains(&goal.index))?);
        }
        Ok(Self { unfolding, objectives })
    }
}

fn unfold(space: &Space, goals: &[Goal]) -> Result<Unfolding, CheckError> {
    let horizon = goals.iter().map(Goal::steps_to_count).max().unwrap_or(0);
    Unfolding::new(&space.graph, space.initial.iter(), |node| {
        let mut memory = node.memory;
        memory.step = horizon.min(memory.step + 1);
        for goal in goals {
            if goal.progress(node) != Progress::Undecided {
                memory.decide(goal.index);
            }
        }
        Continuation { choices: space.graph.choices(node.state), memory }
    })
}

impl Goal<'_> {
    /// From this step on, the step makes no difference to the goal.
    fn steps_to_count(&self) -> u32 {
        match &self.measure.quantity {
            Quantity::Probability(path) => path.to.map_or(path.from, |to| to + 1) as u32,
            Quantity::Reward(_, Accumulation::Steps(count)) => *count as u32,
            _ => 0,
        }
    }

    fn progress(&self, Node { state, memory }: Node) -> Progress {
        let Some(until) = &self.until else { return Progress::Undecided };
        if memory.is_decided(self.index) {
            Progress::DecidedEarlier
        } else if memory.step >= until.from && until.goal.has(state) {
            Progress::MetHere
        } else if !until.stay.has(state) || Some(memory.step) == until.to {
            Progress::MissedHere
        } else {
            Progress::Undecided
        }
    }

    fn objective(&self, space: &Space, unfolding: &Unfolding, is_flipped: bool) -> Result<Objective, Diagnostic> {
        let model_rewards = match self.measure.quantity {
            Quantity::Reward(structure, _) => space.choice_rewards(structure)?,
            _ => Vec::new(),
        };
        let mut objective = Objective::blank(self.measure, is_flipped, &unfolding.graph);
        let counted = if objective.counts_misses { Progress::MissedHere } else { Progress::MetHere };
        let is_certain = matches!(objective.role, Role::Certain);
        let is_never = matches!(objective.role, Role::Never);
        let must_be_decided = objective.must_reach_goal || is_certain;

        for (state, &node) in unfolding.nodes.iter().enumerate() {
            let state = state as State;
            let progress = self.progress(node);
            let arrives_undecided = progress != Progress::DecidedEarlier;
            if objective.counts_misses && arrives_undecided {
                objective.missed_by_resting.insert(state);
            }
            for choice in unfolding.graph.choices(state) {
                let reward = match self.measure.quantity {
                    Quantity::Probability(_) => f64::from(progress == counted),
                    Quantity::Reward(_, Accumulation::Steps(count)) if u64::from(node.memory.step) >= count => 0.0,
                    _ if progress != Progress::Undecided => 0.0,
                    _ => model_rewards[unfolding.choices[choice as usize] as usize],
                };
                objective.rewards.push(reward);
                if progress == Progress::MetHere {
                    objective.meeting.insert(choice);
                }
                if reward > 0.0 || (must_be_decided && arrives_undecided) {
                    objective.must_not_recur.insert(choice);
                }
                if (is_never && reward > 0.0) || (is_certain && progress == Progress::MissedHere) {
                    objective.forbidden.insert(choice);
                }
            }
        }
        Ok(objective)
    }
}

impl Until {
    fn of<'a>(measure: &'a Measure, evaluator: &mut Evaluator<'a>) -> Result<Option<Self>, CheckError> {
        match &measure.quantity {
            Quantity::Probability(path) => Ok(Some(Self {
                stay: certain_states(&path.stay, measure, evaluator)?,
                goal: certain_states(&path.goal, measure, evaluator)?,
                from: path.from as u32,
                to: path.to.map(|to| to as u32),
            })),
            Quantity::Reward(_, Accumulation::Until(goal)) => Ok(Some(Self {
                stay: evaluator.space.graph.everywhere(),
                goal: certain_states(goal, measure, evaluator)?,
                from: 0,
                to: None,
            })),
            Quantity::Reward(_, Accumulation::Total | Accumulation::Steps(_)) => Ok(None),
            Quantity::Reward(_, Accumulation::Instant(_) | Accumulation::LongRun) | Quantity::LongRun(_) => {
                let message = "`multi` supports P, and R with `C`, `C<=k` or `F`; not `S` or `I=k`";
                Err(Diagnostic::new(measure.span, message).into())
            }
        }
    }
}

/// Where a condition inside `measure` holds. It must not be in doubt anywhere.
fn certain_states<'a>(
    condition: &'a Formula,
    measure: &Measure,
    evaluator: &mut Evaluator<'a>,
) -> Result<Bits, CheckError> {
    let truths = evaluator.truths(condition)?;
    if !truths.is_certain() {
        return Err(Diagnostic::new(measure.span, "a threshold inside this objective is too close to call").into());
    }
    Ok(Bits::clone(&truths.sure))
}
