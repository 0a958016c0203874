//! Expressions over a state's variables, with names resolved and constants folded.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use super::Op;
use super::decimal::difference;
use super::precise::Precise;
use crate::source::{Fault, Span};

/// A sum that is this many times smaller than one of its terms, or a power with an exponent above this, has lost
/// too many digits in doubles.
const MAX_LOSS: f64 = 1000.0;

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
    /// These count shared parts each time they occur, as an evaluation does.
    size: u32,
    depth: u32,
    hash: u64,
    is_parametric: bool,
    /// Whether it may work with numbers that are not whole.
    has_fractions: bool,
}

/// A value, or the part of the term that has none.
pub type Evaluation<'a, T> = Result<T, &'a Application>;

impl From<&Application> for Fault {
    fn from(undefined: &Application) -> Self {
        Self::new(undefined.span, undefined.op.why_undefined())
    }
}

impl Term {
    pub const TRUE: Self = Self::Constant(1.0);
    pub const FALSE: Self = Self::Constant(0.0);

    /// Simplifies as it builds. What is undefined stays, since an operator around it may never evaluate it.
    pub fn apply(op: Op, mut operands: Vec<Term>, span: Span) -> Self {
        match (op, &operands[..]) {
            (Op::Not, [operand]) => return operand.negated(span),
            (Op::Implies, [a, b]) => return Self::apply(Op::Or, vec![a.negated(span), b.clone()], span),
            (Op::If, [Self::Constant(condition), ..]) => {
                return operands.swap_remove(if *condition != 0.0 { 1 } else { 2 });
            }
            (Op::And | Op::Or, _) => return Self::junction(op, operands, span),
            (_, [Self::Variable(variable), other])
                if op.is_comparison()
                    && let Some(bound) = other.constant() =>
            {
                return Self::comparison(*variable, op, bound);
            }
            (_, [other, Self::Variable(variable)])
                if op.is_comparison()
                    && let Some(bound) = other.constant() =>
            {
                return Self::comparison(*variable, op.mirrored(), bound);
            }
            (Op::Equal | Op::Unequal, [test @ Self::Test { .. }, Self::Constant(truth)]) => {
                return if (*truth != 0.0) == (op == Op::Equal) { test.clone() } else { test.negated(span) };
            }
            _ => {}
        }
        let is_constant = operands.iter().all(|operand| operand.constant().is_some());
        let term = Self::unsimplified(op, operands, span);
        is_constant.then(|| term.folded()).flatten().unwrap_or(term)
    }

    /// The value of a term without variables, with the digits that a later difference may need.
    fn folded(&self) -> Option<Self> {
        let value = self.value(&[]).ok()?;
        let precise = match self {
            Self::Apply(inner) if inner.has_fractions && inner.is_arithmetic() => inner.precise(&[], &[]),
            _ => None,
        };
        Some(match precise {
            Some(precise) if !precise.is_whole() || precise.float() != value => {
                Self::Rounded(Arc::new(Rounded { value, precise }))
            }
            _ => Self::Constant(value),
        })
    }

    fn unsimplified(op: Op, operands: Vec<Term>, span: Span) -> Self {
        let mut hasher = DefaultHasher::new();
        (op, &operands).hash(&mut hasher);
        let size = operands.iter().map(Self::size).fold(1, u32::saturating_add);
        let depth = 1 + operands.iter().map(Self::depth).max().unwrap_or(0);
        let is_parametric = operands.iter().any(Self::is_parametric);
        let has_fractions = matches!(op, Op::Divide | Op::Power | Op::Log) || operands.iter().any(Self::has_fractions);
        let hash = hasher.finish();
        Self::Apply(Arc::new(Application { op, operands, span, size, depth, hash, is_parametric, has_fractions }))
    }

    fn junction(op: Op, operands: Vec<Term>, span: Span) -> Self {
        let neutral = f64::from(op == Op::And);
        let mut kept = Vec::with_capacity(operands.len());
        for operand in operands {
            match operand {
                Self::Constant(value) if value == neutral => {}
                Self::Constant(_) => return operand,
                Self::Apply(inner) if inner.op == op => kept.extend_from_slice(&inner.operands),
                _ => kept.push(operand),
            }
        }
        if kept.len() > 1 { Self::unsimplified(op, kept, span) } else { kept.pop().unwrap_or(Self::Constant(neutral)) }
    }

    pub fn comparison(variable: usize, op: Op, bound: f64) -> Self {
        let (least, most) = (f64::from(i32::MIN), f64::from(i32::MAX));
        let (low, high) = match op {
            Op::Less | Op::AtLeast => (bound.ceil(), most),
            Op::Greater | Op::AtMost => (least, bound.floor()),
            _ => (bound.ceil(), bound.floor()),
        };
        let is_inside = matches!(op, Op::Equal | Op::AtLeast | Op::AtMost);
        if low.max(least) > high.min(most) {
            return Self::Constant((!is_inside).into());
        }
        Self::Test { variable: variable as u32, low: low as i32, high: high as i32, is_inside }
    }

    /// Moves the negation inwards, so that a guard falls into as many conjuncts as it can.
    pub fn negated(&self, span: Span) -> Self {
        match self {
            Self::Constant(value) => Self::Constant((*value == 0.0).into()),
            &Self::Test { variable, low, high, is_inside } => Self::Test { variable, low, high, is_inside: !is_inside },
            Self::Apply(inner) if inner.op == Op::Not => inner.operands[0].clone(),
            Self::Apply(inner) if matches!(inner.op, Op::And | Op::Or) => {
                let dual = if inner.op == Op::And { Op::Or } else { Op::And };
                Self::junction(dual, inner.operands.iter().map(|operand| operand.negated(span)).collect(), inner.span)
            }
            _ => Self::unsimplified(Op::Not, vec![self.clone()], span),
        }
    }

    pub fn constant(&self) -> Option<f64> {
        match self {
            Self::Constant(value) => Some(*value),
            Self::Rounded(rounded) => Some(rounded.value),
            _ => None,
        }
    }

    fn has_fractions(&self) -> bool {
        match self {
            Self::Constant(value) => value.fract() != 0.0,
            Self::Rounded(_) | Self::Parameter { .. } => true,
            Self::Variable(_) | Self::Test { .. } => false,
            Self::Apply(inner) => inner.has_fractions,
        }
    }

    #[inline]
    pub fn is_parametric(&self) -> bool {
        matches!(self, Self::Parameter { .. }) || matches!(self, Self::Apply(inner) if inner.is_parametric)
    }

    pub fn size(&self) -> u32 {
        if let Self::Apply(inner) = self { inner.size } else { 1 }
    }

    pub fn depth(&self) -> u32 {
        if let Self::Apply(inner) = self { inner.depth } else { 1 }
    }

    pub fn conjuncts(&self) -> &[Term] {
        match self {
            Self::Apply(inner) if inner.op == Op::And => &inner.operands,
            Self::Constant(value) if *value != 0.0 => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// The variables that the term reads, in order.
    pub fn variables(&self) -> Vec<usize> {
        let (mut found, mut pending) = (Vec::new(), vec![self]);
        while let Some(term) = pending.pop() {
            match term {
                Self::Constant(_) | Self::Rounded(_) | Self::Parameter { .. } => {}
                Self::Variable(variable) => found.push(*variable),
                Self::Test { variable, .. } => found.push(*variable as usize),
                Self::Apply(inner) => pending.extend(&inner.operands),
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// What is left of the term once some variables are known.
    pub fn given(&self, known: &impl Fn(usize) -> Option<i32>) -> Self {
        match *self {
            Self::Constant(_) | Self::Rounded(_) | Self::Parameter { .. } => self.clone(),
            Self::Variable(variable) => known(variable).map_or(self.clone(), |value| Self::Constant(value.into())),
            Self::Test { variable, low, high, is_inside } => known(variable as usize)
                .map_or(self.clone(), |value| Self::Constant(((low..=high).contains(&value) == is_inside).into())),
            Self::Apply(ref inner) => {
                Self::apply(inner.op, inner.operands.iter().map(|operand| operand.given(known)).collect(), inner.span)
            }
        }
    }

    #[inline]
    pub fn holds(&self, state: &[i32]) -> Evaluation<'_, bool> {
        self.holds_at(state, &[])
    }

    #[inline]
    fn holds_at(&self, state: &[i32], parameters: &[f64]) -> Evaluation<'_, bool> {
        match *self {
            Self::Test { variable, low, high, is_inside } => {
                Ok((low..=high).contains(&state[variable as usize]) == is_inside)
            }
            _ => self.value_at(state, parameters).map(|value| value != 0.0),
        }
    }

    #[inline]
    pub fn value(&self, state: &[i32]) -> Evaluation<'_, f64> {
        self.value_at(state, &[])
    }

    #[inline]
    pub fn value_at(&self, state: &[i32], parameters: &[f64]) -> Evaluation<'_, f64> {
        match *self {
            Self::Parameter { index, typical } => Ok(parameters.get(index as usize).copied().unwrap_or(typical)),
            Self::Constant(value) => Ok(value),
            Self::Rounded(ref rounded) => Ok(rounded.value),
            Self::Variable(variable) => Ok(state[variable].into()),
            Self::Test { variable, low, high, is_inside } => {
                Ok(((low..=high).contains(&state[variable as usize]) == is_inside).into())
            }
            Self::Apply(ref inner) => inner.value(state, parameters),
        }
    }

    /// None if some part of it is not finite.
    fn precise(&self, state: &[i32], parameters: &[f64]) -> Option<Precise> {
        match self {
            Self::Rounded(rounded) => Some(rounded.precise),
            Self::Apply(inner) if inner.is_arithmetic() => inner.precise(state, parameters),
            _ => Precise::of(self.value_at(state, parameters).ok()?),
        }
    }
}

impl Application {
    fn value(&self, state: &[i32], parameters: &[f64]) -> Evaluation<'_, f64> {
        let defined = |value: f64| if value.is_nan() { Err(self) } else { Ok(value) };
        match self.op {
            Op::And | Op::Or => {
                let decisive = self.op == Op::Or;
                for operand in &self.operands {
                    if operand.holds_at(state, parameters)? == decisive {
                        return Ok(decisive.into());
                    }
                }
                Ok((!decisive).into())
            }
            Op::If => self.operands[if self.operands[0].holds_at(state, parameters)? { 1 } else { 2 }]
                .value_at(state, parameters),
            op if op.is_unary() => defined(op.apply(self.operands[0].value_at(state, parameters)?, 0.0)),
            Op::Add | Op::Subtract | Op::Power if self.has_fractions => self.careful_value(state, parameters),
            op => {
                let mut value = self.operands[0].value_at(state, parameters)?;
                for operand in &self.operands[1..] {
                    value = defined(op.apply(value, operand.value_at(state, parameters)?))?;
                }
                Ok(value)
            }
        }
    }

    /// For the operators that can magnify the rounding of their operands. Where they do, more digits are used.
    #[inline(never)]
    fn careful_value(&self, state: &[i32], parameters: &[f64]) -> Evaluation<'_, f64> {
        let mut value = self.operands[0].value_at(state, parameters)?;
        let mut largest = 0f64;
        for operand in &self.operands[1..] {
            let next = operand.value_at(state, parameters)?;
            largest = largest.max(next.abs());
            value = if self.op == Op::Subtract { difference(value, next) } else { self.op.apply(value, next) };
            if value.is_nan() {
                return Err(self);
            }
        }
        let loss = if self.op == Op::Power { largest } else { largest / value.abs() };
        if loss > MAX_LOSS
            && let Some(precise) = self.precise(state, parameters)
        {
            return Ok(precise.float());
        }
        Ok(value)
    }

    fn is_arithmetic(&self) -> bool {
        matches!(self.op, Op::If | Op::Negate) || Precise::supports(self.op)
    }

    #[cold]
    fn precise(&self, state: &[i32], parameters: &[f64]) -> Option<Precise> {
        if self.op == Op::If {
            let taken = if self.operands[0].holds_at(state, parameters).ok()? { 1 } else { 2 };
            return self.operands[taken].precise(state, parameters);
        }
        let mut result = self.operands[0].precise(state, parameters)?;
        for operand in &self.operands[1..] {
            result = Precise::apply(self.op, result, operand.precise(state, parameters)?)?;
        }
        Some(if self.op == Op::Negate { result.negated() } else { result })
    }
}

/// Terms are equal wherever they were written. No constant is NaN.
impl PartialEq for Application {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || (self.hash, self.op, &self.operands) == (other.hash, other.op, &other.operands)
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        match self {
            Self::Constant(value) => (value + 0.0).to_bits().hash(hasher),
            Self::Rounded(rounded) => (rounded.value + 0.0).to_bits().hash(hasher),
            Self::Variable(variable) => variable.hash(hasher),
            Self::Parameter { index, .. } => index.hash(hasher),
            Self::Test { variable, low, high, is_inside } => (variable, low, high, is_inside).hash(hasher),
            Self::Apply(inner) => inner.hash.hash(hasher),
        }
    }
}
