//! The quantities that vary from run to run, and their distributions.

use std::ops::RangeInclusive;

use serde::{Deserialize, Deserializer, de};

use crate::base::source::{Result, Source, Spanned, Text};

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Distribution {
    Uniform {
        name: Text,
        min: f64,
        max: f64,
    },
    /// Cut off at `min` and `max`.
    Normal {
        name: Text,
        mean: f64,
        deviation: f64,
        min: f64,
        max: f64,
    },
    /// One of the values, each as likely as the others.
    Choice {
        name: Text,
        values: Vec<f64>,
    },
    /// 1 with this probability, and otherwise 0.
    Chance {
        name: Text,
        probability: f64,
    },
    /// Parts that add up to `total`, with every such split within their bounds equally likely.
    Simplex {
        total: Spanned<f64>,
        parts: Vec<Part>,
    },
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Part {
    pub name: Text,
    #[serde(default)]
    pub min: f64,
    #[serde(default)]
    pub max: Option<f64>,
}

/// A quantity, and the values that it can take.
#[derive(Clone, Debug)]
pub struct Quantity {
    pub name: Text,
    pub range: RangeInclusive<f64>,
}

impl Distribution {
    /// The quantities that this draws, in order.
    pub(super) fn quantities(&self, source: &Source) -> Result<Vec<Quantity>> {
        let needs = |name: &Text, what: &str| Err(source.error_at(name, format!("`{name}` needs {what}")));
        let one = |name: &Text, min: f64, max: f64| Ok(vec![Quantity::new(source, name, min, max)?]);
        match self {
            Self::Uniform { name, min, max } => one(name, *min, *max),
            Self::Normal { name, mean, deviation, min, max } => {
                if !((*min..=*max).contains(mean) && deviation.is_finite() && *deviation > 0.0) {
                    return needs(name, "a mean within its bounds and a deviation above 0");
                }
                one(name, *min, *max)
            }
            Self::Choice { name, values } => {
                if values.is_empty() || values.iter().any(|value| !value.is_finite()) {
                    return needs(name, "finite values to choose from");
                }
                let least = values.iter().copied().fold(f64::INFINITY, f64::min);
                let greatest = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
                one(name, least, greatest)
            }
            Self::Chance { name, probability } => {
                if !(0.0..=1.0).contains(probability) {
                    return needs(name, "a probability from 0 to 1");
                }
                one(name, 0.0, 1.0)
            }
            Self::Simplex { total, parts } => simplex_quantities(source, total, parts),
        }
    }
}

fn simplex_quantities(source: &Source, total: &Spanned<f64>, parts: &[Part]) -> Result<Vec<Quantity>> {
    let least: f64 = parts.iter().map(|part| part.min).sum();
    let most: f64 = parts.iter().map(|part| part.max.unwrap_or(f64::INFINITY)).sum();
    // Bounds such as 0.1 and 0.2 must be able to make 0.3.
    let rounding = 1e-12 * total.abs();
    if parts.is_empty() || !total.is_finite() || !(least - rounding..=most + rounding).contains(total) {
        let message = format!("the parts can't add up to {total}: their bounds allow {least} to {most}");
        return Err(source.error_at(total, message));
    }
    let spare = (**total - least).max(0.0);
    let quantity = |part: &Part| {
        let with_all_the_spare = part.min + spare;
        // A bound that is no number is kept, so that it is refused.
        let own_bound = part.max.filter(|max| max.is_nan() || *max < with_all_the_spare);
        Quantity::new(source, &part.name, part.min, own_bound.unwrap_or(with_all_the_spare))
    };
    parts.iter().map(quantity).collect()
}

impl Quantity {
    fn new(source: &Source, name: &Text, min: f64, max: f64) -> Result<Self> {
        if min.abs() < 1e9 && max.abs() < 1e9 && min <= max {
            Ok(Self { name: name.clone(), range: min..=max })
        } else {
            Err(source.error_at(name, format!("`{name}` needs finite bounds, the lower one first")))
        }
    }
}

/// The values that an amount may take, and what an error calls it.
pub(super) struct Allowed {
    pub noun: &'static str,
    pub range: RangeInclusive<f64>,
    pub unit: &'static str,
}

impl Allowed {
    pub const fn time(noun: &'static str) -> Self {
        Self { noun, range: 0.0..=86_400.0, unit: "s" }
    }

    pub const fn distance(noun: &'static str) -> Self {
        Self { noun, range: 0.0..=100.0, unit: "m" }
    }

    /// How fast a person may get about.
    pub const fn pace(noun: &'static str) -> Self {
        Self { noun, range: 0.05..=10.0, unit: "m/s" }
    }

    pub const fn share(noun: &'static str) -> Self {
        Self { noun, range: 0.0..=1.0, unit: "" }
    }
}

/// A number, or the name of a quantity, as a scenario writes it.
#[derive(Clone, Debug)]
pub enum AmountFile {
    Fixed(f64),
    Named(String),
}

impl<'de> Deserialize<'de> for AmountFile {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let written = <&ron::value::RawValue>::deserialize(deserializer)?;
        let amount = written.into_rust().map(Self::Fixed).or_else(|_| written.into_rust().map(Self::Named));
        amount.map_err(|_| de::Error::custom("expected a number, or the name of a quantity in quotes"))
    }
}

#[derive(Clone, Debug)]
pub struct Amount {
    /// The position of the quantity, if this is one.
    quantity: Option<usize>,
    pub range: RangeInclusive<f64>,
}

impl Amount {
    /// Resolves `written`, and checks that all its values are `allowed`.
    pub(super) fn resolve(
        source: &Source,
        written: &Spanned<AmountFile>,
        quantities: &[Quantity],
        allowed: Allowed,
    ) -> Result<Self> {
        let amount = match &**written {
            AmountFile::Fixed(value) => Self { quantity: None, range: *value..=*value },
            AmountFile::Named(name) => {
                let known = quantities.iter().map(|quantity| &quantity.name);
                let quantity = source.lookup("quantity", &written.with(name.clone()), known)?;
                Self { quantity: Some(quantity), range: quantities[quantity].range.clone() }
            }
        };
        let Allowed { noun, range, unit } = allowed;
        for value in [amount.range.start(), amount.range.end()] {
            if !range.contains(value) {
                let bounds = format!("{} to {} {unit}", range.start(), range.end());
                let message = format!("{noun} must be from {}, but this can be {value}", bounds.trim_end());
                return Err(source.error_at(written, message));
            }
        }
        Ok(amount)
    }

    /// The value in a run where the quantities have `values`.
    pub fn value(&self, values: &[f64]) -> f64 {
        self.quantity.map_or(*self.range.start(), |quantity| values[quantity])
    }
}
