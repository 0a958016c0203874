//! Finds a link that looks more like the flange than the one that is taken for lack of a `tool0`.

use glam::{DAffine3, DVec3};

use super::document::Document;
use super::settings::{FlangeAxis, UrdfSettings};
use super::tree::{PlacedLink, Tree, USUAL_FLANGE};
use crate::base::source::Error;

/// Frames closer than this are the same, in metres and radians.
const SAME: f64 = 1e-4;

/// A link that may be meant as the flange.
pub struct Candidate<'a> {
    pub link: &'a str,
    pub axis: FlangeAxis,
    /// Its name says that it is a flange. Otherwise only its place does.
    pub is_named: bool,
}

impl Candidate<'_> {
    /// Asks the cell to choose between this and the tree's flange.
    pub fn error(&self, document: &Document, tree: &Tree) -> Error {
        let Self { link, axis, is_named } = *self;
        let outcome =
            if is_named { "a cell must name its flange" } else { "it is taken for that only if a cell names it" };
        let message = format!("there is no `{USUAL_FLANGE}`, and link `{link}` looks like the flange: {outcome}");
        let axis = if axis == FlangeAxis::Z { String::new() } else { format!(", flange_axis: {axis:?}") };
        let help = format!(
            "in its `urdf`, write `flange: \"{link}\"{axis}`; or `flange: \"{}\"` to have the gripper at the last joint, along z",
            tree.flange
        );
        document.error_at_link(link, message).with_help(help)
    }
}

/// The likeliest flange, if the tree's was only a guess, and this would carry the gripper elsewhere.
pub fn likelier_flange<'a>(tree: &Tree<'a>, settings: &UrdfSettings) -> Option<Candidate<'a>> {
    if settings.flange.is_some() || tree.flange == USUAL_FLANGE {
        return None;
    }
    match link_named_as_flange(tree) {
        Some(placed) => candidate_by_name(tree, placed),
        None => candidate_by_place(tree),
    }
}

/// The first of the moving links with the surest name.
fn link_named_as_flange<'a>(tree: &Tree<'a>) -> Option<PlacedLink<'a>> {
    let rank = |placed: &PlacedLink| name_rank(&placed.link.name, placed.body == tree.last_body());
    tree.moving_links().filter(|placed| placed.body > 0 && rank(placed).is_some()).min_by_key(rank)
}

/// Of the names that makers give a flange, the surest has the lowest rank. Any other name has none.
fn name_rank(name: &str, is_in_last_body: bool) -> Option<u8> {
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

fn candidate_by_name<'a>(
    tree: &Tree,
    PlacedLink { link, body, body_from_link, .. }: PlacedLink<'a>,
) -> Option<Candidate<'a>> {
    // ROS-Industrial's `flange` has its x axis pointing out, and only its `tool0` the z axis.
    let is_along_x = is_x_along_joint(tree, body, body_from_link) && !link.name.ends_with("tool0");
    let axis = if is_along_x { FlangeAxis::X } else { FlangeAxis::Z };
    let is_elsewhere = body != tree.last_body() || is_moved(body_from_link * axis.link_from_flange());
    is_elsewhere.then_some(Candidate { link: &link.name, axis, is_named: true })
}

/// A link with no shape is there only to mark a place. On the last joint's axis, that is where a tool goes.
fn candidate_by_place<'a>(tree: &Tree<'a>) -> Option<Candidate<'a>> {
    let last_axis = joint_axis(tree, tree.last_body());
    for PlacedLink { link, body, body_from_link, .. } in tree.moving_links() {
        let is_mark = body == tree.last_body() && !tree.parts.has_shape(link);
        let is_on_axis = body_from_link.translation.cross(last_axis).length() < SAME;
        if is_mark && is_on_axis && is_moved(body_from_link) {
            return Some(Candidate { link: &link.name, axis: FlangeAxis::Z, is_named: false });
        }
    }
    None
}

/// Whether the gripper would stand square to the last joint's axis, as it does along z of ROS-Industrial's `flange`.
pub fn points_sideways(tree: &Tree, axis: FlangeAxis) -> bool {
    axis == FlangeAxis::Z && is_x_along_joint(tree, tree.last_body(), tree.body_from_link(tree.flange))
}

pub fn sideways_error(document: &Document, tree: &Tree) -> Error {
    let message = format!("the gripper points along z of link `{}`, but the last joint turns about its x", tree.flange);
    let help = "if the gripper points along x, write `flange_axis: X` in the cell's `urdf`".to_owned();
    document.error_at_link(tree.flange, message).with_help(help)
}

/// Whether a link's x axis is parallel to the axis of the joint that moves its body.
fn is_x_along_joint(tree: &Tree, body: usize, body_from_link: DAffine3) -> bool {
    body_from_link.matrix3.x_axis.cross(joint_axis(tree, body)).length() < SAME
}

fn ends_with_word(name: &str, end: &str) -> bool {
    name.strip_suffix(end).is_some_and(|start| !start.ends_with(char::is_alphabetic))
}

/// The axis of the joint that moves `body`, in that body's frame.
fn joint_axis(tree: &Tree, body: usize) -> DVec3 {
    DVec3::from(*tree.chain[body - 1].axis.xyz).normalize()
}

/// Whether a gripper at this pose would start elsewhere, or point another way, than one at the origin along z.
fn is_moved(pose: DAffine3) -> bool {
    pose.translation.length() > SAME || pose.matrix3.z_axis.distance(DVec3::Z) > SAME
}
