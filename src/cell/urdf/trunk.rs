//! Tells an arm from its gripper, where the URDF has no `tool0` and the cell names no flange.

use std::collections::HashMap;

use urdf_rs::Joint;

use super::graph::{Graph, moves};

/// A finger has at most this many joints in a row.
const FINGER_JOINTS: usize = 3;

/// The link that the arm's last joint moves. The arm is the longest row of joints, less a finger at its end.
pub fn end_of_arm<'a>(graph: &Graph<'a>) -> &'a str {
    let mut row = longest_row(graph);
    let lengths = lengths_below(graph);
    let first_possible = row.len().saturating_sub(FINGER_JOINTS).max(1);
    // A finger has another beside it that is no shorter.
    let is_finger = |position: &usize| {
        let beside = next_moving_joints(graph, &row[position - 1].child.link);
        let mut others = beside.into_iter().filter(|joint| !std::ptr::eq(*joint, row[*position]));
        others.any(|other| 1 + lengths[other.child.link.as_str()] >= row.len() - position)
    };
    if let Some(finger) = (first_possible..row.len()).find(is_finger) {
        row.truncate(finger);
    }
    row.last().map_or(graph.root, |joint| &joint.child.link)
}

/// The moving joints on the way to the link that has the most driven ones above it.
fn longest_row<'a>(graph: &Graph<'a>) -> Vec<&'a Joint> {
    let mut driven_above = HashMap::from([(graph.root, 0)]);
    let mut farthest = graph.root;
    for joint in &graph.joints {
        let is_driven = moves(joint) && joint.mimic.is_none();
        let count = driven_above[joint.parent.link.as_str()] + usize::from(is_driven);
        driven_above.insert(&joint.child.link, count);
        if is_driven && count >= driven_above[farthest] {
            farthest = &joint.child.link;
        }
    }
    graph.path_to(farthest).into_iter().filter(|joint| moves(joint)).collect()
}

/// By the name of a link: the most moving joints in a row below it.
fn lengths_below<'a>(graph: &Graph<'a>) -> HashMap<&'a str, usize> {
    let mut lengths: HashMap<&str, usize> = graph.links.keys().map(|link| (*link, 0)).collect();
    for joint in graph.joints.iter().rev() {
        let through_joint = lengths[joint.child.link.as_str()] + usize::from(moves(joint));
        lengths.entry(&joint.parent.link).and_modify(|length| *length = through_joint.max(*length));
    }
    lengths
}

/// Those that hang from the link, or from one that is fixed to it.
fn next_moving_joints<'a>(graph: &Graph<'a>, link: &'a str) -> Vec<&'a Joint> {
    let mut rigid = vec![link];
    let mut next = Vec::new();
    for &joint in &graph.joints {
        if !rigid.contains(&joint.parent.link.as_str()) {
            continue;
        }
        if moves(joint) {
            next.push(joint);
        } else {
            rigid.push(&joint.child.link);
        }
    }
    next
}
