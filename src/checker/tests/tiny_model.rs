//! Seeded random models that are small enough to try every policy.

use rand::RngExt;

use super::exact::{Branch, Chain, Row};
use super::module;
use super::ratio::Ratio;
use crate::base::random::{Stream, stream};
use crate::checker::{Bounds, Policy, Space};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Odds {
    /// No probability is below 0.05.
    Ordinary,
    /// Many probabilities are between 1e-6 and 1e-18.
    Rare,
}

pub struct TinyModel {
    /// By state.
    pub choices: Vec<Vec<Row>>,
}

/// A policy that has chosen in only the first of the states that it has met.
struct PartialPolicy {
    /// In the order in which they were met.
    states: Vec<usize>,
    /// Their branches lead to indices into `states`.
    rows: Vec<Row>,
}

/// A line of the transition file of an MDP's policy.
pub struct Transition<'a> {
    pub source: usize,
    pub target: usize,
    pub probability: f64,
    pub action: &'a str,
}

impl TinyModel {
    /// Every third is a chain. States 1 and 2 may loop and earn nothing, and with `has_sinks` they always do.
    pub fn new(seed: u64, odds: Odds, has_sinks: bool) -> Self {
        let mut random = stream(seed, 0, "model");
        let state_count: usize = random.random_range(3..=6);
        let mut choices = Vec::new();
        for state in 0..state_count {
            let is_sink = (1..=2).contains(&state) && (has_sinks || random.random_bool(0.4));
            if is_sink {
                choices.push(vec![Row { branches: vec![Branch { target: state, weight: 1 }], rewards: [0; 2], state }]);
                continue;
            }
            let choice_count: i32 = if seed.is_multiple_of(3) { 1 } else { random.random_range(1..=3) };
            choices.push((0..choice_count).map(|_| random_row(state, state_count, odds, &mut random)).collect());
        }
        Self { choices }
    }

    /// The choice with the index `n` here has the action `an` in the text.
    fn rows(&self) -> impl Iterator<Item = &Row> {
        self.choices.iter().flatten()
    }

    /// With `noise` above 1, a second variable wanders through that many values and changes no answer.
    /// That makes components large and tangled.
    pub fn text(&self, noise: u32) -> String {
        let mut commands = String::new();
        let mut wandering = String::new();
        for (number, row) in self.rows().enumerate() {
            let update = |branch: &Branch| {
                let probability = Ratio::new(branch.weight, row.total_weight()).float();
                format!("{probability:e}:(s'={})", branch.target)
            };
            let updates: Vec<String> = row.branches.iter().map(update).collect();
            commands += &format!("[a{number}] s={} -> {};\n", row.state, updates.join(" + "));
            wandering += &format!("[a{number}] true -> 0.5:(n'=mod(7*n+1,{noise})) + 0.5:(n'=mod(n*n+3,{noise}));\n");
        }
        let rewards = self.rewards_text(0) + &self.rewards_text(1);
        module("mdp", &format!("{commands} # module noise n : [0..{noise}]; {wandering} endmodule {rewards}"))
    }

    fn rewards_text(&self, structure: usize) -> String {
        let mut items = String::new();
        for (number, row) in self.rows().enumerate() {
            items += &format!("[a{number}] true : {}; ", row.rewards[structure]);
        }
        format!("rewards {items} endrewards\n")
    }

    /// The model twice over. A run goes on in the second copy once it has been in state 1.
    pub fn with_memory(&self) -> Self {
        let count = self.choices.len();
        let mut choices = [self.choices.clone(), self.choices.clone()].concat();
        for (state, rows) in choices.iter_mut().enumerate() {
            let leads_to_second_copy = state == 1 || state >= count;
            if leads_to_second_copy {
                for branch in rows.iter_mut().flat_map(|row| &mut row.branches) {
                    branch.target += count;
                }
            }
        }
        Self { choices }
    }

    /// The chain of each policy without memory, with only the states that it reaches.
    pub fn chains(&self) -> Vec<Chain> {
        let mut chains = Vec::new();
        let mut unfinished = vec![PartialPolicy { states: vec![0], rows: Vec::new() }];
        while let Some(policy) = unfinished.pop() {
            match policy.states.get(policy.rows.len()) {
                Some(&next) => unfinished.extend(self.choices[next].iter().map(|choice| policy.choosing(choice))),
                None => chains.push(Chain { rows: policy.rows }),
            }
        }
        chains
    }

    /// Reads an exported policy back. Its probabilities must be the model's, and are taken exactly from there.
    pub fn follow(&self, space: &Space, policy: &Policy) -> Chain {
        let files = policy.explicit(space).unwrap();
        let states: Vec<usize> =
            exported_states(&files.states).iter().map(|values| values[0].parse().unwrap()).collect();
        let mut rows: Vec<Row> = Vec::new();
        for Transition { source, target, probability, action } in exported_transitions(&files.transitions) {
            let chosen = self.rows().nth(action[1..].parse().unwrap()).unwrap();
            assert_eq!(chosen.state, states[source]);
            let leading_there = chosen.branches.iter().filter(|branch| branch.target == states[target]);
            let weight = leading_there.map(|branch| branch.weight).sum();
            let exact = Ratio::new(weight, chosen.total_weight()).float();
            assert!((probability / exact - 1.0).abs() < 1e-14, "{probability} is exported for {exact}");
            rows.resize(source + 1, Row { branches: Vec::new(), ..*chosen });
            rows[source].branches.push(Branch { target, weight });
        }
        Chain { rows }
    }
}

impl PartialPolicy {
    /// This policy with a choice for its next state.
    fn choosing(&self, choice: &Row) -> Self {
        let mut states = self.states.clone();
        let mut row = choice.clone();
        for branch in &mut row.branches {
            if !states.contains(&branch.target) {
                states.push(branch.target);
            }
            branch.target = states.iter().position(|state| *state == branch.target).unwrap();
        }
        let mut rows = self.rows.clone();
        rows.push(row);
        Self { states, rows }
    }
}

fn random_row(state: usize, state_count: usize, odds: Odds, random: &mut Stream) -> Row {
    let mut branches = Vec::new();
    for weight in random_weights(odds, random) {
        branches.push(Branch { target: random.random_range(0..state_count), weight });
    }
    let rewards = [random_reward(random), random_reward(random)];
    Row { branches, rewards, state }
}

fn random_weights(odds: Odds, random: &mut Stream) -> Vec<u128> {
    let count: i32 = random.random_range(1..=3);
    let mut weights: Vec<u128> = (0..count).map(|_| one_of(&[1, 1, 2, 3, 9], random)).collect();
    if odds == Odds::Rare {
        weights[0] *= 10u128.pow(18);
        for weight in &mut weights[1..] {
            let rarity: u32 = one_of(&[0, 0, 6, 7, 9, 9, 9, 12, 15, 18], random);
            *weight *= 10u128.pow(18 - rarity);
        }
    }
    weights
}

/// More than half are 0.
fn random_reward(random: &mut Stream) -> u32 {
    let signed: i32 = random.random_range(-3..=3);
    u32::try_from(signed).unwrap_or(0)
}

fn one_of<T: Copy>(options: &[T], random: &mut Stream) -> T {
    options[random.random_range(0..options.len())]
}

/// The values in each line of a state file, such as `3:(1,0)`.
pub fn exported_states(text: &str) -> Vec<Vec<&str>> {
    let mut states = Vec::new();
    for line in text.lines().skip(1) {
        let (_, values) = line.split_once('(').unwrap();
        states.push(values.trim_end_matches(')').split(',').collect());
    }
    states
}

pub fn exported_transitions(text: &str) -> Vec<Transition<'_>> {
    let mut transitions = Vec::new();
    for line in text.lines().skip(1) {
        let fields: Vec<&str> = line.split(' ').collect();
        let [source, _choice, target, probability, action] = fields[..] else { panic!("not a transition: {line}") };
        transitions.push(Transition {
            source: source.parse().unwrap(),
            target: target.parse().unwrap(),
            probability: probability.parse().unwrap(),
            action,
        });
    }
    transitions
}

/// The bounds must have the truth in them, and be close.
#[track_caller]
pub fn assert_proven(bounds: Bounds, truth: f64, context: &str) {
    let is_inside = bounds.low <= truth.next_up() && truth.next_down() <= bounds.high;
    assert!(is_inside && bounds.is_within(1e-6), "{bounds:?} for {truth}: {context}");
}

pub fn is_near(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() <= 2e-6 * a.abs().min(b.abs())
}
