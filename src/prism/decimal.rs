//! Differences that cancel, worked out on the decimals that a modeller wrote.
//!
//! In binary, `1-0.7-0.3` is not 0, which would give a model an edge that it doesn't have,
//! and `1-0.999999999999` is wrong from its fifth digit on.

/// `a - b`.
#[inline]
pub fn difference(a: f64, b: f64) -> f64 {
    let plain = a - b;
    let cancels = plain != 0.0 && plain.abs() < a.abs() / 4.0 && (a != a as i64 as f64 || b != b as i64 as f64);
    if cancels { careful(a, b) } else { plain }
}

#[cold]
fn careful(a: f64, b: f64) -> f64 {
    let exact = || {
        let a = Decimal::of(a).filter(|decimal| decimal.is_short())?;
        let b = Decimal::of(b).filter(|decimal| decimal.is_short())?;
        let power = a.power.min(b.power);
        let scaled = |own: Decimal| own.digits.checked_mul(10i128.checked_pow(own.power.abs_diff(power))?);
        format!("{}e{power}", scaled(a)? - scaled(b)?).parse().ok()
    };
    exact().unwrap_or(a - b)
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
        let (digits, power) = text.split_once('e')?;
        let places = digits.split_once('.').map_or(0, |(_, fraction)| fraction.len()) as i32;
        Some(Self { digits: digits.replace('.', "").parse().ok()?, power: power.parse::<i32>().ok()? - places })
    }

    /// Whether it has no more than the 15 digits that always survive in a double. A longer one was rounded.
    pub fn is_short(self) -> bool {
        self.digits.abs() < 10i128.pow(15)
    }
}

/// For a number such as `0.99999999999999999`, whose nines leave a double too few digits: 1 minus it.
pub fn distance_from_one(text: &str) -> Option<f64> {
    let fraction = text.trim_start_matches('0').strip_prefix('.')?.trim_end_matches('0');
    if fraction.len() <= 15 || !fraction.starts_with("999") || !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let mut digits: Vec<u8> = fraction.bytes().map(|digit| b'9' - digit + b'0').collect();
    *digits.last_mut()? += 1;
    format!("0.{}", String::from_utf8(digits).ok()?).parse().ok()
}
