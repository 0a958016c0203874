//! The types, operators and functions of PRISM's expressions.
//!
//! Every value is an `f64`: Booleans are 0 and 1, and integers are exact up to 2^53.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Bool,
    Int,
    Double,
}

impl Type {
    /// Whether a value of type `other` may stand where this type is wanted.
    pub fn accepts(self, other: Self) -> bool {
        self == other || (self == Self::Double && other == Self::Int)
    }

    pub fn show(self, value: f64) -> String {
        match self {
            Self::Bool => (value != 0.0).to_string(),
            _ if value == f64::INFINITY => "Infinity".to_owned(),
            _ if value == f64::NEG_INFINITY => "-Infinity".to_owned(),
            Self::Double if value != 0.0 && !(1e-4..1e15).contains(&value.abs()) => format!("{value:e}"),
            // Adding 0 turns -0 into 0.
            _ => (value + 0.0).to_string(),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Bool => "a Boolean",
            Self::Int => "an integer",
            Self::Double => "a number",
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Not,
    Negate,
    Floor,
    Ceil,
    Round,
    And,
    Or,
    Implies,
    Iff,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    /// `Power` of two integers.
    WholePower,
    Modulo,
    Log,
    Min,
    Max,
    /// `condition ? a : b`
    If,
}

impl Op {
    pub const FUNCTIONS: [(&str, Self); 8] = [
        ("min", Self::Min),
        ("max", Self::Max),
        ("floor", Self::Floor),
        ("ceil", Self::Ceil),
        ("round", Self::Round),
        ("pow", Self::Power),
        ("mod", Self::Modulo),
        ("log", Self::Log),
    ];

    pub fn is_unary(self) -> bool {
        matches!(self, Self::Not | Self::Negate | Self::Floor | Self::Ceil | Self::Round)
    }

    pub fn is_comparison(self) -> bool {
        matches!(self, Self::Equal | Self::Unequal | Self::Less | Self::AtMost | Self::Greater | Self::AtLeast)
    }

    /// The comparison with its sides exchanged.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::Greater => Self::Less,
            Self::AtLeast => Self::AtMost,
            other => other,
        }
    }

    /// NaN where the result is undefined. A unary operator ignores `b`, and `If` is left to the caller.
    #[inline]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        let if_finite = |value: f64| if value.is_finite() { value } else { f64::NAN };
        match self {
            Self::Not => f64::from(a == 0.0),
            Self::Negate => -a,
            Self::Floor => if_finite(a.floor()),
            Self::Ceil => if_finite(a.ceil()),
            // A half goes up, as in PRISM: -2.5 becomes -2.
            Self::Round => if_finite(if a - a.floor() >= 0.5 { a.ceil() } else { a.floor() }),
            Self::And => f64::from(a != 0.0 && b != 0.0),
            Self::Or => f64::from(a != 0.0 || b != 0.0),
            Self::Implies => f64::from(a == 0.0 || b != 0.0),
            Self::Iff | Self::Equal => f64::from(a == b),
            Self::Unequal => f64::from(a != b),
            Self::Less => f64::from(a < b),
            Self::AtMost => f64::from(a <= b),
            Self::Greater => f64::from(a > b),
            Self::AtLeast => f64::from(a >= b),
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            // Adding 0 turns -0 into 0, so that the sign of an infinite quotient is that of `a`.
            Self::Divide => a / (b + 0.0),
            Self::WholePower if b < 0.0 => f64::NAN,
            Self::Power | Self::WholePower => a.powf(b),
            Self::Modulo if b > 0.0 => (a as i64).rem_euclid(b as i64) as f64,
            Self::Modulo | Self::If => f64::NAN,
            Self::Log => a.ln() / b.ln(),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
        }
    }

    pub fn why_undefined(self) -> &'static str {
        match self {
            Self::Modulo => "`mod` needs a divisor above 0",
            Self::WholePower => {
                "an integer has no negative integer power; write the exponent as a decimal, such as -1.0"
            }
            Self::Floor | Self::Ceil | Self::Round => "an infinite value can't be rounded",
            Self::Divide => "this divides zero by zero, or infinity by infinity",
            _ => "this has no value as a number",
        }
    }
}
