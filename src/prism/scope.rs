//! Resolves the names in expressions and checks their types. A name may be used before its definition.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::syntax::{Constant, Declarations, Domain, Expr, ExprKind, Name};
use super::{MAX_DEPTH, Op, Term, Type, too_deep};
use crate::source::{Fault, Span, nearest};

/// The most operators and operands in one expression, with its formulas written out.
const MAX_SIZE: u32 = 1_000_000;

pub type Typed = (Term, Type);
/// A module's names, and what they stand for in a copy of it.
pub type Renaming<'a> = HashMap<&'a str, &'a str>;

#[derive(Clone, Copy)]
enum Meaning<'a> {
    Variable(usize, Type),
    Constant(&'a Constant),
    Formula(&'a Expr),
}

#[derive(Default)]
pub struct Scope<'a> {
    meanings: IndexMap<&'a str, Meaning<'a>>,
    /// None for one that is being worked out.
    constants: HashMap<&'a str, Option<Typed>>,
    formulas: HashMap<&'a str, Option<Typed>>,
    renaming: Renaming<'a>,
    depth: u32,
}

impl<'a> Scope<'a> {
    pub fn new(declarations: &'a Declarations) -> Result<Self, Fault> {
        let mut scope = Self::default();
        for constant in &declarations.constants {
            scope.declare(&constant.name.text, constant.name.span, Meaning::Constant(constant))?;
        }
        for (name, formula) in &declarations.formulas {
            scope.declare(&name.text, name.span, Meaning::Formula(formula))?;
        }
        Ok(scope)
    }

    fn declare(&mut self, name: &'a str, span: Span, meaning: Meaning<'a>) -> Result<(), Fault> {
        self.meanings
            .insert(name, meaning)
            .map_or(Ok(()), |_| Err(Fault::new(span, format!("`{name}` is declared twice"))))
    }

    pub fn declare_variable(&mut self, name: &'a Name, index: usize, ty: Type) -> Result<(), Fault> {
        self.declare(self.renamed(&name.text), name.span, Meaning::Variable(index, ty))
    }

    /// Sets the renaming for the expressions that follow. It reaches into formulas, but not into constants.
    pub fn rename(&mut self, renaming: &Renaming<'a>) {
        if self.renaming != *renaming {
            self.renaming.clone_from(renaming);
            self.formulas.clear();
        }
    }

    pub fn renamed(&self, name: &'a str) -> &'a str {
        self.renaming.get(name).copied().unwrap_or(name)
    }

    pub fn knows(&self, name: &str) -> bool {
        self.meanings.contains_key(name)
    }

    pub fn variable(&self, name: &'a Name) -> Result<(usize, Type), Fault> {
        match self.meaning(self.renamed(&name.text), name.span)? {
            Meaning::Variable(index, ty) => Ok((index, ty)),
            _ => Err(Fault::new(name.span, format!("`{}` is not a variable", name.text))),
        }
    }

    fn meaning(&self, name: &str, span: Span) -> Result<Meaning<'a>, Fault> {
        let unknown =
            || Fault::new(span, format!("unknown name `{name}`")).with_help(nearest(name, self.meanings.keys()));
        self.meanings.get(name).copied().ok_or_else(unknown)
    }

    /// Gives a constant a value in place of its definition.
    pub fn set(&mut self, name: &'a str, value: Typed) {
        self.constants.insert(name, Some(value));
    }

    pub fn bind_as(&mut self, wanted: Type, expr: &'a Expr) -> Result<Term, Fault> {
        let (term, ty) = self.bind_fixed(expr)?;
        require(wanted, ty, expr.span).map(|()| term)
    }

    /// For an expression that shapes the model or a property, and so can't have a [`Term::Parameter`].
    pub fn bind_fixed(&mut self, expr: &'a Expr) -> Result<Typed, Fault> {
        Some(self.bind(expr)?)
            .filter(|(term, _)| !term.is_parametric())
            .ok_or_else(|| Fault::new(expr.span, "this depends on a real parameter"))
    }

    /// A probability or a reward.
    pub fn bind_weight(&mut self, expr: &'a Expr) -> Result<Term, Fault> {
        let (term, ty) = self.bind(expr)?;
        require(Type::Double, ty, expr.span).map(|()| term)
    }

    /// The value of an expression that must not depend on the state.
    pub fn evaluate(&mut self, wanted: Type, expr: &'a Expr) -> Result<f64, Fault> {
        constant_value(&self.bind_as(wanted, expr)?, expr.span)
    }

    fn bind(&mut self, expr: &'a Expr) -> Result<Typed, Fault> {
        if self.depth > 2 * MAX_DEPTH {
            return Err(too_deep(expr.span));
        }
        self.depth += 1;
        let typed = match &expr.kind {
            ExprKind::Literal(ty, value) => Ok((Term::Constant(*value), *ty)),
            ExprKind::Name(name) => self.name(name, expr.span),
            ExprKind::Apply(op, operands) => {
                let typed: Result<Vec<_>, _> = operands.iter().map(|operand| self.bind(operand)).collect();
                typed.and_then(|typed| {
                    let (terms, types): (Vec<_>, Vec<_>) = typed.into_iter().unzip();
                    let (op, ty) = type_of(*op, &types, operands)?;
                    Ok((limited(op, terms, expr.span)?, ty))
                })
            }
            ExprKind::Label(_) | ExprKind::Query(_) => {
                Err(Fault::new(expr.span, "only a property can use a label or an operator such as P; this place can't"))
            }
        };
        self.depth -= 1;
        typed
    }

    pub fn name(&mut self, name: &'a str, span: Span) -> Result<Typed, Fault> {
        let is_formula = matches!(self.meanings.get(name), Some(Meaning::Formula(_)));
        let name = if is_formula { name } else { self.renamed(name) };
        let circular = || Fault::new(span, format!("`{name}` is defined in terms of itself"));
        match self.meaning(name, span)? {
            Meaning::Variable(index, Type::Bool) => Ok((Term::comparison(index, Op::Equal, 1.0), Type::Bool)),
            Meaning::Variable(index, ty) => Ok((Term::Variable(index), ty)),
            Meaning::Formula(formula) => {
                if let Some(known) = self.formulas.get(name) {
                    return known.clone().ok_or_else(circular);
                }
                self.formulas.insert(name, None);
                let typed = self.bind(formula)?;
                self.formulas.insert(name, Some(typed.clone()));
                Ok(typed)
            }
            Meaning::Constant(constant) => {
                if let Some(known) = self.constants.get(name) {
                    return known.clone().ok_or_else(circular);
                }
                self.constants.insert(name, None);
                let outer = (std::mem::take(&mut self.renaming), std::mem::take(&mut self.formulas));
                let typed = (self.constant(constant)?, constant.ty);
                (self.renaming, self.formulas) = outer;
                self.constants.insert(name, Some(typed.clone()));
                Ok(typed)
            }
        }
    }

    fn constant(&mut self, constant: &'a Constant) -> Result<Term, Fault> {
        let Name { text: name, span } = &constant.name;
        let missing = || {
            Fault::new(*span, format!("`{name}` has no value"))
                .with_help(format!("give it one with --const {name}=VALUE"))
        };
        let expr = constant.value.as_ref().ok_or_else(missing)?;
        let (term, ty) = self.bind(expr)?;
        require(constant.ty, ty, expr.span)?;
        let value = constant_value(&term, expr.span)?;
        let (low, high) = match &constant.domain {
            Some(Domain::Range(low, high)) => (self.evaluate(constant.ty, low)?, self.evaluate(constant.ty, high)?),
            Some(Domain::Share(_)) => (0.0, 1.0),
            _ => (value, value),
        };
        if !(low..=high).contains(&value) {
            return Err(Fault::new(expr.span, format!("`{name}` is {value}, outside its range [{low}..{high}]")));
        }
        Ok(if term.is_parametric() || term.constant().is_some() { term } else { Term::Constant(value) })
    }
}

pub fn require(wanted: Type, found: Type, span: Span) -> Result<(), Fault> {
    let found_words = if (wanted, found) == (Type::Int, Type::Double) { "a double".into() } else { found.to_string() };
    if wanted.accepts(found) {
        Ok(())
    } else {
        Err(Fault::new(span, format!("expected {wanted}, but this is {found_words}")))
    }
}

pub fn type_of(op: Op, types: &[Type], operands: &[Expr]) -> Result<(Op, Type), Fault> {
    op.typed(types).or_else(|(at, wanted)| require(wanted, types[at], operands[at].span).map(|()| (op, wanted)))
}

pub fn limited(op: Op, operands: Vec<Term>, span: Span) -> Result<Term, Fault> {
    if operands.iter().map(Term::size).fold(1, u32::saturating_add) > MAX_SIZE {
        return Err(Fault::new(span, format!("with its formulas written out, this has more than {MAX_SIZE} parts")));
    }
    Some(Term::apply(op, operands, span)).filter(|term| term.depth() <= MAX_DEPTH).ok_or_else(|| too_deep(span))
}

pub fn constant_value(term: &Term, span: Span) -> Result<f64, Fault> {
    if term.variables().is_empty() {
        Ok(term.value(&[])?)
    } else {
        Err(Fault::new(span, "this must be constant, but it depends on a variable"))
    }
}
