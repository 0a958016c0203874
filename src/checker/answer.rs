//! What checking a property gives.

use super::bounds::Bounds;
use super::evaluate::PrintedValue;
use super::multi::Tradeoff;
use super::policy::Policy;
use super::prism::Type;
use super::trail::Trail;

#[derive(Debug)]
pub struct Answer {
    pub value: Value,
    /// The value is imprecise because a threshold inside it is too close to call.
    pub is_in_doubt: bool,
    /// A path that shows why a Boolean is what it is.
    pub evidence: Option<Trail>,
    /// The policy behind each outermost `P`, `R` or `S`, if policies were asked for.
    pub policies: Vec<Policy>,
    /// What the `print` filters in the property list.
    pub printed: Vec<PrintedValue>,
}

#[derive(Debug)]
pub enum Value {
    One(Bounds, Type),
    /// The extremes of a value that differs among several states.
    Range {
        least: Bounds,
        greatest: Bounds,
        ty: Type,
    },
    Multi(Tradeoff),
}

impl Answer {
    /// The policies of the outermost operators, and then those of a `multi`, point by point.
    pub fn all_policies(&self) -> Vec<&Policy> {
        let mut policies: Vec<&Policy> = self.policies.iter().collect();
        if let Value::Multi(tradeoff) = &self.value {
            for point in &tradeoff.points {
                policies.extend(point.policies.iter().map(|(_, policy)| policy));
            }
        }
        policies
    }
}

impl Value {
    /// Whether the bounds are within this relative error. A `multi` sees to its own precision, so it always counts.
    pub(super) fn is_within(&self, precision: f64) -> bool {
        match self {
            Self::One(bounds, _) => bounds.is_within(precision),
            Self::Range { least, greatest, .. } => least.is_within(precision) && greatest.is_within(precision),
            Self::Multi(_) => true,
        }
    }
}
