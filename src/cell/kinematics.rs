//! Forward and inverse kinematics of a serial arm with turning joints.

use std::f64::consts::TAU;

use glam::{DAffine3, DQuat, DVec3};
use nalgebra::{Matrix6, SMatrix, SVector, Vector6};

pub const MAX_JOINTS: usize = 8;

/// In radians. Those past the arm's last joint are 0.
pub type JointAngles = [f64; MAX_JOINTS];

/// The frame of the first joint, then that after each joint. From the last joint on, each is the flange.
pub type Frames = [DAffine3; MAX_JOINTS + 1];
pub const FLANGE: usize = MAX_JOINTS;

/// A small motion of a frame: three linear parts, then three angular ones.
type Twist = Vector6<f64>;
type Jacobian = SMatrix<f64, 6, MAX_JOINTS>;

const MAX_ITERATIONS: u32 = 500;
/// The most that an iteration of [`Chain::solve`] turns any joint, in radians.
const MAX_STEP: f64 = 0.15;
/// How near to its target that must bring the flange, in metres and radians.
const TOLERANCE: f64 = 1e-9;

/// The angles of the first joints, and 0 for the rest.
pub fn joint_angles(angles: impl IntoIterator<Item = f64>) -> JointAngles {
    let mut angles = angles.into_iter();
    std::array::from_fn(|_| angles.next().unwrap_or(0.0))
}

#[derive(Clone, Debug)]
pub struct Joint {
    pub name: String,
    /// From the turned joint, whose axis is z, to the next frame.
    pub joint_from_next: DAffine3,
    /// In radians.
    pub range: std::ops::RangeInclusive<f64>,
    /// The greatest, in rad/s.
    pub speed: f64,
    /// Speeding up or braking, in rad/s².
    pub acceleration: f64,
}

/// A [`Joint::joint_from_next`] from its classic Denavit-Hartenberg parameters.
pub fn denavit_hartenberg(d: f64, a: f64, alpha: f64) -> DAffine3 {
    DAffine3::from_translation(DVec3::new(a, 0.0, d)) * DAffine3::from_rotation_x(alpha)
}

#[derive(Clone, Debug)]
pub struct Chain {
    pub world_from_base: DAffine3,
    pub base_from_first: DAffine3,
    /// From 1 to [`MAX_JOINTS`].
    pub joints: Vec<Joint>,
}

impl Chain {
    /// The pose of each frame in the world.
    pub fn frames(&self, angles: &JointAngles) -> Frames {
        let mut frames = [self.world_from_base * self.base_from_first; MAX_JOINTS + 1];
        for (index, (joint, angle)) in self.joints.iter().zip(angles).enumerate() {
            frames[index + 1] = frames[index] * DAffine3::from_rotation_z(*angle) * joint.joint_from_next;
        }
        let flange = frames[self.joints.len()];
        frames[self.joints.len()..].fill(flange);
        frames
    }

    /// Joint angles within the limits that put the flange at `target`, in the posture of `start`.
    ///
    /// The base is turned towards the target first. Damped least squares does the rest in short steps,
    /// which keeps the elbow and wrist on the sides where they began.
    pub fn solve(&self, target: &DAffine3, start: &JointAngles) -> Option<JointAngles> {
        let mut angles = *start;
        angles[0] += self.turn_towards(target.translation, start);
        for _ in 0..MAX_ITERATIONS {
            let frames = self.frames(&angles);
            let error = pose_error(target, &frames[FLANGE]);
            if error.norm() < TOLERANCE {
                return self.within_limits(angles);
            }
            let step = damped_least_squares(&self.jacobian(&frames), &error)?;
            let scale = (MAX_STEP / step.amax()).min(1.0);
            for (angle, change) in angles.iter_mut().zip(step.iter()) {
                *angle += change * scale;
            }
        }
        None
    }

    /// The angle about the first joint from the flange to `target`, or 0 if either is on that joint's axis.
    fn turn_towards(&self, target: DVec3, angles: &JointAngles) -> f64 {
        let first_from_world = (self.world_from_base * self.base_from_first).inverse();
        let bearing = |point: DVec3| first_from_world.transform_point3(point).truncate();
        let flange = self.frames(angles)[FLANGE].translation;
        let turn = bearing(flange).angle_to(bearing(target));
        if turn.is_finite() { turn } else { 0.0 }
    }

    /// Each column is the flange's twist while one joint turns at 1 rad/s. Those past the last joint are 0.
    fn jacobian(&self, frames: &Frames) -> Jacobian {
        let flange = frames[FLANGE].translation;
        let columns: [Twist; MAX_JOINTS] = std::array::from_fn(|index| {
            let axis = frames[index].matrix3.z_axis;
            let lever = flange - frames[index].translation;
            let speed = if index < self.joints.len() { 1.0 } else { 0.0 };
            twist(axis.cross(lever), axis) * speed
        });
        Jacobian::from_columns(&columns)
    }

    /// The same pose, with a full turn added or taken where a joint would be past its limit.
    fn within_limits(&self, mut angles: JointAngles) -> Option<JointAngles> {
        for (angle, joint) in angles.iter_mut().zip(&self.joints) {
            let same_pose = [*angle, *angle - TAU, *angle + TAU];
            *angle = same_pose.into_iter().find(|candidate| joint.range.contains(candidate))?;
        }
        Some(angles)
    }
}

/// The motion that takes `pose` to `target`. Its angular part is exact only for small angles.
fn pose_error(target: &DAffine3, pose: &DAffine3) -> Twist {
    let rotation = DQuat::from_mat3(&(target.matrix3 * pose.matrix3.transpose()));
    let shorter_way = if rotation.w < 0.0 { -rotation } else { rotation };
    twist(target.translation - pose.translation, 2.0 * shorter_way.xyz())
}

/// The change of the angles that takes away most of the error e: Jᵀ (J Jᵀ + λ I)⁻¹ e.
///
/// The damping λ keeps that finite near a singularity, and fades with the error.
fn damped_least_squares(jacobian: &Jacobian, error: &Twist) -> Option<SVector<f64, MAX_JOINTS>> {
    let damping = Matrix6::identity() * (1e-9 + 0.01 * error.norm_squared());
    let factors = (jacobian * jacobian.transpose() + damping).cholesky()?;
    Some(jacobian.transpose() * factors.solve(error))
}

fn twist(linear: DVec3, angular: DVec3) -> Twist {
    Twist::new(linear.x, linear.y, linear.z, angular.x, angular.y, angular.z)
}
