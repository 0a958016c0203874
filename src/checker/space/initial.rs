//! Finds the states that meet a model's initial condition.

use std::ops::RangeInclusive;

use crate::base::source::Diagnostic;
use crate::checker::error::CheckError;
use crate::checker::prism::{Model, Op, Term};

/// The most steps that the search may take.
const MAX_TRIALS: u64 = 200_000_000;

/// The search at one variable, with values for all the variables before it.
struct Level {
    /// What is left of the condition, given those values.
    condition: Term,
    /// The variable's values that are still to be tried. None after the last variable.
    untried: Option<RangeInclusive<i32>>,
}

/// The initial condition in two parts.
struct Narrowed {
    /// By variable: the values that the condition's tests of that variable alone allow.
    ranges: Vec<RangeInclusive<i32>>,
    remainder: Term,
}

/// Tries values for the variables in turn, and backs out as soon as the condition is false.
pub fn for_each_initial_state(
    model: &Model,
    mut visit: impl FnMut(&[i32]) -> Result<(), CheckError>,
) -> Result<(), CheckError> {
    let (_, span) = model.initial;
    let Narrowed { ranges, remainder } = narrow(model);
    let mut levels = vec![Level { condition: remainder, untried: ranges.first().cloned() }];
    let mut values = vec![0; ranges.len()];
    let mut trials = 0;
    let mut has_found_one = false;
    while !levels.is_empty() {
        let variable = levels.len() - 1;
        let Level { condition, untried } = &mut levels[variable];
        match untried {
            Some(untried) => match untried.next() {
                Some(value) if *condition != Term::FALSE => {
                    values[variable] = value;
                    let condition = condition.given(&|other| (other == variable).then_some(value));
                    levels.push(Level { condition, untried: ranges.get(variable + 1).cloned() });
                }
                _ => levels.truncate(variable),
            },
            None => {
                if condition.holds(&values).map_err(|diagnostic| model.in_state(diagnostic, &values))? {
                    visit(&values)?;
                    has_found_one = true;
                }
                levels.truncate(variable);
            }
        }
        trials += 1;
        if trials > MAX_TRIALS {
            return Err(Diagnostic::new(span, "there are too many states to try this condition on").into());
        }
    }
    if !has_found_one {
        return Err(Diagnostic::new(span, "no state meets this condition").into());
    }
    Ok(())
}

/// A conjunct such as `x=3` narrows the range of `x`, so that the search need not try its other values.
fn narrow(model: &Model) -> Narrowed {
    let (condition, span) = &model.initial;
    let mut ranges: Vec<_> = model.variables.iter().map(|variable| variable.low..=variable.high).collect();
    let mut others = Vec::new();
    for conjunct in condition.conjuncts() {
        if let Term::Test { variable, low, high, is_inside: true } = *conjunct {
            let range = &mut ranges[variable as usize];
            *range = low.max(*range.start())..=high.min(*range.end());
        } else {
            others.push(conjunct.clone());
        }
    }
    Narrowed { ranges, remainder: Term::apply(Op::And, others, *span) }
}
