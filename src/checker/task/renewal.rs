//! The gain of a chain's end component: the expected reward of a round trip from one of its states, over the
//! expected length of that trip. In a chain, a state and its one choice have the same number.

use super::Task;
use crate::checker::bits::Bits;
use crate::checker::graph::{EndComponents, Mdp, State};
use crate::checker::solver::{Equations, Solution};

/// The length of the walk that finds a state to start from, for each further state of the component.
const WALK_STEPS_PER_STATE: usize = 20;

/// Fills in `gains` for the components with these `numbers`. Returns their relative error.
pub fn chain_gains(
    task: &Task,
    components: &EndComponents,
    numbers: &[usize],
    rewards: &[f64],
    gains: &mut [Option<f64>],
) -> f64 {
    let mdp = task.mdp;
    let graph = mdp.graph;
    let mut visits = vec![0; rewards.len()];
    let mut homes = Vec::new();
    let mut away = graph.nowhere();
    for &number in numbers {
        let members = components.members(number);
        let home = often_visited(mdp, members, &mut visits);
        for &state in members.iter().filter(|state| **state != home) {
            away.insert(state);
        }
        homes.push(home);
    }

    let earned = until_home(task, &away, rewards);
    let length = until_home(task, &away, &vec![1.0; rewards.len()]);
    for (&number, home) in numbers.iter().zip(homes) {
        let trip_reward = rewards[home as usize] + mdp.expectation(home, &earned.values);
        let trip_length = 1.0 + mdp.expectation(home, &length.values);
        gains[number] = Some(trip_reward / trip_length);
    }
    (earned.error + length.error) / (1.0 - length.error).max(0.0) + 2.0 * graph.rounding()
}

/// The expected reward until a run leaves the states that are `away`.
fn until_home(task: &Task, away: &Bits, rewards: &[f64]) -> Solution {
    let graph = task.mdp.graph;
    let unmerged = EndComponents::none(graph);
    let equations = Equations { rewards: Some(rewards), ..task.equations(away, &unmerged) };
    let mut solution = Solution::zero(graph);
    equations.solve(away, task.tolerance / 4.0, &mut solution);
    solution
}

/// A walk with a fixed seed finds a state that is soon returned to. From a rare one, a round trip could overflow.
/// `visits` is by state, and is 0 for the members at first.
fn often_visited(mdp: Mdp, members: &[State], visits: &mut [u32]) -> State {
    let mut random = Congruential { seed: 1 };
    let mut state = members[0];
    for _ in 0..WALK_STEPS_PER_STATE * (members.len() - 1) {
        state = drawn_successor(mdp, state, random.next_fraction());
        visits[state as usize] += 1;
    }
    members.iter().copied().max_by_key(|state| visits[*state as usize]).unwrap_or(state)
}

/// The successor whose part of the interval from 0 to 1 has `fraction` in it. If rounding leaves none, the walk stays.
fn drawn_successor(mdp: Mdp, state: State, fraction: f64) -> State {
    let mut left = fraction;
    for (target, probability) in mdp.branches(state) {
        left -= probability;
        if left < 0.0 {
            return target;
        }
    }
    state
}

/// A linear congruential generator. The bounds on a gain hold whatever it draws.
struct Congruential {
    seed: u64,
}

impl Congruential {
    /// At least 0, and less than 1.
    fn next_fraction(&mut self) -> f64 {
        self.seed = self.seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let top_53_bits = self.seed >> 11;
        top_53_bits as f64 / (1u64 << 53) as f64
    }
}
