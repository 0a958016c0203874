//! The settings of the safety modes, and the formula of ISO/TS 15066 for speed and separation monitoring.
//!
//! It is taken second-hand, from vendors' manuals. Nothing here claims conformity with the standard.

use serde::Deserialize;

use super::body::Region;
use super::signals::SafetyMode;
use crate::base::source::Spanned;
use crate::base::time::Time;
use crate::base::units::{Distance, Length, MetersPerSecond, MetersPerSecondSquared};

/// The settings of the safety modes that let an arm move. In a mode that has none, the arms stand still.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Modes {
    pub ssmon: Option<Separation>,
    pub pflim: Option<ForceLimiting>,
    pub hguid: Option<HandGuiding>,
}

impl Modes {
    pub fn has_settings_for(&self, mode: SafetyMode) -> bool {
        match mode {
            SafetyMode::SpeedAndSeparation => self.ssmon.is_some(),
            SafetyMode::PowerAndForce => self.pflim.is_some(),
            SafetyMode::HandGuiding => self.hguid.is_some(),
            SafetyMode::Normal | SafetyMode::MonitoredStop | SafetyMode::Stopped => true,
        }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ForceLimiting {
    /// The arm goes no faster than the weakest of these allows.
    pub regions: Spanned<Vec<Region>>,
    /// Where a move can clamp one of these, it goes no faster than that allows either.
    #[serde(default)]
    pub clamped: Vec<Region>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct HandGuiding {
    pub speed: MetersPerSecond,
    /// A guiding hand holds the tool when it is this near to the gripper.
    pub grasp: Length,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Separation {
    pub operator_speed: MetersPerSecond,
    /// From the intrusion to the start of braking.
    pub reaction_time: Time,
    pub deceleration: MetersPerSecondSquared,
    /// How far a body can reach past what the sensor sees.
    pub intrusion: Distance,
    pub sensor_uncertainty: Distance,
    robot_uncertainty: Distance,
}

impl Separation {
    /// The protective distance for an arm at `speed`: S = v_h (T_r + T_s) + v_r T_r + v_r² / 2a + C + Z_d + Z_r.
    pub fn distance_needed(&self, speed: f64) -> f64 {
        let reaction = self.reaction_time.seconds();
        let stopping = speed / self.deceleration.0;
        let margins = self.intrusion.0 + self.sensor_uncertainty.0 + self.robot_uncertainty.0;
        self.operator_speed.0 * (reaction + stopping) + speed * reaction + speed * stopping / 2.0 + margins
    }

    /// The speed for which `distance` is just enough: the root of that formula, which is quadratic in the speed.
    pub fn allowed_speed(&self, distance: f64) -> f64 {
        let spare = (distance - self.distance_needed(0.0)).max(0.0);
        let b = self.deceleration.0 * self.reaction_time.seconds() + self.operator_speed.0;
        ((b * b + 2.0 * self.deceleration.0 * spare).sqrt() - b).max(0.0)
    }
}
