//! Finds the policy that is best for a weighted sum of objectives.
//!
//! The weighted sum becomes a cost to minimise, in which what is maximised counts as a negative cost. Every run ends
//! by resting, so an offset on the cost of resting is an offset on all values. It is twice the most that can be
//! gained, which keeps every value positive and triples the relative error.
//! In doubles that offset drowns a gain that is far smaller. Wide numbers keep it.

use std::collections::HashMap;

use super::objective::Objective;
use super::scored::ScoredPolicy;
use super::viable::{START, Viable};
use crate::base::source::Diagnostic;
use crate::checker::error::CheckError;
use crate::checker::graph::{Choice, EndComponents, Mdp};
use crate::checker::prism::Optimum;
use crate::checker::solver::{SMALL_EDGE_COUNT, Solution};

/// The relative error to aim for in doubles.
const TOLERANCE: f64 = 1e-10;
/// A solution in doubles with this relative error, or more, proves nothing.
const USELESS_ERROR: f64 = 0.1;
/// The relative error to aim for in the most that an objective can earn, which only sets the offset.
const CEILING_TOLERANCE: f64 = 1e-3;
/// The share by which weights are shifted in a policy's favour, so that no rounding makes a cost too high.
const ROUNDING: f64 = 16.0 * f64::EPSILON;
/// Wide numbers aim for no less an error than this, and than this share of the offset.
const FINEST: f64 = 1e-55;

pub struct WeightedSums<'a> {
    objectives: &'a [Objective],
    viable: Viable<'a>,
    /// By objective: the most that a maximised one can earn from any state.
    ceilings: Vec<f64>,
    /// By the set of objectives that cost something: the viable end components without cost.
    free_components: HashMap<Vec<usize>, EndComponents>,
    /// Wide numbers are not tried again once they have failed.
    has_wide_failed: bool,
}

/// One objective's part in a weighted sum. In the sum, a minimised objective counts negatively.
#[derive(Clone, Copy)]
pub struct Summand {
    pub objective: usize,
    /// Above 0.
    pub weight: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    Doubles,
    /// With the absolute error that the weighted sum may have.
    Wide {
        tolerance: f64,
    },
}

pub struct WeightedOptimum {
    pub policy: ScoredPolicy,
    /// No policy's weighted sum is above this.
    pub ceiling: f64,
}

impl<'a> WeightedSums<'a> {
    /// `finite` are the objectives that must be finite. None if the graph shows that no policy meets the demands.
    pub fn new(mdp: Mdp<'a>, objectives: &'a [Objective], finite: &[usize]) -> Result<Option<Self>, CheckError> {
        let Some(viable) = Viable::new(mdp, objectives, finite) else { return Ok(None) };
        let ceilings = vec![0.0; objectives.len()];
        let mut sums = Self { objectives, viable, ceilings, free_components: HashMap::new(), has_wide_failed: false };
        for &index in finite {
            let objective = &objectives[index];
            if objective.optimum == Optimum::Min {
                continue;
            }
            if sums.viable.can_earn(objective) {
                sums.ceilings[index] = sums.most_earned(objective)?;
            } else if objective.bound().is_some() {
                return Ok(None);
            }
        }
        Ok(Some(sums))
    }

    /// Whether a solve in wide numbers takes no time to speak of.
    pub fn is_small(&self) -> bool {
        self.viable.mdp.graph.edge_count() as u64 <= SMALL_EDGE_COUNT
    }

    pub fn maximise(&mut self, summands: &[Summand], effort: Effort) -> Result<WeightedOptimum, CheckError> {
        let objectives = self.objectives;
        let is_cost = |index: &usize| objectives[*index].optimum == Optimum::Min;
        let costly: Vec<usize> = summands.iter().map(|summand| summand.objective).filter(is_cost).collect();
        self.find_free_components(&costly);
        let merged = &self.free_components[&costly];
        let cost_of_choice = |choice: Choice| self.cost(summands, |objective| objective.rewards[choice as usize]);
        let costs = self.viable.rewards(f64::INFINITY, cost_of_choice);
        let rest_costs = self.costs_of_resting(summands, merged);
        let offset: f64 = summands.iter().map(|summand| 2.0 * summand.weight * self.ceilings[summand.objective]).sum();

        let mdp = self.viable.mdp;
        let offset_rest_costs: Vec<_> = rest_costs.iter().map(|cost| cost.map(|cost| cost + offset)).collect();
        let mut solution = Solution::zero(mdp.graph);
        let equations = self.viable.equations(Optimum::Min, &costs, merged, &offset_rest_costs);
        equations.solve(&mdp.graph.only(START), TOLERANCE, &mut solution);
        let least_cost = solution.values[START as usize] * (1.0 - 3.0 * solution.error);
        let mut ceiling = (solution.error < USELESS_ERROR).then_some(offset - least_cost);

        if let Effort::Wide { tolerance } = effort
            && !self.has_wide_failed
        {
            // Wide numbers add the offset themselves, without rounding it into the costs.
            let equations = self.viable.equations(Optimum::Min, &costs, merged, &rest_costs);
            let tolerance = tolerance.max(FINEST * offset).max(FINEST);
            if let Some(cost) = equations.solve_in_wide_numbers(START, offset, tolerance, &mut solution) {
                let greatest_sum = cost.absolute_error - cost.value;
                // Without an offset there is nothing to gain, so no sum is above 0.
                ceiling = Some(if offset > 0.0 { greatest_sum } else { greatest_sum.min(0.0) });
            } else {
                tracing::debug!(edges = mdp.graph.edge_count(), "wide numbers gave no proof");
                self.has_wide_failed = true;
            }
        }

        // Without a proof, the policy may never come to rest.
        if ceiling.is_none()
            && let Some(objective) = objectives.iter().find(|objective| objective.is_qualitative())
        {
            return Err(
                Diagnostic::new(objective.span, "the solver found no policy that is proven to meet this").into()
            );
        }
        let policy = ScoredPolicy::new(mdp, objectives, &solution.policy)?;
        Ok(WeightedOptimum { policy, ceiling: ceiling.unwrap_or(offset) })
    }

    /// The weighted sum of what each objective has `earned`, as a cost.
    #[inline]
    fn cost(&self, summands: &[Summand], earned: impl Fn(&Objective) -> f64) -> f64 {
        let cost_of = |summand: &Summand| {
            let objective = &self.objectives[summand.objective];
            (-objective.optimum.sign() - ROUNDING) * summand.weight * earned(objective)
        };
        summands.iter().map(cost_of).sum()
    }

    /// By component. None for one that has no state to rest in.
    fn costs_of_resting(&self, summands: &[Summand], components: &EndComponents) -> Vec<Option<f64>> {
        let cost_in = |number: usize| {
            let state = *components.members(number).iter().find(|state| self.viable.can_rest(**state))?;
            Some(self.cost(summands, |objective| f64::from(objective.missed_by_resting.has(state))))
        };
        (0..components.count()).map(cost_in).collect()
    }

    /// Sees to it that `free_components` has an entry for these objectives.
    fn find_free_components(&mut self, costly: &[usize]) {
        if self.free_components.contains_key(costly) {
            return;
        }
        let viable = &self.viable;
        let is_free =
            |choice: Choice| costly.iter().all(|index| self.objectives[*index].rewards[choice as usize] == 0.0);
        let is_usable = |choice: Choice| viable.choices.has(choice) && is_free(choice);
        let components = EndComponents::find(viable.mdp.graph, &viable.states, is_usable);
        self.free_components.insert(costly.to_vec(), components);
    }

    /// A bound on what a maximised objective can earn from any viable state.
    fn most_earned(&mut self, objective: &Objective) -> Result<f64, Diagnostic> {
        let no_costs = Vec::new();
        self.find_free_components(&no_costs);
        let merged = &self.free_components[&no_costs];
        if !merged.choices.and(&objective.must_not_recur).is_empty() {
            let message = "some policy makes this reward infinite, which `multi` can't maximise";
            let help = "bound its steps with `C<=k`, or ask about it alone".to_owned();
            return Err(Diagnostic::new(objective.span, message).with_help(help));
        }
        if objective.is_probability {
            return Ok(1.0);
        }

        let graph = self.viable.mdp.graph;
        let rewards = self.viable.rewards(f64::NEG_INFINITY, |choice| objective.rewards[choice as usize]);
        let rest_values = vec![Some(0.0); merged.count()];
        let mut solution = Solution::zero(graph);
        let equations = self.viable.equations(Optimum::Max, &rewards, merged, &rest_values);
        equations.solve(&graph.only(START), CEILING_TOLERANCE, &mut solution);
        let greatest = solution.values.iter().fold(0.0, |greatest, value| value.max(greatest));
        let ceiling = greatest / (1.0 - solution.error).max(0.0);
        if !ceiling.is_finite() {
            return Err(Diagnostic::new(objective.span, "the solver found no bound on this reward"));
        }
        Ok(ceiling)
    }
}
