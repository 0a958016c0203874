//! Draws the values of a scenario's quantities for one run.

use indexmap::IndexMap;
use rand::RngExt;

use super::bounds::Bounds;
use crate::base::random::{self, Stream};
use crate::base::source::{Error, Result};
use crate::scenario::{Distribution, Scenario};
use crate::twin::Case;

/// Each distribution has its own stream, by name, so adding one leaves the others' draws as they were.
pub fn draw_case(scenario: &Scenario, seed: u64, index: u64) -> Case {
    let mut values = Vec::with_capacity(scenario.quantities.len());
    for distribution in &scenario.distributions {
        let first_quantity = values.len();
        let random = &mut random::stream(seed, index, &scenario.quantities[first_quantity].name);
        match distribution {
            Distribution::Uniform { min, max, .. } => values.push(uniform(random, *min, *max)),
            Distribution::Normal { mean, deviation, min, max, .. } => {
                values.push(truncated_normal(random, *mean, *deviation, *min, *max))
            }
            Distribution::Choice { values: choices, .. } => values.push(choices[random.random_range(0..choices.len())]),
            Distribution::Chance { probability, .. } => values.push(f64::from(random.random::<f64>() < *probability)),
            Distribution::Simplex { total, parts } => {
                let quantities = first_quantity..first_quantity + parts.len();
                let bounds: Vec<_> = quantities.map(|quantity| Bounds::of(scenario, quantity)).collect();
                values.extend(simplex(random, **total, &bounds));
            }
        }
    }
    Case { seed, index, values }
}

/// A case with the values that a user gave, in the place of drawn ones.
pub fn choose_case(scenario: &Scenario, seed: u64, index: u64, values: &[f64]) -> Result<Case> {
    if scenario.allows(values) {
        return Ok(Case { seed, index, values: values.to_vec() });
    }
    let mut ranges = Vec::new();
    for quantity in &scenario.quantities {
        ranges.push(format!("{} from {} to {}", quantity.name, quantity.range.start(), quantity.range.end()));
    }
    Err(Error::new(format!("--values needs, in this order: {}", ranges.join(", "))))
}

/// A run's values, by the names of their quantities.
pub fn named_values(scenario: &Scenario, values: &[f64]) -> IndexMap<String, f64> {
    let names = scenario.quantities.iter().map(|quantity| quantity.name.to_string());
    names.zip(values.iter().copied()).collect()
}

fn uniform(random: &mut Stream, min: f64, max: f64) -> f64 {
    (min + (max - min) * random.random::<f64>()).min(max)
}

/// By rejection from an even draw. Beyond 8 deviations lies less than a float can tell.
fn truncated_normal(random: &mut Stream, mean: f64, deviation: f64, min: f64, max: f64) -> f64 {
    let low = min.max(mean - 8.0 * deviation);
    let high = max.min(mean + 8.0 * deviation);
    loop {
        let value = uniform(random, low, high);
        let relative_density = (-((value - mean) / deviation).powi(2) / 2.0).exp();
        if random.random::<f64>() < relative_density {
            return value;
        }
    }
}

/// Parts within `bounds` that add up to `total`, every such split equally likely. The bounds must allow one.
fn simplex(random: &mut Stream, total: f64, bounds: &[Bounds]) -> Vec<f64> {
    let widths: Vec<f64> = bounds.iter().map(|part| part.width()).collect();
    let room: f64 = widths.iter().sum();
    let spare = total - bounds.iter().map(|part| part.min).sum::<f64>();
    // Near the upper bounds, it is the shortfall from them that is shared out.
    let is_mirrored = spare > room / 2.0;
    let amount = if is_mirrored { room - spare } else { spare };
    let shares = if amount > 1e-12 * room { share_out(random, amount, &widths) } else { vec![0.0; widths.len()] };

    let mut values = Vec::with_capacity(bounds.len());
    for (share, part) in shares.into_iter().zip(bounds) {
        let value = if is_mirrored { part.max - share } else { part.min + share };
        values.push(part.clamp(value));
    }
    values
}

/// Shares from 0 to their `widths` that add up to `amount`, every such split equally likely.
///
/// The method is exact. All shares but the widest are drawn from exponentials of one rate, cut off at their widths,
/// and the widest takes the rest. That favours a split by exp(rate × rest), so it is kept with probability
/// exp(-rate × rest). The rate only sets the pace: chosen so that the mean sum is the amount, it gives a prompt
/// answer even where the bounds barely reach.
fn share_out(random: &mut Stream, amount: f64, widths: &[f64]) -> Vec<f64> {
    let widest = (0..widths.len()).max_by(|a, b| widths[*a].total_cmp(&widths[*b])).unwrap_or_default();
    let rate = balancing_rate(amount, widths);
    let mut shares = vec![0.0; widths.len()];
    loop {
        for (share, width) in shares.iter_mut().zip(widths) {
            *share = truncated_exponential(random, rate, *width);
        }
        shares[widest] = 0.0;
        let rest = amount - shares.iter().sum::<f64>();
        if (0.0..=widths[widest]).contains(&rest) && random.random::<f64>() < (-rate * rest).exp() {
            shares[widest] = rest;
            return shares;
        }
    }
}

/// From 0 to `width`, by inversion: -ln(1 - u (1 - exp(-rate × width))) / rate, for an even draw u.
fn truncated_exponential(random: &mut Stream, rate: f64, width: f64) -> f64 {
    -(random.random::<f64>() * (-rate * width).exp_m1()).ln_1p() / rate
}

fn mean_of_truncated_exponential(rate: f64, width: f64) -> f64 {
    // For a small rate the two terms cancel, and the distribution is as good as even.
    if rate * width < 1e-4 { width / 2.0 } else { 1.0 / rate - width / (rate * width).exp_m1() }
}

/// The rate at which exponentials, cut off at `widths`, have means that add up to `amount`. It is found by bisection.
fn balancing_rate(amount: f64, widths: &[f64]) -> f64 {
    let mut low = 0.0;
    let mut high = widths.len() as f64 / amount;
    for _ in 0..20 {
        let rate = f64::midpoint(low, high);
        let mean_sum: f64 = widths.iter().map(|width| mean_of_truncated_exponential(rate, *width)).sum();
        if mean_sum > amount {
            low = rate;
        } else {
            high = rate;
        }
    }
    high
}

#[cfg(test)]
mod tests {
    use super::*;

    const DRAWS: usize = 100_000;

    fn between(min: f64, max: f64) -> Bounds {
        Bounds { min, max }
    }

    /// The mean of `measure` over many splits, each of which is checked against the total and the bounds.
    fn mean(total: f64, bounds: &[Bounds], draws: usize, measure: impl Fn(&[f64]) -> f64) -> f64 {
        let random = &mut random::stream(1, 0, "test");
        let mut sum = 0.0;
        for _ in 0..draws {
            let parts = simplex(random, total, bounds);
            assert!((parts.iter().sum::<f64>() - total).abs() < 1e-9, "{parts:?}");
            assert!(parts.iter().zip(bounds).all(|(part, bounds)| bounds.contains(*part)), "{parts:?}");
            sum += measure(&parts);
        }
        sum / draws as f64
    }

    #[test]
    fn a_free_simplex_is_uniform() {
        for part in 0..3 {
            let share = mean(1.0, &[between(0.0, 1.0); 3], DRAWS, |parts| f64::from(parts[part] > 0.5));
            assert!((share - 0.25).abs() < 0.005, "{share}");
        }
    }

    #[test]
    fn upper_bounds_keep_it_uniform() {
        let bounds = [between(0.0, 1.0), between(0.0, 1.0), between(0.0, 0.25), between(0.0, 0.1)];
        assert!((mean(1.0, &bounds, DRAWS, |parts| parts[2]) - 0.1187).abs() < 0.0008);
        assert!((mean(1.0, &bounds, DRAWS, |parts| parts[3]) - 0.0490).abs() < 0.0004);
    }

    #[test]
    fn lower_bounds_shift_it() {
        let bounds = [between(1.0, 2.0), between(2.0, 3.0), between(3.0, 4.0)];
        let share = mean(7.0, &bounds, DRAWS, |parts| f64::from(parts[0] > 1.5));
        assert!((share - 0.25).abs() < 0.005, "{share}");
    }

    #[test]
    fn bounds_that_barely_reach_give_a_prompt_answer() {
        let tight = mean(1.0, &[between(0.0, 0.250_000_1); 4], 10_000, |parts| parts[0]);
        assert!((tight - 0.25).abs() < 1e-8);
        assert_eq!(mean(1.0, &[between(0.0, 0.25); 4], 10, |parts| parts[0]), 0.25);
        let wide_and_narrow = [between(0.0, 1.0), between(0.0, 1e-6)].repeat(30);
        assert!((mean(1.0, &wide_and_narrow, 2_000, |parts| parts[0]) - 1.0 / 30.0).abs() < 0.003);
    }

    #[test]
    fn a_normal_keeps_its_spread_and_its_bounds() {
        let random = &mut random::stream(1, 0, "test");
        let values: Vec<_> = (0..DRAWS).map(|_| truncated_normal(random, 1.0, 0.1, 1.0, 50.0)).collect();
        let within_one_deviation = values.iter().filter(|value| **value < 1.1).count() as f64 / DRAWS as f64;
        assert!((within_one_deviation - 0.6827).abs() < 0.005);
        assert!(values.iter().all(|value| *value >= 1.0));
    }
}
