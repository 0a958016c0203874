//! The capsules that a body has in a posture. Proportions that its measures don't give are assumed.

use std::f64::consts::FRAC_PI_2;

use glam::{DQuat, DVec3, Vec3};

use super::region::Region;
use super::{ARM_STRETCH, Body, LEFT, Posture, RIGHT, Reach};
use crate::base::geometry::Capsule;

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

impl Body {
    /// The capsules of [`LIMBS`].
    pub fn limbs(&self, posture: &Posture) -> [Capsule; LIMBS.len()] {
        let skeleton = Skeleton::new(self, posture);
        let mut limbs = [Capsule::new(DVec3::ZERO, DVec3::ZERO, 0.0); LIMBS.len()];
        limbs[0..3].copy_from_slice(&skeleton.head_and_neck());
        limbs[3..7].copy_from_slice(&skeleton.torso());
        limbs[7..10].copy_from_slice(&skeleton.arm(LEFT, None));
        limbs[10..12].copy_from_slice(&skeleton.leg(LEFT));
        limbs[12..15].copy_from_slice(&skeleton.arm(RIGHT, posture.reach));
        limbs[15..17].copy_from_slice(&skeleton.leg(RIGHT));
        if posture.prone > 0.0 {
            skeleton.lay_down(&mut limbs);
        }
        limbs
    }
}

/// The points and directions that all limbs hang from, in the world's frame, while the body is still on its feet.
struct Skeleton<'a> {
    body: &'a Body,
    posture: &'a Posture,
    /// The middle of the hips.
    hips: DVec3,
    /// Along the floor.
    forward: DVec3,
    left: DVec3,
    /// These two tilt as the trunk leans.
    trunk_forward: DVec3,
    trunk_up: DVec3,
    /// Of the left leg's angle from the vertical. The right leg's is the opposite.
    leg_sine: f64,
    leg_cosine: f64,
    /// From -1 to 1: how fast the left leg swings forward.
    leg_swing_rate: f64,
}

impl<'a> Skeleton<'a> {
    fn new(body: &'a Body, posture: &'a Posture) -> Self {
        let heading = DQuat::from_rotation_z(posture.heading);
        let trunk_rotation = match posture.reach {
            Some(reach) => heading * DQuat::from_rotation_y(reach.lean * reach.extent),
            None => heading,
        };
        let (leg_swing, leg_swing_rate) = posture.gait_phase.sin_cos();
        let leg_sine = (posture.stride * leg_swing * body.step / 2.0 / body.hip_height).clamp(-0.9, 0.9);
        let leg_cosine = (1.0 - leg_sine * leg_sine).sqrt();
        // The hips sink as the legs part, so the feet stay down.
        let ankle_height = body.radius.calf;
        let hip_height = ankle_height + (body.hip_height - ankle_height) * leg_cosine;
        Self {
            body,
            posture,
            hips: posture.position.extend(hip_height),
            forward: heading * DVec3::X,
            left: heading * DVec3::Y,
            trunk_forward: trunk_rotation * DVec3::X,
            trunk_up: trunk_rotation * DVec3::Z,
            leg_sine,
            leg_cosine,
            leg_swing_rate,
        }
    }

    /// The point of the spine that is at this height when the person stands upright.
    fn spine(&self, height: f64) -> DVec3 {
        self.hips + self.trunk_up * (height - self.body.hip_height)
    }

    fn nape(&self) -> DVec3 {
        self.spine(self.body.shoulder_height)
    }

    fn between_shoulders(&self) -> DVec3 {
        self.spine(self.body.shoulder_height - self.body.radius.upper_arm)
    }

    /// The skull, the face and the neck.
    fn head_and_neck(&self) -> [Capsule; 3] {
        let radius = &self.body.radius;
        let forward = self.trunk_forward;
        let up = self.trunk_up;
        let centre = self.spine(self.body.stature - radius.head);
        let skull_base = centre - (up * 0.2 + forward * 0.05) * radius.head;
        let brow = centre + (forward * 0.4 - up * 0.1) * radius.head;
        let chin = centre + (forward * 0.35 - up * 0.7) * radius.head;
        [
            Capsule::new(centre, skull_base, radius.head),
            Capsule::new(brow, chin, 0.7 * radius.head),
            Capsule::new(self.nape(), centre - up * radius.head, radius.neck),
        ]
    }

    /// The back, the chest, the abdomen and the pelvis.
    fn torso(&self) -> [Capsule; 4] {
        let body = self.body;
        let radius = &body.radius;
        let length = body.shoulder_height - body.hip_height;
        // From 0, at the hips, to 1, at the nape.
        let along_spine = |share: f64| self.spine(body.hip_height + share * length);
        let upper_back = self.between_shoulders() - self.trunk_forward * 0.1 * radius.chest;
        [
            self.crosswise(upper_back, body.half_shoulders - 0.5 * radius.upper_arm, 1.2 * radius.upper_arm),
            Capsule::new(self.nape() - self.trunk_up * radius.chest, along_spine(0.55), radius.chest),
            Capsule::new(along_spine(0.45), along_spine(0.2), 0.85 * radius.chest),
            self.crosswise(along_spine(0.05), 0.3 * radius.chest, 0.75 * radius.chest),
        ]
    }

    /// A capsule that lies from left to right.
    fn crosswise(&self, middle: DVec3, half_length: f64, radius: f64) -> Capsule {
        Capsule::new(middle + self.left * half_length, middle - self.left * half_length, radius)
    }

    /// The upper arm, the forearm and the hand.
    fn arm(&self, side: f64, reach: Option<Reach>) -> [Capsule; 3] {
        let body = self.body;
        let outward = self.left * side;
        let shoulder = self.between_shoulders() + outward * body.half_shoulders;
        // An arm hangs a little outward, and swings against the leg on its side. A crawler keeps the arms in, within
        // the way that was found free for the shoulders.
        let splay = outward * 0.08 * (1.0 - self.posture.prone);
        let swing = self.forward * side * self.leg_sine * 0.6;
        let hanging = (splay - swing - DVec3::Z).normalize();

        let mut hand_target = shoulder + hanging * ARM_STRETCH * body.arm_length();
        let mut elbow_direction = outward * 0.5 - self.forward - DVec3::Z * 0.3;
        if let Some(reach) = reach {
            hand_target = self.hand_during_reach(shoulder, hand_target, reach);
            if reach.is_high {
                elbow_direction = elbow_direction.lerp(outward + DVec3::Z * 0.3, reach.extent);
            }
        }
        let BentArm { elbow, fingers } = self.bend_arm(shoulder, hand_target, elbow_direction);
        let wrist = elbow + (fingers - elbow).normalize_or_zero() * body.forearm;
        [
            Capsule::new(shoulder, elbow, body.radius.upper_arm),
            Capsule::new(elbow, wrist, body.radius.forearm),
            Capsule::new(wrist, fingers, body.radius.hand),
        ]
    }

    /// The hand goes along a quadratic Bézier curve that rises first, as it would to clear an edge in front of it.
    fn hand_during_reach(&self, shoulder: DVec3, at_rest: DVec3, reach: Reach) -> DVec3 {
        let arm_length = self.body.arm_length();
        let share_ahead = if reach.is_high { 0.1 } else { 0.4 };
        let height = reach.target.z.max(at_rest.z) + 0.3 * arm_length;
        let control_point = (shoulder + self.forward * share_ahead * arm_length).with_z(height);
        let rising = at_rest.lerp(control_point, reach.extent);
        let descending = control_point.lerp(reach.target, reach.extent);
        rising.lerp(descending, reach.extent)
    }

    /// Puts the fingers as near to `target` as they get, with the elbow bent towards `elbow_direction`.
    fn bend_arm(&self, shoulder: DVec3, target: DVec3, elbow_direction: DVec3) -> BentArm {
        let arm_length = self.body.arm_length();
        let upper = self.body.upper_arm;
        let lower = arm_length - upper;
        let direction = (target - shoulder).normalize_or(DVec3::NEG_Z);
        let fully_folded = (upper - lower).abs() + 0.01;
        let distance = shoulder.distance(target).min(arm_length).max(fully_folded);
        // By the law of cosines, the elbow is this far along the line from shoulder to fingers, and this far aside.
        let along = (upper * upper - lower * lower + distance * distance) / (2.0 * distance);
        let aside = (upper * upper - along * along).max(0.0).sqrt();
        let sideways = elbow_direction.reject_from_normalized(direction).normalize_or_zero();
        BentArm { elbow: shoulder + direction * along + sideways * aside, fingers: shoulder + direction * distance }
    }

    /// The thigh and the lower leg.
    fn leg(&self, side: f64) -> [Capsule; 2] {
        let body = self.body;
        let hip = self.hips + self.left * side * 0.9 * body.radius.thigh;
        let straight = self.forward * side * self.leg_sine - DVec3::Z * self.leg_cosine;
        // The leg that swings forward bends at the knee.
        let flex = self.posture.stride * (side * self.leg_swing_rate).max(0.0);
        let knee = hip + (straight + self.forward * 0.3 * flex).normalize() * (body.hip_height - body.knee_height);
        let ankle = knee + (straight - self.forward * 0.7 * flex).normalize() * (body.knee_height - body.radius.calf);
        [Capsule::new(hip, knee, body.radius.thigh), Capsule::new(knee, ankle, body.radius.calf)]
    }

    /// Tips the whole body forward about the hips, which sink until the chest lies on the floor.
    fn lay_down(&self, limbs: &mut [Capsule]) {
        let pitch = self.posture.prone * FRAC_PI_2;
        let rotation = DQuat::from_axis_angle(self.left, pitch);
        let lying_height = self.body.radius.prone.unwrap_or(self.body.radius.chest);
        let sunk_hips = self.hips.with_z(lying_height + (self.hips.z - lying_height) * pitch.cos());
        let tipped = |end: Vec3| (sunk_hips + rotation * (end.as_dvec3() - self.hips)).as_vec3();
        for limb in limbs {
            limb.a = tipped(limb.a);
            limb.b = tipped(limb.b);
            // A trunk is less deep than it is wide, and a capsule can only be one or the other.
            if let Some(prone) = self.body.radius.prone {
                limb.radius -= (limb.radius - prone as f32).max(0.0) * self.posture.prone as f32;
            }
        }
    }
}

struct BentArm {
    elbow: DVec3,
    fingers: DVec3,
}
