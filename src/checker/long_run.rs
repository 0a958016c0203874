//! Long-run averages: the gain of each maximal end component, and then the best way to end up in one.

use super::Bits;
use super::graph::{Choice, EndComponents, NONE, State, almost_sure, attract};
use super::solver::{DirectGain, EndComponent, Equations, Gain, Rest, SMALL, Solution};
use super::unbounded::{PROPER, Task, record};
use crate::prism::Optimum;

/// The edge visits that one component may take before it is left with the bounds that it has.
const PATIENCE: usize = 2_000_000_000;
/// From this many sweeps on, a direct solve gets a turn each time that their number has doubled.
const SWEEPS_ALONE: usize = 1024;

impl Task<'_> {
    /// The average reward of a step. For a share of time, every reward is 0 or 1, and a value of 1 is exact too.
    pub fn long_run(&self, rewards: &[f64], is_share: bool) -> Solution {
        let graph = self.mdp.graph;
        let mut solution = Solution::zero(self.mdp);
        let components = EndComponents::find(graph, &self.everywhere(), |_| true);
        let mut open = self
            .vanishing(&components, self.optimum, |choice| rewards[choice as usize] > 0.0, &mut solution.policy)
            .complement();
        if is_share {
            let mut policy = solution.policy.clone();
            let always = self.vanishing(
                &components,
                self.optimum.opposite_if(true),
                |choice| rewards[choice as usize] == 0.0,
                &mut policy,
            );
            always.iter().for_each(|state| solution.policy[state as usize] = policy[state as usize]);
            solution.set(&always, 1.0);
            open = open.without(&always);
        }
        let wanted: Vec<_> =
            (0..components.count()).filter(|number| open.has(components.members(*number)[0])).collect();
        let (mut gains, mut choices) = (vec![None; components.count()], vec![NONE; graph.state_count() as usize]);
        if graph.is_chain() {
            solution.error = self.renewal(&components, &wanted, rewards, &mut gains);
        } else {
            let mut bias = vec![0.0; choices.len()];
            for number in wanted {
                let members = components.members(number);
                let component = EndComponent {
                    mdp: self.mdp,
                    optimum: self.optimum,
                    members,
                    choices: &components.choices,
                    rewards,
                };
                let gain = self.gain(&component, &mut bias, &mut choices);
                gains[number] = Some(gain.value);
                solution.error = solution.error.max(gain.error);
            }
        }
        let rest = Rest { values: &gains, choices: &choices };
        let task = Self { tolerance: self.tolerance / 2.0, ..*self };
        task.solve(&open, None, (&components, Some(rest)), if is_share { PROPER.1 } else { f64::MAX }, solution)
    }

    /// The states where the optimal long-run share of the `marked` choices is 0.
    fn vanishing(
        &self,
        components: &EndComponents,
        optimum: Optimum,
        is_marked: impl Fn(Choice) -> bool,
        policy: &mut [Choice],
    ) -> Bits {
        let graph = self.mdp.graph;
        if optimum == Optimum::Max {
            let recurs = |state| graph.choices(state).any(|choice| components.choices.has(choice) && is_marked(choice));
            return attract(graph, &Bits::such_that(graph.state_count(), recurs), |_, _| true, |_, _| ()).complement();
        }
        let quiet = EndComponents::find(graph, &components.states, |choice| !is_marked(choice));
        for state in quiet.states.iter() {
            policy[state as usize] = quiet.choices.first_in(graph.choices(state)).unwrap_or(NONE);
        }
        almost_sure(graph, &self.everywhere(), &quiet.states, |_| true, record(policy))
    }

    /// In a chain, the gain is the reward of a round trip from one state, over its length. Returns the error.
    fn renewal(&self, components: &EndComponents, wanted: &[usize], rewards: &[f64], gains: &mut [Option<f64>]) -> f64 {
        let Self { mdp, optimum, tolerance, .. } = *self;
        let mut visits = vec![0; rewards.len()];
        let chosen: Vec<_> =
            wanted.iter().map(|number| self.much_visited(components.members(*number), &mut visits)).collect();
        let away = wanted.iter().flat_map(|number| components.members(*number)).copied();
        let homes = Bits::of(mdp.graph.state_count(), chosen.iter().copied());
        let (open, merged) = (Bits::of(mdp.graph.state_count(), away).without(&homes), EndComponents::none(mdp.graph));
        let steps = vec![1.0; rewards.len()];
        let [earned, length] = [rewards, &steps].map(|rewards| {
            let mut solution = Solution::zero(mdp);
            Equations { mdp, optimum, open: &open, rewards: Some(rewards), merged: &merged, rest: None }.solve(
                &open,
                tolerance / 4.0,
                &mut solution,
            );
            solution
        });
        for (&number, home) in wanted.iter().zip(chosen) {
            gains[number] = Some(
                (rewards[home as usize] + mdp.expectation(home, &earned.values))
                    / (1.0 + mdp.expectation(home, &length.values)),
            );
        }
        (earned.error + length.error) / (1.0 - length.error).max(0.0) + 2.0 * mdp.graph.rounding()
    }

    /// A walk with a fixed seed finds a state that is soon returned to. From a rare one, a round trip could overflow.
    fn much_visited(&self, members: &[State], visits: &mut [u32]) -> State {
        let (mut state, mut noise) = (members[0], 1u64);
        for _ in 0..20 * (members.len() - 1) {
            noise = noise.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            let mut left = (noise >> 11) as f64 / (1u64 << 53) as f64;
            let is_drawn = |(_, probability): &(State, f64)| {
                left -= probability;
                left < 0.0
            };
            state = self.mdp.branches(state).find(is_drawn).map_or(state, |(target, _)| target);
            visits[state as usize] += 1;
        }
        members.iter().copied().max_by_key(|state| visits[*state as usize]).unwrap_or(state)
    }

    /// For any `bias`, the gain lies between the least and the greatest change that one step makes to it.
    /// Half steps close that gap in periodic components too. Rare events make that slow, or drown the gain in
    /// rounding, and then a direct solve takes over.
    fn gain(&self, component: &EndComponent, bias: &mut [f64], policy: &mut [Choice]) -> Gain {
        let EndComponent { members, choices, rewards, .. } = *component;
        let graph = self.mdp.graph;
        let tolerance = self.tolerance / 2.0;
        let inner = |state: State| graph.choices(state).filter(|choice| choices.has(*choice));
        let size: usize = members.iter().map(|state| graph.edges_from(*state).len()).sum();
        let longest = members.iter().map(|state| graph.edges_from(*state).len()).max().unwrap_or(0);
        let mut changes = vec![0.0; members.len()];
        let mut result = Gain { value: 0.0, error: f64::INFINITY };
        let mut direct = DirectGain::new(component);
        for sweep in 1..=(PATIENCE / size).clamp(10_000, 5_000_000) {
            let (mut low, mut high, mut magnitude) = (f64::INFINITY, 0f64, 0f64);
            for (&state, change) in members.iter().zip(&mut changes) {
                let mut best = self.optimum.worst();
                for choice in inner(state) {
                    let value = rewards[choice as usize] + self.mdp.expectation(choice, bias);
                    if self.optimum.prefers(value, best) {
                        (best, policy[state as usize]) = (value, choice);
                    }
                }
                *change = best - bias[state as usize];
                (low, high, magnitude) =
                    (low.min(*change), high.max(*change), magnitude.max(best.abs()).max(bias[state as usize].abs()));
            }
            let noise = 2.0 * (longest as f64 + 4.0) * f64::EPSILON * magnitude;
            let gain = low.max(0.0).midpoint(high);
            // A component that earns nothing has neither a gap nor noise.
            let error = if high == 0.0 && noise == 0.0 { 0.0 } else { (high - low + 2.0 * noise) / gain };
            result = Gain { value: gain, error };
            let is_stuck = high - low <= noise;
            if error <= tolerance || is_stuck && error <= 1e-10 {
                return result;
            } else if is_stuck {
                break;
            }
            if sweep >= SWEEPS_ALONE
                && sweep.is_power_of_two()
                && let Some(gain) = direct.run(sweep as u64 * SMALL.max(size as u64 / 2), tolerance, policy)
            {
                return gain;
            }
            members
                .iter()
                .zip(&changes)
                .for_each(|(state, change)| bias[*state as usize] += (change - changes[0]) / 2.0);
        }
        direct.run(PATIENCE as u64, tolerance, policy).unwrap_or(result)
    }
}
