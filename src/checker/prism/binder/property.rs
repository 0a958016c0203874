//! From a property as it is written to a typed one.

use super::scope::{Scope, apply_within_limits, circular_definition};
use super::typing::{Operand, Typed, check_operation};
use crate::base::source::{Diagnostic, Span, nearest};
use crate::checker::prism::nesting::{MAX_DEPTH, too_deep};
use crate::checker::prism::syntax::{self, Declarations, Expr, ExprKind, Query, StepBound, Temporal, Window};
use crate::checker::prism::{
    Accumulation, Filter, FilterOp, Formula, Measure, Model, ModelKind, Op, Optimum, Path, Property, Quantity,
    Question, Term, Threshold, Type,
};

const BUILT_IN_LABELS: [&str; 2] = ["init", "deadlock"];
const MAX_OBJECTIVES: usize = 8;
const MAX_STEPS: f64 = 1e9;
/// The most parts in one property, with the labels and properties that it names written out.
const MAX_PARTS: usize = 1_000_000;

pub fn bind_property<'a>(
    declarations: &'a Declarations,
    model: &Model,
    scope: &mut Scope<'a>,
    property: &'a syntax::Property,
) -> Result<Property, Diagnostic> {
    let mut binder =
        Binder { declarations, model, scope, open_labels: Vec::new(), rewards: Vec::new(), depth: 0, parts: 0 };
    let question = binder.question(&property.expr)?;
    let name = property.name.as_ref().map(|name| name.text.clone());
    Ok(Property { name, span: property.expr.span, question, rewards: binder.rewards })
}

pub fn refuse_built_in_labels(declarations: &Declarations) -> Result<(), Diagnostic> {
    match declarations.labels.iter().find(|label| BUILT_IN_LABELS.contains(&label.name.text.as_str())) {
        Some(label) => Err(Diagnostic::new(label.name.span, "this label is built in")),
        None => Ok(()),
    }
}

struct Binder<'a, 's> {
    declarations: &'a Declarations,
    model: &'s Model,
    scope: &'s mut Scope<'a>,
    /// The labels and properties that are being written out.
    open_labels: Vec<&'a str>,
    /// The reward structures that the property has used so far.
    rewards: Vec<usize>,
    depth: u32,
    parts: usize,
}

/// The first step that a path looks at, and the last if it has one.
struct StepRange {
    from: u64,
    to: Option<u64>,
}

impl<'a> Binder<'a, '_> {
    fn question(&mut self, expr: &'a Expr) -> Result<Question, Diagnostic> {
        match expr.as_query() {
            Some(Query::Multi(objectives)) => Ok(Question::Multi(self.objectives(objectives, expr.span)?)),
            Some(Query::Filter(filter)) if filter.op == FilterOp::Range => {
                Ok(Question::Range(self.filter(filter, expr.span)?.value))
            }
            _ => {
                let formula = self.formula(expr)?;
                Ok(Question::Value(formula.value, formula.ty))
            }
        }
    }

    fn objectives(&mut self, objectives: &'a [Expr], span: Span) -> Result<Vec<Measure>, Diagnostic> {
        if objectives.len() > MAX_OBJECTIVES {
            return Err(Diagnostic::new(span, format!("`multi` takes at most {MAX_OBJECTIVES} objectives")));
        }
        objectives.iter().map(|objective| self.objective(objective)).collect()
    }

    fn objective(&mut self, expr: &'a Expr) -> Result<Measure, Diagnostic> {
        let Some(Query::Measure(written)) = expr.as_query() else {
            return Err(Diagnostic::new(expr.span, "an objective of `multi` is a P or an R operator"));
        };
        if written.optimum.is_some() == written.threshold.is_some() {
            return Err(Diagnostic::new(expr.span, "an objective has `min=?`, `max=?` or a bound such as `>=0.5`"));
        }
        let mut measure = self.measure(written, expr.span)?;
        // One policy has to meet an objective's threshold, not all of them.
        if let Some(threshold) = measure.threshold {
            measure.optimum = hardest_optimum(threshold).opposite();
        }
        Ok(measure)
    }

    fn condition(&mut self, expr: &'a Expr) -> Result<Formula, Diagnostic> {
        self.formula(expr)?.require(Type::Bool, expr.span)
    }

    fn condition_or_true(&mut self, expr: Option<&'a Expr>) -> Result<Formula, Diagnostic> {
        match expr {
            Some(expr) => self.condition(expr),
            None => Ok(Formula::State(Term::TRUE)),
        }
    }

    fn formula(&mut self, expr: &'a Expr) -> Result<Typed<Formula>, Diagnostic> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(too_deep(expr.span));
        }
        self.parts += 1;
        if self.parts > MAX_PARTS {
            let message = format!("with its labels written out, the property has more than {MAX_PARTS} parts");
            return Err(Diagnostic::new(expr.span, message));
        }
        let formula = match &expr.kind {
            ExprKind::Literal(..) | ExprKind::Name(_) => {
                let term = self.scope.bind_fixed(expr)?;
                Typed::new(Formula::State(term.value), term.ty)
            }
            ExprKind::Label(name) => self.label(name, expr.span)?,
            ExprKind::Query(query) => self.query(query, expr.span)?,
            ExprKind::Apply(op, operands) => self.operation(*op, operands, expr.span)?,
        };
        self.depth -= 1;
        Ok(formula)
    }

    /// If all its operands are terms over the state, so is the result.
    fn operation(&mut self, op: Op, exprs: &'a [Expr], span: Span) -> Result<Typed<Formula>, Diagnostic> {
        let mut formulas = Vec::with_capacity(exprs.len());
        let mut operands = Vec::with_capacity(exprs.len());
        for expr in exprs {
            let Typed { value, ty } = self.formula(expr)?;
            formulas.push(value);
            operands.push(Operand { ty, span: expr.span });
        }
        let Typed { value: op, ty } = check_operation(op, &operands)?;
        let terms: Option<Vec<Term>> = formulas.iter().map(state_term).collect();
        let formula = match terms {
            Some(terms) => Formula::State(apply_within_limits(op, terms, span)?),
            None => Formula::Apply(op, formulas, span),
        };
        Ok(Typed::new(formula, ty))
    }

    fn label(&mut self, name: &'a str, span: Span) -> Result<Typed<Formula>, Diagnostic> {
        match name {
            "init" => Ok(Typed::new(Formula::Initial, Type::Bool)),
            "deadlock" => Ok(Typed::new(Formula::Deadlock, Type::Bool)),
            _ if self.open_labels.contains(&name) => Err(circular_definition(name, span)),
            _ => {
                self.open_labels.push(name);
                let formula = self.write_out(name, span)?;
                self.open_labels.pop();
                Ok(formula)
            }
        }
    }

    /// The label of this name, or else the property.
    fn write_out(&mut self, name: &str, span: Span) -> Result<Typed<Formula>, Diagnostic> {
        let declarations = self.declarations;
        if let Some(label) = declarations.labels.iter().find(|label| label.name.text == name) {
            return Ok(Typed::new(self.condition(&label.expr)?, Type::Bool));
        }
        if let Some(property) = declarations.properties.iter().find(|property| property.is_named(name)) {
            return self.formula(&property.expr);
        }
        let declared = declarations.labels.iter().map(|label| &label.name).chain(declarations.property_names());
        let known = declared.map(|name| name.text.as_str()).chain(BUILT_IN_LABELS);
        Err(Diagnostic::new(span, format!("unknown label \"{name}\"")).with_help(nearest(name, known)))
    }

    fn query(&mut self, query: &'a Query, span: Span) -> Result<Typed<Formula>, Diagnostic> {
        match query {
            Query::Measure(written) => {
                let measure = self.measure(written, span)?;
                let ty = if measure.threshold.is_some() { Type::Bool } else { Type::Double };
                Ok(Typed::new(Formula::Measure(Box::new(measure)), ty))
            }
            Query::Quantified { is_universal: false, path } => {
                Ok(Typed::new(Formula::Exists(Box::new(self.path(path)?)), Type::Bool))
            }
            Query::Quantified { is_universal: true, path } => {
                // `A [ path ]` is `!E [ !path ]`.
                let mut opposite = self.path(path)?;
                opposite.is_negated = !opposite.is_negated;
                Ok(Typed::new(Formula::Exists(Box::new(opposite)).negated(), Type::Bool))
            }
            Query::Filter(syntax::Filter { op: FilterOp::Range, .. }) | Query::Multi(_) => {
                Err(Diagnostic::new(span, "this can only be a whole property, not a part of one"))
            }
            Query::Filter(written) => {
                let filter = self.filter(written, span)?;
                Ok(Typed::new(Formula::Filter(Box::new(filter.value)), filter.ty))
            }
        }
    }

    /// With the type of the filter's result.
    fn filter(&mut self, written: &'a syntax::Filter, span: Span) -> Result<Typed<Filter>, Diagnostic> {
        let operand = self.formula(&written.value)?;
        let ty = operand.ty;
        let (takes, gives) = match written.op {
            FilterOp::Min | FilterOp::Max | FilterOp::Sum | FilterOp::Range => (Type::Double, ty),
            FilterOp::Average => (Type::Double, Type::Double),
            FilterOp::ArgMin | FilterOp::ArgMax => (Type::Double, Type::Bool),
            FilterOp::Count => (Type::Bool, Type::Int),
            FilterOp::ForAll | FilterOp::Exists => (Type::Bool, Type::Bool),
            FilterOp::First | FilterOp::State | FilterOp::Print | FilterOp::PrintAll => (ty, ty),
        };
        let value = operand.require(takes, written.value.span)?;
        let states = self.condition_or_true(written.states.as_ref())?;
        Ok(Typed::new(Filter { op: written.op, value, ty, states, span }, gives))
    }

    fn measure(&mut self, written: &'a syntax::Measure, span: Span) -> Result<Measure, Diagnostic> {
        let quantity = match &written.quantity {
            syntax::Quantity::Probability(path) => Quantity::Probability(self.path(path)?),
            syntax::Quantity::LongRun(expr) => Quantity::LongRun(self.condition(expr)?),
            syntax::Quantity::Reward { structure, accumulation } => {
                let index = self.reward_structure(structure.as_ref(), span)?;
                self.rewards.push(index);
                Quantity::Reward(index, self.accumulation(accumulation)?)
            }
        };
        let threshold = match &written.threshold {
            Some(threshold) => Some(self.threshold(threshold, &quantity)?),
            None => None,
        };
        let optimum = match (written.optimum, threshold) {
            (Some(optimum), _) => optimum,
            (None, Some(threshold)) => hardest_optimum(threshold),
            // A Markov chain has no choices, so either optimum gives its value.
            (None, None) if self.model.kind == ModelKind::Dtmc => Optimum::Max,
            (None, None) => {
                let help = "ask for `min=?` or `max=?`".to_owned();
                return Err(Diagnostic::new(span, "in an MDP this depends on the policy").with_help(help));
            }
        };
        Ok(Measure { quantity, optimum, threshold, span })
    }

    fn threshold(&mut self, written: &'a syntax::Threshold, quantity: &Quantity) -> Result<Threshold, Diagnostic> {
        let span = written.bound.span;
        let threshold = Threshold::new(written.op, self.scope.bind_as(Type::Double, &written.bound)?, span)?;
        let Threshold { bound, complement, .. } = threshold;
        let is_probability = matches!(quantity, Quantity::Probability(_) | Quantity::LongRun(_));
        if !is_probability && bound < 0.0 {
            return Err(Diagnostic::new(span, format!("the bound {bound} is negative")));
        }
        if is_probability && !(0.0..=1.0).contains(&bound) {
            return Err(Diagnostic::new(span, format!("the bound {bound} is not a probability")));
        }
        if is_probability && bound == 1.0 && complement > 0.0 {
            let help = format!("put the bound {complement:e} on the opposite event");
            return Err(Diagnostic::new(span, "this bound is too near to 1 to be told from it").with_help(help));
        }
        Ok(threshold)
    }

    /// The index of the structure that is given by its name, or by its number from 1. By default it is the first.
    fn reward_structure(&mut self, given: Option<&'a Expr>, measure_span: Span) -> Result<usize, Diagnostic> {
        let structures = &self.model.rewards;
        if let Some(Expr { kind: ExprKind::Label(name), span, .. }) = given {
            return structures.iter().position(|structure| structure.name.as_ref() == Some(name)).ok_or_else(|| {
                let help = nearest(name, structures.iter().filter_map(|structure| structure.name.as_ref()));
                Diagnostic::new(*span, format!("unknown reward structure \"{name}\"")).with_help(help)
            });
        }
        let number = match given {
            Some(expr) => self.scope.evaluate(Type::Int, expr)?,
            None => 1.0,
        };
        if !(1.0..=structures.len() as f64).contains(&number) {
            let message = format!("this needs reward structure {number}, but the model has {}", structures.len());
            return Err(Diagnostic::new(measure_span, message));
        }
        Ok(number as usize - 1)
    }

    fn accumulation(&mut self, written: &'a syntax::Accumulation) -> Result<Accumulation, Diagnostic> {
        Ok(match written {
            syntax::Accumulation::Until(goal) => Accumulation::Until(self.condition(goal)?),
            syntax::Accumulation::Total => Accumulation::Total,
            syntax::Accumulation::Steps(bound) => Accumulation::Steps(self.last_step(bound)?),
            syntax::Accumulation::Instant(step) => Accumulation::Instant(self.steps(step, 0.0)?),
            syntax::Accumulation::LongRun => Accumulation::LongRun,
        })
    }

    /// Writes each temporal operator as an until, or as the negation of one.
    fn path(&mut self, written: &'a syntax::Path) -> Result<Path, Diagnostic> {
        let StepRange { from, to } = match written.temporal {
            Temporal::Next => StepRange { from: 1, to: Some(1) },
            _ => self.window(&written.window)?,
        };
        let until = |stay, goal| Path { stay, goal, from, to, is_negated: written.is_negated };
        let not_until = |stay, goal| Path { stay, goal, from, to, is_negated: !written.is_negated };
        let left = self.condition_or_true(written.left.as_ref())?;
        let right = self.condition(&written.right)?;
        Ok(match written.temporal {
            // `F b` is `true U b`, and `X b` is `true U[1,1] b`.
            Temporal::Next | Temporal::Eventually | Temporal::Until => until(left, right),
            // `G b` is `!(true U !b)`.
            Temporal::Globally => not_until(left, right.negated()),
            // `a R b` is `!(!a U !b)`.
            Temporal::Release => not_until(left.negated(), right.negated()),
            // `a W b` is `!(!b U (!a & !b))`. Binding `b` again counts its second copy towards `MAX_PARTS`.
            Temporal::WeakUntil => {
                let stay = self.condition(&written.right)?.negated();
                let neither = Formula::Apply(Op::And, vec![left.negated(), right.negated()], written.right.span);
                not_until(stay, neither)
            }
        })
    }

    fn window(&mut self, window: &'a Window) -> Result<StepRange, Diagnostic> {
        match window {
            Window::Exactly(step) => {
                let step = self.steps(step, 0.0)?;
                Ok(StepRange { from: step, to: Some(step) })
            }
            Window::Between { from, to } => {
                let first = match from {
                    Some(from) => self.first_step(from)?,
                    None => 0,
                };
                let Some(to) = to else { return Ok(StepRange { from: first, to: None }) };
                let last = self.last_step(to)?;
                if last < first {
                    return Err(Diagnostic::new(to.steps.span, "this window ends before it starts"));
                }
                Ok(StepRange { from: first, to: Some(last) })
            }
        }
    }

    /// `>k` is `>=k+1`.
    fn first_step(&mut self, bound: &'a StepBound) -> Result<u64, Diagnostic> {
        self.steps(&bound.steps, if bound.is_strict { 1.0 } else { 0.0 })
    }

    /// `<k` is `<=k-1`.
    fn last_step(&mut self, bound: &'a StepBound) -> Result<u64, Diagnostic> {
        self.steps(&bound.steps, if bound.is_strict { -1.0 } else { 0.0 })
    }

    /// `expr + shift`, as a number of steps.
    fn steps(&mut self, expr: &'a Expr, shift: f64) -> Result<u64, Diagnostic> {
        let written = self.scope.evaluate(Type::Double, expr)?;
        let steps = written + shift;
        if written < 0.0 || steps.fract() != 0.0 || !(0.0..=MAX_STEPS).contains(&steps) {
            let message = format!("this bound means {steps} steps, but must be a whole number from 0 to {MAX_STEPS}");
            return Err(Diagnostic::new(expr.span, message));
        }
        Ok(steps as u64)
    }
}

/// If the policy with this optimum meets the threshold, all policies do.
fn hardest_optimum(threshold: Threshold) -> Optimum {
    match threshold.op {
        Op::Greater | Op::AtLeast => Optimum::Min,
        _ => Optimum::Max,
    }
}

fn state_term(formula: &Formula) -> Option<Term> {
    match formula {
        Formula::State(term) => Some(term.clone()),
        _ => None,
    }
}
