//! Weighted sums whose terms may cancel.
//!
//! Coordinates can differ by many powers of ten, so rounding is measured against the terms of each sum.

/// Sums that differ by no more than this share of their terms are the same.
const SAME: f64 = 1e-12;

#[derive(Clone, Copy)]
pub struct Sum {
    pub value: f64,
    /// What it would be if no term were negative.
    pub size: f64,
}

impl Sum {
    pub fn of(weights: &[f64], point: &[f64]) -> Self {
        let terms = || weights.iter().zip(point).map(|(weight, coordinate)| weight * coordinate);
        Self { value: terms().sum(), size: terms().map(f64::abs).sum() }
    }

    /// By how much it is above the other, which is negative if it is below. It is 0 if the difference may be rounding.
    pub fn excess_over(self, other: Self) -> f64 {
        let difference = self.value - other.value;
        if difference.abs() > SAME * (self.size + other.size) { difference } else { 0.0 }
    }
}
