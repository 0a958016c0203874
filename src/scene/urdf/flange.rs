//! Finds a link that looks more like the flange than the one that is taken for lack of a `tool0`.

use std::f64::consts::FRAC_PI_2;
use std::str::FromStr;

use glam::{DAffine3, DVec3};
use serde::Deserialize;
use urdf_rs::Link;

use super::tree::Tree;

/// Frames closer than this are the same, in metres and radians.
const SAME: f64 = 1e-4;

/// The axis of the flange's link along which the gripper points.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq)]
pub enum FlangeAxis {
    X,
    Y,
    #[default]
    Z,
}

impl FlangeAxis {
    /// The twin's flange has this axis as its z.
    pub(super) fn link_from_flange(self) -> DAffine3 {
        match self {
            Self::X => DAffine3::from_rotation_y(FRAC_PI_2),
            Self::Y => DAffine3::from_rotation_x(-FRAC_PI_2),
            Self::Z => DAffine3::IDENTITY,
        }
    }
}

impl FromStr for FlangeAxis {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "x" | "X" => Ok(Self::X),
            "y" | "Y" => Ok(Self::Y),
            "z" | "Z" => Ok(Self::Z),
            _ => Err("an axis is x, y or z"),
        }
    }
}

pub struct Candidate<'a> {
    pub link: &'a str,
    pub axis: FlangeAxis,
    /// Its name says that it is a flange. Otherwise only its place does.
    pub is_named: bool,
}

/// The likeliest flange, if it would carry the gripper elsewhere than the tree's does.
pub fn passed_over<'a>(tree: &Tree<'a>) -> Option<Candidate<'a>> {
    let last_body = tree.chain.len();
    let moving = tree.links().filter(|(_, body, _)| *body > 0);
    let named = moving.clone().filter_map(|placed| Some((rank(&placed.0.name, placed.1 == last_body)?, placed)));
    if let Some((_, (link, body, body_from_link))) = named.min_by_key(|(rank, _)| *rank) {
        // ROS-Industrial's `flange` has its x axis pointing out, and only its `tool0` the z axis.
        let is_along_x = is_x_forward(tree, body, body_from_link) && !link.name.ends_with("tool0");
        let axis = if is_along_x { FlangeAxis::X } else { FlangeAxis::Z };
        let is_elsewhere = body != last_body || is_moved(body_from_link * axis.link_from_flange());
        return is_elsewhere.then_some(Candidate { link: &link.name, axis, is_named: true });
    }
    // A link with no shape is there only to mark a place. On the last joint's axis, that is where a tool goes.
    let mut marks = moving.filter(|(link, body, _)| *body == last_body && has_no_shape(link));
    let is_on_axis = |pose: &DAffine3| pose.translation.cross(axis_of(tree, last_body)).length() < SAME;
    let (link, ..) = marks.find(|(_, _, pose)| is_on_axis(pose) && is_moved(*pose))?;
    Some(Candidate { link: &link.name, axis: FlangeAxis::Z, is_named: false })
}

/// Whether the gripper would stand square to the last joint's axis, as it does along z of ROS-Industrial's `flange`.
pub fn points_sideways(tree: &Tree, axis: FlangeAxis) -> bool {
    axis == FlangeAxis::Z && is_x_forward(tree, tree.chain.len(), tree.pose_of(tree.flange))
}

fn is_x_forward(tree: &Tree, body: usize, body_from_link: DAffine3) -> bool {
    body_from_link.matrix3.x_axis.cross(axis_of(tree, body)).length() < SAME
}

/// Of the names that makers give a flange, the surest has the lowest rank.
fn rank(name: &str, is_in_last_body: bool) -> Option<u8> {
    let name = name.to_lowercase();
    if name.ends_with("tool0") {
        Some(0)
    } else if name == "flange" {
        Some(1)
    } else if is_in_last_body && ["flange", "ee_link", "link_ee"].iter().any(|end| ends_with_word(&name, end)) {
        Some(2)
    } else {
        None
    }
}

fn ends_with_word(name: &str, end: &str) -> bool {
    name.strip_suffix(end).is_some_and(|start| !start.ends_with(char::is_alphabetic))
}

/// That of the joint that moves `body`, in that body's frame.
fn axis_of(tree: &Tree, body: usize) -> DVec3 {
    DVec3::from(*tree.chain[body - 1].axis.xyz).normalize()
}

fn is_moved(pose: DAffine3) -> bool {
    pose.translation.length() > SAME || pose.matrix3.z_axis.distance(DVec3::Z) > SAME
}

fn has_no_shape(link: &Link) -> bool {
    link.collision.is_empty() && link.visual.is_empty()
}
