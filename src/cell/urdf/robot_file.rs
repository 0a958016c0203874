//! Writes a URDF's tree as a robot file.
//!
//! A robot file has one frame for each body. Its z axis is the axis of the next joint, or the way that the gripper
//! points.

use std::f64::consts::TAU;

use glam::{DAffine3, DQuat, DVec3};
use urdf_rs::{Joint, JointType};

use super::bare::bare_stretches;
use super::document::Document;
use super::settings::{FlangeAxis, UrdfSettings};
use super::shapes::{Shape, Shapes};
use super::tree::Tree;
use crate::base::source::{Error, Format, Result, Source, quoted};
use crate::base::units::{Coordinate, DegreesPerSecond, Kilograms, MetersPerSecond};

/// In degrees. A joint's range is cut to this, either way.
const MAX_ANGLE: f64 = 720.0;
/// In metres. A capsule round a shape with no thickness gets this.
const MIN_RADIUS: f64 = 0.001;

/// A URDF as a robot file, and the ways in which that may differ from the real arm.
pub struct Conversion {
    pub robot_file: Source,
    pub doubts: Vec<Error>,
    /// Otherwise the file's mass is made up, and one of the doubts says so.
    pub has_mass: bool,
    /// The link that was taken for the flange.
    pub flange: String,
}

pub fn write(document: &Document, tree: &Tree, settings: &UrdfSettings) -> Result<Conversion> {
    let body_from_frame = frames(tree, settings.flange_axis);
    let mass = moving_mass(document, tree, settings);

    let mut text = format!("// Made from the URDF of {}.\nRobot(\n", quoted(&tree.parts.robot.name));
    text += &format!("    format: {},\n", Format::CURRENT);
    text += &format!("    moving_mass: {},\n", mass.as_ref().unwrap_or(&1.0));
    text += &format!("    reaction_time: {},\n", settings.reaction_time);
    text += &format!("    acceleration: {},\n", settings.acceleration.0);
    text += &format!("    first: {},\n", show_pose(body_from_frame[0]));

    text += "    joints: [\n";
    for (joint, body_from_next) in tree.chain.iter().zip(&body_from_frame[1..]) {
        let name = quoted(&joint.name);
        let next = show_pose(z_to_axis(joint).inverse() * *body_from_next);
        let motion = motion_fields(joint, settings).map_err(|what| document.error_at_joint(&joint.name, &what))?;
        text += &format!("        (name: {name}, next: {next}, {motion}),\n");
    }
    text += "    ],\n";

    text += "    links: [\n";
    let Shapes { at_rest, swept, mut doubts } = Shapes::of(document, tree)?;
    for shape in at_rest.iter().chain(&swept) {
        text += &link_line(shape, body_from_frame[shape.body]);
    }
    text += "    ],\n)\n";

    let capsules = at_rest.len() + swept.len();
    tracing::info!(joints = tree.chain.len(), flange = tree.flange, capsules, "converted the URDF");
    let has_mass = mass.is_ok();
    doubts.extend(mass.err());
    doubts.extend(bare_stretches(tree, &at_rest).iter().map(|stretch| stretch.error(document)));
    let robot_file = Source::new(format!("{} (converted)", document.name), text);
    Ok(Conversion { robot_file, doubts, has_mass, flange: tree.flange.to_owned() })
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
fn moving_mass(document: &Document, tree: &Tree, settings: &UrdfSettings) -> Result<f64> {
    if let Some(Kilograms(total)) = settings.moving_mass {
        return Ok(total);
    }
    let help = "give the links their `inertial`, or set `moving_mass`".to_owned();
    let mut total = 0.0;
    for link in tree.moving_links().map(|placed| placed.link) {
        let mass = link.inertial.mass.value;
        if mass.is_nan() || mass < 0.0 {
            let message = format!("link `{}` needs a `mass` with a `value` of 0 or more", link.name);
            return Err(document.error_at_link(&link.name, message).with_help(help));
        }
        total += mass;
    }
    if let Err(cause) = Kilograms::try_from(total) {
        return Err(document.error_at_robot(format!("the moving links weigh {total} kg: {cause}")).with_help(help));
    }
    Ok(total)
}

/// How far and how fast a joint moves. An error goes on from its name.
fn motion_fields(joint: &Joint, settings: &UrdfSettings) -> Result<String, String> {
    let limit = &joint.limit;
    let is_continuous = joint.joint_type == JointType::Continuous;
    let [lower, upper] = if is_continuous { [-TAU, TAU] } else { [limit.lower, limit.upper] };
    let has_limits = limit.velocity > 0.0 && limit.velocity.is_finite() && lower < upper;
    if !has_limits {
        return Err("needs a `limit` with a `velocity`, and a range unless it is continuous".into());
    }
    let unlikely = |cause| format!("has an unlikely `limit`: {cause}");
    if joint.joint_type != JointType::Prismatic {
        let [lower, upper] = [lower, upper].map(|end| end.to_degrees().clamp(-MAX_ANGLE, MAX_ANGLE));
        let DegreesPerSecond(speed) = limit.velocity.to_degrees().try_into().map_err(unlikely)?;
        return Ok(format!("range: ({lower}, {upper}), speed: {speed}"));
    }
    let Coordinate(lower) = lower.try_into().map_err(unlikely)?;
    let Coordinate(upper) = upper.try_into().map_err(unlikely)?;
    let MetersPerSecond(speed) = limit.velocity.try_into().map_err(unlikely)?;
    let Some(acceleration) = settings.sliding_acceleration else {
        return Err("slides, so the robot's `urdf` needs `sliding_acceleration`: how hard it brakes, in m/s²".into());
    };
    Ok(format!("slides: true, range: ({lower}, {upper}), speed: {speed}, acceleration: {}", acceleration.0))
}

fn link_line(shape: &Shape, body_from_frame: DAffine3) -> String {
    let capsule = shape.capsule.transformed(body_from_frame.inverse() * shape.body_from_link * shape.link_from_solid);
    let name = quoted(shape.link);
    let from = show_point(capsule.from);
    let to = show_point(capsule.to);
    let radius = capsule.radius.max(MIN_RADIUS);
    format!("        (name: {name}, frame: {}, from: {from}, to: {to}, radius: {radius}),\n", shape.body)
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
