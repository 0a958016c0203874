//! From a property as it is written to a typed one.

use super::property::*;
use super::scope::{Scope, limited, require, type_of};
use super::syntax::{self, Declarations, Expr, ExprKind, Query, StepBound, Temporal, Window};
use super::{MAX_DEPTH, Model, ModelKind, Op, Term, Type, too_deep};
use crate::source::{Fault, Span, nearest};

const MAX_STEPS: f64 = 1e9;
/// The most parts in one property, with the labels and properties that it names written out.
const MAX_PARTS: usize = 1_000_000;

struct Binder<'a, 's> {
    declarations: &'a Declarations,
    model: &'s Model,
    scope: &'s mut Scope<'a>,
    /// The labels and properties that are being written out.
    open: Vec<&'a str>,
    rewards: Vec<usize>,
    depth: u32,
    parts: usize,
}

pub fn bind<'a>(
    declarations: &'a Declarations,
    model: &Model,
    scope: &mut Scope<'a>,
    property: &'a syntax::Property,
) -> Result<Property, Fault> {
    let mut binder = Binder { declarations, model, scope, open: Vec::new(), rewards: Vec::new(), depth: 0, parts: 0 };
    let question = binder.question(&property.expr)?;
    let name = property.name.as_ref().map(|name| name.text.clone());
    Ok(Property { name, span: property.expr.span, question, rewards: binder.rewards })
}

fn query_of(expr: &Expr) -> Option<&Query> {
    if let ExprKind::Query(query) = &expr.kind { Some(query) } else { None }
}

impl<'a> Binder<'a, '_> {
    fn question(&mut self, expr: &'a Expr) -> Result<Question, Fault> {
        Ok(match query_of(expr) {
            Some(Query::Multi(objectives)) => Question::Multi(self.objectives(objectives, expr.span)?),
            Some(Query::Filter { op: op @ FilterOp::Range, value, states }) => {
                Question::Range(self.filter(*op, value, states.as_ref(), expr.span)?.0)
            }
            _ => self.formula(expr).map(|(formula, ty)| Question::Value(formula, ty))?,
        })
    }

    fn objectives(&mut self, objectives: &'a [Expr], span: Span) -> Result<Vec<Measure>, Fault> {
        let objective = |expr: &'a Expr| match query_of(expr) {
            Some(Query::Measure { quantity, optimum, threshold }) => {
                if optimum.is_some() == threshold.is_some() {
                    return Err(Fault::new(expr.span, "an objective has `min=?`, `max=?` or a bound such as `>=0.5`"));
                }
                let measure = self.measure(quantity, *optimum, threshold.as_ref(), expr.span)?;
                let lower = |threshold: Threshold| matches!(threshold.op, Op::Greater | Op::AtLeast);
                let favourable = measure.threshold.map(|threshold| Optimum::Min.opposite_if(lower(threshold)));
                Ok(Measure { optimum: favourable.unwrap_or(measure.optimum), ..measure })
            }
            _ => Err(Fault::new(expr.span, "an objective of `multi` is a P or an R operator")),
        };
        if objectives.len() > 8 {
            return Err(Fault::new(span, "`multi` takes at most 8 objectives"));
        }
        objectives.iter().map(objective).collect()
    }

    fn condition(&mut self, expr: &'a Expr) -> Result<Formula, Fault> {
        let (formula, ty) = self.formula(expr)?;
        require(Type::Bool, ty, expr.span).map(|()| formula)
    }

    fn formula(&mut self, expr: &'a Expr) -> Result<(Formula, Type), Fault> {
        (self.depth, self.parts) = (self.depth + 1, self.parts + 1);
        if self.depth > MAX_DEPTH {
            return Err(too_deep(expr.span));
        } else if self.parts > MAX_PARTS {
            return Err(Fault::new(
                expr.span,
                format!("with its labels written out, the property has more than {MAX_PARTS} parts"),
            ));
        }
        let typed = match &expr.kind {
            ExprKind::Literal(..) | ExprKind::Name(_) => {
                self.scope.bind_fixed(expr).map(|(term, ty)| (Formula::State(term), ty))?
            }
            ExprKind::Label(name) => self.label(name, expr.span)?,
            ExprKind::Query(query) => self.query(query, expr.span)?,
            ExprKind::Apply(op, operands) => {
                let (formulas, types): (Vec<_>, Vec<_>) =
                    operands.iter().map(|operand| self.formula(operand)).collect::<Result<_, _>>()?;
                let (op, ty) = type_of(*op, &types, operands)?;
                let term =
                    |formula: &Formula| if let Formula::State(term) = formula { Some(term.clone()) } else { None };
                match formulas.iter().map(term).collect() {
                    Some(terms) => (Formula::State(limited(op, terms, expr.span)?), ty),
                    None => (Formula::Apply(op, formulas, expr.span), ty),
                }
            }
        };
        self.depth -= 1;
        Ok(typed)
    }

    fn label(&mut self, name: &'a str, span: Span) -> Result<(Formula, Type), Fault> {
        match name {
            "init" => return Ok((Formula::Initial, Type::Bool)),
            "deadlock" => return Ok((Formula::Deadlock, Type::Bool)),
            _ if self.open.contains(&name) => {
                return Err(Fault::new(span, format!("`{name}` is defined in terms of itself")));
            }
            _ => self.open.push(name),
        }
        let labels = self.declarations.labels.iter().map(|(name, expr)| (&*name.text, expr, true));
        let properties = self
            .declarations
            .properties
            .iter()
            .filter_map(|other| Some((&*other.name.as_ref()?.text, &other.expr, false)));
        let all = labels.chain(properties);
        let typed = match all.clone().find(|(known, ..)| *known == name) {
            Some((_, expr, true)) => (self.condition(expr)?, Type::Bool),
            Some((_, expr, false)) => self.formula(expr)?,
            None => {
                let help = nearest(name, all.map(|(known, ..)| known).chain(["init", "deadlock"]));
                return Err(Fault::new(span, format!("unknown label \"{name}\"")).with_help(help));
            }
        };
        self.open.pop();
        Ok(typed)
    }

    fn query(&mut self, query: &'a Query, span: Span) -> Result<(Formula, Type), Fault> {
        Ok(match query {
            Query::Measure { quantity, optimum, threshold } => {
                let measure = self.measure(quantity, *optimum, threshold.as_ref(), span)?;
                (Formula::Measure(Box::new(measure)), if threshold.is_some() { Type::Bool } else { Type::Double })
            }
            Query::Quantified { is_universal, path } => {
                let path = self.path(path)?;
                let exists = Formula::Exists(Box::new(Path { is_negated: path.is_negated != *is_universal, ..path }));
                (if *is_universal { exists.negated() } else { exists }, Type::Bool)
            }
            Query::Filter { op: FilterOp::Range, .. } | Query::Multi(_) => {
                return Err(Fault::new(span, "this can only be a whole property, not a part of one"));
            }
            Query::Filter { op, value, states } => self
                .filter(*op, value, states.as_ref(), span)
                .map(|(filter, ty)| (Formula::Filter(Box::new(filter)), ty))?,
        })
    }

    fn filter(
        &mut self,
        op: FilterOp,
        expr: &'a Expr,
        states: Option<&'a Expr>,
        span: Span,
    ) -> Result<(Filter, Type), Fault> {
        let (value, ty) = self.formula(expr)?;
        let (wanted, result) = match op {
            FilterOp::Min | FilterOp::Max | FilterOp::Sum | FilterOp::Range => (Type::Double, ty),
            FilterOp::Average => (Type::Double, Type::Double),
            FilterOp::ArgMin | FilterOp::ArgMax => (Type::Double, Type::Bool),
            FilterOp::Count => (Type::Bool, Type::Int),
            FilterOp::ForAll | FilterOp::Exists => (Type::Bool, Type::Bool),
            FilterOp::First | FilterOp::State | FilterOp::Print | FilterOp::PrintAll => (ty, ty),
        };
        require(wanted, ty, expr.span)?;
        let states = states.map_or(Ok(Formula::State(Term::TRUE)), |states| self.condition(states))?;
        Ok((Filter { op, value, ty, states, span }, result))
    }

    fn measure(
        &mut self,
        quantity: &'a syntax::Quantity,
        optimum: Option<Optimum>,
        threshold: Option<&'a (Op, Expr)>,
        span: Span,
    ) -> Result<Measure, Fault> {
        let quantity = match quantity {
            syntax::Quantity::Probability(path) => Quantity::Probability(self.path(path)?),
            syntax::Quantity::LongRun(expr) => Quantity::LongRun(self.condition(expr)?),
            syntax::Quantity::Reward(which, how) => {
                Quantity::Reward(self.structure(which.as_ref(), span)?, self.accumulation(how)?)
            }
        };
        let mut bind_threshold = |(op, expr): &'a (Op, Expr)| {
            let threshold = Threshold::new(*op, self.scope.bind_as(Type::Double, expr)?, expr.span)?;
            let bound = threshold.bound;
            match quantity {
                Quantity::Reward(..) if bound < 0.0 => {
                    Err(Fault::new(expr.span, format!("the bound {bound} is negative")))
                }
                Quantity::Probability(_) | Quantity::LongRun(_) if !(0.0..=1.0).contains(&bound) => {
                    Err(Fault::new(expr.span, format!("the bound {bound} is not a probability")))
                }
                Quantity::Probability(_) | Quantity::LongRun(_) if bound == 1.0 && threshold.complement > 0.0 => {
                    let help = format!("put the bound {:e} on the opposite event", threshold.complement);
                    Err(Fault::new(expr.span, "this bound is too near to 1 to be told from it").with_help(help))
                }
                _ => Ok(threshold),
            }
        };
        let threshold = threshold.map(&mut bind_threshold).transpose()?;
        let hardest =
            threshold.map(|threshold| Optimum::Max.opposite_if(matches!(threshold.op, Op::Greater | Op::AtLeast)));
        let optimum = optimum.or(hardest).or((self.model.kind == ModelKind::Dtmc).then_some(Optimum::Max));
        let optimum = optimum.ok_or_else(|| {
            Fault::new(span, "in an MDP this depends on the policy").with_help("ask for `min=?` or `max=?`".to_owned())
        })?;
        Ok(Measure { quantity, optimum, threshold, span })
    }

    fn structure(&mut self, which: Option<&'a Expr>, span: Span) -> Result<usize, Fault> {
        let all = &self.model.rewards;
        let index = if let Some(Expr { kind: ExprKind::Label(name), span, .. }) = which {
            let help = || nearest(name, all.iter().flat_map(|rewards| &rewards.name));
            let unknown = || Fault::new(*span, format!("unknown reward structure \"{name}\"")).with_help(help());
            all.iter().position(|rewards| rewards.name.as_ref() == Some(name)).ok_or_else(unknown)?
        } else {
            let number = which.map_or(Ok(1.0), |expr| self.scope.evaluate(Type::Int, expr))?;
            if !(1.0..=all.len() as f64).contains(&number) {
                return Err(Fault::new(
                    span,
                    format!("this needs reward structure {number}, but the model has {}", all.len()),
                ));
            }
            number as usize - 1
        };
        self.rewards.push(index);
        Ok(index)
    }

    fn accumulation(&mut self, how: &'a syntax::Accumulation) -> Result<Accumulation, Fault> {
        Ok(match how {
            syntax::Accumulation::Until(goal) => Accumulation::Until(self.condition(goal)?),
            syntax::Accumulation::Total => Accumulation::Total,
            syntax::Accumulation::Steps(bound) => Accumulation::Steps(self.bound(bound, -1.0)?),
            syntax::Accumulation::Instant(steps) => Accumulation::Instant(self.steps(steps, 0.0)?),
            syntax::Accumulation::LongRun => Accumulation::LongRun,
        })
    }

    fn bound(&mut self, bound: &'a StepBound, if_strict: f64) -> Result<u64, Fault> {
        self.steps(&bound.steps, if bound.is_strict { if_strict } else { 0.0 })
    }

    fn steps(&mut self, expr: &'a Expr, shift: f64) -> Result<u64, Fault> {
        let written = self.scope.evaluate(Type::Double, expr)?;
        let steps = written + shift;
        if written < 0.0 || steps.fract() != 0.0 || !(0.0..=MAX_STEPS).contains(&steps) {
            return Err(Fault::new(
                expr.span,
                format!("this bound means {steps} steps, but must be a whole number from 0 to {MAX_STEPS}"),
            ));
        }
        Ok(steps as u64)
    }

    fn path(&mut self, path: &'a syntax::Path) -> Result<Path, Fault> {
        let (from, to) = match &path.window {
            _ if path.temporal == Temporal::Next => (1, Some(1)),
            Window::Exactly(steps) => self.steps(steps, 0.0).map(|steps| (steps, Some(steps)))?,
            Window::Between(from, last) => {
                let from = from.as_ref().map_or(Ok(0), |from| self.bound(from, 1.0))?;
                let to = last.as_ref().map(|to| self.bound(to, -1.0)).transpose()?;
                if let Some(last) = last.as_ref().filter(|_| to < Some(from)) {
                    return Err(Fault::new(last.steps.span, "this window ends before it starts"));
                }
                (from, to)
            }
        };
        let left = path.left.as_ref().map_or(Ok(Formula::State(Term::TRUE)), |left| self.condition(left))?;
        let right = self.condition(&path.right)?;
        let (stay, goal, is_dual) = match path.temporal {
            Temporal::Next | Temporal::Eventually | Temporal::Until => (left, right, false),
            Temporal::Globally => (left, right.negated(), true),
            Temporal::Release => (left.negated(), right.negated(), true),
            Temporal::WeakUntil => {
                let stay = self.condition(&path.right)?.negated();
                (stay, Formula::Apply(Op::And, vec![left.negated(), right.negated()], path.right.span), true)
            }
        };
        Ok(Path { stay, goal, from, to, is_negated: is_dual != path.is_negated })
    }
}
