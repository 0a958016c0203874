//! Arithmetic with many digits, for the expressions that doubles get wrong.
//!
//! `1-(1-p)*(1-q)` is the chance that one of two parts fails. With `p` and `q` at 1e-12, doubles have it wrong from
//! its fifth digit on. At 1e-17 they make it 0, and the model loses its way to the failure.

use std::sync::LazyLock;

use super::Op;
use super::decimal::Decimal;
use super::wide::Wide;

/// About 115 decimal digits.
type Digits = Wide<6>;

/// Far above the relative error of one operation. A smaller share of a sum's terms is taken for 0.
const ROUNDING: f64 = 1e-105;
/// Whole powers up to this are multiplied out.
const MAX_EXPONENT: f64 = 1e18;

static TENTH: LazyLock<Digits> = LazyLock::new(|| Digits::from(1.0) / Digits::from(10.0));

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Precise {
    digits: Digits,
    /// About how far off it may be. That tells a remainder from rounding.
    error: f64,
}

impl Precise {
    /// Reads a double as the decimal that a modeller would write for it. None if it is not finite.
    pub fn of(value: f64) -> Option<Self> {
        if value.fract() == 0.0 && value.abs() < 1e15 {
            return Some(Self { digits: value.into(), error: 0.0 });
        }
        let decimal = Decimal::of(value)?;
        // One double can't hold all the digits, so they go in as a rounded part and what that leaves.
        let rounded = decimal.digits as f64;
        let remainder = (decimal.digits - rounded as i128) as f64;
        let whole = Digits::from(rounded) + Digits::from(remainder);
        let base = if decimal.power < 0 { *TENTH } else { Digits::from(10.0) };
        let digits = whole * whole_power(base, decimal.power.abs().into());
        // A long decimal is not what somebody wrote, so it is no more exact than the double.
        let relative_error = if decimal.is_short() { ROUNDING } else { 2.0 * f64::EPSILON };
        Some(Self { digits, error: relative_error * value.abs() })
    }

    pub fn float(self) -> f64 {
        self.digits.float()
    }

    /// Whether it is a whole number, but for rounding.
    pub fn is_whole(self) -> bool {
        let nearest = self.float();
        let distance = (self.digits - Digits::from(nearest)).abs().float();
        nearest.fract() == 0.0 && distance <= ROUNDING * nearest.abs()
    }

    /// Whether `apply` knows this operator.
    pub fn supports(op: Op) -> bool {
        matches!(op, Op::Add | Op::Subtract | Op::Multiply | Op::Divide | Op::Power | Op::Min | Op::Max)
    }

    /// None if the result is not finite.
    pub fn apply(op: Op, a: Self, b: Self) -> Option<Self> {
        let result = match op {
            Op::Add => a.plus(b),
            Op::Subtract => a.plus(b.negated()),
            Op::Multiply => a.times(b),
            Op::Divide => a.over(b)?,
            Op::Power => a.power(b)?,
            Op::Min if b.digits < a.digits => b,
            Op::Max if b.digits > a.digits => b,
            Op::Min | Op::Max => a,
            _ => return None,
        };
        result.size().is_finite().then_some(result)
    }

    pub fn negated(self) -> Self {
        Self { digits: -self.digits, ..self }
    }

    fn size(self) -> f64 {
        self.float().abs()
    }

    /// The result of one operation, whose own rounding adds to the error that it inherits from its operands.
    fn rounded(digits: Digits, inherited_error: f64) -> Self {
        Self { digits, error: inherited_error + ROUNDING * digits.float().abs() }
    }

    /// A sum that is no larger than its error is 0.
    fn plus(self, other: Self) -> Self {
        let sum = Self::rounded(self.digits + other.digits, self.error + other.error);
        if sum.size() <= sum.error { Self { digits: Digits::ZERO, ..sum } } else { sum }
    }

    fn times(self, other: Self) -> Self {
        Self::rounded(self.digits * other.digits, self.size() * other.error + other.size() * self.error)
    }

    fn over(self, other: Self) -> Option<Self> {
        if other.digits.is_zero() {
            return None;
        }
        let quotient = self.digits / other.digits;
        Some(Self::rounded(quotient, (self.error + quotient.float().abs() * other.error) / other.size()))
    }

    /// None for a negative base with an exponent that can't be multiplied out, or if the result is not finite.
    fn power(self, exponent: Self) -> Option<Self> {
        let exponent = exponent.float();
        if self.size() == 0.0 {
            return Self::of(0f64.powf(exponent));
        }
        // A power multiplies the relative error of its base by its exponent.
        let inherited_share = exponent.abs() * self.error / self.size();
        let logarithm = exponent * self.logarithm();
        let is_beyond_doubles = logarithm.abs() > f64::MAX.ln();
        if is_beyond_doubles {
            return Self::of(self.float().powf(exponent));
        }
        if exponent.fract() == 0.0 && exponent.abs() <= MAX_EXPONENT {
            let digits = whole_power(self.digits, exponent as i64);
            return Some(Self::rounded(digits, inherited_share * digits.float().abs()));
        }
        if self.float() < 0.0 {
            return None;
        }
        // Near 1, it is the distance from 1 that must keep its digits.
        let digits = if logarithm.abs() < 1.0 {
            Digits::from(1.0) + Digits::from(logarithm.exp_m1())
        } else {
            Digits::from(logarithm.exp())
        };
        // The logarithm was only a double, and the last bits of that are lost.
        let lost_share = 8.0 * f64::EPSILON * logarithm.abs();
        Some(Self::rounded(digits, (inherited_share + lost_share) * digits.float()))
    }

    /// The natural logarithm of its size.
    fn logarithm(self) -> f64 {
        let above_one = (self.digits.abs() - Digits::from(1.0)).float();
        if above_one.abs() < 0.5 { above_one.ln_1p() } else { self.size().ln() }
    }
}

/// By repeated squaring. The base must not be 0.
fn whole_power(base: Digits, exponent: i64) -> Digits {
    let one = Digits::from(1.0);
    let mut power = one;
    let mut square = base;
    let mut remaining = exponent.unsigned_abs();
    while remaining > 0 {
        if remaining % 2 == 1 {
            power = power * square;
        }
        remaining /= 2;
        if remaining > 0 {
            square = square * square;
        }
    }
    if exponent < 0 { one / power } else { power }
}
