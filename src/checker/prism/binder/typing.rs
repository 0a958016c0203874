//! PRISM's rules for types.

use crate::base::source::{Diagnostic, Span};
use crate::checker::prism::{Op, Type};

#[derive(Clone)]
pub struct Typed<T> {
    pub value: T,
    pub ty: Type,
}

impl<T> Typed<T> {
    pub fn new(value: T, ty: Type) -> Self {
        Self { value, ty }
    }

    /// The value, if it may stand where the `wanted` type does. It was written at `span`.
    pub fn require(self, wanted: Type, span: Span) -> Result<T, Diagnostic> {
        Operand { ty: self.ty, span }.require(wanted)?;
        Ok(self.value)
    }
}

#[derive(Clone, Copy)]
pub struct Operand {
    pub ty: Type,
    pub span: Span,
}

impl Operand {
    fn require(self, wanted: Type) -> Result<(), Diagnostic> {
        if wanted.accepts(self.ty) {
            return Ok(());
        }
        // "Expected an integer, but this is a number" would explain nothing.
        let is_double_for_integer = wanted == Type::Int && self.ty == Type::Double;
        let found = if is_double_for_integer { "a double".to_owned() } else { self.ty.to_string() };
        Err(Diagnostic::new(self.span, format!("expected {wanted}, but this is {found}")))
    }
}

/// Checks the operands' types. Returns the operator to apply to them, with the type of its result.
pub fn check_operation(op: Op, operands: &[Operand]) -> Result<Typed<Op>, Diagnostic> {
    let ty = result_type(op, operands)?;
    let op = if op == Op::Power && ty == Type::Int { Op::WholePower } else { op };
    Ok(Typed::new(op, ty))
}

fn result_type(op: Op, operands: &[Operand]) -> Result<Type, Diagnostic> {
    match op {
        Op::Not | Op::And | Op::Or | Op::Implies | Op::Iff => {
            require_all(operands, Type::Bool)?;
            Ok(Type::Bool)
        }
        Op::Equal | Op::Unequal => {
            common_type(operands)?;
            Ok(Type::Bool)
        }
        Op::Less | Op::AtMost | Op::Greater | Op::AtLeast => {
            require_all(operands, Type::Double)?;
            Ok(Type::Bool)
        }
        Op::Floor | Op::Ceil | Op::Round => {
            require_all(operands, Type::Double)?;
            Ok(Type::Int)
        }
        Op::Divide | Op::Log => {
            require_all(operands, Type::Double)?;
            Ok(Type::Double)
        }
        Op::Modulo | Op::WholePower => {
            require_all(operands, Type::Int)?;
            Ok(Type::Int)
        }
        Op::If => {
            operands[0].require(Type::Bool)?;
            common_type(&operands[1..])
        }
        Op::Negate | Op::Add | Op::Subtract | Op::Multiply | Op::Power | Op::Min | Op::Max => numeric_type(operands),
    }
}

/// The operands must be all Booleans or all numbers, as the first one is.
fn common_type(operands: &[Operand]) -> Result<Type, Diagnostic> {
    if operands[0].ty != Type::Bool {
        return numeric_type(operands);
    }
    require_all(operands, Type::Bool)?;
    Ok(Type::Bool)
}

/// The operands must be numbers. One double among them makes the result a double.
fn numeric_type(operands: &[Operand]) -> Result<Type, Diagnostic> {
    require_all(operands, Type::Double)?;
    let has_double = operands.iter().any(|operand| operand.ty == Type::Double);
    Ok(if has_double { Type::Double } else { Type::Int })
}

fn require_all(operands: &[Operand], wanted: Type) -> Result<(), Diagnostic> {
    for operand in operands {
        operand.require(wanted)?;
    }
    Ok(())
}
