//! Floating-point numbers with many more digits than a double, and an exponent that doesn't overflow.
//!
//! Behind a rare event, a choice can gain less than a double's last digit in one step and still decide the answer.
//! These numbers tell such choices apart. Every operation cuts its result off, and errs by a few of its last bits.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// How a double is stored: the bits of its fraction, and above them its exponent plus this bias.
const FRACTION_BITS: i64 = 52;
const EXPONENT_BIAS: i64 = 1023;

/// `±0.limbs × 2^exponent`, with 64 bits in each limb.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wide<const LIMBS: usize> {
    is_negative: bool,
    exponent: i64,
    /// The least significant comes first. The top bit of the last is set, unless the number is 0.
    limbs: [u64; LIMBS],
}

impl<const LIMBS: usize> Wide<LIMBS> {
    /// Its exponent is below any other.
    pub const ZERO: Self = Self { is_negative: false, exponent: i64::MIN / 4, limbs: [0; LIMBS] };

    pub fn is_zero(self) -> bool {
        self.limbs[LIMBS - 1] == 0
    }

    pub fn abs(self) -> Self {
        Self { is_negative: false, ..self }
    }

    /// The nearest double, where a double has the range.
    pub fn float(self) -> f64 {
        // Each half of the exponent is in the range of a double.
        let exponent = (self.exponent - 64).clamp(-2000, 2000);
        let half = exponent / 2;
        // A last bit for the lower limbs breaks a tie in rounding.
        let has_more = self.limbs[..LIMBS - 1].iter().any(|limb| *limb != 0);
        let top = self.limbs[LIMBS - 1] | u64::from(has_more);
        let size = top as f64 * power_of_two(half) * power_of_two(exponent - half);
        if self.is_negative { -size } else { size }
    }

    /// The difference, or 0 if that is `bits` binary digits smaller than `self`, and so may be nothing but rounding.
    pub fn minus_or_zero(self, other: Self, bits: i64) -> Self {
        let difference = self - other;
        if difference.exponent + bits < self.exponent { Self::ZERO } else { difference }
    }

    /// Shifts the limbs up until the top bit is set, and lowers the exponent to match.
    fn normalised(self) -> Self {
        let Some(top) = self.limbs.iter().rposition(|limb| *limb != 0) else { return Self::ZERO };
        let limb_shift = LIMBS - 1 - top;
        let bit_shift = self.limbs[top].leading_zeros();
        let mut limbs = [0; LIMBS];
        let mut below = 0;
        for (shifted, limb) in limbs[limb_shift..].iter_mut().zip(self.limbs) {
            *shifted = high_half(joined(limb, below) << bit_shift);
            below = limb;
        }
        Self { limbs, exponent: self.exponent - 64 * limb_shift as i64 - i64::from(bit_shift), ..self }
    }

    /// The limbs for an exponent that is no less than the number's own. What is shifted out at the bottom is lost.
    fn limbs_at(self, exponent: i64) -> [u64; LIMBS] {
        let shift = (exponent - self.exponent).min(64 * LIMBS as i64) as usize;
        let limb_shift = shift / 64;
        let bit_shift = shift % 64;
        let mut limbs = [0; LIMBS];
        let mut above = 0;
        for index in (limb_shift..LIMBS).rev() {
            limbs[index - limb_shift] = low_half(joined(above, self.limbs[index]) >> bit_shift);
            above = self.limbs[index];
        }
        limbs
    }

    fn compare_sizes(&self, other: &Self) -> Ordering {
        self.exponent.cmp(&other.exponent).then_with(|| self.limbs.iter().rev().cmp(other.limbs.iter().rev()))
    }

    /// By Newton's method, which doubles the right digits with each step.
    fn reciprocal(self) -> Self {
        let fraction = Self { exponent: 0, ..self };
        let mut guess = Self::from(1.0 / fraction.float());
        let mut right_bits = 50;
        while right_bits < 64 * LIMBS {
            guess = guess * (Self::from(2.0) - fraction * guess);
            right_bits *= 2;
        }
        Self { exponent: guess.exponent - self.exponent, ..guess }
    }
}

fn joined(high: u64, low: u64) -> u128 {
    (u128::from(high) << 64) | u128::from(low)
}

#[inline]
fn high_half(pair: u128) -> u64 {
    (pair >> 64) as u64
}

#[inline]
fn low_half(pair: u128) -> u64 {
    pair as u64
}

/// For an exponent from -1022 to 1023.
pub const fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + EXPONENT_BIAS) as u64) << FRACTION_BITS)
}

/// Exact for a finite double.
impl<const LIMBS: usize> From<f64> for Wide<LIMBS> {
    fn from(value: f64) -> Self {
        let bits = value.abs().to_bits();
        let stored_exponent = (bits >> FRACTION_BITS) as i64;
        let fraction = bits & ((1 << FRACTION_BITS) - 1);
        // A stored exponent of 0 marks a subnormal number, which has no leading 1, and the exponent of a stored 1.
        let leading_one = u64::from(stored_exponent > 0) << FRACTION_BITS;
        let last_bit_exponent = stored_exponent.max(1) - EXPONENT_BIAS - FRACTION_BITS;
        let mut limbs = [0; LIMBS];
        limbs[LIMBS - 1] = leading_one | fraction;
        Self { is_negative: value < 0.0, exponent: last_bit_exponent + 64, limbs }.normalised()
    }
}

impl<const LIMBS: usize> PartialOrd for Wide<LIMBS> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(match (self.is_negative, other.is_negative) {
            (false, false) => self.compare_sizes(other),
            (true, true) => other.compare_sizes(self),
            (true, false) => Ordering::Less,
            (false, true) => Ordering::Greater,
        })
    }
}

impl<const LIMBS: usize> Neg for Wide<LIMBS> {
    type Output = Self;

    fn neg(self) -> Self {
        if self.is_zero() { self } else { Self { is_negative: !self.is_negative, ..self } }
    }
}

impl<const LIMBS: usize> Add for Wide<LIMBS> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (greater, lesser) = if self.compare_sizes(&other).is_ge() { (self, other) } else { (other, self) };
        if lesser.is_zero() {
            return greater;
        }
        let mut sum = greater;
        let aligned = lesser.limbs_at(sum.exponent);
        let mut carry = false;
        if sum.is_negative != lesser.is_negative {
            for (limb, taken) in sum.limbs.iter_mut().zip(aligned) {
                (*limb, carry) = limb.borrowing_sub(taken, carry);
            }
            return sum.normalised();
        }
        for (limb, added) in sum.limbs.iter_mut().zip(aligned) {
            (*limb, carry) = limb.carrying_add(added, carry);
        }
        if carry {
            // The sum has grown by a bit, which becomes the top one.
            sum.limbs = sum.limbs_at(sum.exponent + 1);
            sum.limbs[LIMBS - 1] |= 1 << 63;
            sum.exponent += 1;
        }
        sum
    }
}

impl<const LIMBS: usize> Sub for Wide<LIMBS> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.add(-other)
    }
}

impl<const LIMBS: usize> Mul for Wide<LIMBS> {
    type Output = Self;

    /// Long multiplication, which drops the lowest limb after each row.
    fn mul(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::ZERO;
        }
        let mut limbs = [0; LIMBS];
        for factor in self.limbs.into_iter().skip_while(|limb| *limb == 0) {
            let (_, mut carry) = factor.carrying_mul(other.limbs[0], limbs[0]);
            for index in 1..LIMBS {
                (limbs[index - 1], carry) = factor.carrying_mul_add(other.limbs[index], limbs[index], carry);
            }
            limbs[LIMBS - 1] = carry;
        }
        let is_negative = self.is_negative != other.is_negative;
        Self { is_negative, exponent: self.exponent + other.exponent, limbs }.normalised()
    }
}

/// The divisor must not be 0.
impl<const LIMBS: usize> Div for Wide<LIMBS> {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        self.mul(other.reciprocal())
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn a_double_comes_back_as_it_was() {
        for value in [0.0, 1.0, -0.1, 3e-15, f64::MAX, f64::MIN_POSITIVE, -5e-324] {
            assert_eq!(Wide::<4>::from(value).float(), value);
        }
    }

    #[test]
    fn a_sum_keeps_what_a_double_would_lose() {
        let one = Wide::<4>::from(1.0);
        assert_eq!((one + Wide::from(1e-50) - one).float(), 1e-50);
        assert_eq!((one - Wide::from(1e-50) - one).float(), -1e-50);
        assert!(one - Wide::from(1e-70) < one);
        assert!(-one < Wide::ZERO);
        assert!(Wide::ZERO < Wide::<4>::from(5e-324));
    }

    fn check_operations<const LIMBS: usize>() {
        let mut random = crate::base::random::stream(0, 0, "wide");
        let mut draw = || random.random_range(-1.0..1.0) * 10f64.powi(random.random_range(-20..20));
        let last_bits = Wide::from(power_of_two(8 - 32 * LIMBS as i64)) * Wide::from(power_of_two(-32 * LIMBS as i64));
        for _ in 0..500 {
            let x = draw();
            let y = draw();
            let z = draw();
            // Quotients fill all the limbs.
            let a = Wide::<LIMBS>::from(x) / Wide::from(z);
            let b = Wide::from(y) / Wide::from(z);
            assert!(((a * b).float() / (x / z * (y / z)) - 1.0).abs() < 1e-15);
            assert!((a * b / b - a).abs() < last_bits * a.abs());
            let error_of_sum = (a + b) * Wide::from(z) - Wide::from(x) - Wide::from(y);
            assert!(error_of_sum.abs() < last_bits * Wide::from(x.abs() + y.abs()));
            assert_eq!(a < b, x / z < y / z);
        }
    }

    #[test]
    fn operations_are_right_to_their_last_bits() {
        check_operations::<4>();
        check_operations::<6>();
        check_operations::<16>();
    }
}
