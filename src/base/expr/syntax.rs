//! The syntax tree of an expression or temporal formula.

use crate::base::source::Span;
use crate::base::time::Time;

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Bool(bool),
    Number(f64),
    Name(String),
    /// `!condition`
    Not(Box<Expr>),
    /// `-number`
    Negate(Box<Expr>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// `left` is there for the operators that take two operands.
    Temporal {
        op: TemporalOp,
        window: Window,
        left: Option<Box<Expr>>,
        right: Box<Expr>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Implies,
    Iff,
    Xor,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TemporalOp {
    Eventually,
    Always,
    Once,
    Historically,
    Until,
    WeakUntil,
    Since,
}

/// The interval of a temporal operator. It is never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    pub from: Time,
    pub from_included: bool,
    /// `None` is infinity.
    pub to: Option<Time>,
    pub to_included: bool,
}

impl Window {
    pub const UNBOUNDED: Self = Self { from: Time::ZERO, from_included: true, to: None, to_included: false };

    pub fn includes_now(self) -> bool {
        self.from == Time::ZERO && self.from_included
    }

    /// The window with the same far end that includes now.
    pub fn extended_to_now(self) -> Self {
        Self { from: Time::ZERO, from_included: true, ..self }
    }
}
