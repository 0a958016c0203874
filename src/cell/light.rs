//! Notification lights, which the safety controller sets.

use serde::Deserialize;

use crate::base::source::Text;
use crate::base::units::Point;
use crate::controller::ValueType;

/// It is lit at every value but its first.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(not(feature = "viewer"), allow(dead_code, reason = "only the viewer draws it"))]
pub struct Light {
    pub signal: Text,
    pub values: ValueType,
    pub colour: Colour,
    pub at: Point,
}

#[derive(Clone, Copy, Debug, Deserialize)]
pub enum Colour {
    Red,
    Amber,
    Green,
    Blue,
    White,
}
