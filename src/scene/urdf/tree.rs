//! The links and joints of a URDF as a tree, and the serial chain in it.

use std::collections::HashMap;

use glam::{DAffine3, DVec3};
use indexmap::IndexMap;
use urdf_rs::{Joint, JointType, Link, Robot};

use super::{affine, error_at_name};
use crate::kinematics::MAX_JOINTS;
use crate::source::{Result, Source, nearest};

/// ROS-Industrial's name for the frame at the flange whose z axis points out of it.
pub const USUAL_FLANGE: &str = "tool0";

pub struct Tree<'a> {
    /// The joints that move, from the root to the flange.
    pub chain: Vec<&'a Joint>,
    pub flange: &'a str,
    /// Parents first. A body is what one joint of the chain moves as a whole; body 0 stands still.
    placed: IndexMap<&'a str, (&'a Link, usize, DAffine3)>,
}

fn moves(joint: &Joint) -> bool {
    joint.joint_type != JointType::Fixed
}

impl<'a> Tree<'a> {
    pub fn new(source: &Source, robot: &'a Robot, flange: Option<&str>) -> Result<Self> {
        let about_joint = |joint: &Joint, what: &str| {
            error_at_name(source, "joint", &joint.name, format!("joint `{}` {what}", joint.name))
        };
        let about_robot = |message: String| error_at_name(source, "robot", &robot.name, message);
        let mut links = IndexMap::new();
        if let Some(link) = robot.links.iter().find(|link| links.insert(link.name.as_str(), *link).is_some()) {
            return Err(error_at_name(
                source,
                "link",
                &link.name,
                format!("there are two links named `{}`", link.name),
            ));
        }
        let (mut above, mut below) = (HashMap::new(), HashMap::<_, Vec<_>>::new());
        for joint in &robot.joints {
            if let Some(end) =
                [&joint.parent.link, &joint.child.link].into_iter().find(|end| !links.contains_key(end.as_str()))
            {
                return Err(about_joint(joint, &format!("names the link `{end}`, which is not there"))
                    .with_help(nearest(end, links.keys())));
            }
            if let Some(other) = above.insert(joint.child.link.as_str(), joint) {
                return Err(about_joint(
                    joint,
                    &format!("closes a loop: `{}` is the child of `{}` too", joint.child.link, other.name),
                ));
            }
            below.entry(joint.parent.link.as_str()).or_default().push(joint);
        }
        let roots: Vec<_> = links.keys().copied().filter(|link| !above.contains_key(link)).collect();
        // Parents first. What this doesn't reach hangs from a loop.
        let (mut order, mut done): (Vec<&Joint>, _) =
            (roots.iter().filter_map(|root| below.remove(root)).flatten().collect(), 0);
        while let Some(joint) = order.get(done) {
            order.extend(below.remove(joint.child.link.as_str()).unwrap_or_default());
            done += 1;
        }
        if let Some(joint) = robot.joints.iter().find(|joint| below.contains_key(joint.parent.link.as_str())) {
            let on_loop = (0..robot.joints.len()).fold(joint, |joint, _| above[joint.parent.link.as_str()]);
            return Err(about_joint(on_loop, "is part of a loop"));
        }
        let [root] = roots[..] else {
            return Err(about_robot(format!(
                "a robot needs one root link, but these hang from no joint: {}",
                roots.join(", ")
            )));
        };

        let flange = match flange {
            Some(name) => {
                *links
                    .get_key_value(name)
                    .ok_or_else(|| {
                        about_robot(format!("there is no link `{name}` to be the flange"))
                            .with_help(nearest(name, links.keys()))
                    })?
                    .0
            }
            None if links.contains_key(USUAL_FLANGE) => USUAL_FLANGE,
            None => order.iter().rfind(|joint| moves(joint)).map_or(root, |joint| &joint.child.link),
        };
        let way_up = std::iter::successors(above.get(flange), |joint| above.get(joint.parent.link.as_str()));
        let mut chain: Vec<_> = way_up.copied().filter(|joint| moves(joint)).collect();
        chain.reverse();
        let help = || "if that is a gripper's joint, name the link that carries the gripper as `flange`".to_owned();
        for joint in &chain {
            if !matches!(joint.joint_type, JointType::Revolute | JointType::Continuous) {
                let kind = format!("{:?}", joint.joint_type).to_lowercase();
                return Err(about_joint(
                    joint,
                    &format!("is {kind}: only revolute, continuous and fixed joints are supported"),
                )
                .with_help(help()));
            } else if joint.mimic.is_some() {
                return Err(about_joint(joint, "mimics another, which is not supported").with_help(help()));
            } else if DVec3::from(*joint.axis.xyz).try_normalize().is_none() {
                return Err(about_joint(joint, "has an axis with no direction"));
            }
        }
        if !(1..=MAX_JOINTS).contains(&chain.len()) {
            return Err(about_robot(format!(
                "an arm needs from 1 to {MAX_JOINTS} joints, but {} lead to `{flange}`",
                chain.len()
            )));
        }

        let mut placed = IndexMap::from([(root, (links[root], 0, DAffine3::IDENTITY))]);
        for joint in order {
            let (_, body, pose) = placed[joint.parent.link.as_str()];
            let (body, pose) = match chain.iter().position(|own| std::ptr::eq(*own, joint)) {
                Some(at) => (at + 1, DAffine3::IDENTITY),
                // The joints of a gripper are held at 0.
                None if !moves(joint) || body == chain.len() => (body, pose * affine(&joint.origin)),
                None => {
                    return Err(about_joint(
                        joint,
                        &format!("branches off the chain to `{flange}`: only a serial arm is supported"),
                    )
                    .with_help(help()));
                }
            };
            placed.insert(&joint.child.link, (links[joint.child.link.as_str()], body, pose));
        }
        Ok(Self { chain, flange, placed })
    }

    /// Each with its body, and its pose in that.
    pub fn links(&self) -> impl Iterator<Item = (&'a Link, usize, DAffine3)> + Clone {
        self.placed.values().copied()
    }

    /// In its body.
    pub fn pose_of(&self, link: &str) -> DAffine3 {
        self.placed[link].2
    }
}
