//! Models and properties go in as text, by way of the helpers in this file.
//!
//! `random` and `random_multi` compare the checker with an exact one on seeded models. That one is in `exact`, with
//! its numbers in `ratio` and `natural`, and the models come from `tiny_model` and `trial`.

mod evidence;
mod exact;
mod language;
mod multi;
mod natural;
mod numerics;
mod pitfalls;
mod properties;
mod random;
mod random_multi;
mod ratio;
mod tiny_model;
mod trial;

use super::prism::{Program, Type, with_deep_stack};
use super::{Answer, Best, Bounds, Options, Space, Tradeoff, Value};
use crate::base::source::{Result, Source};

/// Checks the last of `properties`, and hands the answer to `read`.
fn try_answer<T: Send>(
    model: &str,
    properties: &str,
    precision: f64,
    read: impl FnOnce(&Space, Answer) -> T + Send,
) -> Result<T> {
    with_deep_stack(|| {
        let mut program = Program::parse(Source::new("model", model))?;
        let last = program.add_properties(Source::new("properties", properties))?.end - 1;
        let (model, properties) = program.instantiate(None, &[last])?;
        let space = Space::build(model, 1_000_000, &|_, _| ()).map_err(|error| error.placed(&program.sources))?;
        let options = Options { precision, wants_policies: true };
        let answer = space.check(&properties[0], options).map_err(|error| error.placed(&program.sources))?;
        Ok(read(&space, answer))
    })
}

/// As [`try_answer`], for properties that must have an answer.
#[track_caller]
fn answer<T: Send>(model: &str, properties: &str, read: impl FnOnce(&Space, Answer) -> T + Send) -> T {
    match try_answer(model, properties, 1e-6, read) {
        Ok(found) => found,
        Err(error) => panic!("{error}\n{properties}\n{model}"),
    }
}

/// Each line of `cases` is a property, `==>`, and its answer as [`shown`] gives it.
#[track_caller]
fn check(model: &str, cases: &str) {
    for line in cases.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (properties, expected) = line.split_once(" ==> ").unwrap();
        assert_eq!(shown(model, properties), expected, "{properties}");
    }
}

/// There must be an error with these words in it.
#[track_caller]
fn refuse(model: &str, properties: &str, words: &str) {
    match try_answer(model, properties, 1e-6, |_, answer| format!("{answer:?}")) {
        Ok(answer) => panic!("expected an error with `{words}`, but got {answer}"),
        Err(error) => assert!(error.to_string().contains(words), "`{error}` lacks `{words}`"),
    }
}

/// The answer with 7 significant digits, and a `?` if it is in doubt. Or else the error.
#[track_caller]
fn shown(model: &str, properties: &str) -> String {
    try_answer(model, properties, 1e-9, |_, answer| show_value(&answer.value)).unwrap_or_else(|error| error.to_string())
}

fn show_value(value: &Value) -> String {
    match value {
        Value::One(bounds, ty) => show_bounds(*bounds, *ty),
        Value::Range { least, greatest, ty } => {
            format!("[{}, {}]", show_bounds(*least, *ty), show_bounds(*greatest, *ty))
        }
        Value::Multi(tradeoff) => match &tradeoff.best {
            Best::None => show_bounds(tradeoff.is_feasible, Type::Bool),
            Best::Optimum(bounds) => show_bounds(*bounds, Type::Double),
            Best::Front { axes, .. } => tradeoff.points.iter().map(|point| show_point(&point.values, axes)).collect(),
        },
    }
}

fn show_bounds(bounds: Bounds, ty: Type) -> String {
    let doubt = if bounds.is_within(1e-6) { "" } else { "?" };
    ty.show(to_seven_digits(bounds.value)) + doubt
}

fn show_point(values: &[Bounds], axes: &[usize]) -> String {
    let coordinates: Vec<String> = axes.iter().map(|axis| to_seven_digits(values[*axis].value).to_string()).collect();
    format!("({})", coordinates.join(","))
}

fn to_seven_digits(value: f64) -> f64 {
    format!("{value:.6e}").parse().unwrap()
}

/// The one value of an answer. For a `multi` it is the optimum, or else whether the bounds can be met.
fn bounds_of(answer: &Answer) -> Bounds {
    match &answer.value {
        Value::One(bounds, _) | Value::Multi(Tradeoff { best: Best::Optimum(bounds), .. }) => *bounds,
        Value::Multi(tradeoff) => tradeoff.is_feasible,
        Value::Range { .. } => panic!("expected one value, but got {answer:?}"),
    }
}

#[track_caller]
fn tradeoff_of(answer: Answer) -> Tradeoff {
    match answer.value {
        Value::Multi(tradeoff) => tradeoff,
        other => panic!("expected the answer to a `multi`, but got {other:?}"),
    }
}

/// A model of one module with the variable `s`. What follows a `#` in `text` goes after the module.
fn module(kind: &str, text: &str) -> String {
    let (inside, after) = text.split_once('#').unwrap_or((text, ""));
    format!("{kind}\nmodule m\ns : [0..9];\n{inside}\nendmodule\n{after}")
}

/// The actions that the first policy of an MDP can take.
fn policy_actions(model: &str, property: &str) -> String {
    let files = answer(model, property, |space, answer| answer.policies[0].explicit(space).unwrap());
    let mut actions: Vec<&str> = files.transitions.lines().filter_map(|line| line.split(' ').nth(4)).collect();
    actions.dedup();
    actions.join(" ")
}
