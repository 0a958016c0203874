//! Works out one move: its path in joint space, and how fast the arm can follow that.

use glam::DAffine3;

use super::arm::Arm;
use super::program::Motion;
use crate::base::geometry::Capsule;
use crate::cell::kinematics::{FLANGE, JointAngles};

/// A move is measured at its start and at this many poses after that, or more if its path has more.
const SAMPLES: usize = 64;
/// Stands for no motion at all, where a rate is divided by it.
const TINY: f64 = 1e-9;
/// The poses of a straight line are no further apart than these, in metres and radians.
const LINE_STEP: f64 = 0.01;
const TURN_STEP: f64 = 0.02;
/// A joint that turns more than this between two of them, in radians, is flipping over.
const GREATEST_TURN: f64 = 0.3;

/// What a programmed speed is the speed of, in m/s.
#[derive(Clone, Copy)]
pub enum Pace {
    FastestPoint(f64),
    Tool(f64),
}

/// Joint angles that take the tool along a straight line, turning it evenly.
///
/// The error is the share of the way at which the arm can't go on.
pub fn straight_line(arm: &Arm, from: &JointAngles, world_from_flange: &DAffine3) -> Result<Vec<JointAngles>, f64> {
    let flange_from_tool = arm.flange_from_tool();
    let (_, start_rotation, start) =
        (arm.chain.frames(from)[FLANGE] * flange_from_tool).to_scale_rotation_translation();
    let (_, end_rotation, end) = (*world_from_flange * flange_from_tool).to_scale_rotation_translation();
    let legs = (start.distance(end) / LINE_STEP).max(start_rotation.angle_between(end_rotation) / TURN_STEP);
    let legs = legs.ceil().max(1.0) as u32;

    let mut path = vec![*from];
    let mut last = *from;
    for leg in 1..=legs {
        let share = f64::from(leg) / f64::from(legs);
        let tool =
            DAffine3::from_rotation_translation(start_rotation.slerp(end_rotation, share), start.lerp(end, share));
        let next = arm.chain.solve(&(tool * flange_from_tool.inverse()), &last).ok_or(share)?;
        if next.iter().zip(last).any(|(next, last)| (next - last).abs() > GREATEST_TURN) {
            return Err(share);
        }
        path.push(next);
        last = next;
    }
    Ok(path)
}

pub fn motion(arm: &Arm, path: Vec<JointAngles>, pace: Pace, is_holding: bool) -> Motion {
    let legs = path.len() - 1;
    let mut joints_rate = f64::INFINITY;
    let mut max_acceleration = f64::INFINITY;
    for (index, joint) in arm.chain.joints.iter().enumerate() {
        let steepest = path.windows(2).map(|leg| (leg[1][index] - leg[0][index]).abs()).fold(TINY, f64::max);
        joints_rate = joints_rate.min(joint.speed / (steepest * legs as f64));
        max_acceleration = max_acceleration.min(joint.acceleration / (steepest * legs as f64));
    }
    let (Pace::Tool(programmed_speed) | Pace::FastestPoint(programmed_speed)) = pace;
    let mut motion = Motion {
        path,
        programmed_speed,
        programmed_rate: joints_rate,
        is_holding,
        leverage: TINY,
        max_rate: joints_rate,
        joints_rate,
        max_acceleration,
        clamping_speeds: Vec::new(),
    };

    let samples = SAMPLES.max(legs) as f64;
    let frames_at = |progress: f64| arm.chain.frames(&motion.angles(progress));
    let mut leverage = TINY;
    let mut before: Vec<Capsule> = Vec::new();
    for sample in 0..=SAMPLES.max(legs) {
        let capsules: Vec<_> = arm.capsules(&frames_at(sample as f64 / samples), is_holding).collect();
        let travel = before.iter().zip(&capsules).map(|(before, now)| before.travel(now)).fold(0.0, f32::max);
        leverage = leverage.max(f64::from(travel) * samples);
        before = capsules;
    }
    let tool_way = arm.tool_point(&frames_at(0.0)).distance(arm.tool_point(&frames_at(1.0)));
    let programmed_rate = match pace {
        Pace::Tool(speed) if tool_way >= LINE_STEP => speed / tool_way,
        // A tool that only turns has no speed of its own.
        Pace::Tool(speed) | Pace::FastestPoint(speed) => speed / leverage,
    };
    motion.leverage = leverage;
    motion.programmed_rate = programmed_rate;
    motion.max_rate = joints_rate.min(programmed_rate);
    motion
}
