//! `cobotwin robot`.

use serde::Serialize;

use super::exit::Exit;
use super::print;
use crate::base::source::{Entries, Error, FileKind, Library, Result, Text};
use crate::base::units::Kilograms;
use crate::cell::kinematics::{Chain, FLANGE, JointAngles, joint_angles};
use crate::cell::{Conversion, FlangeAxis, RobotModel, UrdfSettings, inspect_urdf, is_urdf};

/// Show a robot as the twin takes it: its joints, its capsules, and where its flange is
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin robot ur10e --angles 0,-110,110,-90,-90,0")]
pub struct Arguments {
    /// A URDF, a xacro, a robot file, or a built-in name: ur10, ur10e, ur5e
    model: String,
    /// An angle in degrees for each joint, or metres if it slides [default: all 0]
    #[arg(long, value_delimiter = ',', allow_hyphen_values = true, value_name = "A,B")]
    angles: Vec<f64>,
    /// The URDF's link that carries the gripper [default: tool0, a link named as a flange, or what the last joint moves]
    #[arg(long, value_name = "LINK")]
    flange: Option<String>,
    /// That link's axis along which the gripper points: x, y or z [default: z]
    #[arg(long, value_name = "AXIS")]
    flange_axis: Option<FlangeAxis>,
    /// In kg, in the place of the sum of the URDF's moving masses
    #[arg(long, value_name = "KG")]
    moving_mass: Option<f64>,
    /// The value of one of a xacro's arguments; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = name_and_value)]
    arg: Vec<(String, String)>,
    /// The folder of a package that the URDF or xacro refers to; may be repeated
    #[arg(long, value_name = "NAME=FOLDER", value_parser = name_and_value)]
    package: Vec<(String, String)>,
}

/// ROS writes `name:=value`, which is taken too.
fn name_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write a name, `=` and a value")?;
    Ok((name.trim_end_matches(':').to_owned(), value.to_owned()))
}

fn entries(flag: &str, pairs: &[(String, String)]) -> Result<Entries<Text>> {
    for (position, (name, _)) in pairs.iter().enumerate() {
        if pairs[..position].iter().any(|(earlier, _)| earlier == name) {
            return Err(Error::new(format!("{flag} gives `{name}` twice")));
        }
    }
    Ok(pairs.iter().cloned().collect())
}

/// Lengths are in metres, angles in degrees, and masses in kg.
#[derive(Serialize)]
struct Report<'a> {
    joints: Vec<Joint<'a>>,
    capsules: Vec<Capsule<'a>>,
    /// None if a URDF doesn't tell.
    moving_mass: Option<f64>,
    /// Only a URDF has one.
    flange_link: Option<&'a str>,
    flange: [f64; 3],
    /// The way that the gripper points.
    direction: [f64; 3],
    /// The ways in which the model may differ from the real arm.
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct Joint<'a> {
    name: &'a str,
    /// Then its range is in metres, and its speed in m/s.
    slides: bool,
    range: [f64; 2],
    speed: f64,
}

#[derive(Serialize)]
struct Capsule<'a> {
    link: &'a str,
    from: [f64; 3],
    to: [f64; 3],
    radius: f64,
}

impl Arguments {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let file = Library::default().open(FileKind::Robot, &self.model)?;
        let conversion = if is_urdf(&file.source) {
            Some(inspect_urdf(&file, &self.urdf_settings()?)?)
        } else if self.arg.is_empty() && self.package.is_empty() {
            None
        } else {
            return Err(Error::new("this model is no URDF or xacro, so --arg and --package would be ignored"));
        };
        let robot = RobotModel::load(conversion.as_ref().map_or(&file.source, |conversion| &conversion.robot_file))?;
        let angles = self.angles_for(&robot.mechanism.chain)?;

        let report = Report::new(&robot, &angles, conversion.as_ref());
        for warning in &report.warnings {
            print::warning(warning);
        }
        if json {
            print::json(&report)?;
        } else {
            print::text(report.text())?;
        }
        Ok(Exit::Held)
    }

    fn urdf_settings(&self) -> Result<UrdfSettings> {
        let moving_mass = self.moving_mass.map(Kilograms::try_from).transpose();
        Ok(UrdfSettings {
            flange: self.flange.clone(),
            flange_axis: self.flange_axis.unwrap_or_default(),
            moving_mass: moving_mass.map_err(|cause| Error::new(format!("--moving-mass: {cause}")))?,
            args: entries("--arg", &self.arg)?,
            packages: entries("--package", &self.package)?,
            ..UrdfSettings::for_inspection()
        })
    }

    fn angles_for(&self, chain: &Chain) -> Result<JointAngles> {
        let joint_count = chain.joints.len();
        let has_right_count = self.angles.is_empty() || self.angles.len() == joint_count;
        if !has_right_count || self.angles.iter().any(|angle| !angle.is_finite()) {
            return Err(Error::new(format!("--angles needs a number for each of the {joint_count} joints")));
        }
        Ok(joint_angles(chain.joints.iter().zip(&self.angles).map(|(joint, value)| joint.position_from_file(*value))))
    }
}

impl<'a> Report<'a> {
    fn new(robot: &'a RobotModel, angles: &JointAngles, conversion: Option<&'a Conversion>) -> Self {
        let mechanism = &robot.mechanism;
        let frames = mechanism.chain.frames(angles);
        let joints = mechanism.chain.joints.iter().map(|joint| Joint {
            name: &joint.name,
            slides: joint.slides(),
            range: [joint.range.start(), joint.range.end()].map(|end| joint.position_for_file(*end)),
            speed: joint.position_for_file(joint.speed),
        });
        let capsules = mechanism.links.iter().map(|link| Capsule {
            link: &link.name,
            from: frames[link.frame].transform_point3(link.from.0).to_array(),
            to: frames[link.frame].transform_point3(link.to.0).to_array(),
            radius: link.radius.0,
        });
        let has_mass = conversion.is_none_or(|conversion| conversion.has_mass);
        let doubts = conversion.iter().flat_map(|conversion| &conversion.doubts);
        Self {
            joints: joints.collect(),
            capsules: capsules.collect(),
            moving_mass: has_mass.then_some(mechanism.moving_mass.0),
            flange: frames[FLANGE].translation.to_array(),
            direction: frames[FLANGE].matrix3.z_axis.to_array(),
            flange_link: conversion.map(|conversion| conversion.flange.as_str()),
            warnings: doubts.map(Error::to_string).collect(),
        }
    }

    fn text(&self) -> String {
        format!(
            "{}\n\n{}\n\nMoving mass: {}\nFlange: {}at {} m, pointing along {}",
            self.joint_table(),
            self.capsule_table(),
            self.moving_mass.map_or("not known".into(), |mass| format!("{mass:.3} kg")),
            self.flange_link.map(|link| format!("link `{link}`, ")).unwrap_or_default(),
            show_point(self.flange),
            show_point(self.direction),
        )
    }

    fn joint_table(&self) -> String {
        let mut lines = vec![["Joint", "from, °", "to, °", "speed, °/s"].map(String::from).to_vec()];
        for &Joint { name, slides, range: [from, to], speed } in &self.joints {
            lines.push(if slides {
                vec![name.into(), format!("{from:.3} m"), format!("{to:.3} m"), format!("{speed:.3} m/s")]
            } else {
                vec![name.into(), format!("{from:.1}"), format!("{to:.1}"), format!("{speed:.1}")]
            });
        }
        print::columns(&lines)
    }

    fn capsule_table(&self) -> String {
        let mut lines = vec![["Capsule", "from, m", "to, m", "radius, m"].map(String::from).to_vec()];
        for &Capsule { link, from, to, radius } in &self.capsules {
            lines.push(vec![link.into(), show_point(from), show_point(to), format!("{radius:.3}")]);
        }
        print::columns(&lines)
    }
}

/// To four decimals. Rounding first, and then adding 0, keeps `-0.0000` from showing.
fn show_point(point: [f64; 3]) -> String {
    let rounded = point.map(|value| (value * 1e4).round() / 1e4 + 0.0);
    rounded.map(|value| format!("{value:.4}")).join(", ")
}
