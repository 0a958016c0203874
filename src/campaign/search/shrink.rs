//! Makes a failing run simple: takes faults away and makes numbers round, for as long as the same property fails.

use std::sync::Arc;

use super::variation::{Variable, VariableKind, transfer};
use crate::campaign::bounds::Bounds;
use crate::campaign::judged_run::JudgedRun;
use crate::campaign::record::Record;
use crate::scenario::Scenario;
use crate::twin::{Case, Setup};

/// The most decimals that a value is rounded to.
const MAX_DECIMALS: i32 = 3;

pub struct Shrunk {
    pub failure: Record,
    /// How many runs it took.
    pub runs: u64,
}

/// Goes through the quantities once, and gives each the simplest value with which `property` still fails.
pub fn shrink(setup: &Arc<Setup>, seed: u64, property: &str, mut failure: Record) -> Shrunk {
    let scenario = &setup.scenario;
    let (discrete, continuous): (Vec<_>, Vec<_>) =
        Variable::all(scenario).into_iter().partition(|variable| matches!(variable.kind, VariableKind::Discrete(_)));
    let mut runs = 0;
    // Faults are discrete, and taking one away simplifies the most.
    for variable in discrete.iter().chain(&continuous) {
        for simpler in simpler_values(variable, failure.values[variable.index]) {
            let Some(values) = with_value(scenario, &failure.values, variable, simpler) else { continue };
            let record = JudgedRun::new(setup, Case { seed, index: failure.case, values }).record;
            runs += 1;
            if record.violations.iter().any(|violation| violation.property == property) {
                failure = record;
                break;
            }
        }
    }
    Shrunk { failure, runs }
}

/// The values that are simpler than `current`, the simplest first: the least in size, and then ever more decimals.
fn simpler_values(variable: &Variable, current: f64) -> Vec<f64> {
    let candidates = match &variable.kind {
        VariableKind::Discrete(choices) => {
            let mut choices = choices.clone();
            choices.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
            choices
        }
        VariableKind::Continuous | VariableKind::PartOfSimplex(_) => round_values(current, variable.bounds),
    };
    let mut simpler = Vec::new();
    for value in candidates {
        if value == current {
            break;
        }
        if !simpler.contains(&value) {
            simpler.push(value);
        }
    }
    simpler
}

/// The value within the bounds that is nearest to 0, and then the round ones on either side of `current`.
fn round_values(current: f64, bounds: Bounds) -> Vec<f64> {
    let mut values = vec![bounds.clamp(0.0)];
    for decimals in 0..=MAX_DECIMALS {
        let scale = 10f64.powi(decimals);
        let scaled = current * scale;
        for rounded in [scaled.round(), scaled.floor(), scaled.ceil()] {
            // Adding 0 turns -0 into 0.
            let value = rounded / scale + 0.0;
            if bounds.contains(value) {
                values.push(value);
            }
        }
    }
    values
}

/// A copy of `values` in which `variable` has another value. None if that can't be drawn.
fn with_value(scenario: &Scenario, values: &[f64], variable: &Variable, value: f64) -> Option<Vec<f64>> {
    let index = variable.index;
    let mut values = values.to_vec();
    if let VariableKind::PartOfSimplex(parts) = &variable.kind {
        // The last part of a simplex takes up what the others leave.
        let last = parts.end - 1;
        if index == last {
            return None;
        }
        let surplus = values[index] - value;
        transfer(scenario, &mut values, index, last, surplus);
        if (values[index] - value).abs() > 1e-9 {
            return None;
        }
        let without_rounding_noise = (values[last] * 1e12).round() / 1e12;
        values[last] = Bounds::of(scenario, last).clamp(without_rounding_noise);
    }
    values[index] = value;
    Some(values)
}
