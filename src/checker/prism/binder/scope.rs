//! Resolves the names in expressions and checks their types. A name may be used before its definition.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use indexmap::IndexMap;

use super::typing::{Operand, Typed, check_operation};
use crate::base::source::{Diagnostic, Span, nearest};
use crate::checker::prism::nesting::{MAX_DEPTH, too_deep};
use crate::checker::prism::syntax::{Constant, Declarations, Domain, Expr, ExprKind, Name, Range};
use crate::checker::prism::{Op, Term, Type};

/// The most operators and operands in one expression, with its formulas written out.
const MAX_SIZE: u32 = 1_000_000;

/// A module's names, and what they stand for in a copy of it.
pub type Renaming<'a> = HashMap<&'a str, &'a str>;

#[derive(Default)]
pub struct Scope<'a> {
    meanings: IndexMap<&'a str, Meaning<'a>>,
    /// The constants and formulas that have been asked for, so that each is bound once.
    constants: HashMap<&'a str, Binding>,
    formulas: HashMap<&'a str, Binding>,
    renaming: Renaming<'a>,
    depth: u32,
}

#[derive(Clone, Copy)]
enum Meaning<'a> {
    Variable { index: usize, ty: Type },
    Constant(&'a Constant),
    Formula(&'a Expr),
}

enum Binding {
    InProgress,
    Done(Typed<Term>),
}

impl Binding {
    /// For a use of the name at `span`. If its binding is still in progress, the definition leads back to itself.
    fn term(&self, name: &str, span: Span) -> Result<Typed<Term>, Diagnostic> {
        match self {
            Self::InProgress => Err(circular_definition(name, span)),
            Self::Done(term) => Ok(term.clone()),
        }
    }
}

impl<'a> Scope<'a> {
    /// Knows the constants and formulas, but no variables yet.
    pub fn new(declarations: &'a Declarations) -> Result<Self, Diagnostic> {
        let mut scope = Self::default();
        for constant in &declarations.constants {
            scope.declare(&constant.name.text, constant.name.span, Meaning::Constant(constant))?;
        }
        for formula in &declarations.formulas {
            scope.declare(&formula.name.text, formula.name.span, Meaning::Formula(&formula.expr))?;
        }
        Ok(scope)
    }

    pub fn declare_variable(&mut self, name: &'a Name, index: usize, ty: Type) -> Result<(), Diagnostic> {
        self.declare(self.renamed(&name.text), name.span, Meaning::Variable { index, ty })
    }

    fn declare(&mut self, name: &'a str, span: Span, meaning: Meaning<'a>) -> Result<(), Diagnostic> {
        let earlier = self.meanings.insert(name, meaning);
        if earlier.is_some() {
            return Err(Diagnostic::new(span, format!("`{name}` is declared twice")));
        }
        Ok(())
    }

    /// Gives a constant a value in place of its definition.
    pub fn set_constant(&mut self, name: &'a str, value: Typed<Term>) {
        self.constants.insert(name, Binding::Done(value));
    }

    /// Sets the renaming for the expressions that follow. It reaches into formulas, but not into constants.
    pub fn set_renaming(&mut self, renaming: &Renaming<'a>) {
        if self.renaming != *renaming {
            self.renaming.clone_from(renaming);
            self.formulas.clear();
        }
    }

    pub fn clear_renaming(&mut self) {
        self.set_renaming(&Renaming::new());
    }

    pub fn renamed(&self, name: &'a str) -> &'a str {
        self.renaming.get(name).copied().unwrap_or(name)
    }

    pub fn knows(&self, name: &str) -> bool {
        self.meanings.contains_key(name)
    }

    /// The index of the variable that has this name.
    pub fn variable(&self, name: &'a Name) -> Result<Typed<usize>, Diagnostic> {
        match self.meaning(self.renamed(&name.text), name.span)? {
            Meaning::Variable { index, ty } => Ok(Typed::new(index, ty)),
            _ => Err(Diagnostic::new(name.span, format!("`{}` is not a variable", name.text))),
        }
    }

    fn meaning(&self, name: &str, span: Span) -> Result<Meaning<'a>, Diagnostic> {
        self.meanings.get(name).copied().ok_or_else(|| {
            Diagnostic::new(span, format!("unknown name `{name}`")).with_help(nearest(name, self.meanings.keys()))
        })
    }

    /// For an expression that shapes the model or a property, and so can't have a [`Term::Parameter`].
    pub fn bind_fixed(&mut self, expr: &'a Expr) -> Result<Typed<Term>, Diagnostic> {
        let term = self.bind(expr)?;
        if term.value.is_parametric() {
            return Err(Diagnostic::new(expr.span, "this depends on a real parameter"));
        }
        Ok(term)
    }

    /// As `bind_fixed`, where only the `wanted` type will do.
    pub fn bind_as(&mut self, wanted: Type, expr: &'a Expr) -> Result<Term, Diagnostic> {
        self.bind_fixed(expr)?.require(wanted, expr.span)
    }

    /// For a probability or a reward. Only those may have a [`Term::Parameter`].
    pub fn bind_weight(&mut self, expr: &'a Expr) -> Result<Term, Diagnostic> {
        self.bind(expr)?.require(Type::Double, expr.span)
    }

    /// The value of an expression that must not depend on the state.
    pub fn evaluate(&mut self, wanted: Type, expr: &'a Expr) -> Result<f64, Diagnostic> {
        self.bind_as(wanted, expr)?.value_without_state(expr.span)
    }

    pub fn evaluate_range(&mut self, wanted: Type, range: &'a Range) -> Result<RangeInclusive<f64>, Diagnostic> {
        let low = self.evaluate(wanted, &range.low)?;
        let high = self.evaluate(wanted, &range.high)?;
        Ok(low..=high)
    }

    fn bind(&mut self, expr: &'a Expr) -> Result<Typed<Term>, Diagnostic> {
        // Following a name to its definition takes a level here, though it adds none to the term.
        if self.depth > 2 * MAX_DEPTH {
            return Err(too_deep(expr.span));
        }
        self.depth += 1;
        let term = match &expr.kind {
            ExprKind::Literal(ty, value) => Ok(Typed::new(Term::Constant(*value), *ty)),
            ExprKind::Name(name) => self.bind_name(name, expr.span),
            ExprKind::Apply(op, operands) => self.bind_operation(*op, operands, expr.span),
            ExprKind::Label(_) | ExprKind::Query(_) => {
                let message = "only a property can use a label or an operator such as P; this place can't";
                Err(Diagnostic::new(expr.span, message))
            }
        };
        self.depth -= 1;
        term
    }

    fn bind_operation(&mut self, op: Op, exprs: &'a [Expr], span: Span) -> Result<Typed<Term>, Diagnostic> {
        let mut terms = Vec::with_capacity(exprs.len());
        let mut operands = Vec::with_capacity(exprs.len());
        for expr in exprs {
            let Typed { value, ty } = self.bind(expr)?;
            terms.push(value);
            operands.push(Operand { ty, span: expr.span });
        }
        let Typed { value: op, ty } = check_operation(op, &operands)?;
        Ok(Typed::new(apply_within_limits(op, terms, span)?, ty))
    }

    pub fn bind_name(&mut self, name: &'a str, span: Span) -> Result<Typed<Term>, Diagnostic> {
        // PRISM writes formulas out before it renames, so a formula's own name is never renamed.
        let is_formula = matches!(self.meanings.get(name), Some(Meaning::Formula(_)));
        let name = if is_formula { name } else { self.renamed(name) };
        match self.meaning(name, span)? {
            Meaning::Variable { index, ty: Type::Bool } => {
                Ok(Typed::new(Term::comparison(index, Op::Equal, 1.0), Type::Bool))
            }
            Meaning::Variable { index, ty } => Ok(Typed::new(Term::Variable(index), ty)),
            Meaning::Formula(definition) => self.bind_formula(name, definition, span),
            Meaning::Constant(constant) => self.bind_constant(name, constant, span),
        }
    }

    fn bind_formula(&mut self, name: &'a str, definition: &'a Expr, span: Span) -> Result<Typed<Term>, Diagnostic> {
        if let Some(binding) = self.formulas.get(name) {
            return binding.term(name, span);
        }
        self.formulas.insert(name, Binding::InProgress);
        let term = self.bind(definition)?;
        self.formulas.insert(name, Binding::Done(term.clone()));
        Ok(term)
    }

    fn bind_constant(&mut self, name: &'a str, constant: &'a Constant, span: Span) -> Result<Typed<Term>, Diagnostic> {
        if let Some(binding) = self.constants.get(name) {
            return binding.term(name, span);
        }
        self.constants.insert(name, Binding::InProgress);
        // The renaming doesn't reach into a constant, and so neither do the formulas that were bound under it.
        let renaming = std::mem::take(&mut self.renaming);
        let formulas = std::mem::take(&mut self.formulas);
        let term = Typed::new(self.work_out(constant)?, constant.ty);
        self.renaming = renaming;
        self.formulas = formulas;
        self.constants.insert(name, Binding::Done(term.clone()));
        Ok(term)
    }

    /// A constant's value, checked against its type and its domain.
    fn work_out(&mut self, constant: &'a Constant) -> Result<Term, Diagnostic> {
        let name = &constant.name.text;
        let Some(expr) = &constant.value else {
            let help = format!("give it one with --const {name}=VALUE");
            return Err(Diagnostic::new(constant.name.span, format!("`{name}` has no value")).with_help(help));
        };
        let term = self.bind(expr)?.require(constant.ty, expr.span)?;
        let value = term.value_without_state(expr.span)?;
        let allowed = match &constant.domain {
            Some(Domain::Range(range)) => self.evaluate_range(constant.ty, range)?,
            Some(Domain::Share(_)) => 0.0..=1.0,
            _ => value..=value,
        };
        if !allowed.contains(&value) {
            let (low, high) = allowed.into_inner();
            return Err(Diagnostic::new(expr.span, format!("`{name}` is {value}, outside its range [{low}..{high}]")));
        }
        // These say more than the value does: which parameters they read, or further digits.
        let keeps_its_term = term.is_parametric() || term.constant().is_some();
        Ok(if keeps_its_term { term } else { Term::Constant(value) })
    }
}

pub fn circular_definition(name: &str, span: Span) -> Diagnostic {
    Diagnostic::new(span, format!("`{name}` is defined in terms of itself"))
}

/// As [`Term::apply`], but refuses a result that is too large or too deep to evaluate.
pub fn apply_within_limits(op: Op, operands: Vec<Term>, span: Span) -> Result<Term, Diagnostic> {
    let size = operands.iter().map(Term::size).fold(1, u32::saturating_add);
    if size > MAX_SIZE {
        let message = format!("with its formulas written out, this has more than {MAX_SIZE} parts");
        return Err(Diagnostic::new(span, message));
    }
    let term = Term::apply(op, operands, span);
    if term.depth() > MAX_DEPTH {
        return Err(too_deep(span));
    }
    Ok(term)
}
