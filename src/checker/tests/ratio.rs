//! Exact fractions that are not negative.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Sub};

use super::natural::Natural;

/// It is not kept in lowest terms, which would take more time than the longer numbers do.
#[derive(Clone, Debug)]
pub struct Ratio {
    pub numerator: Natural,
    pub denominator: Natural,
}

impl Ratio {
    pub fn new(numerator: u128, denominator: u128) -> Self {
        Self { numerator: Natural::new(numerator), denominator: Natural::new(denominator) }
    }

    pub fn whole(value: impl Into<u128>) -> Self {
        Self::new(value.into(), 1)
    }

    pub fn zero() -> Self {
        Self::new(0, 1)
    }

    pub fn one() -> Self {
        Self::new(1, 1)
    }

    /// From text such as `1.25e-9`.
    pub fn decimal(text: &str) -> Self {
        let (digits, power) = text.split_once('e').unwrap();
        let places = digits.split_once('.').map_or(0, |(_, fraction)| fraction.len());
        let power = power.parse::<i32>().unwrap() - places as i32;
        let factor = if power < 0 { Self::new(1, 10) } else { Self::new(10, 1) };
        let mut value = Self::new(digits.replace('.', "").parse().unwrap(), 1);
        for _ in 0..power.abs() {
            value = value * &factor;
        }
        value
    }

    pub fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    pub fn distance(&self, other: &Self) -> Self {
        self.max(other).clone() - self.min(other)
    }

    /// The nearest double. It is worked out from a quotient of 100 bits.
    pub fn float(&self) -> f64 {
        let shift_up = (self.denominator.bits() + 100).saturating_sub(self.numerator.bits());
        let (quotient, _) = self.numerator.times(&Natural::shifted(1, shift_up)).divided(&self.denominator);
        let shift_down = quotient.bits().saturating_sub(100);
        quotient.bits_from(shift_down) as f64 * 2f64.powi(shift_down as i32 - shift_up as i32)
    }

    /// Joins the numerators over a common denominator.
    fn joined(self, other: &Self, join: fn(&Natural, &Natural) -> Natural) -> Self {
        if other.is_zero() || self.denominator == other.denominator {
            return Self { numerator: join(&self.numerator, &other.numerator), ..self };
        }
        Self {
            numerator: join(&self.numerator.times(&other.denominator), &other.numerator.times(&self.denominator)),
            denominator: self.denominator.times(&other.denominator),
        }
    }
}

impl Add<&Self> for Ratio {
    type Output = Self;

    fn add(self, other: &Self) -> Self {
        if self.is_zero() { other.clone() } else { self.joined(other, Natural::plus) }
    }
}

impl Sub<&Self> for Ratio {
    type Output = Self;

    fn sub(self, other: &Self) -> Self {
        self.joined(other, Natural::minus)
    }
}

impl Mul<&Self> for Ratio {
    type Output = Self;

    fn mul(self, other: &Self) -> Self {
        Self {
            numerator: self.numerator.times(&other.numerator),
            denominator: self.denominator.times(&other.denominator),
        }
    }
}

impl Div<&Self> for Ratio {
    type Output = Self;

    fn div(self, other: &Self) -> Self {
        assert!(!other.is_zero());
        self.mul(&Self { numerator: other.denominator.clone(), denominator: other.numerator.clone() })
    }
}

impl Ord for Ratio {
    fn cmp(&self, other: &Self) -> Ordering {
        self.numerator.times(&other.denominator).cmp(&other.numerator.times(&self.denominator))
    }
}

impl PartialOrd for Ratio {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ratio {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Ratio {}
