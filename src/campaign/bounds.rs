//! The least and the greatest value that a quantity can have.

use crate::scenario::Scenario;

#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub min: f64,
    pub max: f64,
}

impl Bounds {
    /// Of the scenario's quantity with this index.
    pub fn of(scenario: &Scenario, quantity: usize) -> Self {
        let range = &scenario.quantities[quantity].range;
        Self { min: *range.start(), max: *range.end() }
    }

    pub fn width(self) -> f64 {
        self.max - self.min
    }

    pub fn contains(self, value: f64) -> bool {
        (self.min..=self.max).contains(&value)
    }

    pub fn clamp(self, value: f64) -> f64 {
        value.clamp(self.min, self.max)
    }
}
