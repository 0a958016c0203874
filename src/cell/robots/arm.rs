//! A robot arm as it stands in a cell: its model, its gripper and the capsules of a pose.

use std::f64::consts::PI;

use glam::{DAffine3, DVec3};

use super::file::{Gripper, RobotFile};
use super::program::Motion;
use super::stopping::StopTable;
use crate::base::geometry::Capsule;
use crate::base::source::{Result, Source};
use crate::base::time::Time;
use crate::base::units::{Kilograms, Newtons, Placement};
use crate::base::units::{Length, Point};
use crate::cell::contact::Impactor;
use crate::cell::kinematics::{Chain, FLANGE, Frames};
use crate::cell::robot_model::{Link, RobotModel};
use crate::cell::shapes::Piece;
use crate::cell::stations::PartShape;

#[derive(Clone, Debug)]
pub struct Arm {
    pub chain: Chain,
    /// The model's, and then those that enclose the tool's shapes.
    pub links: Vec<Link>,
    own_link_count: usize,
    pub gripper: Gripper,
    /// In the flange's frame.
    pub tool_pieces: Vec<Piece>,
    pub(super) part: PartShape,
    pub stop_table: Option<StopTable>,
    /// From a command to the start of braking.
    pub reaction_time: Time,
    /// The mass that a contact feels: half the moving mass, and the payload.
    effective_mass: Kilograms,
    force_limit: Option<Newtons>,
}

impl Arm {
    pub fn new(
        source: &Source,
        model: RobotModel,
        file: &RobotFile,
        tool_pieces: Vec<Piece>,
        part: PartShape,
    ) -> Result<Self> {
        let RobotModel { mechanism, reaction_time } = model;
        let chain = Chain { world_from_base: file.base.world_from_local(), ..mechanism.chain };
        let mut links = mechanism.links;
        let own_link_count = links.len();
        for Capsule { a, b, radius } in tool_pieces.iter().flat_map(Piece::capsules) {
            let name = file.name.with("tool".into());
            let radius = Length(radius.into());
            links.push(Link { name, frame: FLANGE, from: Point(a.as_dvec3()), to: Point(b.as_dvec3()), radius });
        }
        Ok(Self {
            stop_table: file
                .stop
                .as_ref()
                .map(|stop| StopTable::new(source, stop, &chain, reaction_time))
                .transpose()?,
            chain,
            links,
            own_link_count,
            gripper: file.gripper.clone(),
            tool_pieces,
            part,
            reaction_time,
            effective_mass: Kilograms(mechanism.moving_mass.0 / 2.0 + file.payload.0),
            force_limit: file.force_limit,
        })
    }

    /// Without those of the tool.
    pub fn own_links(&self) -> &[Link] {
        &self.links[..self.own_link_count]
    }

    /// How many joints move one of the [`capsules`](Self::capsules).
    pub(super) fn frame_of(&self, capsule: usize) -> usize {
        self.own_links().get(capsule).map_or(self.chain.joints.len(), |link| link.frame)
    }

    pub(super) fn name_of(&self, capsule: usize, is_holding: bool) -> &str {
        match self.links.get(capsule) {
            Some(link) => &link.name,
            None if is_holding && capsule > self.links.len() => "part",
            None => "tool",
        }
    }

    /// From the command until standstill, at the worst moment of a move, in seconds.
    pub fn longest_stop(&self, motion: &Motion) -> f64 {
        match &self.stop_table {
            Some(table) => table.stops_on(motion).map(|stop| stop.standstill).fold(0.0, f64::max),
            None => self.reaction_time.seconds() + motion.top_rate() / motion.max_acceleration,
        }
    }

    /// From the command until no point is faster than `speed` m/s, at the worst moment of a move, in seconds.
    pub fn longest_slowing(&self, motion: &Motion, speed: f64) -> f64 {
        // A table tells only when the arm stands.
        let spared =
            if self.stop_table.is_some() { 0.0 } else { motion.limited_to(speed).top_rate() / motion.max_acceleration };
        self.longest_stop(motion) - spared
    }

    pub fn flange_from_tool(&self) -> DAffine3 {
        DAffine3::from_translation(DVec3::Z * self.gripper.length.0)
    }

    pub fn base(&self) -> DVec3 {
        self.chain.world_from_base.translation
    }

    /// The links, the gripper, and last the part. Without one the gripper comes twice, so the count is fixed.
    pub fn capsules(&self, frames: &Frames, is_holding: bool) -> impl Iterator<Item = Capsule> {
        let links = self.links.iter().map(|link| {
            let frame = &frames[link.frame];
            Capsule::new(frame.transform_point3(link.from.0), frame.transform_point3(link.to.0), link.radius.0)
        });
        let Gripper { length, radius, .. } = self.gripper;
        let fingers = frames[FLANGE].transform_point3(DVec3::Z * (length.0 - radius.0 / 2.0));
        let gripper = Capsule::new(frames[FLANGE].translation, fingers, radius.0);
        links.chain([gripper, if is_holding { self.part_capsule(frames) } else { gripper }])
    }

    pub fn capsule_count(&self) -> usize {
        self.links.len() + 2
    }

    /// What a body feels of one of the [`capsules`](Self::capsules), by its position among them.
    pub fn impactor(&self, capsule: usize, is_holding: bool) -> Impactor {
        let gripper = self.links.len();
        let area = if capsule < self.own_link_count {
            None
        } else if capsule > gripper && is_holding {
            self.part.contact_area
        } else {
            self.gripper.contact_area
        };
        Impactor { mass: self.effective_mass, area, force_limit: self.force_limit }
    }

    /// A link, the gripper and a held part.
    pub fn impactors(&self) -> [Impactor; 3] {
        [0, self.links.len(), self.links.len() + 1].map(|capsule| self.impactor(capsule, true))
    }

    /// The point between the gripper's fingers.
    pub fn tool_point(&self, frames: &Frames) -> DVec3 {
        frames[FLANGE].transform_point3(DVec3::Z * self.gripper.length.0)
    }

    /// The flange's pose when the tool is at `pose`. It points down unless that has a pitch or a roll.
    pub fn flange_for(&self, pose: &Placement) -> DAffine3 {
        pose.world_from_local()
            * DAffine3::from_rotation_x(PI)
            * DAffine3::from_translation(DVec3::NEG_Z * self.gripper.length.0)
    }

    /// The pose of a held part's middle, the right way up.
    pub fn world_from_part(&self, world_from_flange: &DAffine3) -> DAffine3 {
        let offset = DVec3::new(self.part.grip_offset, 0.0, self.gripper.length.0);
        *world_from_flange * DAffine3::from_translation(offset) * DAffine3::from_rotation_x(PI)
    }

    /// A capsule around a held part.
    pub fn part_capsule(&self, frames: &Frames) -> Capsule {
        let world_from_part = self.world_from_part(&frames[FLANGE]);
        let size = self.part.size;
        let radius = size.y.hypot(size.z) / 2.0;
        let half = DVec3::X * (size.x / 2.0 - radius / 2.0).max(0.0);
        Capsule::new(world_from_part.transform_point3(-half), world_from_part.transform_point3(half), radius)
    }
}
