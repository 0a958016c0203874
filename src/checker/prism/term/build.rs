//! Makes terms, and simplifies them on the way.

use std::sync::Arc;

use super::{Application, Rounded, Term};
use crate::base::source::Span;
use crate::checker::prism::Op;

impl Term {
    /// Simplifies as it builds. What is undefined stays, since an operator around it may never evaluate it.
    pub fn apply(op: Op, mut operands: Vec<Term>, span: Span) -> Self {
        if op.is_comparison()
            && let [left, right] = operands.as_slice()
            && let Some(test) = Self::as_test(op, left, right, span)
        {
            return test;
        }
        match (op, operands.as_slice()) {
            (Op::Not, [operand]) => operand.negated(span),
            (Op::Implies, [premise, conclusion]) => {
                Self::junction(Op::Or, vec![premise.negated(span), conclusion.clone()], span)
            }
            (Op::If, [Self::Constant(condition), ..]) => {
                let taken = if *condition != 0.0 { 1 } else { 2 };
                operands.swap_remove(taken)
            }
            (Op::And | Op::Or, _) => Self::junction(op, operands, span),
            _ => Self::folded_if_constant(op, operands, span),
        }
    }

    /// A comparison as a [`Term::Test`], if it is between one variable and a constant.
    fn as_test(op: Op, left: &Self, right: &Self, span: Span) -> Option<Self> {
        match (left, right) {
            (Self::Variable(variable), bound) => Some(Self::comparison(*variable, op, bound.constant()?)),
            (bound, Self::Variable(variable)) => Some(Self::comparison(*variable, op.mirrored(), bound.constant()?)),
            (Self::Test { .. }, Self::Constant(truth)) => match (op, *truth != 0.0) {
                (Op::Equal, true) | (Op::Unequal, false) => Some(left.clone()),
                (Op::Equal, false) | (Op::Unequal, true) => Some(left.negated(span)),
                _ => None,
            },
            _ => None,
        }
    }

    /// `variable op bound`, as a range of whole numbers that the variable is inside or outside of.
    pub fn comparison(variable: usize, op: Op, bound: f64) -> Self {
        let least = f64::from(i32::MIN);
        let greatest = f64::from(i32::MAX);
        // `<`, `>` and `!=` hold outside the ranges of `>=`, `<=` and `=`.
        let is_inside = matches!(op, Op::AtLeast | Op::AtMost | Op::Equal);
        let (low, high) = match op {
            Op::AtLeast | Op::Less => (bound.ceil(), greatest),
            Op::AtMost | Op::Greater => (least, bound.floor()),
            _ => (bound.ceil(), bound.floor()),
        };
        let is_empty = low.max(least) > high.min(greatest);
        if is_empty {
            return Self::boolean(!is_inside);
        }
        Self::Test { variable: variable as u32, low: low as i32, high: high as i32, is_inside }
    }

    /// Moves the negation inwards, so that a guard falls into as many conjuncts as it can.
    pub fn negated(&self, span: Span) -> Self {
        match self {
            Self::Constant(value) => Self::boolean(*value == 0.0),
            &Self::Test { variable, low, high, is_inside } => Self::Test { variable, low, high, is_inside: !is_inside },
            Self::Apply(application) if application.op == Op::Not => application.operands[0].clone(),
            Self::Apply(application) if matches!(application.op, Op::And | Op::Or) => {
                // De Morgan's laws.
                let dual = if application.op == Op::And { Op::Or } else { Op::And };
                let operands = application.operands.iter().map(|operand| operand.negated(span)).collect();
                Self::junction(dual, operands, application.span)
            }
            _ => Self::unsimplified(Op::Not, vec![self.clone()], span),
        }
    }

    /// What is left of the term once some variables are known.
    pub fn given(&self, known: &impl Fn(usize) -> Option<i32>) -> Self {
        match self {
            Self::Constant(_) | Self::Rounded(_) | Self::Parameter { .. } => self.clone(),
            Self::Variable(variable) => match known(*variable) {
                Some(value) => Self::Constant(f64::from(value)),
                None => self.clone(),
            },
            &Self::Test { variable, low, high, is_inside } => match known(variable as usize) {
                Some(value) => Self::boolean((low..=high).contains(&value) == is_inside),
                None => self.clone(),
            },
            Self::Apply(application) => {
                let operands = application.operands.iter().map(|operand| operand.given(known)).collect();
                Self::apply(application.op, operands, application.span)
            }
        }
    }

    /// An `And` or an `Or`, with no constant and no other of its kind among its operands.
    fn junction(op: Op, operands: Vec<Term>, span: Span) -> Self {
        // The neutral constant changes nothing, and the other one decides.
        let neutral = if op == Op::And { 1.0 } else { 0.0 };
        let mut kept = Vec::with_capacity(operands.len());
        for operand in operands {
            match operand {
                Self::Constant(value) if value == neutral => {}
                Self::Constant(_) => return operand,
                Self::Apply(application) if application.op == op => kept.extend_from_slice(&application.operands),
                _ => kept.push(operand),
            }
        }
        match kept.len() {
            0 => Self::Constant(neutral),
            1 => kept.swap_remove(0),
            _ => Self::unsimplified(op, kept, span),
        }
    }

    fn folded_if_constant(op: Op, operands: Vec<Term>, span: Span) -> Self {
        let is_constant = operands.iter().all(|operand| operand.constant().is_some());
        let application = Application::new(op, operands, span);
        if is_constant && let Some(constant) = application.folded() {
            return constant;
        }
        Self::Apply(Arc::new(application))
    }

    fn unsimplified(op: Op, operands: Vec<Term>, span: Span) -> Self {
        Self::Apply(Arc::new(Application::new(op, operands, span)))
    }

    fn boolean(truth: bool) -> Self {
        if truth { Self::TRUE } else { Self::FALSE }
    }
}

impl Application {
    /// For constant operands: the result, with the digits that a later difference may need. None if it is undefined.
    fn folded(&self) -> Option<Term> {
        let value = self.value(&[], &[]).ok()?;
        if self.has_fractions
            && self.is_arithmetic()
            && let Some(precise) = self.precise(&[], &[])
        {
            let is_exact = precise.is_whole() && precise.float() == value;
            if !is_exact {
                return Some(Term::Rounded(Arc::new(Rounded { value, precise })));
            }
        }
        Some(Term::Constant(value))
    }
}
