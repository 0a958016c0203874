//! How the joints off the chain can move a link: a gripper's finger, or a balancer's piston.

use std::f64::consts::{PI, TAU};

use glam::{DAffine3, DQuat, DVec3};
use urdf_rs::{Joint, JointLimit, JointType};

use super::document::Document;
use super::sweep::{Motion, Range};
use super::tree::Tree;
use crate::base::source::{Result, nearest};
use crate::cell::kinematics::JointKind;

/// Of a branch, and of a row of joints that each mimic the next.
const MAX_JOINTS: usize = 32;
const UNLIMITED: Range = Range { lower: f64::NEG_INFINITY, upper: f64::INFINITY };

/// One for each joint off the chain that moves the link, the nearest to it first.
pub fn motions_of(document: &Document, tree: &Tree, link: &str) -> Result<Vec<Motion>> {
    let joints = tree.branch_joints(link);
    if joints.len() > MAX_JOINTS {
        let message = format!("more than {MAX_JOINTS} joints off the chain lead to link `{link}`");
        return Err(document.error_at_link(link, message));
    }
    let mut motions = Vec::new();
    for joint in joints {
        let range = range(&leaders(document, tree, joint)?);
        let error = |what| document.error_at_joint(&joint.name, &format!("moves link `{link}`, but {what}"));
        motions.push(motion(joint, range, tree.body_from_joint(joint)).map_err(error)?);
    }
    Ok(motions)
}

/// The joint, the one that it mimics, and so on, up to one that mimics none.
fn leaders<'a>(document: &Document, tree: &Tree<'a>, joint: &'a Joint) -> Result<Vec<&'a Joint>> {
    let all = &tree.graph.joints;
    let mut row = vec![joint];
    let mut follower = joint;
    while let Some(mimic) = &follower.mimic {
        let Some(&leader) = all.iter().find(|other| other.name == mimic.joint) else {
            let what = format!("mimics `{}`, which is not there", mimic.joint);
            let help = nearest(&mimic.joint, all.iter().map(|other| &other.name));
            return Err(document.error_at_joint(&follower.name, &what).with_help(help));
        };
        if row.len() == MAX_JOINTS {
            return Err(document.error_at_joint(&joint.name, "mimics joints that mimic each other without end"));
        }
        row.push(leader);
        follower = leader;
    }
    Ok(row)
}

/// That of the first of the `leaders`. A joint that mimics follows its leader, whatever its own `limit` says.
fn range(leaders: &[&Joint]) -> Range {
    let mut range = UNLIMITED;
    for joint in leaders.iter().rev() {
        let Some(mimic) = &joint.mimic else {
            range = own_range(joint);
            continue;
        };
        let multiplier = mimic.multiplier.unwrap_or(1.0);
        let offset = mimic.offset.unwrap_or(0.0);
        let follow = |end: f64| if multiplier == 0.0 { offset } else { multiplier * end + offset };
        let [one, other] = [range.lower, range.upper].map(follow);
        range = if one <= other { Range { lower: one, upper: other } } else { Range { lower: other, upper: one } };
    }
    range
}

fn own_range(joint: &Joint) -> Range {
    let JointLimit { lower, upper, .. } = joint.limit;
    let has_limit = joint.limit != JointLimit::default();
    match joint.joint_type {
        JointType::Fixed => Range { lower: 0.0, upper: 0.0 },
        // CAD programs write a range from 0 to 0 where none was entered.
        JointType::Revolute if lower < upper => Range { lower, upper },
        JointType::Prismatic if has_limit && lower <= upper => Range { lower, upper },
        _ => UNLIMITED,
    }
}

/// An error says what is wrong with the joint.
fn motion(joint: &Joint, range: Range, body_from_joint: DAffine3) -> Result<Motion, String> {
    let span = range.upper - range.lower;
    let (kind, range) = match joint.joint_type {
        JointType::Revolute | JointType::Continuous if span < TAU => (JointKind::Turning, range),
        JointType::Revolute | JointType::Continuous => (JointKind::Turning, Range { lower: -PI, upper: PI }),
        JointType::Prismatic if span.is_finite() => (JointKind::Sliding, range),
        JointType::Prismatic => return Err("has no range: it needs a `limit`".into()),
        _ => return Err(format!("is {:?}, so there is no telling where to", joint.joint_type).to_lowercase()),
    };
    let axis = DVec3::from(*joint.axis.xyz).try_normalize().ok_or("has an axis with no direction")?;
    let body_from_axis = body_from_joint * DAffine3::from_quat(DQuat::from_rotation_arc(DVec3::Z, axis));
    Ok(Motion { kind, range, body_from_axis })
}
