//! Holds the settings of speed and separation monitoring against the cell's own sensors and brakes.

use super::iso13855::{self, Edition};
use super::{LOGIC_TICKS, scanner_response_time};
use crate::scene::{Cell, Task};

/// Differences below this come from rounding.
const ROUNDING: f64 = 1e-6;

/// A setting of `ssmon` that lets the arm go faster than the cell's own figures would.
#[derive(Debug, PartialEq)]
pub struct KindSetting {
    pub name: &'static str,
    pub unit: &'static str,
    pub set_to: f64,
    /// What the cell has, or the standard asks for.
    pub due: f64,
}

/// With no scanner the mode never lets the arm move, so then there are none.
pub fn kind_settings(cell: &Cell) -> Vec<KindSetting> {
    let scanners = &cell.file.scanners;
    if scanners.is_empty() {
        return Vec::new();
    }
    let ssmon = &cell.file.modes.ssmon;
    let sensor_time = scanners.iter().map(scanner_response_time).fold(0.0, f64::max);
    let reaction_time = sensor_time + (cell.tick() * LOGIC_TICKS + cell.arm.reaction_time).seconds();
    let tolerance = scanners.iter().map(|scanner| scanner.tolerance.0).fold(0.0, f64::max);
    let intrusions = scanners.iter().map(|scanner| iso13855::intrusion(Edition::Of2010, scanner.at.0.z));

    let setting = |name, unit, set_to, due| KindSetting { name, unit, set_to, due };
    let lower_bounds = [
        setting("reaction_time", "s", ssmon.reaction_time.seconds(), reaction_time),
        setting("sensor_uncertainty", "m", ssmon.sensor_uncertainty.0, tolerance),
        setting("intrusion", "m", ssmon.intrusion.0, intrusions.fold(0.0, f64::max)),
        setting("operator_speed", "m/s", ssmon.operator_speed.0, iso13855::WALKING_SPEED),
    ];
    let mut kind: Vec<_> = lower_bounds.into_iter().filter(|setting| setting.set_to < setting.due - ROUNDING).collect();
    let braking = setting("deceleration", "m/s²", ssmon.deceleration.0, weakest_braking(cell));
    if braking.set_to > braking.due + ROUNDING {
        kind.push(braking);
    }
    kind
}

/// Of the arm's fastest point, over the program's moves, in m/s².
fn weakest_braking(cell: &Cell) -> f64 {
    let decelerations = cell.program.steps.iter().filter_map(|step| match &step.task {
        Task::Move(motion) if motion.leverage > ROUNDING => Some(motion.leverage * motion.max_acceleration),
        _ => None,
    });
    decelerations.fold(f64::INFINITY, f64::min)
}
