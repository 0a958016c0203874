//! A computed value with the interval that the true one is proven to be in, and arithmetic on those.

use super::prism::Op;
use super::solver::{NEGLIGIBLE, Solution, ValueKind};
use crate::base::number::significant;

/// Values that differ by no more than this share of their size are close.
const CLOSE: f64 = 1e-6;
/// The most digits that [`Bounds::shortest`] tries.
const MAX_DIGITS: usize = 10;

/// For a Boolean, `low` says that it is surely true and `high` that it may be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub low: f64,
    /// NaN if nothing can be said.
    pub value: f64,
    pub high: f64,
}

impl Bounds {
    pub const UNKNOWN: Self = Self { low: f64::NEG_INFINITY, value: f64::NAN, high: f64::INFINITY };
    pub const ZERO: Self = Self::exact(0.0);
    pub const FALSE: Self = Self::exact(0.0);
    pub const TRUE: Self = Self::exact(1.0);

    pub const fn exact(value: f64) -> Self {
        Self { low: value, value, high: value }
    }

    /// A solution's value in one state.
    pub fn of(solution: &Solution, state: u32, kind: ValueKind) -> Self {
        Self::around(solution.values[state as usize], solution.error, kind)
    }

    /// A computed value with this relative error.
    ///
    /// A value of 0 or infinity, or a probability of 1, is computed only where it is the true one. So those are exact,
    /// and the bounds of any other value leave them out.
    pub fn around(value: f64, error: f64, kind: ValueKind) -> Self {
        let is_certain = kind == ValueKind::Probability && value == 1.0;
        if value == 0.0 || value == f64::INFINITY || is_certain {
            return Self::exact(value);
        }
        let low = (value * (1.0 - error) - NEGLIGIBLE).max(0f64.next_up());
        let high = (value / (1.0 - error).max(0.0) + NEGLIGIBLE).min(kind.greatest_inexact());
        let value = if error < 1.0 { value } else { f64::NAN };
        Self { low, value, high }
    }

    pub fn is_exact(self) -> bool {
        self.low == self.high
    }

    pub fn is_exactly(self, value: f64) -> bool {
        self.is_exact() && self.low == value
    }

    pub fn is_surely_true(self) -> bool {
        self.low == 1.0
    }

    pub fn is_surely_false(self) -> bool {
        self.high == 0.0
    }

    /// Whether the true value is within this share of the computed one.
    pub fn is_within(self, tolerance: f64) -> bool {
        let error = (self.high - self.value).max(self.value - self.low);
        self.is_exact() || (self.value.is_finite() && error <= tolerance * self.value.abs())
    }

    /// The value with as few digits as keep it inside the bounds, and no more than 10 unless those would show it as 1.
    pub fn shortest(self) -> f64 {
        for digits in 1..=MAX_DIGITS {
            let rounded = significant(self.value, digits);
            let is_close = (rounded - self.value).abs() <= CLOSE * self.value.abs();
            if is_close && (self.low..=self.high).contains(&rounded) {
                return rounded;
            }
        }
        let rounded = significant(self.value, MAX_DIGITS);
        if rounded == 1.0 { self.value } else { rounded }
    }

    /// The same value, with bounds that take in the other's too.
    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high), ..self }
    }

    pub fn min(self, other: Self) -> Self {
        Self::combine(Op::Min)(self, other)
    }

    pub fn max(self, other: Self) -> Self {
        Self::combine(Op::Max)(self, other)
    }

    pub fn and(self, other: Self) -> Self {
        Self::combine(Op::And)(self, other)
    }

    pub fn plus(self, other: Self) -> Self {
        Self::combine(Op::Add)(self, other)
    }

    pub fn times(self, other: Self) -> Self {
        Self::combine(Op::Multiply)(self, other)
    }

    /// The probability of the opposite event.
    pub fn complement(self) -> Self {
        Self::combine(Op::Subtract)(Self::exact(1.0), self)
    }

    /// A binary operator as a function. A result that is undefined becomes [`Self::UNKNOWN`].
    pub fn combine(op: Op) -> impl Fn(Self, Self) -> Self {
        move |left, right| Self::apply(op, left, right).unwrap_or(Self::UNKNOWN)
    }

    /// None if the result is undefined for exact operands. A unary operator ignores `right`.
    pub fn apply(op: Op, left: Self, right: Self) -> Option<Self> {
        if left.is_exact() && right.is_exact() {
            let value = op.apply(left.low, right.low);
            return if value.is_nan() { None } else { Some(Self::exact(value)) };
        }
        let result = if op.is_comparison() { compare(op, left, right) } else { calculate(op, left, right) };
        if result.is_exact() {
            Some(Self::exact(result.low))
        } else if left.value.is_nan() || right.value.is_nan() {
            Some(Self { value: f64::NAN, ..result })
        } else {
            Some(result)
        }
    }

    /// Whether the true value may be this point, and may also be another.
    fn spans(self, point: f64) -> bool {
        (self.low..=self.high).contains(&point) && !self.is_exact()
    }
}

/// Values that are too close to tell apart count as equal, and the doubt stays in the bounds.
fn compare(op: Op, left: Bounds, right: Bounds) -> Bounds {
    let may_be_less = left.low < right.high;
    let may_be_equal = left.low <= right.high && right.low <= left.high;
    let may_be_greater = left.high > right.low;
    let mut low: f64 = 1.0;
    let mut high: f64 = 0.0;
    for (is_possible, difference) in [(may_be_less, -1.0), (may_be_equal, 0.0), (may_be_greater, 1.0)] {
        if is_possible {
            let truth = op.apply(difference, 0.0);
            low = low.min(truth);
            high = high.max(truth);
        }
    }
    let is_close = (left.value - right.value).abs() <= CLOSE * left.value.abs().max(right.value.abs());
    let value = if is_close { op.apply(0.0, 0.0) } else { f64::NAN };
    Bounds { low, value, high }
}

/// Where an operator is monotone in each operand, its extremes are at the ends of their bounds.
fn calculate(op: Op, left: Bounds, right: Bounds) -> Bounds {
    let value = op.apply(left.value, right.value);
    let corners = [
        op.apply(left.low, right.low),
        op.apply(left.low, right.high),
        op.apply(left.high, right.low),
        op.apply(left.high, right.high),
    ];
    if !is_monotone(op, left, right) || corners.iter().any(|corner| corner.is_nan()) {
        return Bounds { value, ..Bounds::UNKNOWN };
    }
    let low = corners.into_iter().fold(corners[0], f64::min);
    let high = corners.into_iter().fold(corners[0], f64::max);
    let result = Bounds { low, value, high };

    let rounds = matches!(op, Op::Add | Op::Subtract | Op::Multiply | Op::Divide | Op::Power | Op::Log);
    // As in `0 * x` and `infinity + x`, which are exact whatever `x` is.
    let is_absorbed = is_zero_or_infinite(result) && (is_zero_or_infinite(left) || is_zero_or_infinite(right));
    if rounds && !is_absorbed { Bounds { low: low.next_down(), value, high: high.next_up() } } else { result }
}

fn is_monotone(op: Op, left: Bounds, right: Bounds) -> bool {
    match op {
        Op::Divide => !right.spans(0.0),
        Op::Power | Op::WholePower => !left.spans(0.0) && (left.low >= 0.0 || right.is_exact()),
        Op::Log => !right.spans(1.0),
        Op::Modulo => false,
        _ => true,
    }
}

fn is_zero_or_infinite(bounds: Bounds) -> bool {
    bounds.is_exact() && (bounds.low == 0.0 || bounds.low.is_infinite())
}
