//! What a cell must say about a robot that its URDF doesn't.

use std::f64::consts::FRAC_PI_2;
use std::str::FromStr;

use glam::DAffine3;
use serde::Deserialize;

use crate::base::source::{Entries, Text};
use crate::base::time::Time;
use crate::base::units::{DegreesPerSecondSquared, Kilograms, MetersPerSecondSquared};

/// What a cell must add to a URDF.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct UrdfSettings {
    pub reaction_time: Time,
    pub acceleration: DegreesPerSecondSquared,
    /// Of every joint that slides. An arm with one needs this.
    #[serde(default)]
    pub sliding_acceleration: Option<MetersPerSecondSquared>,
    /// The link that carries the gripper.
    #[serde(default)]
    pub flange: Option<String>,
    #[serde(default)]
    pub flange_axis: FlangeAxis,
    /// In the place of the sum of the moving links' masses.
    #[serde(default)]
    pub moving_mass: Option<Kilograms>,
    /// Each package's folder, from that of the cell.
    #[serde(default)]
    pub packages: Entries<Text>,
    /// The values of a xacro's arguments.
    #[serde(default)]
    pub args: Entries<Text>,
}

impl UrdfSettings {
    /// For looking at a robot outside any cell. How the arm stops is made up, since its shape doesn't depend on that.
    pub fn for_inspection() -> Self {
        Self {
            reaction_time: Time::ZERO,
            acceleration: DegreesPerSecondSquared(1.0),
            sliding_acceleration: Some(MetersPerSecondSquared(1.0)),
            flange: None,
            flange_axis: FlangeAxis::default(),
            moving_mass: None,
            args: Entries::default(),
            packages: Entries::default(),
        }
    }
}

/// The axis of the flange's link along which the gripper points.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq)]
pub enum FlangeAxis {
    X,
    Y,
    #[default]
    Z,
}

impl FlangeAxis {
    /// The twin's flange has this axis as its z.
    pub(super) fn link_from_flange(self) -> DAffine3 {
        match self {
            Self::X => DAffine3::from_rotation_y(FRAC_PI_2),
            Self::Y => DAffine3::from_rotation_x(-FRAC_PI_2),
            Self::Z => DAffine3::IDENTITY,
        }
    }
}

impl FromStr for FlangeAxis {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "x" | "X" => Ok(Self::X),
            "y" | "Y" => Ok(Self::Y),
            "z" | "Z" => Ok(Self::Z),
            _ => Err("an axis is x, y or z"),
        }
    }
}
