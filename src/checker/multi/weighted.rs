//! Finds the policy that is best for a weighted sum of objectives.
//!
//! A policy keeps its objectives finite by coming to rest: ending in an end component with no restless choice.
//! The weighted sum becomes a cost to minimise, in which what is maximised counts as a negative cost. Resting is
//! priced at twice the most that this can come to, which keeps every value positive and triples the relative error.
//! In doubles that price drowns a gain that is far smaller. Wide numbers keep it.

use std::collections::HashMap;

use super::objectives::{Objective, Role};
use crate::checker::graph::{Choice, EndComponents, Mdp, NONE, State, almost_sure};
use crate::checker::solver::{Equations, Rest, SMALL, Solution};
use crate::checker::unbounded::Task;
use crate::checker::unfolding::{Unfolding, only};
use crate::checker::{Bits, Bounds, Trouble};
use crate::prism::{Op, Optimum};
use crate::source::Fault;

const TOLERANCE: f64 = 1e-10;
/// The share by which weights are made kinder, so that no rounding makes a cost too high.
const ROUNDING: f64 = 16.0 * f64::EPSILON;
/// Wide numbers aim for no less an error than this share of the price of resting.
const FINEST: f64 = 1e-55;

#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    Doubles,
    /// With the absolute error that the weighted sum may have.
    Wide {
        tolerance: f64,
    },
}

pub struct Best {
    pub point: Point,
    /// No policy's weighted sum is above this. In the sum, a minimised objective counts negatively.
    pub most: f64,
}

/// What a policy achieves in one objective.
pub struct Score {
    pub total: Bounds,
    /// The value that the user asked about.
    pub asked: Bounds,
    /// For a probability, 1 minus that, with its own digits. Else 0.
    pub complement: Bounds,
}

/// A policy without chance.
pub struct Point {
    /// By objective.
    pub scores: Vec<Score>,
    /// An unfolding of the unfolded model.
    pub chain: Unfolding,
}

pub struct Weighted<'a> {
    mdp: Mdp<'a>,
    objectives: &'a [Objective],
    start: Bits,
    /// The states from which a policy can come to rest, and the choices that keep that possible.
    open: Bits,
    allowed: Bits,
    /// By state: how to stay at rest.
    resting: Vec<Choice>,
    /// By objective: the most that a maximised one can earn from any state.
    ceilings: Vec<f64>,
    /// By the set of objectives that cost something: the components without cost.
    merged: HashMap<Vec<usize>, EndComponents>,
    /// Wide numbers failed once, and are not tried again.
    is_too_large: bool,
}

impl<'a> Weighted<'a> {
    /// `counted` are the objectives that must be finite. None if no policy can see to that.
    pub fn new(mdp: Mdp<'a>, objectives: &'a [Objective], counted: &[usize]) -> Result<Option<Self>, Trouble> {
        let graph = mdp.graph;
        let (everywhere, start) = (Bits::all(graph.state_count()), Bits::of(graph.state_count(), [0]));
        let binding = objectives.iter().enumerate().filter(|(at, objective)| {
            matches!(objective.role, Role::Structural) || counted.contains(at) && objective.optimum == Optimum::Min
        });
        let none = Bits::none(graph.choice_count());
        let restless = binding.fold(none.clone(), |all, (_, objective)| all.or(&objective.restless));
        let forbidden = objectives.iter().fold(none, |all, objective| all.or(&objective.forbidden));
        let rests = EndComponents::find(graph, &everywhere, |choice| !restless.has(choice) && !forbidden.has(choice));
        let safe = almost_sure(graph, &everywhere, &rests.states, |choice| !forbidden.has(choice), |_, _| ());
        if !safe.has(0) {
            return Ok(None);
        }
        let keeps_safe =
            |choice: &Choice| !forbidden.has(*choice) && graph.targets(*choice).all(|target| safe.has(target));
        let (mut open, mut allowed, mut pending) = (start.clone(), Bits::none(graph.choice_count()), vec![0]);
        while let Some(state) = pending.pop() {
            for choice in graph.choices(state).filter(keeps_safe) {
                allowed.insert(choice);
                pending.extend(graph.targets(choice).filter(|target| open.insert(*target)));
            }
        }
        let resting = (0..graph.state_count())
            .map(|state| rests.choices.first_in(graph.choices(state)).unwrap_or(NONE))
            .collect();
        let mut weighted = Self {
            mdp,
            objectives,
            start,
            open,
            allowed,
            resting,
            ceilings: vec![0.0; objectives.len()],
            merged: HashMap::new(),
            is_too_large: false,
        };
        for &at in counted.iter().filter(|at| objectives[**at].optimum == Optimum::Max) {
            if weighted.can_earn(&objectives[at]) {
                weighted.ceilings[at] = weighted.ceiling(&objectives[at])?;
            } else if matches!(objectives[at].role, Role::Bounded(_)) {
                return Ok(None);
            }
        }
        Ok(Some(weighted))
    }

    /// Whether a solve in wide numbers takes no time to speak of.
    pub fn is_small(&self) -> bool {
        self.mdp.graph.edge_count() as u64 <= SMALL
    }

    fn can_rest(&self, state: State) -> bool {
        self.resting[state as usize] != NONE
    }

    fn can_earn(&self, objective: &Objective) -> bool {
        self.allowed.iter().any(|choice| objective.rewards[choice as usize] > 0.0)
            || objective.undecided.and(&self.open).iter().any(|state| self.can_rest(state))
    }

    fn components(&mut self, costly: Vec<usize>) -> &EndComponents {
        self.merged.entry(costly).or_insert_with_key(|costly| {
            let is_free = |choice: Choice| costly.iter().all(|at| self.objectives[*at].rewards[choice as usize] == 0.0);
            EndComponents::find(self.mdp.graph, &self.open, |choice| self.allowed.has(choice) && is_free(choice))
        })
    }

    fn ceiling(&mut self, objective: &Objective) -> Result<f64, Fault> {
        if !self.components(Vec::new()).choices.and(&objective.restless).is_empty() {
            let help = "bound its steps with `C<=k`, or ask about it alone".to_owned();
            return Err(Fault::new(
                objective.span,
                "some policy makes this reward infinite, which `multi` can't maximise",
            )
            .with_help(help));
        }
        if objective.is_probability {
            return Ok(1.0);
        }
        let merged = &self.merged[&Vec::new()];
        let rewards = self.by_choice(f64::NEG_INFINITY, |choice| objective.rewards[choice]);
        let rest = Rest { values: &vec![Some(0.0); merged.count()], choices: &self.resting };
        let mut solution = Solution::zero(self.mdp);
        Equations {
            mdp: self.mdp,
            optimum: Optimum::Max,
            open: &self.open,
            rewards: Some(&rewards),
            merged,
            rest: Some(rest),
        }
        .solve(&self.start, 1e-3, &mut solution);
        let ceiling = solution.values.iter().fold(0.0, |most, value| value.max(most)) / (1.0 - solution.error).max(0.0);
        if ceiling.is_finite() {
            Ok(ceiling)
        } else {
            Err(Fault::new(objective.span, "the solver found no bound on this reward"))
        }
    }

    fn by_choice(&self, ruled_out: f64, reward: impl Fn(usize) -> f64) -> Vec<f64> {
        (0..self.mdp.graph.choice_count())
            .map(|choice| if self.allowed.has(choice) { reward(choice as usize) } else { ruled_out })
            .collect()
    }

    /// Takes objectives with weights above 0.
    pub fn best(&mut self, weights: &[(usize, f64)], effort: Effort) -> Result<Best, Trouble> {
        let objectives = self.objectives;
        let costly: Vec<_> =
            weights.iter().map(|(at, _)| *at).filter(|at| objectives[*at].optimum == Optimum::Min).collect();
        self.components(costly.clone());
        let merged = &self.merged[&costly];
        let cost = |earned: &dyn Fn(&Objective) -> f64| -> f64 {
            let term = |&(at, weight): &(usize, f64)| {
                (-objectives[at].optimum.sign() - ROUNDING) * weight * earned(&objectives[at])
            };
            weights.iter().map(term).sum()
        };
        let costs = self.by_choice(f64::INFINITY, |choice| cost(&|objective| objective.rewards[choice]));
        let cost_of_rest = |number| {
            let state = merged.members(number).iter().find(|state| self.can_rest(**state))?;
            Some(cost(&|objective| objective.undecided.has(*state).into()))
        };
        let rests: Vec<_> = (0..merged.count()).map(cost_of_rest).collect();
        let price: f64 = weights.iter().map(|&(at, weight)| 2.0 * weight * self.ceilings[at]).sum();
        let priced_rests: Vec<_> = rests.iter().map(|rest| rest.map(|cost| cost + price)).collect();
        let equations = |values| Equations {
            mdp: self.mdp,
            optimum: Optimum::Min,
            open: &self.open,
            rewards: Some(&costs),
            merged,
            rest: Some(Rest { values, choices: &self.resting }),
        };

        let mut solution = Solution::zero(self.mdp);
        equations(&priced_rests).solve(&self.start, TOLERANCE, &mut solution);
        let mut most = (solution.error < 0.1).then(|| price - solution.values[0] * (1.0 - 3.0 * solution.error));
        if let Effort::Wide { tolerance } = effort
            && !self.is_too_large
        {
            match equations(&rests).solve_widely(0, price, tolerance.max(FINEST * price).max(FINEST), &mut solution) {
                Some(least) if price > 0.0 => most = Some(least.error - least.value),
                Some(least) => most = Some((least.error - least.value).min(0.0)),
                None => self.is_too_large = true,
            }
        }
        // Without a proof, the policy may never come to rest.
        let structural = objectives.iter().find(|objective| matches!(objective.role, Role::Structural));
        if let (None, Some(objective)) = (most, structural) {
            return Err(Fault::new(objective.span, "the solver found no policy that is proven to meet this").into());
        }
        Ok(Best { point: self.evaluate(&solution.policy)?, most: most.unwrap_or(price) })
    }

    fn evaluate(&self, policy: &[Choice]) -> Result<Point, Trouble> {
        let graph = self.mdp.graph;
        let chain = Unfolding::new(graph, [0], |state, memory| (only(graph, state, policy[state as usize]), memory))?;
        let demand = Bits::of(chain.graph.state_count(), [0]);
        let task = Task {
            mdp: Mdp { graph: &chain.graph, ..self.mdp },
            optimum: Optimum::Max,
            demand: &demand,
            tolerance: TOLERANCE,
        };
        let score = |objective: &Objective| {
            if objective.is_probability {
                return probability(task, &chain, objective);
            }
            let rewards: Vec<_> = chain.choices.iter().map(|choice| objective.rewards[*choice as usize]).collect();
            let solution = if objective.must_end {
                task.reward_until(&rewards, &taking(&chain, &objective.restless).complement())
            } else {
                task.total_reward(&rewards)
            };
            let total = Bounds::of(&solution, 0, false);
            Score { total, asked: total, complement: Bounds::exact(0.0) }
        };
        Ok(Point { scores: self.objectives.iter().map(score).collect(), chain })
    }
}

/// The states of a chain that take one of these choices.
fn taking(chain: &Unfolding, choices: &Bits) -> Bits {
    Bits::such_that(chain.graph.state_count(), |state| choices.has(chain.choices[state as usize]))
}

fn probability(task: Task, chain: &Unfolding, objective: &Objective) -> Score {
    let goal = taking(chain, &objective.meeting);
    let solve = |of_missing: bool| Bounds::of(&task.until(&task.everywhere(), &goal, of_missing), 0, true);
    let total = solve(objective.counts_misses);
    let other_side = if total.value > 0.99 && !total.is_exact() {
        solve(!objective.counts_misses)
    } else {
        Bounds::combine(Op::Subtract)(Bounds::exact(1.0), total)
    };
    if objective.is_complement {
        Score { total, asked: other_side, complement: total }
    } else {
        Score { total, asked: total, complement: other_side }
    }
}
