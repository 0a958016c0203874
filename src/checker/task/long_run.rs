//! Long-run averages: the gain of each maximal end component, and then the best way to end up in one.

use super::Task;
use super::renewal::chain_gains;
use crate::checker::bits::Bits;
use crate::checker::graph::{Choice, EndComponents, Graph, NONE, State, can_reach, steer_surely_to};
use crate::checker::prism::Optimum;
use crate::checker::solver::{EndComponent, Equations, Rest, Solution, ValueKind, best_gain};

impl Task<'_> {
    /// The average reward of a step. `rewards` is by choice.
    pub fn long_run_reward(&self, rewards: &[f64]) -> Solution {
        self.long_run(rewards, ValueKind::Reward)
    }

    /// The share of steps that are taken in these states.
    pub fn long_run_share(&self, states: &Bits) -> Solution {
        let graph = self.mdp.graph;
        let mut rewards = Vec::with_capacity(graph.choice_count() as usize);
        for state in graph.states() {
            let reward = f64::from(states.has(state));
            rewards.extend(graph.choices(state).map(|_| reward));
        }
        self.long_run(&rewards, ValueKind::Probability)
    }

    fn long_run(&self, rewards: &[f64], kind: ValueKind) -> Solution {
        let graph = self.mdp.graph;
        let components = EndComponents::find(graph, &graph.everywhere(), |_| true);
        let mut solution = Solution::zero(graph);
        let earns = |choice: Choice| rewards[choice as usize] > 0.0;
        let mut unknown = with_zero_share(graph, &components, self.optimum, earns, &mut solution.policy).complement();
        if kind == ValueKind::Probability {
            let always = self.with_full_share(&components, rewards, &mut solution.policy);
            solution.set(&always, 1.0);
            unknown = unknown.without(&always);
        }

        let unknown_components: Vec<usize> =
            (0..components.count()).filter(|number| unknown.has(components.members(*number)[0])).collect();
        let mut gains = vec![None; components.count()];
        let mut choices = vec![NONE; graph.state_count() as usize];
        solution.error = if graph.is_chain() {
            chain_gains(self, &components, &unknown_components, rewards, &mut gains)
        } else {
            self.best_gains(&components, &unknown_components, rewards, &mut gains, &mut choices)
        };

        // The gains have had one half of the tolerance, and the way to them gets the other.
        let task = Self { tolerance: self.tolerance / 2.0, ..*self };
        let rest = Rest { values: &gains, choices: &choices };
        task.solve(&Equations { rest: Some(rest), ..task.equations(&unknown, &components) }, kind, solution)
    }

    /// The states where the optimal share of the rewards, which are 0 or 1, is 1. Sets `policy` in just those.
    fn with_full_share(&self, components: &EndComponents, rewards: &[f64], policy: &mut [Choice]) -> Bits {
        let is_uncounted = |choice: Choice| rewards[choice as usize] == 0.0;
        let opposite = self.optimum.opposite_if(true);
        let mut scratch = policy.to_vec();
        let states = with_zero_share(self.mdp.graph, components, opposite, is_uncounted, &mut scratch);
        for state in states.iter() {
            policy[state as usize] = scratch[state as usize];
        }
        states
    }

    /// Fills in `gains` for the components with these `numbers`, and `policy` in their states.
    /// Returns the greatest relative error.
    fn best_gains(
        &self,
        components: &EndComponents,
        numbers: &[usize],
        rewards: &[f64],
        gains: &mut [Option<f64>],
        policy: &mut [Choice],
    ) -> f64 {
        let Self { mdp, optimum, .. } = *self;
        let mut bias = vec![0.0; policy.len()];
        let mut error: f64 = 0.0;
        for &number in numbers {
            let members = components.members(number);
            let component = EndComponent { mdp, optimum, members, choices: &components.choices, rewards };
            let gain = best_gain(&component, self.tolerance / 2.0, &mut bias, policy);
            gains[number] = Some(gain.value);
            error = error.max(gain.error);
        }
        error
    }
}

/// The states where the optimal long-run share of the counted choices is 0.
/// For a minimum, sets `policy` to attain that.
fn with_zero_share(
    graph: &Graph,
    components: &EndComponents,
    optimum: Optimum,
    is_counted: impl Fn(Choice) -> bool,
    policy: &mut [Choice],
) -> Bits {
    match optimum {
        // No end component with a counted choice can be reached.
        Optimum::Max => {
            let can_recur = |choice: Choice| components.choices.has(choice) && is_counted(choice);
            let recurring = Bits::such_that(graph.state_count(), |state: State| graph.choices(state).any(can_recur));
            can_reach(graph, &recurring, |_, _| true).complement()
        }
        // An end component without one can be reached for certain.
        Optimum::Min => {
            let uncounted = EndComponents::find(graph, &components.states, |choice| !is_counted(choice));
            for state in uncounted.states.iter() {
                policy[state as usize] = uncounted.staying_choice(graph, state);
            }
            steer_surely_to(graph, &graph.everywhere(), &uncounted.states, |_| true, policy)
        }
    }
}
