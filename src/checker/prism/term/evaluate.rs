//! The value of a term in a state. Building a state space spends much of its time here.
//!
//! Doubles do the work. Where they have lost too many digits, that part is worked out again as a [`Precise`].

use super::{Application, Evaluation, Term};
use crate::base::source::{Diagnostic, Span};
use crate::checker::prism::Op;
use crate::checker::prism::decimal::difference;
use crate::checker::prism::precise::Precise;

/// A sum that is this many times smaller than one of its terms, or a power with an exponent above this, has lost
/// too many digits in doubles.
const MAX_LOSS: f64 = 1000.0;

impl Term {
    #[inline]
    pub fn holds(&self, state: &[i32]) -> Evaluation<'_, bool> {
        self.holds_at(state, &[])
    }

    #[inline]
    pub fn value(&self, state: &[i32]) -> Evaluation<'_, f64> {
        self.value_at(state, &[])
    }

    /// For a term that must be constant, and was written at `span`.
    pub fn value_without_state(&self, span: Span) -> Result<f64, Diagnostic> {
        if !self.variables().is_empty() {
            return Err(Diagnostic::new(span, "this must be constant, but it depends on a variable"));
        }
        self.value(&[]).map_err(Diagnostic::from)
    }

    /// A parameter that is missing from `parameters` has its typical value.
    #[inline]
    pub fn value_at(&self, state: &[i32], parameters: &[f64]) -> Evaluation<'_, f64> {
        match *self {
            Self::Parameter { index, typical } => Ok(parameters.get(index as usize).copied().unwrap_or(typical)),
            Self::Constant(value) => Ok(value),
            Self::Rounded(ref rounded) => Ok(rounded.value),
            Self::Variable(variable) => Ok(f64::from(state[variable])),
            Self::Test { variable, low, high, is_inside } => {
                let is_in_range = (low..=high).contains(&state[variable as usize]);
                Ok(f64::from(is_in_range == is_inside))
            }
            Self::Apply(ref application) => application.value(state, parameters),
        }
    }

    /// A test is answered here, which spares it the way through a double.
    #[inline]
    fn holds_at(&self, state: &[i32], parameters: &[f64]) -> Evaluation<'_, bool> {
        match *self {
            Self::Test { variable, low, high, is_inside } => {
                let is_in_range = (low..=high).contains(&state[variable as usize]);
                Ok(is_in_range == is_inside)
            }
            _ => self.value_at(state, parameters).map(|value| value != 0.0),
        }
    }

    /// None if some part of it is not finite.
    fn precise(&self, state: &[i32], parameters: &[f64]) -> Option<Precise> {
        match self {
            Self::Rounded(rounded) => Some(rounded.precise),
            Self::Apply(application) if application.is_arithmetic() => application.precise(state, parameters),
            _ => Precise::of(self.value_at(state, parameters).ok()?),
        }
    }
}

impl Application {
    pub(super) fn value(&self, state: &[i32], parameters: &[f64]) -> Evaluation<'_, f64> {
        let defined = |value: f64| if value.is_nan() { Err(self) } else { Ok(value) };
        match self.op {
            Op::And | Op::Or => {
                // The first true operand decides an `Or`, and the first false one an `And`.
                let decisive = self.op == Op::Or;
                for operand in &self.operands {
                    if operand.holds_at(state, parameters)? == decisive {
                        return Ok(f64::from(decisive));
                    }
                }
                Ok(f64::from(!decisive))
            }
            Op::If => self.taken_branch(state, parameters)?.value_at(state, parameters),
            op if op.is_unary() => {
                let operand = self.operands[0].value_at(state, parameters)?;
                defined(op.apply(operand, 0.0))
            }
            Op::Add | Op::Subtract | Op::Power if self.has_fractions => self.careful_value(state, parameters),
            op => {
                let mut value = self.operands[0].value_at(state, parameters)?;
                for operand in &self.operands[1..] {
                    let next = operand.value_at(state, parameters)?;
                    value = defined(op.apply(value, next))?;
                }
                Ok(value)
            }
        }
    }

    /// Of `condition ? then : otherwise`.
    #[inline]
    fn taken_branch(&self, state: &[i32], parameters: &[f64]) -> Evaluation<'_, &Term> {
        let holds = self.operands[0].holds_at(state, parameters)?;
        Ok(if holds { &self.operands[1] } else { &self.operands[2] })
    }

    /// For the operators that can magnify the rounding of their operands. Where they do, more digits are used.
    #[inline(never)]
    fn careful_value(&self, state: &[i32], parameters: &[f64]) -> Evaluation<'_, f64> {
        let mut value = self.operands[0].value_at(state, parameters)?;
        // Of the operands after the first: the other terms of a sum, or a power's exponent.
        let mut largest = 0f64;
        for operand in &self.operands[1..] {
            let next = operand.value_at(state, parameters)?;
            largest = largest.max(next.abs());
            value = if self.op == Op::Subtract { difference(value, next) } else { self.op.apply(value, next) };
            if value.is_nan() {
                return Err(self);
            }
        }
        let loss = if self.op == Op::Power { largest } else { largest / value.abs() };
        if loss > MAX_LOSS
            && let Some(precise) = self.precise(state, parameters)
        {
            return Ok(precise.float());
        }
        Ok(value)
    }

    /// Whether [`precise`](Self::precise) knows this operator.
    pub(super) fn is_arithmetic(&self) -> bool {
        matches!(self.op, Op::If | Op::Negate) || Precise::supports(self.op)
    }

    #[cold]
    pub(super) fn precise(&self, state: &[i32], parameters: &[f64]) -> Option<Precise> {
        match self.op {
            Op::If => self.taken_branch(state, parameters).ok()?.precise(state, parameters),
            Op::Negate => Some(self.operands[0].precise(state, parameters)?.negated()),
            op => {
                let mut result = self.operands[0].precise(state, parameters)?;
                for operand in &self.operands[1..] {
                    result = Precise::apply(op, result, operand.precise(state, parameters)?)?;
                }
                Some(result)
            }
        }
    }
}
