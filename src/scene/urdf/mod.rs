//! Turns a URDF into a robot file: the chain from its root to its flange, with capsules round its collision shapes.

mod bare;
mod capsules;
mod flange;
mod markup;
mod meshes;
mod tree;
mod xml;

use std::f64::consts::TAU;
use std::path::Path;

use glam::{DAffine3, DQuat, DVec3, EulerRot};
use serde::Deserialize;
use urdf_rs::{Geometry, JointType, Pose};

pub use self::flange::FlangeAxis;

use self::bare::{Shape, Stretch, bare_stretches};
use self::capsules::{Hull, enclose};
use self::flange::{Candidate, passed_over, points_sideways};
use self::meshes::Meshes;
use self::tree::{Tree, USUAL_FLANGE};
use self::xml::{error_at_name, parse};
use super::units::{DegreesPerSecondSquared, Kilograms};
use crate::source::{Entries, Error, Opened, Result, Source, Text, quoted};
use crate::time::Time;

/// What a cell must add to a URDF.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct UrdfSettings {
    pub reaction_time: Time,
    pub acceleration: DegreesPerSecondSquared,
    /// The link that carries the gripper.
    #[serde(default)]
    pub flange: Option<String>,
    #[serde(default)]
    pub flange_axis: FlangeAxis,
    /// In the place of the sum of the moving links' masses.
    #[serde(default)]
    pub moving_mass: Option<Kilograms>,
    /// Each package's folder, from that of the cell.
    #[serde(default)]
    pub packages: Entries<Text>,
}

pub fn is_urdf(source: &Source) -> bool {
    source.text().trim_start().starts_with('<')
}

/// A URDF as a robot file, and the ways in which that may differ from the real arm.
pub struct Conversion {
    pub robot_file: Source,
    pub doubts: Vec<Error>,
}

/// The text of a robot file, for a cell. `cell` is the file that `settings` are from.
///
/// A cell's poses and its gripper's length rest on where the flange is, so the cell must choose between two.
pub fn convert(model: &Opened, cell: Option<&Path>, settings: &UrdfSettings) -> Result<Source> {
    let source = &*model.source;
    let robot = parse(source)?;
    let tree = Tree::new(source, &robot, settings.flange.as_deref())?;
    if let Some(candidate) = other_flange(&tree, settings).filter(|candidate| candidate.is_named) {
        return Err(unsettled_flange(source, &tree, &candidate));
    }
    let Conversion { robot_file, doubts } = write(model, &robot, &tree, cell, settings)?;
    match doubts.into_iter().next() {
        Some(doubt) => Err(doubt),
        None => Ok(robot_file),
    }
}

/// The same, only to be looked at. A link that is named as a flange is taken for it, and doubts refuse nothing.
pub fn inspect(model: &Opened, settings: &UrdfSettings) -> Result<Conversion> {
    let source = &*model.source;
    let robot = parse(source)?;
    let mut tree = Tree::new(source, &robot, settings.flange.as_deref())?;
    let mut settings = settings.clone();
    let candidate = other_flange(&tree, &settings);
    let doubt = match &candidate {
        Some(candidate) => Some(unsettled_flange(source, &tree, candidate)),
        None => points_sideways(&tree, settings.flange_axis).then(|| sideways_flange(source, &tree)),
    };
    if let Some(Candidate { link, axis, is_named: true }) = candidate {
        tree = Tree::new(source, &robot, Some(link))?;
        settings.flange_axis = axis;
    }
    let mut conversion = write(model, &robot, &tree, None, &settings)?;
    conversion.doubts.extend(doubt);
    Ok(conversion)
}

fn other_flange<'a>(tree: &Tree<'a>, settings: &UrdfSettings) -> Option<Candidate<'a>> {
    if settings.flange.is_some() || tree.flange == USUAL_FLANGE {
        return None;
    }
    passed_over(tree)
}

fn unsettled_flange(source: &Source, tree: &Tree, Candidate { link, axis, is_named }: &Candidate) -> Error {
    let outcome =
        if *is_named { "a cell must name its flange" } else { "it is taken for that only if a cell names it" };
    let message = format!("there is no `{USUAL_FLANGE}`, and link `{link}` looks like the flange: {outcome}");
    let axis = if *axis == FlangeAxis::Z { String::new() } else { format!(", flange_axis: {axis:?}") };
    let help = format!(
        "in its `urdf`, write `flange: \"{link}\"{axis}`; or `flange: \"{}\"` to have the gripper at the last joint, along z",
        tree.flange
    );
    error_at_name(source, "link", link, message).with_help(help)
}

fn sideways_flange(source: &Source, tree: &Tree) -> Error {
    let message = format!("the gripper points along z of link `{}`, but the last joint turns about its x", tree.flange);
    let help = "if the gripper points along x, write `flange_axis: X` in the cell's `urdf`".to_owned();
    error_at_name(source, "link", tree.flange, message).with_help(help)
}

fn unshaped_link(source: &Source, Stretch { link, length }: Stretch) -> Error {
    let message =
        format!("link `{link}` is {length:.2} m long, but has no shape of that size, so it could touch nobody");
    let help = "a cell needs it to have a `collision`; if it has a mesh, check the `scale`".to_owned();
    error_at_name(source, "link", link, message).with_help(help)
}

fn write(
    model: &Opened,
    robot: &urdf_rs::Robot,
    tree: &Tree,
    cell: Option<&Path>,
    settings: &UrdfSettings,
) -> Result<Conversion> {
    let source = &*model.source;
    let meshes = Meshes::new(model.origin.path(), cell, &settings.packages);

    // Our frames have the next joint's axis as z. Each is given in the frame of the link that the joint before it moves.
    let turned_to_axis = |joint: &urdf_rs::Joint| {
        DAffine3::from_quat(DQuat::from_rotation_arc(DVec3::Z, DVec3::from(*joint.axis.xyz).normalize()))
    };
    let joints =
        tree.chain.iter().map(|joint| tree.pose_of(&joint.parent.link) * affine(&joint.origin) * turned_to_axis(joint));
    let body_from_flange = match settings.flange_axis {
        FlangeAxis::Z => tree.pose_of(tree.flange),
        axis => tree.pose_of(tree.flange) * axis.link_from_flange(),
    };
    let body_from_frame: Vec<_> = joints.chain([body_from_flange]).collect();

    let mut text = format!("// Made from the URDF of {}.\nRobot(\n    format: 1,\n", quoted(&robot.name));
    let masses = tree.links().filter(|(_, body, _)| *body > 0).map(|(link, ..)| link.inertial.mass.value);
    let mass = settings.moving_mass.map_or_else(|| masses.clone().sum(), |mass| mass.0);
    if Kilograms::try_from(mass).is_err() || masses.clone().any(|mass| mass < 0.0) {
        return Err(error_at_name(
            source,
            "robot",
            &robot.name,
            format!("the moving links weigh {mass} kg: the sum must be above 0, and no mass below"),
        )
        .with_help("give the links their `inertial`, or set `moving_mass`".to_owned()));
    }
    text += &format!(
        "    moving_mass: {mass},\n    reaction_time: {},\n    acceleration: {},\n",
        settings.reaction_time, settings.acceleration.0
    );
    text += &format!("    first: {},\n    joints: [\n", show_pose(body_from_frame[0]));
    for (joint, next) in tree.chain.iter().zip(&body_from_frame[1..]) {
        let limit = &joint.limit;
        let range = if joint.joint_type == JointType::Continuous { [-TAU, TAU] } else { [limit.lower, limit.upper] };
        if !(limit.velocity > 0.0 && limit.velocity.is_finite() && range[0] < range[1]) {
            let message = format!(
                "joint `{}` needs a `limit` with a `velocity`, and a range unless it is continuous",
                joint.name
            );
            return Err(error_at_name(source, "joint", &joint.name, message));
        }
        let [lower, upper] = range.map(|end| end.to_degrees().clamp(-720.0, 720.0));
        let (name, next, speed) =
            (quoted(&joint.name), show_pose(turned_to_axis(joint).inverse() * *next), limit.velocity.to_degrees());
        text += &format!("        (name: {name}, next: {next}, range: ({lower}, {upper}), speed: {speed}),\n");
    }
    text += "    ],\n    links: [\n";
    let mut shapes = Vec::new();
    for (link, body, body_from_link) in tree.links() {
        // A part that moves and has no collision shape could pass through a person unnoticed, so its looks stand in.
        let is_by_looks = body > 0 && link.collision.is_empty();
        let looks = link.visual.iter().filter(|_| is_by_looks).map(|shape| (&shape.origin, &shape.geometry));
        let error = |cause: String| {
            let lack = if is_by_looks { " has no `collision`, and its `visual` can't stand in" } else { "" };
            error_at_name(source, "link", &link.name, format!("link `{}`{lack}: {cause}", link.name))
        };
        for (origin, geometry) in link.collision.iter().map(|shape| (&shape.origin, &shape.geometry)).chain(looks) {
            let frame_from_shape = body_from_frame[body].inverse() * body_from_link * affine(origin);
            for Hull { from, to, radius } in hulls(geometry, &meshes).map_err(error)? {
                let ends = [from, to].map(|end| (body_from_link * affine(origin)).transform_point3(end));
                shapes.push(Shape { body, hull: Hull { from: ends[0], to: ends[1], radius } });
                let [from, to] = [from, to].map(|end| show_point(frame_from_shape.transform_point3(end)));
                let (name, radius) = (quoted(&link.name), radius.max(0.001));
                text += &format!("        (name: {name}, frame: {body}, from: {from}, to: {to}, radius: {radius}),\n");
            }
        }
    }
    Ok(Conversion {
        robot_file: Source::new(format!("{} (converted)", source.name()), text + "    ],\n)\n"),
        doubts: bare_stretches(tree, &shapes).into_iter().map(|stretch| unshaped_link(source, stretch)).collect(),
    })
}

fn affine(pose: &Pose) -> DAffine3 {
    let [roll, pitch, yaw] = *pose.rpy;
    DAffine3::from_rotation_translation(DQuat::from_euler(EulerRot::ZYX, yaw, pitch, roll), DVec3::from(*pose.xyz))
}

fn show_point(point: DVec3) -> String {
    let [x, y, z] = point.to_array().map(|value| (value * 1e12).round() / 1e12 + 0.0);
    format!("({x}, {y}, {z})")
}

fn show_pose(pose: DAffine3) -> String {
    let [x, y, z, w] = DQuat::from_mat3(&pose.matrix3).to_array();
    format!("(at: {}, rotation: ({x:?}, {y:?}, {z:?}, {w:?}))", show_point(pose.translation))
}

fn hulls(geometry: &Geometry, meshes: &Meshes) -> Result<Vec<Hull>, String> {
    let upright = |radius: f64, length: f64| match radius > 0.0 && length >= 0.0 {
        true => Ok(vec![Hull { from: DVec3::Z * -length / 2.0, to: DVec3::Z * length / 2.0, radius }]),
        false => Err("a shape needs a radius above 0, and a length that is not below".into()),
    };
    match geometry {
        Geometry::Sphere { radius } => upright(*radius, 0.0),
        Geometry::Cylinder { radius, length } | Geometry::Capsule { radius, length } => upright(*radius, *length),
        Geometry::Box { size } => {
            let corner =
                |bits: u8| DVec3::from([1, 2, 4].map(|bit| f64::from(bits & bit != 0) - 0.5)) * DVec3::from(**size);
            Ok(vec![Hull::around(&(0..8).map(corner).collect::<Vec<_>>())])
        }
        Geometry::Mesh { filename, scale } => {
            let triangles = meshes.read(filename, scale.map_or(DVec3::ONE, |scale| DVec3::from(*scale)))?;
            Ok(enclose(triangles))
        }
    }
}
