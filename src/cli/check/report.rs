//! What `check` found, in the shape of its JSON.

use serde::Serialize;
use serde_json::{Value as Json, json};

use super::json::{Valuation, valuation};
use super::path::Path;
use crate::base::source::JsonFormat;
use crate::checker::prism::{Property, Type};
use crate::checker::to_json;
use crate::checker::{Answer, Best, Bounds, Policy, Space, Tradeoff, Value};

#[derive(Serialize)]
pub struct Report {
    pub format: JsonFormat,
    pub r#type: &'static str,
    pub states: u32,
    pub initial_states: u32,
    pub choices: u32,
    pub transitions: usize,
    pub deadlocks: Deadlocks,
    pub results: Vec<Checked>,
    pub warnings: Vec<String>,
}

#[derive(Serialize)]
pub struct Deadlocks {
    pub count: u32,
    /// A shortest path to one.
    pub path: Option<Path>,
}

/// The result for one property.
#[derive(Serialize)]
pub struct Checked {
    pub name: Option<String>,
    pub property: String,
    pub value: Json,
    /// The value for people, without digits that are not proven.
    #[serde(skip)]
    pub shown: String,
    /// Of a number, or of both ends of a range together.
    pub bounds: Option<[Json; 2]>,
    /// False for a condition that is false or in doubt, and for a number that could not be computed.
    pub holds: bool,
    pub too_close: bool,
    /// Whether the value has the precision that was asked for.
    pub precise: bool,
    pub path: Option<Path>,
    pub policies: Vec<PolicyFile>,
    /// Of a `multi`.
    pub points: Vec<Point>,
    /// Of a Pareto front.
    pub gap: Option<f64>,
    pub printed: Vec<Printed>,
}

#[derive(Serialize)]
pub struct Point {
    /// Of every objective, with or without a bound.
    pub values: Vec<Json>,
    pub policies: Vec<PolicyFile>,
}

#[derive(Serialize)]
pub struct PolicyFile {
    /// Of following this policy, which is drawn at the start.
    pub probability: f64,
    pub states: usize,
    /// None unless policies are exported.
    pub file: Option<String>,
}

/// A line of what a `print` filter lists.
#[derive(Serialize)]
pub struct Printed {
    pub state: Valuation,
    pub value: Json,
}

/// The fields of [`Checked`] that depend on the kind of value.
struct ValueFields {
    value: Json,
    shown: String,
    bounds: Option<[Json; 2]>,
    gap: Option<f64>,
}

impl Report {
    pub fn new(space: &Space, results: Vec<Checked>, warnings: Vec<String>) -> Self {
        let path_to_deadlock = space.path_to_deadlock().map(|trail| Path::new(space, &trail));
        Self {
            format: JsonFormat,
            r#type: space.model.kind.keyword(),
            states: space.graph.state_count(),
            initial_states: space.initial.count(),
            choices: space.graph.choice_count(),
            transitions: space.transition_count(),
            deadlocks: Deadlocks { count: space.deadlocks.count(), path: path_to_deadlock },
            results,
            warnings,
        }
    }
}

impl Checked {
    /// It takes a name from `files` for each policy, in the order of [`Answer::all_policies`].
    pub fn new(
        property: &Property,
        text: &str,
        answer: &Answer,
        space: &Space,
        precision: f64,
        files: &mut impl Iterator<Item = String>,
    ) -> Self {
        let mut policies = Vec::new();
        for policy in &answer.policies {
            policies.push(PolicyFile::new(1.0, policy, files.next()));
        }
        let points = match &answer.value {
            Value::Multi(tradeoff) => points(tradeoff, files),
            _ => Vec::new(),
        };
        let ValueFields { value, shown, bounds, gap } = ValueFields::of(&answer.value);
        let verdict = answer.verdict(precision);
        let mut printed = Vec::new();
        for line in &answer.printed {
            printed.push(Printed { state: valuation(space, line.state), value: to_json(line.value, line.ty) });
        }
        Self {
            name: property.name.clone(),
            property: text.into(),
            value,
            shown,
            bounds,
            holds: verdict.holds,
            too_close: verdict.is_too_close,
            precise: verdict.is_precise,
            path: answer.evidence.as_ref().map(|trail| Path::new(space, trail)),
            policies,
            points,
            gap,
            printed,
        }
    }
}

impl PolicyFile {
    fn new(probability: f64, policy: &Policy, file: Option<String>) -> Self {
        Self { probability, states: policy.state_count(), file }
    }
}

fn points(tradeoff: &Tradeoff, files: &mut impl Iterator<Item = String>) -> Vec<Point> {
    let mut points = Vec::new();
    for achieved in &tradeoff.points {
        let values = achieved.values.iter().map(|bounds| to_json(bounds.value, Type::Double)).collect();
        let mut policies = Vec::new();
        for (probability, policy) in &achieved.policies {
            policies.push(PolicyFile::new(*probability, policy, files.next()));
        }
        points.push(Point { values, policies });
    }
    points
}

impl ValueFields {
    fn of(value: &Value) -> Self {
        match value {
            Value::One(bounds, ty) => Self::one(*bounds, *ty),
            Value::Range { least, greatest, ty } => Self::range(*least, *greatest, *ty),
            Value::Multi(tradeoff) => match &tradeoff.best {
                Best::None => Self::one(tradeoff.is_feasible, Type::Bool),
                Best::Optimum(bounds) => Self::one(*bounds, Type::Double),
                Best::Front { axes, gap } => Self::front(tradeoff, axes, *gap),
            },
        }
    }

    fn one(bounds: Bounds, ty: Type) -> Self {
        Self {
            value: to_json(bounds.value, ty),
            shown: shown(bounds, ty),
            bounds: (ty != Type::Bool).then(|| [to_json(bounds.low, ty), to_json(bounds.high, ty)]),
            gap: None,
        }
    }

    fn range(least: Bounds, greatest: Bounds, ty: Type) -> Self {
        Self {
            value: json!([to_json(least.value, ty), to_json(greatest.value, ty)]),
            shown: format!("[{}, {}]", shown(least, ty), shown(greatest, ty)),
            bounds: Some([to_json(least.low, ty), to_json(greatest.high, ty)]),
            gap: None,
        }
    }

    /// The value is a list of the points, each with just the objectives that were optimised.
    fn front(tradeoff: &Tradeoff, axes: &[usize], gap: f64) -> Self {
        let on_axes = |values: &[Bounds]| -> Json {
            axes.iter().map(|axis| to_json(values[*axis].value, Type::Double)).collect()
        };
        let value = tradeoff.points.iter().map(|point| on_axes(&point.values)).collect();
        Self { value, shown: String::new(), bounds: None, gap: Some(gap) }
    }
}

fn shown(bounds: Bounds, ty: Type) -> String {
    if bounds.value.is_nan() { "unknown".into() } else { ty.show(bounds.shortest()) }
}
