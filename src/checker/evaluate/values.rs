//! A formula with its operators over paths solved, so that it can be read state by state.

use super::truths::Truths;
use crate::base::source::{Diagnostic, Span};
use crate::checker::bounds::Bounds;
use crate::checker::graph::State;
use crate::checker::prism::Op;
use crate::checker::solver::{Solution, ValueKind};

pub enum Values<'a> {
    Constant(Bounds),
    /// An expression over the variables, which is evaluated only where it is read.
    Term(Box<dyn FnMut(State) -> Result<f64, Diagnostic> + 'a>),
    Truths(Truths),
    /// A solution for each reading of the operands. The first gives the value, and all of them the bounds.
    Solved {
        solutions: Vec<Solution>,
        kind: ValueKind,
    },
    Apply(Op, Vec<Values<'a>>, Span),
}

impl Values<'_> {
    pub fn at(&mut self, state: State) -> Result<Bounds, Diagnostic> {
        match self {
            Self::Constant(bounds) => Ok(*bounds),
            Self::Term(value_in) => value_in(state).map(Bounds::exact),
            Self::Truths(truths) => Ok(truths.at(state)),
            Self::Solved { solutions, kind } => {
                let readings = solutions.iter().map(|solution| Bounds::of(solution, state, *kind));
                Ok(readings.reduce(Bounds::hull).unwrap_or(Bounds::UNKNOWN))
            }
            Self::Apply(Op::If, operands, _) => choose(operands, state),
            Self::Apply(op, operands, span) => apply(*op, operands, *span, state),
        }
    }
}

/// `condition ? then : otherwise`. The branch that is not taken is read only if the condition is in doubt.
fn choose(operands: &mut [Values], state: State) -> Result<Bounds, Diagnostic> {
    let condition = operands[0].at(state)?;
    let (taken, other) = if condition.value != 0.0 { (1, 2) } else { (2, 1) };
    let value = operands[taken].at(state)?;
    if condition.is_exact() {
        return Ok(value);
    }
    Ok(value.hull(operands[other].at(state)?))
}

/// From left to right. A connective skips the operands that can't change its result, since they may have no value.
fn apply(op: Op, operands: &mut [Values], span: Span, state: State) -> Result<Bounds, Diagnostic> {
    let checked = |left, right| Bounds::apply(op, left, right).ok_or_else(|| Diagnostic::new(span, op.why_undefined()));
    let mut result = operands[0].at(state)?;
    for operand in &mut operands[1..] {
        match op {
            Op::And if result.is_exactly(0.0) => break,
            Op::Or if result.is_exactly(1.0) => break,
            Op::Implies if result.is_exactly(0.0) => result = Bounds::TRUE,
            _ => result = checked(result, operand.at(state)?)?,
        }
    }
    if op.is_unary() { checked(result, Bounds::ZERO) } else { Ok(result) }
}
