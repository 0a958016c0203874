//! The numbers that a direct solve can work in: doubles, and wider ones where those can't tell choices apart.

use std::ops::{Add, Div, Mul, Sub};

use crate::checker::prism::wide::{Wide, power_of_two};

/// Below this, doubles can't keep a relative error.
pub const NEGLIGIBLE: f64 = 1e-280;
/// The memory that the numbers of a matrix may take.
const MAX_BYTES: usize = 32_000_000;

pub trait Number:
    Copy + PartialOrd + From<f64> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    const ZERO: Self;
    /// A bound on the relative error of one operation.
    const EPSILON: f64;
    /// The time of an operation, where a double's is 1.
    const COST: u64;
    /// The most entries that a matrix may start with, and the most that it may gain.
    const MAX_ENTRIES: usize = MAX_BYTES / size_of::<Self>();

    /// The value as a double.
    fn float(self) -> f64;

    fn abs(self) -> Self;

    /// Whether a sum of probabilities is too small to divide by.
    fn is_negligible(self) -> bool;
}

impl Number for f64 {
    const ZERO: Self = 0.0;
    const EPSILON: f64 = f64::EPSILON;
    const COST: u64 = 1;

    #[inline]
    fn float(self) -> f64 {
        self
    }

    #[inline]
    fn abs(self) -> Self {
        f64::abs(self)
    }

    #[inline]
    fn is_negligible(self) -> bool {
        self < NEGLIGIBLE
    }
}

impl<const LIMBS: usize> Number for Wide<LIMBS> {
    const ZERO: Self = Wide::ZERO;
    /// Far above the true error, so that rounding never passes for a better choice.
    const EPSILON: f64 = power_of_two(32 - 64 * LIMBS as i64);
    const COST: u64 = (LIMBS * LIMBS / 2 + LIMBS) as u64;

    fn float(self) -> f64 {
        Wide::float(self)
    }

    fn abs(self) -> Self {
        Wide::abs(self)
    }

    fn is_negligible(self) -> bool {
        self.is_zero()
    }
}
