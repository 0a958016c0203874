//! Models and properties go in as text. Only this file calls the checker.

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
mod tiny;

use super::{Answer, Best, Bounds, Options, Space, Tradeoff, Value};
use crate::prism::{Program, with_deep_stack};
use crate::source::{Result, Source};

/// Checks the last of `properties`, and hands the answer to `read`.
fn with_answer<T: Send>(
    model: &str,
    properties: &str,
    precision: f64,
    read: impl FnOnce(&Space, Answer) -> T + Send,
) -> Result<T> {
    with_deep_stack(|| {
        let mut program = Program::parse(Source::new("model", model))?;
        let last = program.add_properties(Source::new("properties", properties))?.end - 1;
        let (model, properties) = program.instantiate(None, &[last])?;
        let space = Space::build(model, 1_000_000, &|_, _| ()).map_err(|trouble| trouble.placed(&program.sources))?;
        let answer = space.check(&properties[0], Options { precision, wants_policies: true });
        Ok(read(&space, answer.map_err(|trouble| trouble.placed(&program.sources))?))
    })
}

#[track_caller]
fn answer<T: Send>(model: &str, properties: &str, read: impl FnOnce(&Space, Answer) -> T + Send) -> T {
    match with_answer(model, properties, 1e-6, read) {
        Ok(found) => found,
        Err(error) => panic!("{error}\n{properties}\n{model}"),
    }
}

fn bounds_of(answer: &Answer) -> Bounds {
    match &answer.value {
        Value::One(bounds, _) | Value::Multi(Tradeoff { best: Best::Optimum(bounds), .. }) => *bounds,
        Value::Multi(tradeoff) => tradeoff.is_feasible,
        Value::Range(..) => panic!("{answer:?}"),
    }
}

/// The answer with 7 significant digits, and a `?` if it is in doubt.
#[track_caller]
fn shown(model: &str, properties: &str) -> String {
    let round = |bounds: &Bounds| format!("{:.6e}", bounds.value).parse::<f64>().unwrap();
    let show = |bounds: &Bounds, ty: crate::prism::Type| {
        ty.show(round(bounds)) + if bounds.is_within(1e-6) { "" } else { "?" }
    };
    let shown = with_answer(model, properties, 1e-9, |_, answer| match &answer.value {
        Value::One(bounds, ty) => show(bounds, *ty),
        Value::Range([least, most], ty) => format!("[{}, {}]", show(least, *ty), show(most, *ty)),
        Value::Multi(Tradeoff { best: Best::Front { axes, .. }, points, .. }) => {
            let point =
                |values: &[Bounds]| axes.iter().map(|at| round(&values[*at]).to_string()).collect::<Vec<_>>().join(",");
            points.iter().map(|achieved| format!("({})", point(&achieved.values))).collect()
        }
        Value::Multi(Tradeoff { best: Best::Optimum(bounds), .. }) => show(bounds, crate::prism::Type::Double),
        Value::Multi(tradeoff) => show(&tradeoff.is_feasible, crate::prism::Type::Bool),
    });
    shown.unwrap_or_else(|error| error.to_string())
}

/// Each line is a property, `==>`, and its answer.
#[track_caller]
fn check(model: &str, cases: &str) {
    for line in cases.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (properties, expected) = line.split_once(" ==> ").unwrap();
        assert_eq!(shown(model, properties), expected, "{properties}");
    }
}

#[track_caller]
fn refuse(model: &str, properties: &str, words: &str) {
    let error =
        with_answer(model, properties, 1e-6, |_, answer| format!("{answer:?}")).map_err(|error| error.to_string());
    assert!(error.as_ref().is_err_and(|error| error.contains(words)), "{error:?} lacks `{words}`");
}

/// A model of one module with the variable `s`, and the rewards after a `#`.
fn module(kind: &str, text: &str) -> String {
    let (commands, rewards) = text.split_once('#').unwrap_or((text, ""));
    format!("{kind}\nmodule m\ns : [0..9];\n{commands}\nendmodule\n{rewards}")
}

/// The actions that the first policy can take.
fn policy_actions(model: &str, property: &str) -> String {
    let [.., (_, transitions)] = answer(model, property, |space, answer| answer.policies[0].explicit(space).unwrap());
    let mut actions: Vec<_> = transitions.lines().filter_map(|line| line.split(' ').nth(4)).collect();
    actions.dedup();
    actions.join(" ")
}
