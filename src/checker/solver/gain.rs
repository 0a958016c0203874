//! The best gain of an end component, by relative value iteration.
//!
//! A bias is any value for each state. The gain lies between the least and the greatest change that one step makes
//! to it. Half steps close that gap, in periodic components too. Rare events make that slow, or drown the gain in
//! rounding, and then a direct solve takes over.

use super::direct::SMALL_EDGE_COUNT;
use super::direct_gain::DirectGain;
use super::end_component::{EndComponent, Gain};
use crate::checker::graph::Choice;

/// About the edge visits that one component may take before it is left with the bounds that it has.
const MAX_EDGE_VISITS: u64 = 2_000_000_000;
/// From this many sweeps on, a direct solve gets a turn each time that their number has doubled.
const SWEEPS_BEFORE_DIRECT: u64 = 1024;
/// An error that is all rounding is accepted if it is no more than this, whatever the tolerance.
const ACCEPTED_ROUNDING: f64 = 1e-10;

/// What one step does to a bias.
struct Changes {
    least: f64,
    greatest: f64,
    /// The size of the largest number that went into a change.
    magnitude: f64,
}

/// Aims for the relative error `tolerance`, and sets `policy` in the component's states.
/// `bias` is by state, and is 0 in those states at first.
pub fn best_gain(component: &EndComponent, tolerance: f64, bias: &mut [f64], policy: &mut [Choice]) -> Gain {
    let edge_count = component.edge_count();
    let rounding = component.rounding();
    let max_sweeps = (MAX_EDGE_VISITS / edge_count).clamp(10_000, 5_000_000);
    let mut direct = DirectGain::new(component);
    let mut by_member = vec![0.0; component.members.len()];
    let mut gain = Gain { value: 0.0, error: f64::INFINITY };
    for sweeps in 1..=max_sweeps {
        let changes = sweep(component, bias, &mut by_member, policy);
        let noise = 2.0 * rounding * changes.magnitude;
        gain = changes.gain(noise);
        let is_stuck = changes.greatest - changes.least <= noise;
        if gain.error <= tolerance || (is_stuck && gain.error <= ACCEPTED_ROUNDING) {
            return gain;
        }
        if is_stuck {
            break;
        }
        if sweeps >= SWEEPS_BEFORE_DIRECT && sweeps.is_power_of_two() {
            let budget = sweeps * SMALL_EDGE_COUNT.max(edge_count / 2);
            if let Some(gain) = direct.run(budget, tolerance, policy) {
                return gain;
            }
        }
        // Only differences of the bias matter. Keeping the first member's at 0 keeps all of them from growing.
        for (&state, change) in component.members.iter().zip(&by_member) {
            bias[state as usize] += (change - by_member[0]) / 2.0;
        }
    }
    direct.run(MAX_EDGE_VISITS, tolerance, policy).unwrap_or(gain)
}

/// Fills `by_member` with the change that the best step makes to the bias, and `policy` with that step's choice.
#[inline]
fn sweep(component: &EndComponent, bias: &[f64], by_member: &mut [f64], policy: &mut [Choice]) -> Changes {
    let EndComponent { mdp, optimum, members, rewards, .. } = *component;
    let mut changes = Changes { least: f64::INFINITY, greatest: 0.0, magnitude: 0.0 };
    for (&state, change) in members.iter().zip(by_member) {
        let mut best = optimum.worst();
        for choice in component.choices_of(state) {
            let value = rewards[choice as usize] + mdp.expectation(choice, bias);
            if optimum.prefers(value, best) {
                best = value;
                policy[state as usize] = choice;
            }
        }
        let before = bias[state as usize];
        *change = best - before;
        changes.least = changes.least.min(*change);
        changes.greatest = changes.greatest.max(*change);
        changes.magnitude = changes.magnitude.max(best.abs()).max(before.abs());
    }
    changes
}

impl Changes {
    /// `noise` is the most that rounding can have done to one change.
    fn gain(&self, noise: f64) -> Gain {
        let value = self.least.max(0.0).midpoint(self.greatest);
        let earns_nothing = self.greatest == 0.0 && noise == 0.0;
        let error = if earns_nothing { 0.0 } else { (self.greatest - self.least + 2.0 * noise) / value };
        Gain { value, error }
    }
}
