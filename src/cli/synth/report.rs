//! What `synth` found, as JSON and for people.

use std::fmt::{self, Display, Formatter};

use indexmap::IndexMap;
use serde::Serialize;
use serde_json::Value as Json;

use crate::checker::Bounds;
use crate::cli::check::{Path, to_json};
use crate::number::significant;
use crate::prism::{Optimum, Type};
use crate::source::Format;
use crate::synthesis::{Candidate, Goal, Problem, Synthesis, Verified};

/// The most points that are printed.
const MAX_LINES: usize = 20;

#[derive(Serialize)]
pub struct Report {
    format: Format,
    pub objectives: Vec<Objective>,
    evaluated: usize,
    feasible: usize,
    exhaustive: bool,
    /// How many state spaces were built for the candidates.
    structures: usize,
    /// Each objective's best value among the feasible candidates.
    best: Vec<Json>,
    pub front: Vec<Point>,
    /// Would be on the front, but their tables fail.
    rejected: Vec<Point>,
    /// The number of a point, from 1.
    pub chosen: Option<usize>,
    /// Why no point was chosen.
    pub failures: Vec<String>,
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub written: Vec<String>,
}

#[derive(Serialize)]
pub struct Objective {
    pub name: String,
    pub goal: &'static str,
}

#[derive(Serialize)]
pub struct Point {
    parameters: IndexMap<String, Json>,
    /// Of the objectives, in the design space.
    values: Vec<Json>,
    /// The table's file in the folder.
    pub table: Option<String>,
    rows: Option<usize>,
    /// Every property's value for the table.
    verified: Option<IndexMap<String, Json>>,
    failures: Vec<String>,
    #[serde(skip)]
    shown: Vec<String>,
}

/// The result of `--verify`.
#[derive(Serialize)]
pub struct Verification {
    format: Format,
    pub holds: bool,
    /// The files that are not as they were when the table was made.
    pub stale: Vec<String>,
    /// By this command.
    sealed: bool,
    states: u32,
    verified: IndexMap<String, Json>,
    failures: Vec<String>,
    path: Option<Path>,
}

fn value(goal: &Goal, value: Bounds) -> Json {
    if goal.is_condition { (value.low == 1.0).into() } else { to_json(value.value, Type::Double) }
}

fn values(verified: &Verified) -> IndexMap<String, Json> {
    verified.results.iter().map(|(goal, bounds)| (goal.name.clone(), value(goal, *bounds))).collect()
}

impl Point {
    fn new(problem: &Problem, candidate: &Candidate, table: Option<&Verified>) -> Self {
        let parameters = problem.parameters.iter().zip(&candidate.parameters);
        let rounded = |(parameter, value): (&crate::prism::Parameter, &f64)| {
            parameter.ty.show(if parameter.ty == Type::Double { significant(*value, 4) } else { *value })
        };
        Self {
            shown: problem
                .objectives()
                .map(|(at, goal, _)| goal.show(candidate.values[at]))
                .chain(parameters.clone().map(rounded))
                .collect(),
            parameters: parameters
                .map(|(parameter, value)| (parameter.name.clone(), to_json(*value, parameter.ty)))
                .collect(),
            values: problem.objectives().map(|(at, goal, _)| value(goal, candidate.values[at])).collect(),
            table: None,
            rows: table.map(|table| table.rules.rows),
            verified: table.map(values),
            failures: table.map(|table| table.failures.clone()).unwrap_or_default(),
        }
    }
}

impl Report {
    /// `chosen` is a place on the front, or else what is wrong with the point that comes nearest.
    pub fn new(problem: &Problem, synthesis: &Synthesis, chosen: Result<usize, Vec<String>>) -> Self {
        let Synthesis { candidates, front, rejected, .. } = synthesis;
        let feasible = || candidates.iter().filter(|candidate| candidate.is_feasible());
        let best = problem.objectives().map(|(at, _, optimum)| {
            let best = feasible().map(|candidate| candidate.values[at].value).reduce(if optimum == Optimum::Max {
                f64::max
            } else {
                f64::min
            });
            best.map_or(Json::Null, |best| to_json(best, Type::Double))
        });
        let of = |candidate: &Candidate| {
            let settings: Vec<_> = problem
                .settings(&candidate.parameters)
                .into_iter()
                .map(|(name, value)| format!("{name}={value}"))
                .collect();
            if settings.is_empty() { String::new() } else { format!(" ({})", settings.join(",")) }
        };
        let failures = match (&chosen, rejected.first(), synthesis.nearest()) {
            (Ok(_), ..) => Vec::new(),
            (Err(misses), ..) if !front.is_empty() => {
                misses.iter().map(|miss| format!("no point meets the pick; for the nearest, {miss}")).collect()
            }
            (_, Some((at, table)), _) => table
                .failures
                .iter()
                .map(|failure| format!("no table passes; for the first{}, {failure}", of(&candidates[*at])))
                .collect(),
            (_, _, Some(nearest)) => {
                let missed =
                    problem.goals.iter().zip(&nearest.values).filter(|(goal, value)| goal.shortfall(**value).is_some());
                missed
                    .map(|(goal, value)| {
                        format!("nothing is feasible; for the nearest{}, {}", of(nearest), goal.complaint(*value))
                    })
                    .collect()
            }
            _ => vec!["nothing is feasible: no policy keeps the objectives finite".into()],
        };
        let ambiguous =
            front.iter().filter_map(|(_, table)| table.as_ref()).filter(|table| table.rules.ambiguous > 0).count();
        let warning = format!(
            "for {ambiguous} points the model's controller acts on what a table can't observe, so their tables differ from it. The tables' own results are in `verified`"
        );
        Self {
            format: Format,
            objectives: problem
                .objectives()
                .map(|(_, goal, optimum)| Objective {
                    name: goal.name.clone(),
                    goal: if optimum == Optimum::Max { "max" } else { "min" },
                })
                .collect(),
            evaluated: candidates.len(),
            feasible: feasible().count(),
            exhaustive: synthesis.is_exhaustive,
            structures: synthesis.structures,
            best: best.collect(),
            front: front.iter().map(|(at, table)| Point::new(problem, &candidates[*at], table.as_ref())).collect(),
            rejected: rejected.iter().map(|(at, table)| Point::new(problem, &candidates[*at], Some(table))).collect(),
            chosen: chosen.ok().map(|place| place + 1),
            failures,
            warnings: (ambiguous > 0).then_some(warning).into_iter().collect(),
            written: Vec::new(),
        }
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let how = if self.exhaustive { "enumerated" } else { "searched" };
        write!(
            f,
            "Candidates: {} {how}, {} feasible, {} on the front",
            self.evaluated,
            self.feasible,
            self.front.len()
        )?;
        if !self.rejected.is_empty() {
            let mut reasons = IndexMap::<&str, usize>::new();
            self.rejected.iter().for_each(|point| {
                *reasons.entry(point.failures[0].split('`').nth(1).unwrap_or_default()).or_default() += 1
            });
            reasons
                .iter()
                .try_for_each(|(name, count)| write!(f, "\nLeft out, as their tables fail `{name}`: {count}"))?;
        }
        if let Some(first) = self.front.first() {
            let names = self
                .objectives
                .iter()
                .map(|objective| format!("{} ({})", objective.name, objective.goal))
                .chain(first.parameters.keys().cloned());
            let is_listed = |number: usize| number <= MAX_LINES || Some(number) == self.chosen;
            let line = |(number, point): (usize, &Point)| {
                [format!("{number}{}", if Some(number) == self.chosen { "*" } else { "" })]
                    .into_iter()
                    .chain(point.shown.clone())
                    .collect()
            };
            let points = (1..).zip(&self.front).filter(|(number, _)| is_listed(*number)).map(line);
            let lines: Vec<Vec<String>> =
                [["point".into()].into_iter().chain(names).collect()].into_iter().chain(points).collect();
            write!(f, "\n{}", crate::cli::print::columns(&lines))?;
            if self.front.len() >= lines.len() {
                write!(f, "\nand {} more", self.front.len() + 1 - lines.len())?;
            }
        }
        if let Some(Point { rows: Some(rows), verified: Some(verified), .. }) =
            self.chosen.map(|number| &self.front[number - 1])
        {
            write!(
                f,
                "\nThe chosen point (*) has a table of {rows} rows, for which all {} properties were checked again.",
                verified.len()
            )?;
        }
        self.written.iter().try_for_each(|line| write!(f, "\n{line}"))?;
        self.failures.iter().try_for_each(|failure| write!(f, "\nFAILED: {failure}"))
    }
}

impl Verification {
    pub fn new(verified: &Verified, stale: Vec<String>, sealed: bool, path: Option<Path>) -> Self {
        Self {
            format: Format,
            holds: verified.failures.is_empty(),
            stale,
            sealed,
            states: verified.states,
            verified: values(verified),
            failures: verified.failures.clone(),
            path,
        }
    }
}

impl Display for Verification {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let count = self.verified.len();
        write!(
            f,
            "With the table in the process, {} of {count} properties hold, on {} states",
            count - self.failures.len(),
            self.states
        )?;
        if self.sealed {
            write!(f, "\nThe table is now sealed")?;
        }
        self.stale.iter().try_for_each(|file| write!(f, "\nSTALE: the table was not made from {file} as it is now"))?;
        self.failures.iter().try_for_each(|failure| write!(f, "\nFAILED: {failure}"))?;
        self.path.iter().try_for_each(|path| write!(f, "\nA path to the first failure that has one:{path}"))
    }
}
