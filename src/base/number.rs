//! Rounding, for figures that people read.

/// The nearest number with this many significant digits, so that 0.15 is not 0.15000000000000002.
pub fn significant(value: f64, digits: usize) -> f64 {
    let decimals = digits - 1;
    format!("{value:.decimals$e}").parse().unwrap_or(value)
}

/// Rounds to three decimals, which is how lengths, speeds and measures are given.
pub fn thousandths(value: f64) -> f64 {
    (value * 1e3).round() / 1e3
}

/// For an axis: the least of 1, 2, 5, 10, 20 and so on, or their tenths, that is no less than `least`.
pub fn round_step(least: f64) -> f64 {
    let decade = if least > 0.0 { 10_f64.powf(least.log10().floor()) } else { 1.0 };
    let steps = [decade, 2.0 * decade, 5.0 * decade];
    steps.into_iter().find(|step| *step >= least).unwrap_or(10.0 * decade)
}
