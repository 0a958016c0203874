//! The MDP setting: the candidates are the policies at the corners of the front under the constraints.
//!
//! A table can't toss a coin, so where the best is a mixture, each of its policies is a candidate by itself.

use super::candidate::{Candidate, Choice};
use super::doubts;
use super::goals::{Goal, Role};
use super::problem::{CHECK_OPTIONS, Problem};
use crate::base::source::{Diagnostic, Result};
use crate::checker::prism::{Formula, Measure, Op, Optimum, Property, Question, Term, Threshold};
use crate::checker::{Bounds, Policy, Space, Value};

/// What one setting of the parameters gives.
#[derive(Default)]
pub struct Evaluated {
    pub candidates: Vec<Candidate>,
    /// Why better ones may have been missed.
    pub doubt: Option<String>,
}

pub fn evaluate(problem: &Problem, parameters: &[f64]) -> Result<Evaluated> {
    let goals = problem.design_goals();
    let instance = problem.instantiate(parameters, goals)?;
    let mut measures = Vec::new();
    for (goal, property) in goals.iter().zip(&instance.properties) {
        measures.push(measure_of(goal, property).map_err(|diagnostic| problem.error(diagnostic))?);
    }
    let space = problem.build_space(instance.model)?;
    let search =
        PolicySearch { problem, parameters, space, measures: &measures, first_property: &instance.properties[0] };

    let mut found = search.solve(measures.clone())?;
    if !found.candidates.iter().any(Candidate::is_feasible) {
        // With the constraints as further objectives, the front has the policies that come nearest to them.
        let unconstrained = measures.iter().map(|measure| Measure { threshold: None, ..measure.clone() });
        let nearest = search.solve(unconstrained.collect())?;
        found.candidates.extend(nearest.candidates);
        found.doubt = found.doubt.or(nearest.doubt);
    }
    Ok(Evaluated { candidates: with_distinct_policies(found.candidates), doubt: found.doubt })
}

/// A goal as one part of a question with several objectives.
fn measure_of(goal: &Goal, property: &Property) -> Result<Measure, Diagnostic> {
    let Question::Value(Formula::Measure(measure), _) = &property.question else {
        return Err(Diagnostic::new(goal.span, "for an MDP, an objective or a constraint is one P or R operator")
            .with_help("another condition can be a `// Requirement` on the table".to_owned()));
    };
    let threshold = match goal.role {
        Role::Constraint(Some(limit)) => {
            Some(Threshold::new(limit.comparison(), Term::Constant(limit.value), goal.span)?)
        }
        _ => measure.threshold,
    };
    let has_lower_limit = threshold.is_some_and(|threshold| matches!(threshold.op, Op::Greater | Op::AtLeast));
    let optimum = match goal.role {
        Role::Objective(optimum) => optimum,
        _ if has_lower_limit => Optimum::Max,
        _ => Optimum::Min,
    };
    Ok(Measure { optimum, threshold, ..*measure.clone() })
}

struct PolicySearch<'a> {
    problem: &'a Problem,
    parameters: &'a [f64],
    space: Space,
    /// By goal.
    measures: &'a [Measure],
    /// The joint question takes all but the question itself from this.
    first_property: &'a Property,
}

impl PolicySearch<'_> {
    fn solve(&self, asked: Vec<Measure>) -> Result<Evaluated> {
        let property = Property { question: Question::Multi(asked), ..self.first_property.clone() };
        let answer = self.space.check(&property, CHECK_OPTIONS).map_err(|cause| self.problem.check_error(cause))?;
        let Value::Multi(tradeoff) = answer.value else { return Ok(Evaluated::default()) };
        let doubt = doubts::of_tradeoff(&tradeoff);
        let mut candidates = Vec::new();
        for point in tradeoff.points {
            for (numbers, (_, policy)) in point.parts.into_iter().zip(point.policies) {
                candidates.push(self.candidate(numbers, &policy));
            }
        }
        Ok(Evaluated { candidates, doubt })
    }

    /// `numbers` are the policy's values of the measures.
    fn candidate(&self, numbers: Vec<Bounds>, policy: &Policy) -> Candidate {
        let mut values = Vec::new();
        for ((goal, measure), number) in self.problem.goals.iter().zip(self.measures).zip(numbers) {
            // The value of a condition is whether its number meets its threshold.
            values.push(match measure.threshold {
                Some(threshold) if goal.is_condition => {
                    Bounds::combine(threshold.op)(number, Bounds::exact(threshold.bound))
                }
                _ => number,
            });
        }
        let choices = policy.actions(&self.space).map(|(state, action)| Choice { state, action: action.to_owned() });
        let mut candidate = Candidate::new(self.problem, self.parameters.to_vec(), values);
        candidate.policy = Some(choices.collect());
        candidate
    }
}

fn with_distinct_policies(candidates: Vec<Candidate>) -> Vec<Candidate> {
    let mut distinct: Vec<Candidate> = Vec::new();
    for candidate in candidates {
        if distinct.iter().all(|earlier| earlier.policy != candidate.policy) {
            distinct.push(candidate);
        }
    }
    distinct
}
