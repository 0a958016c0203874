//! Where an arm can clamp a person, and the speed at which none of a move's contacts passes its limit.

use serde::Serialize;

use super::cause::Cause;
use crate::base::number::thousandths;
use crate::cell::{Cell, Region, Trap, traps_of};

/// The head may not be hit at all. That of a short adult who stands begins at this height, in metres.
pub const LOWEST_HEAD: f64 = 1.25;

/// Where one move comes near enough to one fixture to clamp a body part.
#[derive(Clone, Debug, Serialize)]
pub struct TrappingPoint {
    pub robot: String,
    /// From 1.
    pub step: usize,
    /// A fixture, the floor, or the part in a station.
    pub against: String,
    /// Of the arm's axis, where the gap is least.
    pub at: [f64; 3],
    /// In metres.
    pub gap: f64,
    /// The body region that allows the least speed.
    pub region: String,
    /// These are of the arm's fastest point, in m/s. No speed is safe for an arm that drives on against a person.
    pub safe_speed: f64,
    pub programmed_speed: f64,
}

/// By robot, by step, and then the one with the least safe speed first.
pub fn trapping_points(cell: &Cell) -> Vec<TrappingPoint> {
    let mut points = Vec::new();
    for (index, robot) in cell.robots.iter().enumerate() {
        for step in 0..robot.program.steps.len() {
            let Some(motion) = robot.program.motion(step) else { continue };
            let mut traps = traps_of(cell, index, step, &below_the_head());
            traps.sort_by(|a, b| a.safe_speed.total_cmp(&b.safe_speed).then(a.gap.total_cmp(&b.gap)));
            points.extend(traps.into_iter().map(|Trap { against, at, gap, region, safe_speed }| TrappingPoint {
                robot: robot.name.to_string(),
                step: step + 1,
                against,
                at: at.as_dvec3().to_array().map(thousandths),
                gap: thousandths(gap.max(0.0).into()),
                region: region.to_string(),
                safe_speed: (safe_speed * 1e3).floor() / 1e3,
                programmed_speed: thousandths(motion.top_speed()),
            }));
        }
    }
    points
}

/// Of the arm's fastest point, in m/s. None if it is below the `slowest` that matters, or can't be told.
pub fn harmless_speed(cell: &Cell, robot: usize, step: usize, slowest: f64) -> Option<f64> {
    let arm = &cell.robots[robot].arm;
    let is_holding = cell.robots[robot].program.motion(step)?.is_holding;
    let [link, gripper, part] = arm.impactors();
    let impactors = if is_holding { vec![link, gripper, part] } else { vec![link, gripper] };
    // On an edge it is the pressure that decides.
    if impactors[1..].iter().any(|impactor| impactor.area.is_none()) {
        return None;
    }
    let regions = below_the_head();
    let mut speed = f64::INFINITY;
    for region in &regions {
        for impactor in &impactors {
            speed = speed.min(cell.people.limits(*region).allowed_free_speed(impactor));
        }
    }
    let meets_a_head = || {
        let shapes = Cause::Move { robot, step, share: 1.0 }.shapes(cell);
        shapes.iter().any(|shape| f64::from(shape.bounds().max.z) > LOWEST_HEAD)
    };
    if speed < slowest || meets_a_head() {
        return None;
    }
    Some(traps_of(cell, robot, step, &regions).iter().map(|trap| trap.safe_speed).fold(speed, f64::min))
}

fn below_the_head() -> Vec<Region> {
    let regions = Region::ALL.into_iter().map(|(region, _)| region);
    regions.filter(|region| !matches!(region, Region::Skull | Region::Face)).collect()
}
