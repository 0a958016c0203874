//! What a synthesis found, in the shape of `front.json`.

use indexmap::IndexMap;
use serde::Serialize;
use serde_json::Value as Json;

use crate::base::source::JsonFormat;
use crate::checker::Bounds;
use crate::checker::prism::{Optimum, Type};
use crate::checker::to_json;
use crate::synthesis::candidate::Candidate;
use crate::synthesis::front::{Point, Synthesis};
use crate::synthesis::goals::Goal;
use crate::synthesis::pick::Picked;
use crate::synthesis::problem::{Objective, Problem};
use crate::synthesis::tables::Verified;

#[derive(Serialize)]
pub struct Report {
    format: JsonFormat,
    pub objectives: Vec<ObjectiveReport>,
    pub evaluated: usize,
    pub feasible: usize,
    pub exhaustive: bool,
    /// How many state spaces were built for the candidates.
    structures: usize,
    /// Each objective's best value among the feasible candidates.
    best: Vec<Json>,
    pub front: Vec<PointReport>,
    /// Would be on the front, but their tables fail.
    pub rejected: Vec<PointReport>,
    /// The number of a point, from 1.
    pub chosen: Option<usize>,
    /// Why no point was chosen.
    pub failures: Vec<String>,
    pub warnings: Vec<String>,
}

#[derive(Serialize)]
pub struct ObjectiveReport {
    pub name: String,
    /// `min` or `max`.
    pub goal: &'static str,
}

#[derive(Serialize)]
pub struct PointReport {
    parameters: IndexMap<String, Json>,
    /// Of the objectives, in the design space.
    values: Vec<Json>,
    /// The table's file in the folder.
    pub table: Option<String>,
    pub rows: Option<usize>,
    /// Every property's value for the table.
    pub verified: Option<IndexMap<String, Json>>,
    pub failures: Vec<String>,
}

impl Report {
    pub(super) fn new(problem: &Problem, synthesis: &Synthesis, picked: &Picked) -> Self {
        let mut front = Vec::new();
        for (number, point) in (1..).zip(synthesis.points()) {
            let table = point.table.map(|_| point_file_name(number));
            front.push(PointReport { table, ..PointReport::new(problem, point) });
        }
        let (chosen, failures) = match picked {
            Picked::Point(index) => (Some(index + 1), Vec::new()),
            Picked::Nothing { misses } => (None, why_nothing_was_chosen(problem, synthesis, misses)),
        };
        Self {
            format: JsonFormat,
            objectives: problem.objectives.iter().map(ObjectiveReport::new).collect(),
            evaluated: synthesis.candidates.len(),
            feasible: synthesis.feasible().count(),
            exhaustive: synthesis.is_exhaustive,
            structures: synthesis.structures,
            best: problem.objectives.iter().map(|objective| best_value(objective, synthesis)).collect(),
            front,
            rejected: synthesis.rejected_points().map(|point| PointReport::new(problem, point)).collect(),
            chosen,
            failures,
            warnings: warnings(synthesis),
        }
    }
}

/// `number` counts from 1.
pub fn point_file_name(number: usize) -> String {
    format!("point-{number}.ron")
}

fn best_value(objective: &Objective, synthesis: &Synthesis) -> Json {
    let values = synthesis.feasible().map(|candidate| candidate.values[objective.index].value);
    let best = match objective.optimum {
        Optimum::Max => values.reduce(f64::max),
        Optimum::Min => values.reduce(f64::min),
    };
    best.map_or(Json::Null, |best| to_json(best, Type::Double))
}

/// Blames the last stage that had something to work on: the pick, the tables' check, or the constraints.
fn why_nothing_was_chosen(problem: &Problem, synthesis: &Synthesis, pick_misses: &[String]) -> Vec<String> {
    let settings = |candidate: &Candidate| match problem.show_settings(&candidate.parameters) {
        Some(settings) => format!(" ({settings})"),
        None => String::new(),
    };
    if !synthesis.front.is_empty() {
        return pick_misses.iter().map(|miss| format!("no point meets the pick; for the nearest, {miss}")).collect();
    }
    if let Some(Point { candidate, table: Some(table) }) = synthesis.rejected_points().next() {
        let settings = settings(candidate);
        let failures = table.failures.iter();
        return failures.map(|failure| format!("no table passes; for the first{settings}, {failure}")).collect();
    }
    if let Some(nearest) = synthesis.nearest() {
        let settings = settings(nearest);
        let misses = problem.goals.iter().zip(&nearest.values).filter_map(|(goal, value)| goal.explain_miss(*value));
        return misses.map(|miss| format!("nothing is feasible; for the nearest{settings}, {miss}")).collect();
    }
    vec!["nothing is feasible: no policy keeps the objectives finite".into()]
}

fn warnings(synthesis: &Synthesis) -> Vec<String> {
    let tables = synthesis.points().filter_map(|point| point.table);
    let ambiguous = tables.filter(|table| table.rules.ambiguous > 0).count();
    let mut warnings = Vec::new();
    if ambiguous > 0 {
        warnings.push(format!(
            "for {ambiguous} points the model's controller acts on what a table can't observe, so their tables differ \
             from it. The tables' own results are in `verified`"
        ));
    }
    warnings.extend_from_slice(&synthesis.warnings);
    warnings
}

impl ObjectiveReport {
    fn new(objective: &Objective) -> Self {
        let goal = match objective.optimum {
            Optimum::Max => "max",
            Optimum::Min => "min",
        };
        Self { name: objective.goal.name.clone(), goal }
    }
}

impl PointReport {
    /// It names no file yet.
    fn new(problem: &Problem, Point { candidate, table }: Point) -> Self {
        let mut parameters = IndexMap::new();
        for (parameter, value) in problem.parameters.iter().zip(&candidate.parameters) {
            parameters.insert(parameter.name.clone(), to_json(*value, parameter.ty));
        }
        let value = |objective: &Objective| goal_json(&objective.goal, candidate.values[objective.index]);
        Self {
            parameters,
            values: problem.objectives.iter().map(value).collect(),
            table: None,
            rows: table.map(|table| table.rules.rows),
            verified: table.map(Verified::json_values),
            failures: table.map(|table| table.failures.clone()).unwrap_or_default(),
        }
    }
}

impl Verified {
    /// Every property's value, by its name.
    pub fn json_values(&self) -> IndexMap<String, Json> {
        self.results.iter().map(|result| (result.goal.name.clone(), goal_json(&result.goal, result.value))).collect()
    }
}

/// A condition is true only if that is proven.
fn goal_json(goal: &Goal, value: Bounds) -> Json {
    if goal.is_condition { Json::Bool(value.low == 1.0) } else { to_json(value.value, Type::Double) }
}
