//! Changes to a run's values that stay within what the scenario's distributions can draw.

use std::ops::Range;

use rand::RngExt;

use crate::base::random::Stream;
use crate::campaign::bounds::Bounds;
use crate::scenario::{Distribution, Scenario};

/// One of a scenario's quantities, with what limits how it may change.
pub struct Variable {
    /// Among the scenario's quantities, and so among a run's values.
    pub index: usize,
    pub bounds: Bounds,
    pub kind: VariableKind,
}

pub enum VariableKind {
    /// It has one of these values.
    Discrete(Vec<f64>),
    Continuous,
    /// The quantities with these indices, itself among them, must keep their sum.
    PartOfSimplex(Range<usize>),
}

impl Variable {
    /// In the order of the scenario's quantities.
    pub fn all(scenario: &Scenario) -> Vec<Self> {
        let mut variables = Vec::new();
        for distribution in &scenario.distributions {
            let first = variables.len();
            let mut add = |index, kind| variables.push(Self { index, bounds: Bounds::of(scenario, index), kind });
            match distribution {
                Distribution::Uniform { .. } | Distribution::Normal { .. } => add(first, VariableKind::Continuous),
                Distribution::Choice { values, .. } => add(first, VariableKind::Discrete(values.clone())),
                Distribution::Chance { probability, .. } => add(first, VariableKind::Discrete(outcomes(*probability))),
                Distribution::Simplex { parts, .. } => {
                    let indices = first..first + parts.len();
                    for index in indices.clone() {
                        add(index, VariableKind::PartOfSimplex(indices.clone()));
                    }
                }
            }
        }
        variables
    }

    /// The other parts of its simplex, if it is part of one.
    fn other_parts(&self) -> Vec<usize> {
        match &self.kind {
            VariableKind::PartOfSimplex(parts) => parts.clone().filter(|part| *part != self.index).collect(),
            VariableKind::Discrete(_) | VariableKind::Continuous => Vec::new(),
        }
    }

    fn can_move_by_any_amount(&self) -> bool {
        match &self.kind {
            VariableKind::Discrete(_) => false,
            VariableKind::Continuous => true,
            VariableKind::PartOfSimplex(parts) => parts.len() > 1,
        }
    }
}

/// The values that a chance can come out as.
fn outcomes(probability: f64) -> Vec<f64> {
    let mut outcomes = Vec::new();
    if probability < 1.0 {
        outcomes.push(0.0);
    }
    if probability > 0.0 {
        outcomes.push(1.0);
    }
    outcomes
}

/// Changes about half the quantities, each by about `scale` times its range.
pub fn neighbour(scenario: &Scenario, values: &[f64], scale: f64, random: &mut Stream) -> Vec<f64> {
    let reach = |variable: &Variable, random: &mut Stream| {
        if random.random_bool(0.5) { variable.bounds.width() * scale } else { 0.0 }
    };
    perturb(scenario, values, scale.clamp(0.05, 0.3), random, reach)
}

/// Changes each quantity by about as much as it differs among the `best` runs. Those that matter have drawn together
/// there and move little, while the rest are as good as drawn afresh.
pub fn offspring(scenario: &Scenario, values: &[f64], best: &[&[f64]], random: &mut Stream) -> Vec<f64> {
    let reach = |variable: &Variable, _: &mut Stream| {
        let distances = best.iter().map(|other| (other[variable.index] - values[variable.index]).abs());
        let mean_distance = distances.sum::<f64>() / best.len() as f64;
        2.0 * mean_distance + 0.02 * variable.bounds.width()
    };
    perturb(scenario, values, 0.05, random, reach)
}

/// Each quantity moves by about its `reach`. A discrete one is drawn again instead, at the chance `redraw`.
fn perturb(
    scenario: &Scenario,
    values: &[f64],
    redraw: f64,
    random: &mut Stream,
    reach: impl Fn(&Variable, &mut Stream) -> f64,
) -> Vec<f64> {
    let mut values = values.to_vec();
    for variable in Variable::all(scenario) {
        let index = variable.index;
        let step = random_step(reach(&variable, random), random);
        match variable.kind {
            VariableKind::Discrete(choices) => {
                if random.random_bool(redraw) {
                    values[index] = choices[random.random_range(0..choices.len())];
                }
            }
            VariableKind::Continuous => values[index] = variable.bounds.clamp(values[index] + step),
            VariableKind::PartOfSimplex(parts) => {
                let other = random.random_range(parts);
                if other != index {
                    transfer(scenario, &mut values, index, other, step);
                }
            }
        }
    }
    values
}

/// The sum of two even draws is near enough to a bell.
fn random_step(reach: f64, random: &mut Stream) -> f64 {
    if reach > 0.0 { reach * (random.random_range(-1.0..1.0) + random.random_range(-1.0..1.0)) } else { 0.0 }
}

/// Moves one quantity by a little more than `seconds`, up or down. Most quantities are times, so that often closes a
/// gap of that length. None if no quantity has room for it.
pub fn nudge(scenario: &Scenario, values: &[f64], seconds: f64, random: &mut Stream) -> Option<Vec<f64>> {
    let distance = seconds + scenario.cell.tick().seconds() * random.random_range(1.0..4.0);
    let is_upwards: bool = random.random();
    let step = if is_upwards { distance } else { -distance };
    let has_room = |variable: &Variable| {
        variable.can_move_by_any_amount()
            && variable.bounds.width() >= 1.0
            && variable.bounds.contains(values[variable.index] + step)
    };
    let candidates: Vec<Variable> = Variable::all(scenario).into_iter().filter(has_room).collect();
    let moved = pick(&candidates, random)?;

    let mut values = values.to_vec();
    match pick(&moved.other_parts(), random) {
        Some(&giver) => transfer(scenario, &mut values, giver, moved.index, step),
        None => values[moved.index] += step,
    }
    Some(values)
}

/// It makes its draw even from no items. Leaving that out could change the runs that a seed gives.
fn pick<'a, T>(items: &'a [T], random: &mut Stream) -> Option<&'a T> {
    items.get(random.random_range(0..items.len().max(1)))
}

/// Moves up to `amount`, which may be negative, from one part of a simplex to another, as far as their bounds allow.
pub fn transfer(scenario: &Scenario, values: &mut [f64], from: usize, to: usize, amount: f64) {
    let giver = Bounds::of(scenario, from);
    let taker = Bounds::of(scenario, to);
    let amount = amount.min(values[from] - giver.min).min(taker.max - values[to]);
    let amount = amount.max(values[from] - giver.max).max(taker.min - values[to]);
    values[from] = giver.clamp(values[from] - amount);
    values[to] = taker.clamp(values[to] + amount);
}
