//! Exact time: whole nanoseconds, read from and written as decimal seconds.

use std::fmt;
use std::ops::{Add, Mul, Sub};
use std::time::Duration;

use serde::Deserialize;

const NANOS_PER_SECOND: i64 = 1_000_000_000;
/// The decimals of a second that a time has.
const DECIMALS: u32 = 9;
/// Any number of this many digits fits in an `i64`. No more decimals of a number are read.
const MAX_DIGITS: usize = 18;

/// An instant or a duration. In a RON file: seconds, from 0 to a day. Its arithmetic saturates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "f64")]
pub struct Time(i64);

impl Time {
    pub const ZERO: Self = Self(0);
    pub const MAX: Self = Self(i64::MAX);

    pub const fn from_nanos(nanos: i64) -> Self {
        Self(nanos)
    }

    pub fn from_seconds(seconds: f64) -> Self {
        Self((seconds * NANOS_PER_SECOND as f64).round() as i64)
    }

    pub const fn nanos(self) -> i64 {
        self.0
    }

    pub fn seconds(self) -> f64 {
        self.0 as f64 / NANOS_PER_SECOND as f64
    }

    /// Reads a decimal number without going through a float, to the nearest nanosecond.
    pub fn parse(text: &str, unit: Unit) -> Option<Self> {
        if unit == Unit::SECONDS
            && let Some(time) = Self::parse_plain(text.as_bytes())
        {
            return Some(time);
        }
        let nanos = Decimal::parse(text)?.in_nanos(unit)?;
        i64::try_from(nanos).ok().map(Self)
    }

    /// The common case, in one pass: short, in seconds, with no sign and at most nine decimals.
    #[inline]
    pub fn parse_plain(text: &[u8]) -> Option<Self> {
        if text.is_empty() || text.len() > MAX_DIGITS {
            return None;
        }
        let mut digits = 0_i64;
        let mut point = None;
        for (position, &byte) in text.iter().enumerate() {
            match byte {
                b'0'..=b'9' => digits = digits * 10 + i64::from(byte - b'0'),
                b'.' if point.is_none() && position > 0 => point = Some(position),
                _ => return None,
            }
        }
        let decimals = point.map_or(0, |point| text.len() - point - 1) as u32;
        let missing_decimals = DECIMALS.checked_sub(decimals)?;
        digits.checked_mul(10_i64.pow(missing_decimals)).map(Self)
    }
}

/// The number `sign` × `digits` × 10^`exponent`.
struct Decimal {
    sign: i128,
    digits: i128,
    exponent: i32,
}

impl Decimal {
    fn parse(text: &str) -> Option<Self> {
        let sign = if text.starts_with('-') { -1 } else { 1 };
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        let (mantissa, exponent) = match unsigned.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, exponent.parse::<i16>().ok()?),
            None => (unsigned, 0),
        };
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        if whole.is_empty() && fraction.is_empty() {
            return None;
        }
        if !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let fraction = &fraction[..fraction.len().min(MAX_DIGITS)];
        let mut digits = 0_i128;
        for digit in whole.bytes().chain(fraction.bytes()) {
            digits = digits.checked_mul(10)?.checked_add(i128::from(digit - b'0'))?;
        }
        Some(Self { sign, digits, exponent: i32::from(exponent) - fraction.len() as i32 })
    }

    /// Halves are rounded away from zero. None if it is too large.
    fn in_nanos(&self, unit: Unit) -> Option<i128> {
        let unscaled = self.digits.checked_mul(unit.nanos.into())?;
        let scale = 10_i128.checked_pow(self.exponent.unsigned_abs());
        let magnitude = if self.exponent >= 0 {
            unscaled.checked_mul(scale?)?
        } else if let Some(scale) = scale {
            unscaled.checked_add(scale / 2)? / scale
        } else {
            0
        };
        Some(self.sign * magnitude)
    }
}

impl From<Duration> for Time {
    fn from(duration: Duration) -> Self {
        Self(duration.as_nanos().try_into().unwrap_or(i64::MAX))
    }
}

/// A negative time becomes no time.
impl From<Time> for Duration {
    fn from(time: Time) -> Self {
        Self::from_nanos(time.0.try_into().unwrap_or(0))
    }
}

/// A unit of time that may follow a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unit {
    nanos: i64,
}

impl Unit {
    pub const SECONDS: Self = Self { nanos: NANOS_PER_SECOND };
    /// Each with its symbol.
    pub const ALL: [(&str, Self); 8] = [
        ("ns", Self { nanos: 1 }),
        ("us", Self { nanos: 1_000 }),
        ("µs", Self { nanos: 1_000 }),
        ("ms", Self { nanos: 1_000_000 }),
        ("s", Self::SECONDS),
        ("min", Self { nanos: 60 * NANOS_PER_SECOND }),
        ("h", Self { nanos: 3600 * NANOS_PER_SECOND }),
        ("d", Self { nanos: 86_400 * NANOS_PER_SECOND }),
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().find(|(symbol, _)| *symbol == name).map(|(_, unit)| *unit)
    }
}

impl TryFrom<f64> for Time {
    type Error = String;
    fn try_from(seconds: f64) -> Result<Self, String> {
        if (0.0..=86_400.0).contains(&seconds) {
            Ok(Self::from_seconds(seconds))
        } else {
            Err(format!("a time must be from 0 to 86400 s, not {seconds}"))
        }
    }
}

/// Seconds, with as many decimals as it takes and no more.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let sign = if self.0 < 0 { "-" } else { "" };
        let whole = (self.0 / NANOS_PER_SECOND).abs();
        let mut fraction = (self.0 % NANOS_PER_SECOND).abs();
        if fraction == 0 {
            return write!(f, "{sign}{whole}");
        }
        let mut decimals = DECIMALS as usize;
        while fraction % 10 == 0 {
            fraction /= 10;
            decimals -= 1;
        }
        write!(f, "{sign}{whole}.{fraction:0decimals$}")
    }
}

impl Add for Time {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sub for Time {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Mul<u32> for Time {
    type Output = Self;
    fn mul(self, times: u32) -> Self {
        Self(self.0.saturating_mul(times.into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_are_exact() {
        for (text, nanos) in [
            ("0.3", 300_000_000),
            ("0.30000000000000004", 300_000_000),
            ("-1.5", -1_500_000_000),
            (".5", 500_000_000),
            ("2.5e-4", 250_000),
            ("1E3", 1_000_000_000_000),
            ("1700000000.123456789", 1_700_000_000_123_456_789),
            ("1e-300", 0),
        ] {
            assert_eq!(Time::parse(text, Unit::SECONDS), Some(Time(nanos)), "{text}");
        }
        for text in ["", ".", "1.2.3", "1e", "NaN", "inf", "1e300", "99999999999", "1 2"] {
            assert_eq!(Time::parse(text, Unit::SECONDS), None, "{text}");
        }
    }

    #[test]
    fn written_times_read_back() {
        for text in ["0", "1", "-0.25", "12.00002", "0.000000001"] {
            assert_eq!(Time::parse(text, Unit::SECONDS).unwrap().to_string(), text);
        }
    }
}
