//! Writes a URDF's tree as a robot file.
//!
//! A robot file has one frame for each body. Its z axis is the axis of the next joint, or the way that the gripper
//! points.

use std::f64::consts::TAU;
use std::path::Path;

use glam::{DAffine3, DQuat, DVec3};
use urdf_rs::{Geometry, Joint, JointType, Link, Pose};

use super::bare::{Shape, bare_stretches};
use super::geometry::{affine, capsules_around};
use super::meshes::Meshes;
use super::settings::{FlangeAxis, UrdfSettings};
use super::tags::{error_at_joint, error_at_link, error_at_robot};
use super::tree::{PlacedLink, Tree};
use crate::base::source::{Error, Format, Opened, Result, Source, quoted};
use crate::base::units::Kilograms;

/// In degrees. A joint's range is cut to this, either way.
const MAX_ANGLE: f64 = 720.0;
/// In metres. A capsule round a shape with no thickness gets this.
const MIN_RADIUS: f64 = 0.001;

/// A URDF as a robot file, and the ways in which that may differ from the real arm.
pub struct Conversion {
    pub robot_file: Source,
    pub doubts: Vec<Error>,
}

/// `cell` is the file that `settings` are from.
pub fn write(model: &Opened, tree: &Tree, cell: Option<&Path>, settings: &UrdfSettings) -> Result<Conversion> {
    let source = &*model.source;
    let body_from_frame = frames(tree, settings.flange_axis);

    let mut text = format!("// Made from the URDF of {}.\nRobot(\n", quoted(tree.robot_name));
    text += &format!("    format: {},\n", Format::CURRENT);
    text += &format!("    moving_mass: {},\n", moving_mass(source, tree, settings)?);
    text += &format!("    reaction_time: {},\n", settings.reaction_time);
    text += &format!("    acceleration: {},\n", settings.acceleration.0);
    text += &format!("    first: {},\n", show_pose(body_from_frame[0]));

    text += "    joints: [\n";
    for (joint, body_from_next) in tree.chain.iter().zip(&body_from_frame[1..]) {
        text += &joint_line(source, joint, *body_from_next)?;
    }
    text += "    ],\n";

    text += "    links: [\n";
    let meshes = Meshes::new(model.origin.path(), cell, &settings.packages);
    let mut shapes = Vec::new();
    for placed in tree.links() {
        text += &link_lines(source, placed, body_from_frame[placed.body], &meshes, &mut shapes)?;
    }
    text += "    ],\n)\n";

    tracing::info!(joints = tree.chain.len(), flange = tree.flange, capsules = shapes.len(), "converted the URDF");
    Ok(Conversion {
        robot_file: Source::new(format!("{} (converted)", source.name()), text),
        doubts: bare_stretches(tree, &shapes).iter().map(|stretch| stretch.error(source)).collect(),
    })
}

/// For each body, the pose of the robot file's frame in it.
fn frames(tree: &Tree, flange_axis: FlangeAxis) -> Vec<DAffine3> {
    let mut frames: Vec<_> = tree.chain.iter().map(|joint| tree.body_from_joint(joint) * z_to_axis(joint)).collect();
    let body_from_flange = tree.body_from_link(tree.flange);
    frames.push(match flange_axis {
        FlangeAxis::Z => body_from_flange,
        axis => body_from_flange * axis.link_from_flange(),
    });
    frames
}

/// The rotation that takes z to the joint's axis.
fn z_to_axis(joint: &Joint) -> DAffine3 {
    let axis = DVec3::from(*joint.axis.xyz).normalize();
    DAffine3::from_quat(DQuat::from_rotation_arc(DVec3::Z, axis))
}

/// In kg.
fn moving_mass(source: &Source, tree: &Tree, settings: &UrdfSettings) -> Result<f64> {
    let masses: Vec<f64> = tree.moving_links().map(|placed| placed.link.inertial.mass.value).collect();
    let total = match settings.moving_mass {
        Some(Kilograms(total)) => total,
        None => masses.iter().sum(),
    };
    if Kilograms::try_from(total).is_err() || masses.iter().any(|mass| *mass < 0.0) {
        let message = format!("the moving links weigh {total} kg: the sum must be above 0, and no mass below");
        let help = "give the links their `inertial`, or set `moving_mass`".to_owned();
        return Err(error_at_robot(source, tree.robot_name, message).with_help(help));
    }
    Ok(total)
}

/// `body_from_next` is the pose of the next frame in the body that the joint moves.
fn joint_line(source: &Source, joint: &Joint, body_from_next: DAffine3) -> Result<String> {
    let limit = &joint.limit;
    let is_continuous = joint.joint_type == JointType::Continuous;
    let [lower, upper] = if is_continuous { [-TAU, TAU] } else { [limit.lower, limit.upper] };
    let has_limits = limit.velocity > 0.0 && limit.velocity.is_finite() && lower < upper;
    if !has_limits {
        let what = "needs a `limit` with a `velocity`, and a range unless it is continuous";
        return Err(error_at_joint(source, &joint.name, what));
    }
    let name = quoted(&joint.name);
    let next = show_pose(z_to_axis(joint).inverse() * body_from_next);
    let [lower, upper] = [lower, upper].map(|end| end.to_degrees().clamp(-MAX_ANGLE, MAX_ANGLE));
    let speed = limit.velocity.to_degrees();
    Ok(format!("        (name: {name}, next: {next}, range: ({lower}, {upper}), speed: {speed}),\n"))
}

/// A line for each capsule round the link's shapes. The capsules are added to `shapes` too.
fn link_lines(
    source: &Source,
    PlacedLink { link, body, body_from_link }: PlacedLink,
    body_from_frame: DAffine3,
    meshes: &Meshes,
    shapes: &mut Vec<Shape>,
) -> Result<String> {
    // A part that moves and has no collision shape could pass through a person unnoticed, so its looks stand in.
    let uses_visuals = body > 0 && link.collision.is_empty();
    let error = |cause: String| {
        let lack = if uses_visuals { " has no `collision`, and its `visual` can't stand in" } else { "" };
        error_at_link(source, &link.name, format!("link `{}`{lack}: {cause}", link.name))
    };
    let name = quoted(&link.name);
    let mut lines = String::new();
    for Solid { origin, geometry } in solids(link, uses_visuals) {
        let link_from_solid = affine(origin);
        let body_from_solid = body_from_link * link_from_solid;
        let frame_from_solid = body_from_frame.inverse() * body_from_link * link_from_solid;
        for capsule in capsules_around(geometry, meshes).map_err(error)? {
            shapes.push(Shape { body, capsule: capsule.transformed(body_from_solid) });
            let in_frame = capsule.transformed(frame_from_solid);
            let from = show_point(in_frame.from);
            let to = show_point(in_frame.to);
            let radius = capsule.radius.max(MIN_RADIUS);
            lines += &format!("        (name: {name}, frame: {body}, from: {from}, to: {to}, radius: {radius}),\n");
        }
    }
    Ok(lines)
}

/// A link's `collision` or `visual`.
struct Solid<'a> {
    origin: &'a Pose,
    geometry: &'a Geometry,
}

fn solids(link: &Link, uses_visuals: bool) -> Vec<Solid<'_>> {
    if uses_visuals {
        link.visual.iter().map(|visual| Solid { origin: &visual.origin, geometry: &visual.geometry }).collect()
    } else {
        link.collision
            .iter()
            .map(|collision| Solid { origin: &collision.origin, geometry: &collision.geometry })
            .collect()
    }
}

/// To twelve decimals. Adding 0 turns -0 into 0.
fn show_point(point: DVec3) -> String {
    let [x, y, z] = point.to_array().map(|value| (value * 1e12).round() / 1e12 + 0.0);
    format!("({x}, {y}, {z})")
}

fn show_pose(pose: DAffine3) -> String {
    let [x, y, z, w] = DQuat::from_mat3(&pose.matrix3).to_array();
    format!("(at: {}, rotation: ({x:?}, {y:?}, {z:?}, {w:?}))", show_point(pose.translation))
}
