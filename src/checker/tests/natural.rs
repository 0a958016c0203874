//! Whole numbers of many digits, for exact arithmetic with rare events.

use std::cmp::Ordering;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Natural {
    /// In base 2^64, the least significant first. The last is not 0.
    digits: Vec<u64>,
}

impl Natural {
    pub fn new(value: u128) -> Self {
        Self::trimmed(vec![value as u64, (value >> 64) as u64])
    }

    fn trimmed(mut digits: Vec<u64>) -> Self {
        while digits.last() == Some(&0) {
            digits.pop();
        }
        Self { digits }
    }

    pub fn is_zero(&self) -> bool {
        self.digits.is_empty()
    }

    fn digit(&self, index: usize) -> u64 {
        self.digits.get(index).copied().unwrap_or(0)
    }

    pub fn bits(&self) -> usize {
        self.digits.last().map_or(0, |top| 64 * self.digits.len() - top.leading_zeros() as usize)
    }

    /// The lowest 128 bits of `self / 2^shift`.
    pub fn bits_from(&self, shift: usize) -> u128 {
        let pair = |index: usize| u128::from(self.digit(index + 1)) << 64 | u128::from(self.digit(index));
        let low = pair(shift / 64) >> (shift % 64);
        let high = pair(shift / 64 + 1) >> (shift % 64);
        high << 64 | low
    }

    pub fn plus(&self, other: &Self) -> Self {
        let mut digits = vec![0; self.digits.len().max(other.digits.len()) + 1];
        let mut carry = false;
        for (index, digit) in digits.iter_mut().enumerate() {
            (*digit, carry) = self.digit(index).carrying_add(other.digit(index), carry);
        }
        Self::trimmed(digits)
    }

    pub fn minus(&self, other: &Self) -> Self {
        assert!(self >= other);
        let mut digits = self.digits.clone();
        let mut borrow = false;
        for (index, digit) in digits.iter_mut().enumerate() {
            (*digit, borrow) = digit.borrowing_sub(other.digit(index), borrow);
        }
        Self::trimmed(digits)
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut digits = vec![0; self.digits.len() + other.digits.len()];
        for (row, left) in self.digits.iter().enumerate() {
            let mut carry = 0;
            for (column, right) in other.digits.iter().enumerate() {
                (digits[row + column], carry) = left.carrying_mul_add(*right, digits[row + column], carry);
            }
            digits[row + other.digits.len()] = carry;
        }
        Self::trimmed(digits)
    }

    /// `value × 2^shift`.
    pub fn shifted(value: u64, shift: usize) -> Self {
        let mut digits = vec![0; shift / 64];
        digits.extend(Self::new(u128::from(value) << (shift % 64)).digits);
        Self::trimmed(digits)
    }

    /// The quotient and the remainder. Each round takes off what the leading bits show to fit.
    pub fn divided(&self, divisor: &Self) -> (Self, Self) {
        let divisor_shift = divisor.bits().saturating_sub(64);
        // It is rounded up, so that no round takes off too much.
        let divisor_top = divisor.bits_from(divisor_shift) + u128::from(divisor_shift > 0);
        let mut quotient = Self::new(0);
        let mut remainder = self.clone();
        while remainder >= *divisor {
            let shift = (remainder.bits() - divisor.bits()).saturating_sub(62);
            let fitting = remainder.bits_from(divisor_shift + shift) / divisor_top;
            let part = Self::shifted(fitting.max(1) as u64, shift);
            remainder = remainder.minus(&part.times(divisor));
            quotient = quotient.plus(&part);
        }
        (quotient, remainder)
    }
}

impl Ord for Natural {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_length = self.digits.len().cmp(&other.digits.len());
        by_length.then_with(|| self.digits.iter().rev().cmp(other.digits.iter().rev()))
    }
}

impl PartialOrd for Natural {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[test]
fn a_division_undoes_a_product_and_a_sum() {
    let power = |base: u128, exponent| (0..exponent).fold(Natural::new(1), |power, _| power.times(&Natural::new(base)));
    assert_eq!(power(10, 38), Natural::new(10u128.pow(38)));
    for exponent in 1..150 {
        let quotient = power(7, 150 - exponent);
        let divisor = power(10, exponent);
        for remainder in [Natural::new(0), power(3, exponent), divisor.minus(&Natural::new(1))] {
            assert_eq!(quotient.times(&divisor).plus(&remainder).divided(&divisor), (quotient.clone(), remainder));
        }
    }
}
