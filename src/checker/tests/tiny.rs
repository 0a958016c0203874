//! Seeded random models that are small enough to try every policy.

use rand::RngExt;

use super::exact::{Chain, Row};
use super::module;
use super::ratio::Ratio;
use crate::checker::{Bounds, Policy, Space};
use crate::random::Stream;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Odds {
    /// No probability is below 0.05.
    Ordinary,
    /// Many probabilities are between 1e-6 and 1e-18.
    Rare,
}

/// By state, its choices.
pub struct Tiny(pub Vec<Vec<Row>>);

impl Odds {
    fn weights(self, random: &mut Stream) -> Vec<u128> {
        let count = random.random_range(1..=3);
        let mut weights: Vec<u128> = (0..count).map(|_| [1, 1, 2, 3, 9][random.random_range(0..5)]).collect();
        if self == Self::Rare {
            weights[0] *= 10u128.pow(18);
            for weight in &mut weights[1..] {
                let rarity = [0, 0, 6, 7, 9, 9, 9, 12, 15, 18][random.random_range(0..10)];
                *weight *= 10u128.pow(18 - rarity);
            }
        }
        weights
    }
}

impl Tiny {
    /// Every third is a chain. With `ends`, states 1 and 2 loop and earn nothing.
    pub fn new(seed: u64, odds: Odds, ends: bool) -> Self {
        let mut random = crate::random::stream(seed, 0, "model");
        let count = random.random_range(3..=6);
        let choices = |state| {
            if (1..=2).contains(&state) && (ends || random.random_bool(0.4)) {
                return vec![Row { branches: vec![(state, 1)], rewards: [0; 2], state }];
            }
            let number = if seed.is_multiple_of(3) { 1 } else { random.random_range(1..=3) };
            let row = |_| {
                let weights = odds.weights(&mut random);
                let branches = weights.into_iter().map(|weight| (random.random_range(0..count), weight)).collect();
                Row { branches, rewards: [(); 2].map(|()| random.random_range(-3..=3).max(0) as u32), state }
            };
            (0..number).map(row).collect()
        };
        Self((0..count).map(choices).collect())
    }

    /// With `noise` above 1, a second variable wanders through that many values and changes no answer.
    /// That makes components large and tangled.
    pub fn text(&self, noise: u32) -> String {
        let rows = || self.0.iter().flatten().enumerate();
        let command = |(number, row): (usize, &Row)| {
            let branch = |(target, weight): &(usize, u128)| {
                format!("{:e}:(s'={target})", Ratio::new(*weight, row.weight()).float())
            };
            let branches: Vec<_> = row.branches.iter().map(branch).collect();
            format!("[a{number}] s={} -> {};\n", row.state, branches.join(" + "))
        };
        let wander =
            |(number, _)| format!("[a{number}] true -> 0.5:(n'=mod(7*n+1,{noise})) + 0.5:(n'=mod(n*n+3,{noise}));\n");
        let rewards = |structure: usize| {
            let items: String =
                rows().map(|(number, row)| format!("[a{number}] true : {}; ", row.rewards[structure])).collect();
            format!("rewards {items} endrewards\n")
        };
        let (commands, wandering): (String, String) = (rows().map(command).collect(), rows().map(wander).collect());
        module(
            "mdp",
            &format!("{commands} # module noise n : [0..{noise}]; {wandering} endmodule {}{}", rewards(0), rewards(1)),
        )
    }

    /// The model twice over. A run goes on in the second copy once it has been in state 1.
    pub fn with_memory(&self) -> Self {
        let count = self.0.len();
        let copy = |at: usize| {
            let offset = if at == 1 || at >= count { count } else { 0 };
            let moved = |row: &Row| {
                let branches = row.branches.iter().map(|(target, weight)| (target + offset, *weight)).collect();
                Row { branches, ..*row }
            };
            self.0[at % count].iter().map(moved).collect()
        };
        Self((0..2 * count).map(copy).collect())
    }

    /// The chain of each policy without memory, with only the states that it reaches.
    pub fn chains(&self) -> Vec<Chain> {
        let mut chains = Vec::new();
        // Each has the states that have been met, and the rows for the first of them.
        let mut unfinished = vec![(vec![0], Vec::new())];
        while let Some((states, rows)) = unfinished.pop() {
            let Some(&next) = states.get(rows.len()) else {
                chains.push(Chain(rows));
                continue;
            };
            for choice in &self.0[next] {
                let mut states = states.clone();
                let mut row = choice.clone();
                for (target, _) in &mut row.branches {
                    if !states.contains(target) {
                        states.push(*target);
                    }
                    *target = states.iter().position(|state| state == target).unwrap();
                }
                unfinished.push((states, [&rows[..], &[row]].concat()));
            }
        }
        chains
    }

    /// Reads an exported policy back. Its probabilities must be the model's, and are taken exactly from there.
    pub fn follow(&self, space: &Space, policy: &Policy) -> Chain {
        let [(_, states), _, (_, transitions)] = policy.explicit(space).unwrap();
        let states: Vec<usize> =
            states.lines().skip(1).map(|line| line.split(['(', ',']).nth(1).unwrap().parse().unwrap()).collect();
        let mut rows: Vec<Row> = Vec::new();
        for line in transitions.lines().skip(1) {
            let [source, _, target, probability, action] = line.split(' ').collect::<Vec<_>>()[..] else {
                panic!("{line}")
            };
            let (source, target): (usize, usize) = (source.parse().unwrap(), target.parse().unwrap());
            let chosen = self.0.iter().flatten().nth(action[1..].parse().unwrap()).unwrap();
            let leading_there = chosen.branches.iter().filter(|(state, _)| *state == states[target]);
            let weight = leading_there.map(|(_, weight)| weight).sum();
            let exact = Ratio::new(weight, chosen.weight()).float();
            assert_eq!(chosen.state, states[source]);
            assert!((probability.parse::<f64>().unwrap() / exact - 1.0).abs() < 1e-14);
            rows.resize(source + 1, Row { branches: Vec::new(), ..*chosen });
            rows[source].branches.push((target, weight));
        }
        Chain(rows)
    }
}

#[track_caller]
pub fn assert_proven(bounds: Bounds, truth: f64, context: &str) {
    let is_inside = bounds.low <= truth.next_up() && truth.next_down() <= bounds.high;
    assert!(is_inside && bounds.is_within(1e-6), "{bounds:?} for {truth}: {context}");
}

pub fn is_near(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() <= 2e-6 * a.abs().min(b.abs())
}
