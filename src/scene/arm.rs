//! A robot arm as it stands in a cell: its model, its gripper and the capsules of a pose.

use std::f64::consts::PI;

use glam::{DAffine3, DVec3};
use serde::Deserialize;

use super::contact::Impactor;
use super::layout::WorkpieceShape;
use super::program::RobotSettings;
use super::robot::{Link, Robot};
use super::units::{Kilograms, Length, Newtons, Placement, SquareCentimeters};
use crate::geometry::Capsule;
use crate::kinematics::{Chain, FLANGE, Frames};
use crate::time::Time;

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Gripper {
    /// From the flange to the middle of a held workpiece's thickness.
    pub length: Length,
    pub radius: Length,
    /// Of the smallest face or edge that can meet a person.
    #[serde(default)]
    pub contact_area: Option<SquareCentimeters>,
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub chain: Chain,
    pub links: Vec<Link>,
    pub gripper: Gripper,
    workpiece: WorkpieceShape,
    /// Of every joint, speeding up or braking, in rad/s².
    pub acceleration: f64,
    /// From a command to the start of braking.
    pub reaction_time: Time,
    /// The mass that a contact feels: half the moving mass, and the payload.
    pub effective_mass: Kilograms,
    force_limit: Option<Newtons>,
}

impl Arm {
    pub fn new(robot: Robot, settings: &RobotSettings, workpiece: WorkpieceShape) -> Self {
        let Robot { mechanism, acceleration, reaction_time } = robot;
        Self {
            chain: Chain { world_from_base: settings.base.world_from_local(), ..mechanism.chain },
            links: mechanism.links,
            gripper: settings.gripper,
            workpiece,
            acceleration: acceleration.0.to_radians(),
            reaction_time,
            effective_mass: Kilograms(mechanism.moving_mass.0 / 2.0 + settings.payload.0),
            force_limit: settings.force_limit,
        }
    }

    /// What a body feels of one of the [`capsules`](Self::capsules), by its place among them.
    pub fn impactor(&self, capsule: usize, is_holding: bool) -> Impactor {
        let gripper = self.links.len();
        let area = if capsule < gripper {
            None
        } else if capsule > gripper && is_holding {
            self.workpiece.contact_area
        } else {
            self.gripper.contact_area
        };
        Impactor { mass: self.effective_mass, area, force_limit: self.force_limit }
    }

    /// A link, the gripper and a held workpiece.
    pub fn impactors(&self) -> [Impactor; 3] {
        [0, self.links.len(), self.links.len() + 1].map(|capsule| self.impactor(capsule, true))
    }

    /// The point between the gripper's fingers.
    pub fn tool_point(&self, frames: &Frames) -> DVec3 {
        frames[FLANGE].transform_point3(DVec3::Z * self.gripper.length.0)
    }

    /// The flange's pose when the tool is at `pose` and points down.
    pub fn flange_for(&self, pose: &Placement) -> DAffine3 {
        pose.world_from_local()
            * DAffine3::from_rotation_x(PI)
            * DAffine3::from_translation(DVec3::NEG_Z * self.gripper.length.0)
    }

    /// The pose of a held workpiece's middle, the right way up.
    pub fn world_from_workpiece(&self, world_from_flange: &DAffine3) -> DAffine3 {
        let offset = DVec3::new(self.workpiece.grip_offset.0, 0.0, self.gripper.length.0);
        *world_from_flange * DAffine3::from_translation(offset) * DAffine3::from_rotation_x(PI)
    }

    /// A capsule around a held workpiece.
    pub fn workpiece_capsule(&self, frames: &Frames) -> Capsule {
        let (pose, size) = (self.world_from_workpiece(&frames[FLANGE]), self.workpiece.size.0);
        let radius = size.y.hypot(size.z) / 2.0;
        let half = DVec3::X * (size.x / 2.0 - radius / 2.0).max(0.0);
        Capsule::new(pose.transform_point3(-half), pose.transform_point3(half), radius)
    }

    /// The links, the gripper, and last the workpiece. Without one the gripper comes twice, so the count is fixed.
    pub fn capsules(&self, frames: &Frames, is_holding: bool) -> impl Iterator<Item = Capsule> {
        let links = self.links.iter().map(|link| {
            let frame = &frames[link.frame];
            Capsule::new(frame.transform_point3(link.from.0), frame.transform_point3(link.to.0), link.radius.0)
        });
        let Gripper { length, radius, .. } = self.gripper;
        let fingers = frames[FLANGE].transform_point3(DVec3::Z * (length.0 - radius.0 / 2.0));
        let gripper = Capsule::new(frames[FLANGE].translation, fingers, radius.0);
        links.chain([gripper, if is_holding { self.workpiece_capsule(frames) } else { gripper }])
    }
}
