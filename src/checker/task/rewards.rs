//! Expected rewards without a step bound. Rewards are by choice, and none is negative.

use super::Task;
use super::until::Qualitative;
use crate::checker::bits::Bits;
use crate::checker::graph::{
    Choice, EndComponents, Graph, Region, can_reach, can_reach_surely, steer_surely_to, steer_to,
};
use crate::checker::prism::Optimum;
use crate::checker::solver::{Equations, Solution, ValueKind};

impl Task<'_> {
    /// The expected reward until `goal`, which is infinite for a policy that may miss it.
    pub fn reward_until(&self, rewards: &[f64], goal: &Bits) -> Solution {
        if self.is_true_minimum() { self.least_until(rewards, goal) } else { self.greatest_until(rewards, goal) }
    }

    /// The expected reward of the whole run.
    pub fn total_reward(&self, rewards: &[f64]) -> Solution {
        if self.is_true_minimum() { self.least_total(rewards) } else { self.greatest_total(rewards) }
    }

    /// In a chain both optima are the same, and the maximum has the cheaper analysis.
    fn is_true_minimum(&self) -> bool {
        self.optimum == Optimum::Min && !self.mdp.graph.is_chain()
    }

    /// It is finite where every policy surely reaches the goal, so no end component is left among the unknown states.
    fn greatest_until(&self, rewards: &[f64], goal: &Bits) -> Solution {
        let graph = self.mdp.graph;
        let mut solution = Solution::zero(graph);
        let finite = Qualitative::when_avoiding(graph, &graph.everywhere(), goal, &mut solution.policy).surely;
        solution.set(&finite.complement(), f64::INFINITY);
        let unknown = can_earn(graph, &finite.without(goal), |choice| rewards[choice as usize] != 0.0);
        self.solve_rewards(rewards, &unknown, &EndComponents::none(graph), solution)
    }

    /// It is finite where some policy surely reaches the goal, and 0 where one does so by free choices alone.
    fn least_until(&self, rewards: &[f64], goal: &Bits) -> Solution {
        let graph = self.mdp.graph;
        let is_free = |choice: Choice| rewards[choice as usize] == 0.0;
        let mut solution = Solution::zero(graph);
        let finite = can_reach_surely(graph, &graph.everywhere(), goal, |_| true);
        solution.set(&finite.complement(), f64::INFINITY);
        let zero = steer_surely_to(graph, &finite, goal, is_free, &mut solution.policy);
        let unknown = finite.without(&zero);
        // Unmerged, a free loop would pass for a way to the goal that costs nothing.
        let merged = EndComponents::find(graph, &unknown, is_free);
        self.solve_rewards(rewards, &unknown, &merged, solution)
    }

    /// It is infinite where an end component that earns can be reached.
    fn greatest_total(&self, rewards: &[f64]) -> Solution {
        let graph = self.mdp.graph;
        let earns = |choice: Choice| rewards[choice as usize] > 0.0;
        let mut solution = Solution::zero(graph);
        let positive = can_earn(graph, &graph.everywhere(), earns);
        let merged = EndComponents::find(graph, &positive, |_| true);
        let mut earning_again = graph.nowhere();
        for state in merged.states.iter() {
            if let Some(choice) = graph.choices(state).find(|choice| merged.choices.has(*choice) && earns(*choice)) {
                earning_again.insert(state);
                solution.policy[state as usize] = choice;
            }
        }
        let earning_components = merged.steer_to(graph, &earning_again, &mut solution.policy);
        let infinite = steer_to(graph, &earning_components, |_, _| true, &mut solution.policy);
        solution.set(&infinite, f64::INFINITY);
        self.solve_rewards(rewards, &positive.without(&infinite), &merged, solution)
    }

    /// It is the least reward until a state from which a policy can go on for ever without earning.
    fn least_total(&self, rewards: &[f64]) -> Solution {
        let graph = self.mdp.graph;
        let earns = |choice: Choice| rewards[choice as usize] > 0.0;
        let free = Region::new(graph, graph.everywhere(), graph.nowhere(), |choice| !earns(choice));
        let mut solution = self.least_until(rewards, &free.states);
        free.keep_inside(&mut solution.policy);
        solution
    }

    fn solve_rewards(&self, rewards: &[f64], unknown: &Bits, merged: &EndComponents, solution: Solution) -> Solution {
        let equations = Equations { rewards: Some(rewards), ..self.equations(unknown, merged) };
        self.solve(&equations, ValueKind::Reward, solution)
    }
}

/// The states with a path inside `within` to a choice that earns.
fn can_earn(graph: &Graph, within: &Bits, earns: impl Fn(Choice) -> bool) -> Bits {
    let earning = Bits::of(graph.state_count(), within.iter().filter(|state| graph.choices(*state).any(&earns)));
    can_reach(graph, &earning, |state, _| within.has(state))
}
