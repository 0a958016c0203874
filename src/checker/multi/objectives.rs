//! Turns each objective into a total reward, on the model unfolded with the memory that the objectives need.
//!
//! A probability is the total of a reward for meeting its path, or 1 minus the total for missing it. Near 1, only
//! the other of the two keeps its digits.

use crate::checker::evaluate::Evaluator;
use crate::checker::graph::{Graph, State};
use crate::checker::unfolding::{Memory, Unfolding};
use crate::checker::{Bits, Trouble};
use crate::prism::{Accumulation, Formula, Measure, Op, Optimum, Quantity, Threshold};
use crate::source::{Fault, Span};

/// A probability this close to 0 or 1 leaves too few digits to its complement.
const NEAR: f64 = 0.001;

pub struct Objective {
    /// By choice of the unfolding.
    pub rewards: Vec<f64>,
    /// The choices that make the objective infinite, or break it, if they are taken again and again.
    pub restless: Bits,
    /// The choices that a bound of 0 or 1 rules out.
    pub forbidden: Bits,
    /// The choices that meet a probability's path.
    pub meeting: Bits,
    /// The total is the probability of missing the path.
    pub counts_misses: bool,
    /// If so: the states in which coming to rest misses it, and so earns 1.
    pub undecided: Bits,
    pub role: Role,
    /// The direction in which the total reward is better.
    pub optimum: Optimum,
    pub is_probability: bool,
    /// What the user asked about is 1 minus the total reward.
    pub is_complement: bool,
    /// The value is infinite if restless choices recur, even those that earn nothing.
    pub must_end: bool,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Role {
    Optimised,
    /// On the total reward.
    Bounded(Threshold),
    /// Met by every policy that avoids the forbidden choices and comes to rest. No number decides it.
    Structural,
    /// Met by every policy.
    Waived,
}

/// When an objective is decided: `stay U[from,to] goal`.
struct Ending {
    stay: Bits,
    goal: Bits,
    from: u32,
    to: Option<u32>,
}

impl Ending {
    /// Whether the path is met or missed in this state at this step, if either.
    fn outcome(&self, state: State, step: u32) -> Option<bool> {
        let is_met = step >= self.from && self.goal.has(state);
        (is_met || !self.stay.has(state) || Some(step) == self.to).then_some(is_met)
    }
}

/// `turned` are the probabilities to optimise by the other side than usual.
pub fn unfold<'a>(
    evaluator: &Evaluator<'a>,
    measures: &'a [Measure],
    turned: &[usize],
) -> Result<(Unfolding, Vec<Objective>), Trouble> {
    let space = evaluator.space;
    let endings = measures.iter().map(|measure| ending(evaluator, measure)).collect::<Result<Vec<_>, _>>()?;
    let steps = |measure: &Measure| match &measure.quantity {
        Quantity::Probability(path) => path.to.map_or(path.from, |to| to + 1) as u32,
        Quantity::Reward(_, Accumulation::Steps(count)) => *count as u32,
        _ => 0,
    };
    let horizon = measures.iter().map(steps).max().unwrap_or(0);
    let product = Unfolding::new(&space.graph, space.initial.iter(), |state, Memory { step, mut decided }| {
        for (at, ending) in endings.iter().enumerate() {
            decided |= u8::from(ending.as_ref().is_some_and(|ending| ending.outcome(state, step).is_some())) << at;
        }
        (space.graph.choices(state), Memory { step: horizon.min(step + 1), decided })
    })?;
    let mut objectives = Vec::new();
    for (at, (measure, ending)) in measures.iter().zip(&endings).enumerate() {
        let earned = match measure.quantity {
            Quantity::Reward(structure, _) => space.rewards(structure, true)?,
            _ => Vec::new(),
        };
        let mut objective = Objective::blank(measure, counts_misses(measure) != turned.contains(&at), &product.graph);
        let threshold = measure.threshold.map(|threshold| objective.on_total(threshold));
        let is_certain = threshold
            .is_some_and(|threshold| objective.is_probability && (threshold.op, threshold.bound) == (Op::AtLeast, 1.0));
        let is_never = threshold.is_some_and(|threshold| (threshold.op, threshold.bound) == (Op::AtMost, 0.0));
        for (node, &(state, memory)) in product.nodes.iter().enumerate() {
            let is_open = memory.decided >> at & 1 == 0;
            let outcome = ending.as_ref().filter(|_| is_open).and_then(|ending| ending.outcome(state, memory.step));
            if objective.counts_misses && is_open {
                objective.undecided.insert(node as State);
            }
            for choice in product.graph.choices(node as State) {
                if outcome == Some(true) {
                    objective.meeting.insert(choice);
                }
                let reward = match measure.quantity {
                    Quantity::Probability(_) => (outcome == Some(!objective.counts_misses)).into(),
                    Quantity::Reward(_, Accumulation::Steps(count)) if u64::from(memory.step) >= count => 0.0,
                    _ if !is_open || outcome.is_some() => 0.0,
                    _ => earned[product.choices[choice as usize] as usize],
                };
                objective.rewards.push(reward);
                if reward > 0.0 || is_open && (objective.must_end || is_certain) {
                    objective.restless.insert(choice);
                }
                if is_never && reward > 0.0 || is_certain && outcome == Some(false) {
                    objective.forbidden.insert(choice);
                }
            }
        }
        objective.role = match threshold {
            None => Role::Optimised,
            Some(Threshold { op: Op::AtLeast, bound: 0.0, .. }) => Role::Waived,
            Some(Threshold { op: Op::AtMost, bound: 1.0, .. }) if objective.is_probability => Role::Waived,
            Some(_) if is_certain || is_never => Role::Structural,
            Some(threshold) => Role::Bounded(threshold),
        };
        objectives.push(objective);
    }
    Ok((product, objectives))
}

pub fn is_near_zero(probability: f64) -> bool {
    probability > 0.0 && probability < NEAR
}

pub fn is_near_one(probability: f64) -> bool {
    is_near_zero(1.0 - probability)
}

/// Whether the misses of a path are likely to be the small side of its probability.
fn counts_misses(measure: &Measure) -> bool {
    let Quantity::Probability(path) = &measure.quantity else { return false };
    match measure.threshold {
        None => path.is_negated && measure.optimum == Optimum::Min,
        // The graph decides these.
        Some(Threshold { bound, .. }) if bound <= 0.0 || bound >= 1.0 => false,
        Some(Threshold { bound, .. }) => path.is_negated != (bound > 0.5),
    }
}

fn ending<'a>(evaluator: &Evaluator<'a>, measure: &'a Measure) -> Result<Option<Ending>, Trouble> {
    let states = |formula: &'a Formula| {
        let truths = Some(evaluator.truths(formula)?).filter(|truths| truths.is_certain());
        let truths =
            truths.ok_or_else(|| Fault::new(measure.span, "a threshold inside this objective is too close to call"))?;
        Ok::<_, Trouble>(Bits::clone(&truths.sure))
    };
    Ok(match &measure.quantity {
        Quantity::Probability(path) => Some(Ending {
            stay: states(&path.stay)?,
            goal: states(&path.goal)?,
            from: path.from as u32,
            to: path.to.map(|to| to as u32),
        }),
        Quantity::Reward(_, Accumulation::Until(goal)) => {
            Some(Ending { stay: evaluator.everywhere(), goal: states(goal)?, from: 0, to: None })
        }
        Quantity::Reward(_, Accumulation::Total | Accumulation::Steps(_)) => None,
        _ => {
            return Err(Fault::new(
                measure.span,
                "`multi` supports P, and R with `C`, `C<=k` or `F`; not `S` or `I=k`",
            )
            .into());
        }
    })
}

impl Objective {
    fn blank(measure: &Measure, counts_misses: bool, graph: &Graph) -> Self {
        let is_negated = matches!(&measure.quantity, Quantity::Probability(path) if path.is_negated);
        let is_complement = is_negated != counts_misses;
        let choices = graph.choice_count();
        Self {
            rewards: Vec::with_capacity(choices as usize),
            restless: Bits::none(choices),
            forbidden: Bits::none(choices),
            meeting: Bits::none(choices),
            counts_misses,
            undecided: Bits::none(graph.state_count()),
            role: Role::Optimised,
            optimum: measure.optimum.opposite_if(is_complement),
            is_probability: matches!(measure.quantity, Quantity::Probability(_)),
            is_complement,
            must_end: matches!(measure.quantity, Quantity::Reward(_, Accumulation::Until(_))),
            span: measure.span,
        }
    }

    fn on_total(&self, threshold: Threshold) -> Threshold {
        if !self.is_complement {
            return threshold;
        }
        // Only a bound of exactly 1 may become the exact bound 0.
        let bound = if threshold.complement == 0.0 { 1.0 - threshold.bound } else { threshold.complement };
        Threshold { op: threshold.op.mirrored(), bound, complement: threshold.bound }
    }
}
