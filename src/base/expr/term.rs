//! Expressions with their names resolved and their types checked, ready to evaluate.

use super::BinaryOp;

/// Reads variables by slot. Every value is a number: false is 0, true is 1, a named value is its position.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Constant(f64),
    Variable(usize),
    /// The variable has this value: the most common test, kept flat.
    Is(usize, f64),
    Not(Box<Term>),
    All(Vec<Term>),
    Any(Vec<Term>),
    Binary(BinaryOp, Box<Term>, Box<Term>),
}

impl Term {
    pub fn holds(&self, values: &[f64]) -> bool {
        match self {
            Self::Is(slot, value) => values[*slot] == *value,
            Self::Not(term) => !term.holds(values),
            Self::All(terms) => terms.iter().all(|term| term.holds(values)),
            Self::Any(terms) => terms.iter().any(|term| term.holds(values)),
            _ => self.value(values) != 0.0,
        }
    }

    pub fn value(&self, values: &[f64]) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Variable(slot) => values[*slot],
            Self::Binary(op, left, right) => {
                let left = left.value(values);
                let right = right.value(values);
                match op {
                    BinaryOp::Implies => f64::from(left == 0.0 || right != 0.0),
                    BinaryOp::Iff | BinaryOp::Equal => f64::from(left == right),
                    BinaryOp::Xor | BinaryOp::NotEqual => f64::from(left != right),
                    BinaryOp::Less => f64::from(left < right),
                    BinaryOp::LessOrEqual => f64::from(left <= right),
                    BinaryOp::Greater => f64::from(left > right),
                    BinaryOp::GreaterOrEqual => f64::from(left >= right),
                    BinaryOp::Add => left + right,
                    BinaryOp::Subtract => left - right,
                    BinaryOp::Multiply => left * right,
                    BinaryOp::Divide => left / right,
                }
            }
            _ => f64::from(self.holds(values)),
        }
    }

    /// The slots that this reads, each once, in order of appearance.
    pub fn slots(&self) -> Vec<usize> {
        let mut slots = Vec::new();
        self.visit(&mut |term| {
            if let Self::Variable(slot) | Self::Is(slot, _) = term
                && !slots.contains(slot)
            {
                slots.push(*slot);
            }
        });
        slots
    }

    /// The number of its parts, itself included.
    pub fn size(&self) -> usize {
        let mut size = 0;
        self.visit(&mut |_| size += 1);
        size
    }

    /// Shows `visitor` this term, and then each of its parts from left to right.
    fn visit(&self, visitor: &mut impl FnMut(&Self)) {
        visitor(self);
        match self {
            Self::Constant(_) | Self::Variable(_) | Self::Is(..) => {}
            Self::Not(term) => term.visit(visitor),
            Self::All(terms) | Self::Any(terms) => {
                for term in terms {
                    term.visit(visitor);
                }
            }
            Self::Binary(_, left, right) => {
                left.visit(visitor);
                right.visit(visitor);
            }
        }
    }
}
