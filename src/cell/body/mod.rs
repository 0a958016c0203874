//! One person's body: its measures, its postures, and how far it can reach. `limbs.rs` has the capsules that those
//! give.

mod limbs;
mod region;

use glam::{DQuat, DVec2, DVec3};

pub use limbs::{LIMBS, WORKING_HAND};
pub use region::Region;

/// An arm is never quite straight: it reaches this share of its length.
const ARM_STRETCH: f64 = 0.98;

/// The two sides of the body, as the sign of a step to the person's left.
const LEFT: f64 = 1.0;
const RIGHT: f64 = -1.0;

/// One person's measures, in metres.
#[derive(Clone, Copy, Debug)]
pub struct Body {
    pub stature: f64,
    pub shoulder_height: f64,
    pub(super) hip_height: f64,
    pub(super) knee_height: f64,
    /// Half the width of the shoulders.
    pub half_shoulders: f64,
    pub(super) upper_arm: f64,
    pub(super) forearm: f64,
    pub(super) hand: f64,
    /// The length of a step in full stride.
    pub step: f64,
    /// The greatest forward bend at the hips, in radians.
    pub(super) max_lean: f64,
    pub(super) radius: Radii,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Radii {
    pub(super) head: f64,
    pub(super) neck: f64,
    pub(super) chest: f64,
    /// Of the trunk, once the body lies flat.
    pub(super) prone: Option<f64>,
    pub(super) upper_arm: f64,
    pub(super) forearm: f64,
    pub(super) hand: f64,
    pub(super) thigh: f64,
    pub(super) calf: f64,
}

/// Where a person is, and how they hold themselves. Angles are in radians.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Posture {
    pub position: DVec2,
    pub heading: f64,
    /// Goes round once in two steps.
    pub gait_phase: f64,
    /// From 0, standing, to 1, in full stride.
    pub stride: f64,
    /// From 0, upright, to 1, flat on the belly.
    pub prone: f64,
    pub reach: Option<Reach>,
}

/// The right hand on its way to a target.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reach {
    pub target: DVec3,
    /// The forward bend at the hips once the hand is there.
    pub lean: f64,
    /// From 0, hanging, to 1, at the target.
    pub extent: f64,
    /// The hand goes up before it goes out, with the elbow raised, to clear something in between.
    pub is_high: bool,
}

impl Body {
    /// The least lean with which the right hand gets to `target`; or, as an error, the most that is possible.
    pub fn lean_to_reach(&self, position: DVec2, heading: f64, target: DVec3) -> Result<f64, f64> {
        const STEPS: u32 = 40;
        // Both points are from the middle of the hips, with x ahead and y to the left.
        let target = DQuat::from_rotation_z(-heading) * (target - position.extend(self.hip_height));
        let shoulder_above_hips = self.shoulder_height - self.radius.upper_arm - self.hip_height;
        let upright_shoulder = DVec3::new(0.0, RIGHT * self.half_shoulders, shoulder_above_hips);
        for step in 0..=STEPS {
            let lean = self.max_lean * f64::from(step) / f64::from(STEPS);
            let shoulder = DQuat::from_rotation_y(lean) * upright_shoulder;
            if shoulder.distance(target) <= ARM_STRETCH * self.arm_length() {
                return Ok(lean);
            }
        }
        Err(self.max_lean)
    }

    /// From the shoulder joint to the end of the hand's axis, which is one radius short of the fingertips.
    fn arm_length(&self) -> f64 {
        self.upper_arm + self.forearm + self.hand - self.radius.hand
    }
}
