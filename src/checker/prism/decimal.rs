//! Differences that cancel, worked out on the decimals that a modeller wrote.
//!
//! In binary, `1-0.7-0.3` is not 0, which would give a model an edge that it doesn't have,
//! and `1-0.999999999999` is wrong from its fifth digit on.

/// A decimal with no more digits than this always survives in a double.
const SAFE_DIGITS: u32 = 15;

/// `a - b`.
#[inline]
pub fn difference(a: f64, b: f64) -> f64 {
    let binary = a - b;
    let cancels = binary != 0.0 && binary.abs() < a.abs() / 4.0;
    if cancels && !(is_whole(a) && is_whole(b)) { decimal_difference(a, b).unwrap_or(binary) } else { binary }
}

/// The casts are faster than `fract`.
#[inline]
fn is_whole(value: f64) -> bool {
    value == value as i64 as f64
}

/// None unless both read as short decimals, as those that somebody wrote do.
#[cold]
fn decimal_difference(a: f64, b: f64) -> Option<f64> {
    let a = Decimal::of(a).filter(|decimal| decimal.is_short())?;
    let b = Decimal::of(b).filter(|decimal| decimal.is_short())?;
    let power = a.power.min(b.power);
    let digits = a.digits_at(power)? - b.digits_at(power)?;
    format!("{digits}e{power}").parse().ok()
}

/// `digits × 10^power`.
#[derive(Clone, Copy)]
pub struct Decimal {
    pub digits: i128,
    pub power: i32,
}

impl Decimal {
    /// The shortest that reads as this double. None if it is not finite.
    pub fn of(value: f64) -> Option<Self> {
        let text = format!("{value:e}");
        let (mantissa, exponent) = text.split_once('e')?;
        let places = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len());
        let digits = mantissa.replace('.', "").parse().ok()?;
        let exponent: i32 = exponent.parse().ok()?;
        Some(Self { digits, power: exponent - places as i32 })
    }

    /// Whether it has no more than [`SAFE_DIGITS`]. A longer one was rounded.
    pub fn is_short(self) -> bool {
        self.digits.abs() < 10i128.pow(SAFE_DIGITS)
    }

    /// The digits of the same number, for a `power` that is no greater than its own. None if they overflow.
    fn digits_at(self, power: i32) -> Option<i128> {
        let scale = 10i128.checked_pow(self.power.abs_diff(power))?;
        self.digits.checked_mul(scale)
    }
}

/// For a number such as `0.99999999999999999`, whose nines leave a double too few digits: 1 minus it.
pub fn distance_from_one(text: &str) -> Option<f64> {
    let fraction = text.trim_start_matches('0').strip_prefix('.')?.trim_end_matches('0');
    let is_long = fraction.len() > SAFE_DIGITS as usize;
    let has_exponent = !fraction.bytes().all(|byte| byte.is_ascii_digit());
    if !is_long || has_exponent || !fraction.starts_with("999") {
        return None;
    }
    // Each digit is taken from 9, and the last from 10. That one is not 0, so nothing carries.
    let mut digits: Vec<u8> = fraction.bytes().map(|digit| b'0' + (b'9' - digit)).collect();
    *digits.last_mut()? += 1;
    let digits = String::from_utf8(digits).ok()?;
    format!("0.{digits}").parse().ok()
}
