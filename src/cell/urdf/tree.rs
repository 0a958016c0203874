//! The serial chain in a URDF's tree, and the place of each link along it.
//!
//! A body is what one joint of the chain moves as a whole. Body 0 stands still, and the first joint moves body 1.
//! A body's frame is that of its first link. A link on a branch belongs to the body that the branch hangs from, and is
//! placed as if the branch's joints were at 0.

use glam::{DAffine3, DVec3};
use indexmap::IndexMap;
use urdf_rs::{Joint, JointType, Link};

use super::document::Document;
use super::geometry::affine;
use super::graph::{Graph, moves};
use super::parts::Parts;
use super::trunk::end_of_arm;
use crate::base::source::{Error, Result, nearest};
use crate::cell::kinematics::MAX_JOINTS;

/// ROS-Industrial's name for the frame at the flange whose z axis points out of it.
pub const USUAL_FLANGE: &str = "tool0";

pub struct Tree<'a> {
    pub parts: &'a Parts<'a>,
    pub graph: Graph<'a>,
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
    /// A joint off the chain moves it within its body.
    pub is_on_branch: bool,
}

impl PlacedLink<'_> {
    pub fn moves(&self) -> bool {
        self.body > 0 || self.is_on_branch
    }
}

impl<'a> Tree<'a> {
    /// Without a `flange`, that is [`USUAL_FLANGE`], or else the link that the arm's last joint moves.
    pub fn new(document: &Document, parts: &'a Parts, flange: Option<&str>) -> Result<Self> {
        let graph = Graph::new(document, &parts.robot)?;
        let flange = match flange {
            Some(name) => named_flange(document, &graph, name)?,
            None if graph.links.contains_key(USUAL_FLANGE) => USUAL_FLANGE,
            None => end_of_arm(&graph),
        };
        let chain: Vec<&Joint> = graph.path_to(flange).into_iter().filter(|joint| moves(joint)).collect();
        for joint in &chain {
            require_supported(document, joint)?;
        }
        if !(1..=MAX_JOINTS).contains(&chain.len()) {
            let message = format!("an arm needs from 1 to {MAX_JOINTS} joints, but {} lead to `{flange}`", chain.len());
            return Err(document.error_at_robot(message));
        }

        let link = graph.links[graph.root];
        let root = PlacedLink { link, body: 0, body_from_link: DAffine3::IDENTITY, is_on_branch: false };
        let links = IndexMap::from([(graph.root, root)]);
        let mut tree = Self { parts, graph, chain, flange, links };
        for joint in tree.graph.joints.clone() {
            let placed = tree.placed_child(joint);
            tree.links.insert(&placed.link.name, placed);
        }
        Ok(tree)
    }

    /// The joint's parent must have been placed.
    fn placed_child(&self, joint: &Joint) -> PlacedLink<'a> {
        let link = self.graph.links[joint.child.link.as_str()];
        if let Some(position) = self.position_in_chain(joint) {
            return PlacedLink { link, body: position + 1, body_from_link: DAffine3::IDENTITY, is_on_branch: false };
        }
        let parent = self.links[joint.parent.link.as_str()];
        let is_on_branch = parent.is_on_branch || moves(joint);
        PlacedLink { link, body: parent.body, body_from_link: self.body_from_joint(joint), is_on_branch }
    }

    fn position_in_chain(&self, joint: &Joint) -> Option<usize> {
        self.chain.iter().position(|other| std::ptr::eq(*other, joint))
    }

    /// The joints off the chain that move a link, the nearest to it first.
    pub fn branch_joints(&self, link: &str) -> Vec<&'a Joint> {
        let upwards = self.graph.path_to(link).into_iter().rev();
        upwards.take_while(|joint| self.position_in_chain(joint).is_none()).filter(|joint| moves(joint)).collect()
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
        self.links().filter(|placed| placed.moves())
    }

    pub fn body_from_link(&self, link: &str) -> DAffine3 {
        self.links[link].body_from_link
    }

    /// A joint's pose in the body of its parent link.
    pub fn body_from_joint(&self, joint: &Joint) -> DAffine3 {
        self.body_from_link(&joint.parent.link) * affine(&joint.origin)
    }
}

fn named_flange<'a>(document: &Document, graph: &Graph<'a>, name: &str) -> Result<&'a str> {
    let Some(&link) = graph.links.get(name) else {
        let message = format!("there is no link `{name}` to be the flange");
        return Err(document.error_at_robot(message).with_help(nearest(name, graph.links.keys())));
    };
    Ok(&link.name)
}

/// Refuses a joint of the chain that doesn't simply turn about an axis or slide along one.
fn require_supported(document: &Document, joint: &Joint) -> Result<()> {
    if !matches!(joint.joint_type, JointType::Revolute | JointType::Continuous | JointType::Prismatic) {
        let kind = format!("{:?}", joint.joint_type).to_lowercase();
        let what = format!("is {kind}: only revolute, continuous, prismatic and fixed joints are supported");
        return Err(unsupported_joint(document, joint, &what));
    }
    if joint.mimic.is_some() {
        return Err(unsupported_joint(
            document,
            joint,
            "mimics another, which a joint that carries the flange may not",
        ));
    }
    if DVec3::from(*joint.axis.xyz).try_normalize().is_none() {
        return Err(document.error_at_joint(&joint.name, "has an axis with no direction"));
    }
    Ok(())
}

fn unsupported_joint(document: &Document, joint: &Joint, what: &str) -> Error {
    let help = "if that is a gripper's joint, name the link that carries the gripper as `flange`".to_owned();
    document.error_at_joint(&joint.name, what).with_help(help)
}
