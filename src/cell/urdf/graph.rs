//! A URDF's links and joints as a graph, which must be one tree.

use std::collections::HashMap;

use indexmap::IndexMap;
use urdf_rs::{Joint, JointType, Link, Robot};

use super::document::Document;
use crate::base::source::{Result, nearest};

pub struct Graph<'a> {
    /// By name.
    pub links: IndexMap<&'a str, &'a Link>,
    /// The one link that hangs from no joint.
    pub root: &'a str,
    /// Breadth first from the root, so each comes after the joint above it.
    pub joints: Vec<&'a Joint>,
    /// By the name of a link: the joint that it hangs from.
    joint_above: HashMap<&'a str, &'a Joint>,
}

impl<'a> Graph<'a> {
    pub fn new(document: &Document, robot: &'a Robot) -> Result<Self> {
        let links = links_by_name(document, robot)?;
        let joint_above = joints_by_child(document, robot, &links)?;
        let roots: Vec<&str> = links.keys().copied().filter(|link| !joint_above.contains_key(link)).collect();
        let joints = joints_from_roots(document, robot, &roots, &joint_above)?;
        let [root] = roots[..] else {
            let message = format!("a robot needs one root link, but these hang from no joint: {}", roots.join(", "));
            return Err(document.error_at_robot(message));
        };
        Ok(Self { links, root, joints, joint_above })
    }

    /// The joints from the root to a link.
    pub fn path_to(&self, link: &str) -> Vec<&'a Joint> {
        let mut path = Vec::new();
        let mut current = link;
        while let Some(&joint) = self.joint_above.get(current) {
            path.push(joint);
            current = &joint.parent.link;
        }
        path.reverse();
        path
    }
}

pub fn moves(joint: &Joint) -> bool {
    joint.joint_type != JointType::Fixed
}

fn links_by_name<'a>(document: &Document, robot: &'a Robot) -> Result<IndexMap<&'a str, &'a Link>> {
    let mut links = IndexMap::new();
    for link in &robot.links {
        let earlier = links.insert(link.name.as_str(), link);
        if earlier.is_some() {
            return Err(document.error_at_link(&link.name, format!("there are two links named `{}`", link.name)));
        }
    }
    Ok(links)
}

/// Refuses a joint that names an unknown link, and a link that is the child of two joints.
fn joints_by_child<'a>(
    document: &Document,
    robot: &'a Robot,
    links: &IndexMap<&str, &Link>,
) -> Result<HashMap<&'a str, &'a Joint>> {
    let mut by_child = HashMap::new();
    for joint in &robot.joints {
        for end in [&joint.parent.link, &joint.child.link] {
            if !links.contains_key(end.as_str()) {
                let what = format!("names the link `{end}`, which is not there");
                return Err(document.error_at_joint(&joint.name, &what).with_help(nearest(end, links.keys())));
            }
        }
        if let Some(other) = by_child.insert(joint.child.link.as_str(), joint) {
            let what = format!("closes a loop: `{}` is the child of `{}` too", joint.child.link, other.name);
            return Err(document.error_at_joint(&joint.name, &what));
        }
    }
    Ok(by_child)
}

/// All joints, breadth first. One that can't be reached from a root hangs from a loop, which is refused.
fn joints_from_roots<'a>(
    document: &Document,
    robot: &'a Robot,
    roots: &[&str],
    joint_above: &HashMap<&str, &'a Joint>,
) -> Result<Vec<&'a Joint>> {
    // By the name of their parent link.
    let mut unreached: HashMap<&str, Vec<&Joint>> = HashMap::new();
    for joint in &robot.joints {
        unreached.entry(&joint.parent.link).or_default().push(joint);
    }
    let mut reached: Vec<&Joint> = Vec::new();
    for root in roots {
        reached.extend(unreached.remove(*root).unwrap_or_default());
    }
    let mut next = 0;
    while let Some(&joint) = reached.get(next) {
        reached.extend(unreached.remove(joint.child.link.as_str()).unwrap_or_default());
        next += 1;
    }

    if let Some(mut joint) = robot.joints.iter().find(|joint| unreached.contains_key(joint.parent.link.as_str())) {
        // Going up once for each joint that there is must end on the loop itself.
        for _ in &robot.joints {
            joint = joint_above[joint.parent.link.as_str()];
        }
        return Err(document.error_at_joint(&joint.name, "is part of a loop"));
    }
    Ok(reached)
}
