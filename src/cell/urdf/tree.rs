//! The serial chain in a URDF's tree, and the place of each link along it.
//!
//! A body is what one joint of the chain moves as a whole. Body 0 stands still, and the first joint moves body 1.
//! A body's frame is that of its first link.

use glam::{DAffine3, DVec3};
use indexmap::IndexMap;
use urdf_rs::{Joint, JointType, Link, Robot};

use super::geometry::affine;
use super::graph::Graph;
use super::tags::{error_at_joint, error_at_robot};
use crate::base::source::{Error, Result, Source, nearest};
use crate::cell::kinematics::MAX_JOINTS;

/// ROS-Industrial's name for the frame at the flange whose z axis points out of it.
pub const USUAL_FLANGE: &str = "tool0";

pub struct Tree<'a> {
    pub robot_name: &'a str,
    /// The joints that move, from the root to the flange.
    pub chain: Vec<&'a Joint>,
    /// The link that carries the gripper.
    pub flange: &'a str,
    /// By name, parents first.
    links: IndexMap<&'a str, PlacedLink<'a>>,
}

#[derive(Clone, Copy)]
pub struct PlacedLink<'a> {
    pub link: &'a Link,
    pub body: usize,
    pub body_from_link: DAffine3,
}

impl<'a> Tree<'a> {
    /// Without a `flange`, that is [`USUAL_FLANGE`], or else the link that the last joint moves.
    pub fn new(source: &Source, robot: &'a Robot, flange: Option<&str>) -> Result<Self> {
        let graph = Graph::new(source, robot)?;
        let flange = match flange {
            Some(name) => named_flange(source, robot, &graph, name)?,
            None => default_flange(&graph),
        };
        let chain: Vec<&Joint> = graph.path_to(flange).into_iter().filter(|joint| moves(joint)).collect();
        for joint in &chain {
            require_supported(source, joint)?;
        }
        if !(1..=MAX_JOINTS).contains(&chain.len()) {
            let message = format!("an arm needs from 1 to {MAX_JOINTS} joints, but {} lead to `{flange}`", chain.len());
            return Err(error_at_robot(source, &robot.name, message));
        }

        let root = PlacedLink { link: graph.links[graph.root], body: 0, body_from_link: DAffine3::IDENTITY };
        let mut tree = Self { robot_name: &robot.name, chain, flange, links: IndexMap::from([(graph.root, root)]) };
        for joint in &graph.joints {
            tree.place_child(source, joint, graph.links[joint.child.link.as_str()])?;
        }
        Ok(tree)
    }

    /// The joint's parent must have been placed.
    fn place_child(&mut self, source: &Source, joint: &Joint, child: &'a Link) -> Result<()> {
        let parent_body = self.links[joint.parent.link.as_str()].body;
        let position_in_chain = self.chain.iter().position(|other| std::ptr::eq(*other, joint));
        let placed = if let Some(position) = position_in_chain {
            PlacedLink { link: child, body: position + 1, body_from_link: DAffine3::IDENTITY }
        } else if !moves(joint) || parent_body == self.last_body() {
            // A joint that moves on the last body is a gripper's, and is held at 0.
            PlacedLink { link: child, body: parent_body, body_from_link: self.body_from_joint(joint) }
        } else {
            let what = format!("branches off the chain to `{}`: only a serial arm is supported", self.flange);
            return Err(unsupported_joint(source, joint, &what));
        };
        self.links.insert(&child.name, placed);
        Ok(())
    }

    /// The body that carries the flange.
    pub fn last_body(&self) -> usize {
        self.chain.len()
    }

    /// Parents first.
    pub fn links(&self) -> impl Iterator<Item = PlacedLink<'a>> {
        self.links.values().copied()
    }

    pub fn moving_links(&self) -> impl Iterator<Item = PlacedLink<'a>> {
        self.links().filter(|placed| placed.body > 0)
    }

    pub fn body_from_link(&self, link: &str) -> DAffine3 {
        self.links[link].body_from_link
    }

    /// A joint's pose in the body of its parent link.
    pub fn body_from_joint(&self, joint: &Joint) -> DAffine3 {
        self.body_from_link(&joint.parent.link) * affine(&joint.origin)
    }
}

fn moves(joint: &Joint) -> bool {
    joint.joint_type != JointType::Fixed
}

fn named_flange<'a>(source: &Source, robot: &Robot, graph: &Graph<'a>, name: &str) -> Result<&'a str> {
    let Some(&link) = graph.links.get(name) else {
        let message = format!("there is no link `{name}` to be the flange");
        return Err(error_at_robot(source, &robot.name, message).with_help(nearest(name, graph.links.keys())));
    };
    Ok(&link.name)
}

fn default_flange<'a>(graph: &Graph<'a>) -> &'a str {
    if graph.links.contains_key(USUAL_FLANGE) {
        return USUAL_FLANGE;
    }
    match graph.joints.iter().copied().rfind(|joint| moves(joint)) {
        Some(last_joint) => &last_joint.child.link,
        None => graph.root,
    }
}

/// Refuses a joint of the chain that doesn't simply turn about an axis.
fn require_supported(source: &Source, joint: &Joint) -> Result<()> {
    if !matches!(joint.joint_type, JointType::Revolute | JointType::Continuous) {
        let kind = format!("{:?}", joint.joint_type).to_lowercase();
        let what = format!("is {kind}: only revolute, continuous and fixed joints are supported");
        return Err(unsupported_joint(source, joint, &what));
    }
    if joint.mimic.is_some() {
        return Err(unsupported_joint(source, joint, "mimics another, which is not supported"));
    }
    if DVec3::from(*joint.axis.xyz).try_normalize().is_none() {
        return Err(error_at_joint(source, &joint.name, "has an axis with no direction"));
    }
    Ok(())
}

fn unsupported_joint(source: &Source, joint: &Joint, what: &str) -> Error {
    let help = "if that is a gripper's joint, name the link that carries the gripper as `flange`".to_owned();
    error_at_joint(source, &joint.name, what).with_help(help)
}
