//! One person's body: its regions, and the capsules that a posture gives.

use glam::{DQuat, DVec2, DVec3};
use serde::{Deserialize, Serialize};

use crate::geometry::Capsule;

/// The body regions of ISO/TS 15066.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Region {
    Skull,
    Face,
    Neck,
    Back,
    Chest,
    Abdomen,
    Pelvis,
    UpperArm,
    Forearm,
    Hand,
    Thigh,
    LowerLeg,
}

impl Region {
    /// With the word for each in logs and messages.
    pub const ALL: [(Self, &str); 12] = [
        (Self::Skull, "skull"),
        (Self::Face, "face"),
        (Self::Neck, "neck"),
        (Self::Back, "back"),
        (Self::Chest, "chest"),
        (Self::Abdomen, "abdomen"),
        (Self::Pelvis, "pelvis"),
        (Self::UpperArm, "upper_arm"),
        (Self::Forearm, "forearm"),
        (Self::Hand, "hand"),
        (Self::Thigh, "thigh"),
        (Self::LowerLeg, "lower_leg"),
    ];
}

impl std::fmt::Display for Region {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&Self::ALL[*self as usize].1.replace('_', " "))
    }
}

/// The region of each capsule that [`Body::limbs`] gives: the trunk, then the left side, then the right.
pub const LIMBS: [Region; 17] = {
    use Region::*;
    [
        Skull, Face, Neck, Back, Chest, Abdomen, Pelvis, UpperArm, Forearm, Hand, Thigh, LowerLeg, UpperArm, Forearm,
        Hand, Thigh, LowerLeg,
    ]
};

/// The right hand, which does the reaching, among [`LIMBS`].
pub const WORKING_HAND: usize = 14;

/// One person's measures, in metres.
#[derive(Clone, Copy, Debug)]
pub struct Body {
    pub stature: f64,
    pub(super) shoulder_height: f64,
    pub(super) hip_height: f64,
    pub(super) knee_height: f64,
    pub half_shoulders: f64,
    pub(super) upper_arm: f64,
    pub(super) forearm: f64,
    pub(super) hand: f64,
    pub step: f64,
    pub(super) max_lean: f64,
    pub(super) radius: Radii,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Radii {
    pub(super) head: f64,
    pub(super) neck: f64,
    pub(super) chest: f64,
    pub(super) upper_arm: f64,
    pub(super) forearm: f64,
    pub(super) hand: f64,
    pub(super) thigh: f64,
    pub(super) calf: f64,
}

/// Angles are in radians.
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
    /// An arm is never quite straight.
    const STRETCH: f64 = 0.98;

    fn arm_length(&self) -> f64 {
        self.upper_arm + self.forearm + self.hand - self.radius.hand
    }

    /// The shoulder joint on a `side` (1 is left, -1 right), from the middle of the hips, before leaning.
    fn shoulder(&self, side: f64) -> DVec3 {
        DVec3::new(0.0, side * self.half_shoulders, self.shoulder_height - self.radius.upper_arm - self.hip_height)
    }

    /// The least lean with which the right hand gets to `target`; or, as an error, the most that is possible.
    pub fn lean_to_reach(&self, position: DVec2, heading: f64, target: DVec3) -> Result<f64, f64> {
        const STEPS: u32 = 40;
        let target = DQuat::from_rotation_z(-heading) * (target - position.extend(self.hip_height));
        let reaches = |lean: &f64| {
            (DQuat::from_rotation_y(*lean) * self.shoulder(-1.0)).distance(target) <= Self::STRETCH * self.arm_length()
        };
        (0..=STEPS).map(|step| self.max_lean * f64::from(step) / f64::from(STEPS)).find(reaches).ok_or(self.max_lean)
    }

    /// The capsules of [`LIMBS`]. Proportions of the trunk that the sizes don't give are assumed.
    pub fn limbs(&self, posture: &Posture) -> [Capsule; LIMBS.len()] {
        let r = &self.radius;
        let turn = DQuat::from_rotation_z(posture.heading);
        let (forward, left) = (turn * DVec3::X, turn * DVec3::Y);
        let (swing, lift) = posture.gait_phase.sin_cos();
        // The sine of a leg's angle from the vertical. The hips sink as the legs part, so the feet stay down.
        let spread = (posture.stride * swing * self.step / 2.0 / self.hip_height).clamp(-0.9, 0.9);
        let upright = (1.0 - spread * spread).sqrt();
        let hips = posture.position.extend(r.calf + (self.hip_height - r.calf) * upright);
        let bend = posture.reach.map_or(turn, |reach| turn * DQuat::from_rotation_y(reach.lean * reach.extent));
        let (ahead, up) = (bend * DVec3::X, bend * DVec3::Z);
        let spine = |height: f64| hips + up * (height - self.hip_height);
        let across =
            |middle: DVec3, half: f64, radius: f64| Capsule::new(middle + left * half, middle - left * half, radius);

        let (crown, nape) = (spine(self.stature - r.head), spine(self.shoulder_height));
        let chin = crown + (ahead * 0.35 - up * 0.7) * r.head;
        let torso = self.shoulder_height - self.hip_height;
        let at = |fraction: f64| spine(self.hip_height + fraction * torso);
        let shoulders = spine(self.shoulder_height - r.upper_arm);
        let mut limbs = [Capsule::new(crown, crown - (up * 0.2 + ahead * 0.05) * r.head, r.head); LIMBS.len()];
        limbs[1..7].copy_from_slice(&[
            Capsule::new(crown + (ahead * 0.4 - up * 0.1) * r.head, chin, 0.7 * r.head),
            Capsule::new(nape, crown - up * r.head, r.neck),
            across(shoulders - ahead * 0.1 * r.chest, self.half_shoulders - 0.5 * r.upper_arm, 1.2 * r.upper_arm),
            Capsule::new(nape - up * r.chest, at(0.55), r.chest),
            Capsule::new(at(0.45), at(0.2), 0.85 * r.chest),
            across(at(0.05), 0.3 * r.chest, 0.75 * r.chest),
        ]);

        for (side, limbs) in [1.0, -1.0].into_iter().zip(limbs[7..].chunks_mut(5)) {
            let shoulder = shoulders + left * side * self.half_shoulders;
            // A crawler keeps the arms in, within the way that was found free for the shoulders.
            let hanging =
                (left * side * 0.08 * (1.0 - posture.prone) - forward * side * spread * 0.6 - DVec3::Z).normalize();
            let mut fingers = shoulder + hanging * Self::STRETCH * self.arm_length();
            let mut outward = left * side * 0.5 - forward - DVec3::Z * 0.3;
            if let Some(reach) = posture.reach.filter(|_| side < 0.0) {
                if reach.is_high {
                    outward = outward.lerp(left * side + DVec3::Z * 0.3, reach.extent);
                }
                // An arc that rises first, as a hand clears the edge of a bench.
                let over = (shoulder + forward * if reach.is_high { 0.1 } else { 0.4 } * self.arm_length())
                    .with_z(reach.target.z.max(fingers.z) + 0.3 * self.arm_length());
                fingers = fingers.lerp(over, reach.extent).lerp(over.lerp(reach.target, reach.extent), reach.extent);
            }
            let (elbow, fingers) = self.bend_arm(shoulder, fingers, outward);
            let wrist = elbow + (fingers - elbow).normalize_or_zero() * self.forearm;

            let hip = hips + left * side * 0.9 * r.thigh;
            let leg = forward * side * spread - DVec3::Z * upright;
            // The leg that swings forward bends at the knee.
            let flex = posture.stride * (side * lift).max(0.0);
            let knee = hip + (leg + forward * 0.3 * flex).normalize() * (self.hip_height - self.knee_height);
            let ankle = knee + (leg - forward * 0.7 * flex).normalize() * (self.knee_height - r.calf);
            limbs.copy_from_slice(&[
                Capsule::new(shoulder, elbow, r.upper_arm),
                Capsule::new(elbow, wrist, r.forearm),
                Capsule::new(wrist, fingers, r.hand),
                Capsule::new(hip, knee, r.thigh),
                Capsule::new(knee, ankle, r.calf),
            ]);
        }
        if posture.prone > 0.0 {
            self.lay_down(&mut limbs, hips, left, posture.prone);
        }
        limbs
    }

    /// Tips the whole body forward about the hips, which sink until the chest lies on the floor.
    fn lay_down(&self, limbs: &mut [Capsule], hips: DVec3, left: DVec3, prone: f64) {
        let pitch = prone * std::f64::consts::FRAC_PI_2;
        let tip = DQuat::from_axis_angle(left, pitch);
        let sunk = hips.with_z(self.radius.chest + (hips.z - self.radius.chest) * pitch.cos());
        for limb in limbs {
            [limb.a, limb.b] = [limb.a, limb.b].map(|end| (sunk + tip * (end.as_dvec3() - hips)).as_vec3());
        }
    }

    /// The elbow, bent towards `outward`, and the fingers, as near to `target` as they get.
    fn bend_arm(&self, shoulder: DVec3, target: DVec3, outward: DVec3) -> (DVec3, DVec3) {
        let (upper, lower) = (self.upper_arm, self.arm_length() - self.upper_arm);
        let direction = (target - shoulder).normalize_or(DVec3::NEG_Z);
        let distance = shoulder.distance(target).min(self.arm_length()).max((upper - lower).abs() + 0.01);
        let along = (upper * upper - lower * lower + distance * distance) / (2.0 * distance);
        let aside = (upper * upper - along * along).max(0.0).sqrt();
        let elbow =
            shoulder + direction * along + outward.reject_from_normalized(direction).normalize_or_zero() * aside;
        (elbow, shoulder + direction * distance)
    }
}
