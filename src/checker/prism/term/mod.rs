//! Expressions over a state's variables, with names resolved and constants folded.
//!
//! This file says what a term is. `build` makes and simplifies terms, and `evaluate` gives their values.

mod build;
mod evaluate;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use super::Op;
use super::precise::Precise;
use crate::base::source::{Diagnostic, Span};

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Constant(f64),
    /// A constant that was worked out, and may have more digits than a double, as `1-1e-17` has.
    Rounded(Arc<Rounded>),
    Variable(usize),
    /// A real constant that synthesis varies without building the model again. Unless told otherwise it is `typical`.
    Parameter {
        index: u32,
        typical: f64,
    },
    /// Whether a variable is inside a range, or outside it. Most of any guard is made of these.
    Test {
        variable: u32,
        low: i32,
        high: i32,
        is_inside: bool,
    },
    Apply(Arc<Application>),
}

#[derive(Debug, PartialEq)]
pub struct Rounded {
    value: f64,
    precise: Precise,
}

/// An operator with more than two operands is applied from the left.
#[derive(Debug)]
pub struct Application {
    pub op: Op,
    pub operands: Vec<Term>,
    span: Span,
    /// The operators and operands in it. A shared part counts each time it occurs, as it does in an evaluation.
    size: u32,
    depth: u32,
    hash: u64,
    is_parametric: bool,
    /// Whether it may work with numbers that are not whole.
    has_fractions: bool,
}

/// A value, or the part of the term that has none.
pub type Evaluation<'a, T> = Result<T, &'a Application>;

impl From<&Application> for Diagnostic {
    fn from(undefined: &Application) -> Self {
        Self::new(undefined.span, undefined.op.why_undefined())
    }
}

impl Term {
    pub const TRUE: Self = Self::Constant(1.0);
    pub const FALSE: Self = Self::Constant(0.0);

    pub fn constant(&self) -> Option<f64> {
        match self {
            Self::Constant(value) => Some(*value),
            Self::Rounded(rounded) => Some(rounded.value),
            _ => None,
        }
    }

    #[inline]
    pub fn is_parametric(&self) -> bool {
        match self {
            Self::Parameter { .. } => true,
            Self::Apply(application) => application.is_parametric,
            _ => false,
        }
    }

    fn has_fractions(&self) -> bool {
        match self {
            Self::Constant(value) => value.fract() != 0.0,
            Self::Rounded(_) | Self::Parameter { .. } => true,
            Self::Variable(_) | Self::Test { .. } => false,
            Self::Apply(application) => application.has_fractions,
        }
    }

    pub fn size(&self) -> u32 {
        if let Self::Apply(application) = self { application.size } else { 1 }
    }

    pub fn depth(&self) -> u32 {
        if let Self::Apply(application) = self { application.depth } else { 1 }
    }

    /// The conditions that must all hold for this one to hold. `true` has none.
    pub fn conjuncts(&self) -> &[Term] {
        match self {
            Self::Apply(application) if application.op == Op::And => &application.operands,
            Self::Constant(value) if *value != 0.0 => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// The variables that the term reads, each once, in rising order.
    pub fn variables(&self) -> Vec<usize> {
        let mut found = Vec::new();
        let mut pending = vec![self];
        while let Some(term) = pending.pop() {
            match term {
                Self::Constant(_) | Self::Rounded(_) | Self::Parameter { .. } => {}
                Self::Variable(variable) => found.push(*variable),
                Self::Test { variable, .. } => found.push(*variable as usize),
                Self::Apply(application) => pending.extend(&application.operands),
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}

impl Application {
    /// Works out once what would otherwise take a walk over all the operands.
    fn new(op: Op, operands: Vec<Term>, span: Span) -> Self {
        let mut hasher = DefaultHasher::new();
        op.hash(&mut hasher);
        operands.hash(&mut hasher);
        let makes_fractions = matches!(op, Op::Divide | Op::Power | Op::Log);
        Self {
            op,
            span,
            size: operands.iter().map(Term::size).fold(1, u32::saturating_add),
            depth: 1 + operands.iter().map(Term::depth).max().unwrap_or(0),
            hash: hasher.finish(),
            is_parametric: operands.iter().any(Term::is_parametric),
            has_fractions: makes_fractions || operands.iter().any(Term::has_fractions),
            operands,
        }
    }
}

/// Terms are equal wherever they were written, so the span is left out.
impl PartialEq for Application {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || (self.hash == other.hash && self.op == other.op && self.operands == other.operands)
    }
}

/// No constant is NaN.
impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        // Adding 0 turns -0 into 0. The two are equal, so they must hash alike.
        let bits = |value: f64| (value + 0.0).to_bits();
        match self {
            Self::Constant(value) => bits(*value).hash(hasher),
            Self::Rounded(rounded) => bits(rounded.value).hash(hasher),
            Self::Variable(variable) => variable.hash(hasher),
            Self::Parameter { index, .. } => index.hash(hasher),
            Self::Test { variable, low, high, is_inside } => (variable, low, high, is_inside).hash(hasher),
            Self::Apply(application) => application.hash.hash(hasher),
        }
    }
}
