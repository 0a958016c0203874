//! Quantities with units, which refuse bad values as a file is read.

use glam::{DAffine3, DQuat, DVec2, DVec3};
use serde::Deserialize;

macro_rules! unit {
    ($($(#[$doc:meta])* $name:ident: $noun:literal, $low:literal to $high:literal $symbol:literal;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Deserialize)]
        #[serde(try_from = "f64")]
        pub struct $name(pub f64);

        impl TryFrom<f64> for $name {
            type Error = String;
            fn try_from(value: f64) -> Result<Self, String> {
                if ($low..=$high).contains(&value) {
                    Ok(Self(value))
                } else {
                    Err(format!("{} must be from {} to {}{}, not {value}", $noun, $low, $high, $symbol))
                }
            }
        }
    )*};
}

unit! {
    /// The size of something.
    Length: "a size", 0.001 to 100.0 " m";
    /// A distance that may be zero.
    Distance: "a distance", 0.0 to 100.0 " m";
    Coordinate: "a coordinate", -100.0 to 100.0 " m";
    MetersPerSecond: "a speed", 0.001 to 20.0 " m/s";
    MetersPerSecondSquared: "an acceleration", 0.001 to 1000.0 " m/s²";
    Degrees: "an angle", -720.0 to 720.0 "°";
    /// An angle that something spans.
    Sweep: "this angle", 0.01 to 360.0 "°";
    DegreesPerSecond: "an angular speed", 0.1 to 10_000.0 " °/s";
    DegreesPerSecondSquared: "an angular acceleration", 0.1 to 100_000.0 " °/s²";
    Kilograms: "a mass", 0.001 to 10_000.0 " kg";
    Newtons: "a force", 0.1 to 100_000.0 " N";
    NewtonsPerMillimeter: "a spring constant", 0.1 to 10_000.0 " N/mm";
    SquareCentimeters: "a contact area", 0.01 to 10_000.0 " cm²";
    NewtonsPerSquareCentimeter: "a pressure", 0.1 to 100_000.0 " N/cm²";
    /// What a mesh's own unit is in metres.
    Scale: "a scale", 0.000_001 to 1000.0 "";
    /// A figure whose unit another field gives.
    Positive: "this figure", 0.000_001 to 10_000.0 "";
    Factor: "a factor", 0.0 to 10.0 "";
}

impl Degrees {
    pub fn radians(self) -> f64 {
        self.0.to_radians()
    }
}

/// How many there are of something: from 1 to 1000.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "i64")]
pub struct Count(pub usize);

impl TryFrom<i64> for Count {
    type Error = String;
    fn try_from(count: i64) -> Result<Self, String> {
        match usize::try_from(count) {
            Ok(count @ 1..=1000) => Ok(Self(count)),
            _ => Err(format!("a count must be from 1 to 1000, not {count}")),
        }
    }
}

/// A point in space.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(from = "(Coordinate, Coordinate, Coordinate)")]
pub struct Point(pub DVec3);

impl From<(Coordinate, Coordinate, Coordinate)> for Point {
    fn from((x, y, z): (Coordinate, Coordinate, Coordinate)) -> Self {
        Self(DVec3::new(x.0, y.0, z.0))
    }
}

/// A point on the floor.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(from = "(Coordinate, Coordinate)")]
pub struct PlanPoint(pub DVec2);

impl From<(Coordinate, Coordinate)> for PlanPoint {
    fn from((x, y): (Coordinate, Coordinate)) -> Self {
        Self(DVec2::new(x.0, y.0))
    }
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(from = "(Length, Length, Length)")]
pub struct Size(pub DVec3);

impl From<(Length, Length, Length)> for Size {
    fn from((x, y, z): (Length, Length, Length)) -> Self {
        Self(DVec3::new(x.0, y.0, z.0))
    }
}

/// A point, and how something is turned there: first by `roll` about x, then by `pitch` about y, and last by
/// `heading` about the vertical.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Placement {
    pub at: Point,
    pub heading: Degrees,
    pitch: Option<Degrees>,
    roll: Option<Degrees>,
}

impl Placement {
    pub fn world_from_local(&self) -> DAffine3 {
        let mut rotation = DQuat::from_rotation_z(self.heading.radians());
        if let Some(pitch) = self.pitch {
            rotation *= DQuat::from_rotation_y(pitch.radians());
        }
        if let Some(roll) = self.roll {
            rotation *= DQuat::from_rotation_x(roll.radians());
        }
        DAffine3::from_rotation_translation(rotation, self.at.0)
    }
}
