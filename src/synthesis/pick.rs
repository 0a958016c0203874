//! Chooses one point of a front, as in `productivity, risk<=0.5`.

use std::cmp::Ordering;

use super::candidate::Candidate;
use super::goals::{Goal, Limit, Role};
use super::problem::{Objective, Problem};
use crate::base::source::{Result, Source, nearest};
use crate::checker::prism::Optimum;

pub struct Pick<'a> {
    /// The most important first.
    priorities: Vec<&'a Objective>,
    limits: Vec<LimitedObjective>,
}

struct LimitedObjective {
    /// Among a candidate's values.
    index: usize,
    /// The objective's goal, turned into a constraint.
    constraint: Goal,
}

pub enum Picked {
    /// The index of the chosen point.
    Point(usize),
    /// No point keeps to the limits. These are the misses of the one that comes nearest.
    Nothing { misses: Vec<String> },
}

/// One part of a pick, in slices of its text.
enum Part<'t> {
    Priority { name: &'t str },
    Limit { name: &'t str, side: Optimum, number: &'t str },
}

impl<'a> Pick<'a> {
    /// Objectives to be best in, and limits on objectives, between commas.
    /// The other objectives break ties in their order.
    pub fn parse(problem: &'a Problem, source: &Source) -> Result<Self> {
        let mut priorities = Vec::new();
        let mut limits = Vec::new();
        for part in source.text().split(',').map(str::trim).filter(|part| !part.is_empty()) {
            match Part::parse(part) {
                Part::Priority { name } => priorities.push(find_objective(problem, source, name)?),
                Part::Limit { name, side, number } => {
                    let objective = find_objective(problem, source, name)?;
                    let limit = Limit { side, value: parse_number(source, number)? };
                    let constraint = Goal { role: Role::Constraint(Some(limit)), ..objective.goal.clone() };
                    limits.push(LimitedObjective { index: objective.index, constraint });
                }
            }
        }
        priorities.extend(&problem.objectives);
        Ok(Self { priorities, limits })
    }

    pub fn among(&self, points: &[&Candidate]) -> Picked {
        let allowed = (0..points.len()).filter(|index| self.shortfalls(points[*index]).next().is_none());
        if let Some(best) = allowed.min_by(|one, other| self.compare(points[*one], points[*other])) {
            return Picked::Point(best);
        }
        let distance = |point: &Candidate| self.shortfalls(point).sum::<f64>();
        let nearest = points.iter().min_by(|one, other| distance(one).total_cmp(&distance(other)));
        Picked::Nothing { misses: nearest.map(|point| self.misses(point)).unwrap_or_default() }
    }

    /// The better point is the lesser.
    fn compare(&self, one: &Candidate, other: &Candidate) -> Ordering {
        self.costs(one).partial_cmp(self.costs(other)).unwrap_or(Ordering::Equal)
    }

    fn costs(&self, point: &Candidate) -> impl Iterator<Item = f64> {
        self.priorities.iter().map(|objective| -objective.optimum.sign() * point.values[objective.index].value)
    }

    fn shortfalls(&self, point: &Candidate) -> impl Iterator<Item = f64> {
        self.limits.iter().filter_map(|limit| limit.constraint.shortfall(point.values[limit.index]))
    }

    fn misses(&self, point: &Candidate) -> Vec<String> {
        self.limits.iter().filter_map(|limit| limit.constraint.explain_miss(point.values[limit.index])).collect()
    }
}

impl<'t> Part<'t> {
    fn parse(text: &'t str) -> Self {
        if let Some((name, number)) = text.split_once("<=") {
            Self::Limit { name: name.trim(), side: Optimum::Max, number }
        } else if let Some((name, number)) = text.split_once(">=") {
            Self::Limit { name: name.trim(), side: Optimum::Min, number }
        } else {
            Self::Priority { name: text }
        }
    }
}

fn find_objective<'a>(problem: &'a Problem, source: &Source, name: &str) -> Result<&'a Objective> {
    problem.objectives.iter().find(|objective| objective.goal.name == name).ok_or_else(|| {
        let message = format!("expected an objective, perhaps with `<=` or `>=` and a limit, but found `{name}`");
        let known = problem.objectives.iter().map(|objective| &objective.goal.name);
        source.error_in(name, message).with_help(nearest(name, known))
    })
}

fn parse_number(source: &Source, text: &str) -> Result<f64> {
    match text.trim().parse::<f64>() {
        Ok(number) if !number.is_nan() => Ok(number),
        _ => Err(source.error_in(text, "expected a number")),
    }
}
