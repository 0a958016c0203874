//! Typed properties, with the temporal operators reduced to one.

use super::{Op, Term, Type};
use crate::base::source::{Diagnostic, Span};

#[derive(Clone, Debug)]
pub struct Property {
    pub name: Option<String>,
    pub span: Span,
    pub question: Question,
    /// The reward structures that it uses.
    pub rewards: Vec<usize>,
}

#[derive(Clone, Debug)]
pub enum Question {
    /// The value in the initial states.
    Value(Formula, Type),
    /// The least and the greatest value in some states.
    Range(Filter),
    Multi(Vec<Measure>),
}

/// Something with a value in every state.
#[derive(Clone, Debug)]
pub enum Formula {
    /// Depends on the state's variables alone.
    State(Term),
    /// The built-in label `"init"`.
    Initial,
    /// The built-in label `"deadlock"`.
    Deadlock,
    Apply(Op, Vec<Formula>, Span),
    Measure(Box<Measure>),
    /// `E [ path ]`
    Exists(Box<Path>),
    Filter(Box<Filter>),
}

/// A `P`, `R` or `S` operator.
#[derive(Clone, Debug)]
pub struct Measure {
    pub quantity: Quantity,
    /// For a threshold that all policies must meet, this is the optimum that is hardest on it.
    /// Among several objectives, it is the one that favours it.
    pub optimum: Optimum,
    pub threshold: Option<Threshold>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Threshold {
    pub op: Op,
    pub bound: f64,
    /// 1 minus the bound, with the digits that a bound near 1 has no room for.
    pub complement: f64,
}

impl Threshold {
    /// `bound` must have a value without a state.
    pub fn new(op: Op, bound: Term, span: Span) -> Result<Self, Diagnostic> {
        let complement = Term::apply(Op::Subtract, vec![Term::Constant(1.0), bound.clone()], span);
        Ok(Self { op, bound: bound.value_without_state(span)?, complement: complement.value_without_state(span)? })
    }
}

#[derive(Clone, Debug)]
pub enum Quantity {
    Probability(Path),
    LongRun(Formula),
    /// With the index of the reward structure.
    Reward(usize, Accumulation),
}

/// Which rewards along a path count.
#[derive(Clone, Debug)]
pub enum Accumulation {
    /// `F goal`: all until the goal is reached.
    Until(Formula),
    /// `C`: all, for ever.
    Total,
    /// `C<=k`: those of the first steps.
    Steps(u64),
    /// `I=k`: that of the state at one step.
    Instant(u64),
    /// `S`: the mean for each step, in the long run.
    LongRun,
}

/// `stay U[from,to] goal`, or its negation.
#[derive(Clone, Debug)]
pub struct Path {
    pub stay: Formula,
    pub goal: Formula,
    pub from: u64,
    pub to: Option<u64>,
    pub is_negated: bool,
}

/// `filter(op, value, states)`: one result from the values in some states.
#[derive(Clone, Debug)]
pub struct Filter {
    pub op: FilterOp,
    pub value: Formula,
    /// Of `value`.
    pub ty: Type,
    pub states: Formula,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FilterOp {
    Min,
    Max,
    Count,
    Sum,
    Average,
    First,
    Range,
    ForAll,
    Exists,
    State,
    ArgMin,
    ArgMax,
    Print,
    PrintAll,
}

impl FilterOp {
    pub const NAMES: [(&str, Self); 17] = [
        ("min", Self::Min),
        ("max", Self::Max),
        ("count", Self::Count),
        ("sum", Self::Sum),
        ("avg", Self::Average),
        ("first", Self::First),
        ("range", Self::Range),
        ("forall", Self::ForAll),
        ("exists", Self::Exists),
        ("state", Self::State),
        ("argmin", Self::ArgMin),
        ("argmax", Self::ArgMax),
        ("print", Self::Print),
        ("printall", Self::PrintAll),
        ("+", Self::Sum),
        ("&", Self::ForAll),
        ("|", Self::Exists),
    ];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Optimum {
    Min,
    Max,
}

impl Optimum {
    pub fn opposite(self) -> Self {
        match self {
            Self::Min => Self::Max,
            Self::Max => Self::Min,
        }
    }

    pub fn opposite_if(self, condition: bool) -> Self {
        if condition { self.opposite() } else { self }
    }

    /// Whether `a` is strictly better than `b`.
    #[inline]
    pub fn prefers(self, a: f64, b: f64) -> bool {
        match self {
            Self::Min => a < b,
            Self::Max => a > b,
        }
    }

    /// The factor that makes more better.
    pub fn sign(self) -> f64 {
        match self {
            Self::Min => -1.0,
            Self::Max => 1.0,
        }
    }

    pub fn worst(self) -> f64 {
        match self {
            Self::Min => f64::INFINITY,
            Self::Max => f64::NEG_INFINITY,
        }
    }
}

impl Formula {
    pub fn negated(self) -> Self {
        match self {
            Self::State(term) => Self::State(term.negated(Span::default())),
            Self::Apply(Op::Not, mut operands, _) => operands.swap_remove(0),
            _ => Self::Apply(Op::Not, vec![self], Span::default()),
        }
    }
}
