//! Holds the settings of speed and separation monitoring against the cell's own sensors and brakes.

use super::standards::iso13855::{self, Edition};
use super::watch::logic_time;
use crate::cell::{Cell, Robot};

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

/// With no scanner the mode never lets an arm move, so then there are none.
pub fn kind_settings(cell: &Cell) -> Vec<KindSetting> {
    let Some(ssmon) = &cell.modes.ssmon else { return Vec::new() };
    let Some(sensor_time) = cell.fans().map(|(safeguard, _)| cell.safeguards[safeguard].response_time).max() else {
        return Vec::new();
    };
    let arm_time = cell.robots.iter().map(|robot| robot.arm.reaction_time).max().unwrap_or_default();
    let reaction_time = (sensor_time + logic_time(cell) + arm_time).seconds();
    let tolerance = cell.fans().map(|(_, fan)| fan.tolerance).fold(0.0, f64::max);
    let intrusion = cell.fans().map(|(_, fan)| iso13855::intrusion(Edition::Of2010, fan.origin.z)).fold(0.0, f64::max);

    let setting = |name, unit, set_to, due| KindSetting { name, unit, set_to, due };
    let lower_bounds = [
        setting("reaction_time", "s", ssmon.reaction_time.seconds(), reaction_time),
        setting("sensor_uncertainty", "m", ssmon.sensor_uncertainty.0, tolerance),
        setting("intrusion", "m", ssmon.intrusion.0, intrusion),
        setting("operator_speed", "m/s", ssmon.operator_speed.0, iso13855::WALKING_SPEED),
    ];
    let mut kind: Vec<_> = lower_bounds.into_iter().filter(|setting| setting.set_to < setting.due - ROUNDING).collect();
    let braking = setting("deceleration", "m/s²", ssmon.deceleration.0, weakest_braking(cell));
    if braking.set_to > braking.due + ROUNDING {
        kind.push(braking);
    }
    kind
}

/// Of an arm's fastest point, over the moves of all programs, in m/s².
fn weakest_braking(cell: &Cell) -> f64 {
    let mut weakest = f64::INFINITY;
    for Robot { arm, program, .. } in &cell.robots {
        for motion in program.motions().filter(|motion| motion.leverage > ROUNDING) {
            let braking_time = arm.longest_stop(motion) - arm.reaction_time.seconds();
            weakest = weakest.min(motion.leverage * motion.top_rate() / braking_time);
        }
    }
    weakest
}
