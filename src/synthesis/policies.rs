//! The MDP setting: the candidates are the policies at the corners of the front under the constraints.
//!
//! A table can't toss a coin, so where the best is a mixture, each of its policies is a candidate by itself.

use super::{Candidate, Evaluated, Problem, Role, doubts};
use crate::checker::{Bounds, Options, Space, Value};
use crate::prism::{Formula, Measure, Op, Optimum, Property, Question, Term, Threshold};
use crate::source::{Fault, Result};

/// The action that a policy takes in each state that it reaches, nearest first.
pub type Actions = Vec<(Vec<i32>, String)>;

impl Problem {
    pub(super) fn policies(&self, parameters: &[f64]) -> Result<Evaluated> {
        let (model, properties, _) = self.instantiate(parameters, self.design_goals)?;
        let (goals, sources) = (&self.goals[..self.design_goals], &self.program.sources);
        let mut measures = Vec::new();
        for (goal, property) in goals.iter().zip(&properties) {
            let Question::Value(Formula::Measure(measure), _) = &property.question else {
                let fault = Fault::new(goal.span, "for an MDP, an objective or a constraint is one P or R operator");
                return Err(sources
                    .error(fault.with_help("another condition can be a `// Requirement` on the table".to_owned())));
            };
            let threshold = match goal.role {
                Role::Constraint(Some((side, bound))) => {
                    let op = if side == Optimum::Max { Op::AtMost } else { Op::AtLeast };
                    Some(Threshold::new(op, Term::Constant(bound), goal.span).map_err(|fault| sources.error(fault))?)
                }
                _ => measure.threshold,
            };
            let optimum = match goal.role {
                Role::Objective(optimum) => optimum,
                _ => Optimum::Min
                    .opposite_if(threshold.is_some_and(|threshold| matches!(threshold.op, Op::Greater | Op::AtLeast))),
            };
            measures.push(Measure { optimum, threshold, ..*measure.clone() });
        }
        let space = Space::build(model, self.max_states, &|_, _| ()).map_err(|trouble| trouble.placed(sources))?;
        let solve = |asked: Vec<Measure>| {
            let property = Property { question: Question::Multi(asked), ..properties[0].clone() };
            let answer = space.check(&property, Options { precision: super::PRECISION, wants_policies: false });
            let Value::Multi(tradeoff) = answer.map_err(|trouble| trouble.placed(sources))?.value else {
                return Ok(Evaluated { candidates: Vec::new(), doubt: None });
            };
            let doubt = doubts::of_tradeoff(&tradeoff);
            let parts = tradeoff.points.into_iter().flat_map(|point| point.parts.into_iter().zip(point.policies));
            let candidate = |(numbers, (_, policy)): (Vec<Bounds>, (f64, crate::checker::Policy))| {
                let judged = |((goal, measure), number): ((&super::Goal, &Measure), Bounds)| match measure
                    .threshold
                    .filter(|_| goal.is_condition)
                {
                    Some(Threshold { op, bound, .. }) => Bounds::combine(op)(number, Bounds::exact(bound)),
                    None => number,
                };
                let actions = policy.actions(&space).map(|(state, action)| (state, action.to_owned())).collect();
                Candidate {
                    policy: Some(actions),
                    ..self.candidate(parameters.into(), goals.iter().zip(&measures).zip(numbers).map(judged).collect())
                }
            };
            Ok(Evaluated { candidates: parts.map(candidate).collect(), doubt })
        };
        let Evaluated { mut candidates, mut doubt } = solve(measures.clone())?;
        if candidates.iter().all(|candidate| candidate.violation.is_some()) {
            // With the constraints as further objectives, the front has the policies that come nearest to them.
            let nearest =
                solve(measures.iter().map(|measure| Measure { threshold: None, ..measure.clone() }).collect())?;
            candidates.extend(nearest.candidates);
            doubt = doubt.or(nearest.doubt);
        }
        let mut distinct: Vec<Candidate> = Vec::new();
        for candidate in candidates {
            distinct.extend(distinct.iter().all(|other| other.policy != candidate.policy).then_some(candidate));
        }
        Ok(Evaluated { candidates: distinct, doubt })
    }
}
