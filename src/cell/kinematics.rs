//! Forward and inverse kinematics of a serial arm whose joints turn or slide.

use std::f64::consts::TAU;

use glam::{DAffine3, DQuat, DVec3};
use nalgebra::{Matrix6, SMatrix, SVector, Vector6};

pub const MAX_JOINTS: usize = 8;

/// In radians, or in metres for a joint that slides. Those past the arm's last joint are 0.
pub type JointAngles = [f64; MAX_JOINTS];

/// The frame of the first joint, then that after each joint. From the last joint on, each is the flange.
pub type Frames = [DAffine3; MAX_JOINTS + 1];
pub const FLANGE: usize = MAX_JOINTS;

/// A small motion of a frame: three linear parts, then three angular ones.
type Twist = Vector6<f64>;
type Jacobian = SMatrix<f64, 6, MAX_JOINTS>;

const MAX_ITERATIONS: u32 = 500;
/// The most that an iteration of [`Chain::solve`] moves any joint, in radians or metres.
const MAX_STEP: f64 = 0.15;
/// How near to its target that must bring the flange, in metres and radians.
const TOLERANCE: f64 = 1e-9;
/// If that fails, it starts anew from each end of this many equal parts of the sliding joints' ranges.
const RANGE_PARTS: u32 = 8;

/// The angles of the first joints, and 0 for the rest.
pub fn joint_angles(angles: impl IntoIterator<Item = f64>) -> JointAngles {
    let mut angles = angles.into_iter();
    std::array::from_fn(|_| angles.next().unwrap_or(0.0))
}

#[derive(Clone, Debug)]
pub struct Joint {
    pub name: String,
    pub kind: JointKind,
    /// From the moved joint, whose axis is z, to the next frame.
    pub joint_from_next: DAffine3,
    /// In radians, or in metres if it slides.
    pub range: std::ops::RangeInclusive<f64>,
    /// The greatest, in rad/s or m/s.
    pub speed: f64,
    /// Speeding up or braking, in rad/s² or m/s².
    pub acceleration: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JointKind {
    Turning,
    Sliding,
}

impl JointKind {
    /// The motion about z or along it.
    pub fn motion(self, position: f64) -> DAffine3 {
        match self {
            Self::Turning => DAffine3::from_rotation_z(position),
            Self::Sliding => DAffine3::from_translation(DVec3::Z * position),
        }
    }
}

impl Joint {
    pub fn slides(&self) -> bool {
        self.kind == JointKind::Sliding
    }

    /// Files give an angle in degrees, and a sliding joint's position in metres.
    pub fn position_from_file(&self, value: f64) -> f64 {
        if self.slides() { value } else { value.to_radians() }
    }

    pub fn position_for_file(&self, position: f64) -> f64 {
        if self.slides() { position } else { position.to_degrees() }
    }

    fn nearest_in_range(&self, position: f64) -> f64 {
        position.max(*self.range.start()).min(*self.range.end())
    }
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
            frames[index + 1] = frames[index] * joint.kind.motion(*angle) * joint.joint_from_next;
        }
        let flange = frames[self.joints.len()];
        frames[self.joints.len()..].fill(flange);
        frames
    }

    /// Joint angles within the limits that put the flange at `target`, in the posture of `start`.
    ///
    /// A rail or a lift is moved towards the target first, and the base is turned towards it. Damped least squares does
    /// the rest in short steps, which keeps the elbow and wrist on the sides where they began.
    pub fn solve(&self, target: &DAffine3, start: &JointAngles) -> Option<JointAngles> {
        if !self.joints.iter().any(Joint::slides) {
            return self.solve_from(target, *start);
        }
        let spread = (0..=RANGE_PARTS).map(|part| self.slid_to_share(f64::from(part) / f64::from(RANGE_PARTS), start));
        let starts = [self.slid_towards(target.translation, start), *start].into_iter().chain(spread);
        // From some of these the elbow flips on the way, which takes the joints further.
        let change = |angles: &JointAngles| angles.iter().zip(start).map(|(to, from)| (to - from).powi(2)).sum::<f64>();
        starts.filter_map(|start| self.solve_from(target, start)).min_by(|a, b| change(a).total_cmp(&change(b)))
    }

    fn solve_from(&self, target: &DAffine3, mut angles: JointAngles) -> Option<JointAngles> {
        if let Some(base) = self.joints.iter().position(|joint| !joint.slides()) {
            angles[base] += self.turn_towards(base, target.translation, &angles);
        }
        for _ in 0..MAX_ITERATIONS {
            let frames = self.frames(&angles);
            let error = pose_error(target, &frames[FLANGE]);
            if error.norm() < TOLERANCE {
                return self.within_limits(angles);
            }
            let step = self.step(&angles, self.jacobian(&frames), &error)?;
            let scale = (MAX_STEP / step.amax()).min(1.0);
            for ((angle, change), joint) in angles.iter_mut().zip(step.iter()).zip(&self.joints) {
                *angle += change * scale;
                if joint.slides() {
                    *angle = joint.nearest_in_range(*angle);
                }
            }
        }
        None
    }

    /// A sliding joint that would press on an end of its range leaves the work to the others.
    fn step(&self, angles: &JointAngles, mut jacobian: Jacobian, error: &Twist) -> Option<SVector<f64, MAX_JOINTS>> {
        let mut step = damped_least_squares(&jacobian, error)?;
        for (index, joint) in self.joints.iter().enumerate().filter(|(_, joint)| joint.slides()) {
            let end = if step[index] < 0.0 { joint.range.start() } else { joint.range.end() };
            if angles[index] == *end {
                jacobian.column_mut(index).fill(0.0);
                step = damped_least_squares(&jacobian, error)?;
            }
        }
        Some(step)
    }

    /// The sliding joints that carry the whole arm bring the flange as near to `target` as they can.
    fn slid_towards(&self, target: DVec3, start: &JointAngles) -> JointAngles {
        let mut angles = *start;
        for (index, joint) in self.joints.iter().enumerate().take_while(|(_, joint)| joint.slides()) {
            let frames = self.frames(&angles);
            let way = (target - frames[FLANGE].translation).dot(frames[index].matrix3.z_axis);
            angles[index] = joint.nearest_in_range(angles[index] + way);
        }
        angles
    }

    /// Each sliding joint stands at this share of its range.
    fn slid_to_share(&self, share: f64, start: &JointAngles) -> JointAngles {
        let mut angles = *start;
        for (position, joint) in angles.iter_mut().zip(&self.joints).filter(|(_, joint)| joint.slides()) {
            *position = joint.nearest_in_range(joint.range.start() + share * (joint.range.end() - joint.range.start()));
        }
        angles
    }

    /// The angle about a joint from the flange to `target`, or 0 if either is on that joint's axis.
    fn turn_towards(&self, joint: usize, target: DVec3, angles: &JointAngles) -> f64 {
        let frames = self.frames(angles);
        let joint_from_world = frames[joint].inverse();
        let bearing = |point: DVec3| joint_from_world.transform_point3(point).truncate();
        let turn = bearing(frames[FLANGE].translation).angle_to(bearing(target));
        if turn.is_finite() { turn } else { 0.0 }
    }

    /// Each column is the flange's twist while one joint moves at 1 rad/s or 1 m/s. Those past the last joint are 0.
    fn jacobian(&self, frames: &Frames) -> Jacobian {
        let flange = frames[FLANGE].translation;
        let columns: [Twist; MAX_JOINTS] = std::array::from_fn(|index| {
            let axis = frames[index].matrix3.z_axis;
            let lever = flange - frames[index].translation;
            match self.joints.get(index).map(|joint| joint.kind) {
                Some(JointKind::Turning) => twist(axis.cross(lever), axis),
                Some(JointKind::Sliding) => twist(axis, DVec3::ZERO),
                None => Twist::zeros(),
            }
        });
        Jacobian::from_columns(&columns)
    }

    /// The same pose, with a full turn added or taken where a turning joint would be past its limit.
    fn within_limits(&self, mut angles: JointAngles) -> Option<JointAngles> {
        for (angle, joint) in angles.iter_mut().zip(&self.joints) {
            let turn = if joint.slides() { 0.0 } else { TAU };
            let same_pose = [*angle, *angle - turn, *angle + turn];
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

#[cfg(test)]
mod tests {
    use std::f64::consts::{FRAC_PI_2, PI};

    use rand::RngExt;

    use super::*;
    use crate::base::random::stream;
    use crate::base::source::{Source, shipped};
    use crate::cell::RobotModel;

    const HOME: [f64; 6] = [0.0, -1.9, 1.9, -1.57, -1.57, 0.0];
    const LIFT: &str = "(d: 0, a: 0, alpha: 0, slides: true, range: (0, 0.9), speed: 0.1, acceleration: 0.5),";
    const RAIL: &str = "(d: 0, a: 0, alpha: -90, slides: true, range: (-4, 4), speed: 1, acceleration: 2),";

    /// A UR10 with another joint before its own.
    fn load(joint: &str) -> Result<Chain, String> {
        let text = shipped("assets/robots/ur10.ron").replace("joints: [", &format!("joints: [{joint}"));
        RobotModel::load(&Source::new("robot", text))
            .map(|model| model.mechanism.chain)
            .map_err(|error| error.to_string())
    }

    /// Solves the poses of random angles, which are in the posture of [`HOME`].
    fn check_solves(chain: &Chain) {
        let sliding = chain.joints.len() - HOME.len();
        let home = joint_angles(std::iter::repeat_n(0.0, sliding).chain(HOME));
        let random = &mut stream(1, 0, "test");
        for _ in 0..200 {
            let mut angles = home;
            for (angle, spread) in angles[sliding..].iter_mut().zip([2.8, 0.3, 0.5, 0.5, 0.5, 1.0]) {
                *angle += random.random_range(-spread..spread);
            }
            angles[sliding + 1] += 0.6;
            for (position, joint) in angles.iter_mut().zip(&chain.joints[..sliding]) {
                *position = random.random_range(joint.range.clone());
            }
            let target = chain.frames(&angles)[FLANGE];
            let solved = chain.solve(&target, &home).unwrap_or_else(|| panic!("no solution for {angles:?}"));
            assert!(chain.frames(&solved)[FLANGE].abs_diff_eq(target, 1e-8));
            assert!(chain.joints.iter().zip(solved).all(|(joint, position)| joint.range.contains(&position)));
            assert!(solved[sliding + 2] > 0.0, "the elbow flipped for {angles:?}");
        }
    }

    #[test]
    fn a_lift_is_given_in_metres_and_raises_the_arm() {
        let chain = load(LIFT).unwrap();
        let [lift, base, ..] = &chain.joints[..] else { panic!() };
        assert_eq!(
            [*lift.range.end(), lift.speed, lift.acceleration, lift.position_from_file(0.4)],
            [0.9, 0.1, 0.5, 0.4]
        );
        assert_eq!(base.position_from_file(180.0), PI);
        assert_eq!(base.acceleration, 240_f64.to_radians());
        let flange = chain.frames(&joint_angles([0.4]))[FLANGE].translation;
        assert!(flange.distance(DVec3::new(-1.1843, -0.256141, 0.4116)) < 1e-9, "{flange}");

        let too_high =
            DAffine3::from_translation(DVec3::Z * 2.0) * chain.frames(&joint_angles([0.0, 0.0, -1.9, 1.9]))[FLANGE];
        assert_eq!(chain.solve(&too_high, &joint_angles([0.0, 0.0, -1.9, 1.9])), None);
    }

    #[test]
    fn a_sliding_joint_must_say_how_it_brakes() {
        for (old, new, words) in [
            (", acceleration: 0.5", "", "joint 1 slides, so it needs an `acceleration`"),
            ("slides: true,", "", "has an `acceleration`, but no `slides: true`"),
            ("speed: 0.1", "speed: 100", "a speed must be from 0.001 to 20 m/s"),
        ] {
            let message = load(&LIFT.replace(old, new)).unwrap_err();
            assert!(message.contains(words), "{message}");
        }
    }

    #[test]
    fn poses_are_solved_with_a_lift_or_a_rail_on_the_floor_a_wall_or_the_ceiling() {
        for joint in ["", LIFT, RAIL, &format!("{RAIL}{LIFT}")] {
            for tilt in [0.0, FRAC_PI_2, PI] {
                let world_from_base =
                    DAffine3::from_rotation_translation(DQuat::from_rotation_x(tilt), DVec3::new(1.0, 2.0, 3.0));
                check_solves(&Chain { world_from_base, ..load(joint).unwrap() });
            }
        }
    }
}
