//! `cobotwin robot`.

use serde::Serialize;

use super::exit::Exit;
use super::print;
use crate::base::source::{Error, FileKind, Library, Result};
use crate::base::units::Kilograms;
use crate::cell::kinematics::{FLANGE, JointAngles, joint_angles};
use crate::cell::{FlangeAxis, RobotModel, UrdfSettings, inspect_urdf, is_urdf};

/// Show a robot as the twin takes it: its joints, its capsules, and where its flange is
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin robot ur10e --angles 0,-110,110,-90,-90,0")]
pub struct Arguments {
    /// A URDF, a robot file, or a built-in name: ur10, ur10e, ur5e
    model: String,
    /// An angle in degrees for each joint [default: all 0]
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
}

/// Lengths are in metres, angles in degrees, and masses in kg.
#[derive(Serialize)]
struct Report<'a> {
    joints: Vec<Joint<'a>>,
    capsules: Vec<Capsule<'a>>,
    moving_mass: f64,
    flange: [f64; 3],
    /// The way that the gripper points.
    direction: [f64; 3],
    /// The ways in which the model may differ from the real arm.
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct Joint<'a> {
    name: &'a str,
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
        let mut warnings = Vec::new();
        let robot = if is_urdf(&file.source) {
            let conversion = inspect_urdf(&file, &self.urdf_settings())?;
            warnings = conversion.doubts.iter().map(Error::to_string).collect();
            RobotModel::load(&conversion.robot_file)?
        } else {
            RobotModel::load(&file.source)?
        };
        let angles = self.angles_for(robot.mechanism.chain.joints.len())?;

        let report = Report::new(&robot, &angles, warnings);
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

    fn urdf_settings(&self) -> UrdfSettings {
        let flange_axis = self.flange_axis.unwrap_or_default();
        UrdfSettings::for_inspection(self.flange.clone(), flange_axis, self.moving_mass.map(Kilograms))
    }

    fn angles_for(&self, joint_count: usize) -> Result<JointAngles> {
        let has_right_count = self.angles.is_empty() || self.angles.len() == joint_count;
        if !has_right_count || self.angles.iter().any(|angle| !angle.is_finite()) {
            return Err(Error::new(format!("--angles needs a number for each of the {joint_count} joints")));
        }
        Ok(joint_angles(self.angles.iter().map(|angle| angle.to_radians())))
    }
}

impl<'a> Report<'a> {
    fn new(robot: &'a RobotModel, angles: &JointAngles, warnings: Vec<String>) -> Self {
        let mechanism = &robot.mechanism;
        let frames = mechanism.chain.frames(angles);
        let joints = mechanism.chain.joints.iter().map(|joint| Joint {
            name: &joint.name,
            range: [joint.range.start().to_degrees(), joint.range.end().to_degrees()],
            speed: joint.speed.to_degrees(),
        });
        let capsules = mechanism.links.iter().map(|link| Capsule {
            link: &link.name,
            from: frames[link.frame].transform_point3(link.from.0).to_array(),
            to: frames[link.frame].transform_point3(link.to.0).to_array(),
            radius: link.radius.0,
        });
        Self {
            joints: joints.collect(),
            capsules: capsules.collect(),
            moving_mass: mechanism.moving_mass.0,
            flange: frames[FLANGE].translation.to_array(),
            direction: frames[FLANGE].matrix3.z_axis.to_array(),
            warnings,
        }
    }

    fn text(&self) -> String {
        format!(
            "{}\n\n{}\n\nMoving mass: {:.3} kg\nFlange: at {} m, pointing along {}",
            self.joint_table(),
            self.capsule_table(),
            self.moving_mass,
            show_point(self.flange),
            show_point(self.direction),
        )
    }

    fn joint_table(&self) -> String {
        let mut lines = vec![["Joint", "from, °", "to, °", "speed, °/s"].map(String::from).to_vec()];
        for &Joint { name, range: [from, to], speed } in &self.joints {
            lines.push(vec![name.into(), format!("{from:.1}"), format!("{to:.1}"), format!("{speed:.1}")]);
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
