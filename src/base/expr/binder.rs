//! The type check that turns an [`Expr`] into a [`Term`].

use indexmap::IndexSet;

use super::{BinaryOp, Dialect, Expr, Kind, Scope, Term, Type, Variable, parse};
use crate::base::source::{self, Diagnostic, Entries, Source, Text, nearest};

impl Scope {
    pub fn condition(&self, text: &str) -> Result<Term, Diagnostic> {
        self.bind(&parse(text, Dialect::Plain)?, &mut Vec::new())
    }

    /// Compiles a condition that stands as a string in a file.
    pub fn condition_in(&self, source: &Source, text: &Text) -> source::Result<Term> {
        self.condition(text).map_err(|diagnostic| source.error_inside(text, diagnostic))
    }

    /// Adds named conditions. Each may use those before it.
    pub fn define(&mut self, source: &Source, definitions: &Entries<Text>) -> source::Result<()> {
        for (name, text) in definitions.iter() {
            self.require_free(source, name)?;
            let term = self.condition_in(source, text)?;
            self.add_definition(source, name, term)?;
        }
        Ok(())
    }

    /// Checks that `expr` is a condition and resolves its names.
    pub fn bind(&self, expr: &Expr, warnings: &mut Vec<Diagnostic>) -> Result<Term, Diagnostic> {
        Binder { scope: self, warnings }.condition(expr)
    }
}

struct Binder<'a> {
    scope: &'a Scope,
    warnings: &'a mut Vec<Diagnostic>,
}

struct Typed {
    term: Term,
    ty: Type,
}

impl Typed {
    fn condition(term: Term) -> Self {
        Self { term, ty: Type::Bool }
    }

    fn number(term: Term) -> Self {
        Self { term, ty: Type::Number }
    }

    fn is_condition(&self) -> bool {
        matches!(self.ty, Type::Bool | Type::Bit)
    }

    fn is_zero_or_one(&self) -> bool {
        matches!(self.term, Term::Constant(0.0 | 1.0))
    }
}

impl<'a> Binder<'a> {
    fn condition(&mut self, expr: &Expr) -> Result<Term, Diagnostic> {
        let typed = self.typed(expr)?;
        if typed.is_condition() { Ok(typed.term) } else { Err(not_a_condition(expr, &typed.ty)) }
    }

    fn conditions(&mut self, items: &[Expr]) -> Result<Vec<Term>, Diagnostic> {
        items.iter().map(|item| self.condition(item)).collect()
    }

    fn number(&mut self, expr: &Expr) -> Result<Term, Diagnostic> {
        let Typed { term, ty } = self.typed(expr)?;
        match ty {
            Type::Number | Type::Bit => Ok(term),
            _ => Err(Diagnostic::new(expr.span, format!("expected a number, but this is {ty}"))),
        }
    }

    fn typed(&mut self, expr: &Expr) -> Result<Typed, Diagnostic> {
        Ok(match &expr.kind {
            Kind::Bool(value) => Typed::condition(Term::Constant(f64::from(*value))),
            Kind::Number(value) => Typed::number(Term::Constant(*value)),
            Kind::Name(name) => match self.scope.find(name) {
                Some(variable) => Typed { term: Term::Variable(variable.slot), ty: variable.ty.clone() },
                None => Typed::condition(self.scope.copy_definition(name, expr.span)?),
            },
            Kind::Not(inner) => Typed::condition(Term::Not(Box::new(self.condition(inner)?))),
            Kind::Negate(inner) => Typed::number(binary(BinaryOp::Subtract, Term::Constant(0.0), self.number(inner)?)),
            Kind::And(items) => Typed::condition(Term::All(self.conditions(items)?)),
            Kind::Or(items) => Typed::condition(Term::Any(self.conditions(items)?)),
            Kind::Binary(op, left, right) => self.operation(*op, left, right)?,
            Kind::Temporal { .. } => {
                return Err(Diagnostic::new(expr.span, "a temporal operator can't stand inside a comparison or a sum"));
            }
        })
    }

    fn operation(&mut self, op: BinaryOp, left: &Expr, right: &Expr) -> Result<Typed, Diagnostic> {
        Ok(match op {
            BinaryOp::Implies | BinaryOp::Iff | BinaryOp::Xor => {
                Typed::condition(binary(op, self.condition(left)?, self.condition(right)?))
            }
            BinaryOp::Equal => Typed::condition(self.equality(left, right)?),
            BinaryOp::NotEqual => Typed::condition(Term::Not(Box::new(self.equality(left, right)?))),
            BinaryOp::Less | BinaryOp::LessOrEqual | BinaryOp::Greater | BinaryOp::GreaterOrEqual => {
                Typed::condition(binary(op, self.number(left)?, self.number(right)?))
            }
            BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply | BinaryOp::Divide => {
                Typed::number(binary(op, self.number(left)?, self.number(right)?))
            }
        })
    }

    fn equality(&mut self, left: &Expr, right: &Expr) -> Result<Term, Diagnostic> {
        if let Some(signal) = self.signal_of_names(left) {
            return self.equality_of_names(signal, right);
        }
        if let Some(signal) = self.signal_of_names(right) {
            return self.equality_of_names(signal, left);
        }
        let left = self.typed(left)?;
        let right = self.comparable_with(&left, right)?;
        Ok(match (left.term, right) {
            (Term::Variable(slot), Term::Constant(value)) => Term::Is(slot, value),
            (left, right) => binary(BinaryOp::Equal, left, right),
        })
    }

    /// The right side of an equality: a number for a number, and a condition for a condition.
    /// A signal of bits, a `0` and a `1` can be either.
    fn comparable_with(&mut self, left: &Typed, right: &Expr) -> Result<Term, Diagnostic> {
        match left.ty {
            Type::Number if !left.is_zero_or_one() => self.number(right),
            Type::Number | Type::Bit => Ok(self.typed(right)?.term),
            _ => {
                let typed = self.typed(right)?;
                if typed.is_condition() || typed.is_zero_or_one() {
                    Ok(typed.term)
                } else {
                    Err(not_a_condition(right, &typed.ty))
                }
            }
        }
    }

    /// The variable that `expr` names, if its values are names.
    fn signal_of_names(&self, expr: &Expr) -> Option<Variable<'a>> {
        let Kind::Name(name) = &expr.kind else { return None };
        self.scope.find(name).filter(|variable| matches!(variable.ty, Type::Enum(_) | Type::Words(_)))
    }

    /// `signal = other`, where `other` is one of the signal's values, or a second such signal.
    fn equality_of_names(&mut self, signal: Variable, other: &Expr) -> Result<Term, Diagnostic> {
        let Variable { name, ty, .. } = signal;
        let word = match &other.kind {
            Kind::Name(word) => word.clone(),
            Kind::Number(number) => number.to_string(),
            Kind::Bool(value) => value.to_string(),
            _ => return Err(Diagnostic::new(other.span, format!("expected a value of `{name}`"))),
        };
        let values = ty.values();
        if let Some(position) = values.iter().position(|value| *value == word) {
            return Ok(has_value(signal, position));
        }
        if let Some(second) = self.signal_of_names(other) {
            return Ok(have_same_value(signal, second));
        }
        let misspelt = |message: String| Diagnostic::new(other.span, message).with_help(nearest(&word, &values));
        if matches!(ty, Type::Enum(_)) {
            return Err(misspelt(format!("`{name}` has no value `{word}`")));
        }
        let could_be_value = matches!(other.kind, Kind::Name(_)) && self.scope.find(&word).is_none();
        if !could_be_value {
            return Err(Diagnostic::new(
                other.span,
                format!("`{word}` can't be compared with `{name}`, which is {ty}"),
            ));
        }
        // A log need not show every value that a signal can have. No value has the position past the last.
        self.warnings.push(misspelt(format!("`{name}` is never `{word}` in this log")));
        Ok(has_value(signal, values.len()))
    }
}

fn binary(op: BinaryOp, left: Term, right: Term) -> Term {
    Term::Binary(op, Box::new(left), Box::new(right))
}

fn has_value(signal: Variable, position: usize) -> Term {
    Term::Is(signal.slot, position as f64)
}

/// Each signal numbers its values in its own way, so they are matched by name.
fn have_same_value(first: Variable, second: Variable) -> Term {
    let values_of_first: IndexSet<&str> = first.ty.values().into_iter().collect();
    let mut cases = Vec::new();
    for (position_in_second, value) in second.ty.values().into_iter().enumerate() {
        if let Some(position_in_first) = values_of_first.get_index_of(value) {
            cases.push(Term::All(vec![has_value(first, position_in_first), has_value(second, position_in_second)]));
        }
    }
    Term::Any(cases)
}

fn not_a_condition(expr: &Expr, ty: &Type) -> Diagnostic {
    Diagnostic::new(expr.span, format!("expected a condition, but this is {ty}"))
}
