//! Answers a property on a state space.

use super::answer::{Answer, Value};
use super::error::CheckError;
use super::evaluate::Evaluator;
use super::multi;
use super::prism::{FilterOp, Formula, Op, Property, Question, Type};
use super::space::Space;

/// A property is not solved again once the tolerance is down to this.
const FINEST_TOLERANCE: f64 = 1e-11;
/// A relative error below this is mostly rounding, which a finer tolerance doesn't lessen.
const ROUNDING_ERROR: f64 = 1e-12;
/// Each new attempt divides the tolerance by this.
const REFINEMENT: f64 = 1000.0;

#[derive(Clone, Copy)]
pub struct Options {
    /// The relative error that an answer may have.
    pub precision: f64,
    pub wants_policies: bool,
}

/// A property's value, with the evaluator that found it.
struct Evaluated<'a> {
    value: Value,
    evaluator: Evaluator<'a>,
}

impl Space {
    pub fn check(&self, property: &Property, options: Options) -> Result<Answer, CheckError> {
        let _span = tracing::info_span!("check", property = property.name.as_deref()).entered();
        let Evaluated { value, mut evaluator } = self.evaluate(property, options)?;
        tracing::debug!(tolerance = evaluator.tolerance, error = evaluator.error, "solved");

        // The search for evidence evaluates parts of the formula again, and must not add to these three.
        let is_in_doubt = evaluator.has_doubt && !value.is_within(options.precision);
        let policies = evaluator.policies.take().unwrap_or_default();
        let printed = std::mem::take(&mut evaluator.printed);

        let evidence = match (&property.question, &value) {
            (Question::Value(formula, _), Value::One(truth, Type::Bool)) if truth.is_exact() => {
                evaluator.evidence(formula, truth.value == 1.0)?
            }
            _ => None,
        };
        Ok(Answer { value, is_in_doubt, evidence, policies, printed })
    }

    /// As [`Self::check`], without the search for evidence.
    pub(super) fn value_of(&self, property: &Property, options: Options) -> Result<Value, CheckError> {
        Ok(self.evaluate(property, options)?.value)
    }

    /// Solves again, more finely, while a threshold is in doubt or arithmetic has cost the answer its precision.
    fn evaluate<'a>(&'a self, property: &'a Property, options: Options) -> Result<Evaluated<'a>, CheckError> {
        let mut tolerance = options.precision;
        loop {
            let mut evaluator = Evaluator::new(self, tolerance, options.wants_policies);
            let value = answer_question(&mut evaluator, &property.question, options.precision)?;
            // A solver that missed this tolerance by far would miss a finer one too.
            let is_limited_by_tolerance = (ROUNDING_ERROR..=tolerance * 2.0).contains(&evaluator.error);
            let can_improve = tolerance > FINEST_TOLERANCE && is_limited_by_tolerance;
            if value.is_within(options.precision) || !can_improve {
                return Ok(Evaluated { value, evaluator });
            }
            tolerance /= REFINEMENT;
        }
    }
}

fn answer_question<'a>(
    evaluator: &mut Evaluator<'a>,
    question: &'a Question,
    precision: f64,
) -> Result<Value, CheckError> {
    match question {
        Question::Value(formula, ty) => initial_value(evaluator, formula, *ty),
        Question::Range(filter) => {
            let mut selection = evaluator.select(filter)?;
            let least = selection.extreme(Op::Min)?;
            let greatest = selection.extreme(Op::Max)?;
            Ok(Value::Range { least, greatest, ty: filter.ty })
        }
        Question::Multi(measures) => multi::solve(evaluator, measures, precision).map(Value::Multi),
    }
}

/// With several initial states, a condition must hold in all, and a number that differs among them is a range.
fn initial_value<'a>(evaluator: &mut Evaluator<'a>, formula: &'a Formula, ty: Type) -> Result<Value, CheckError> {
    let space = evaluator.space;
    let mut values = evaluator.values(formula, &space.initial)?;
    let mut least = values.at(0)?;
    let mut greatest = least;
    for state in space.initial.iter().skip(1) {
        let value = values.at(state)?;
        least = least.min(value);
        greatest = greatest.max(value);
    }
    if ty == Type::Bool || space.initial.count() == 1 || is_same_in_all_states(formula) {
        Ok(Value::One(least, ty))
    } else {
        Ok(Value::Range { least, greatest, ty })
    }
}

/// Judges by the form of the formula alone.
fn is_same_in_all_states(formula: &Formula) -> bool {
    match formula {
        Formula::State(term) => term.constant().is_some(),
        Formula::Filter(filter) => {
            !matches!(filter.op, FilterOp::ArgMin | FilterOp::ArgMax | FilterOp::Print | FilterOp::PrintAll)
        }
        Formula::Apply(_, operands, _) => operands.iter().all(is_same_in_all_states),
        _ => false,
    }
}
