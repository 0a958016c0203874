//! `cobotwin robot`.

use serde::Serialize;

use super::{Exit, print};
use crate::kinematics::{FLANGE, joint_angles};
use crate::scene::{DegreesPerSecondSquared, FlangeAxis, Kilograms, Robot, UrdfSettings, inspect_urdf, is_urdf};
use crate::source::{Error, FileKind, Library, Result};
use crate::time::Time;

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
        // Nothing that is shown depends on how the arm stops.
        let (reaction_time, acceleration) = (Time::ZERO, DegreesPerSecondSquared(1.0));
        let settings = UrdfSettings {
            reaction_time,
            acceleration,
            flange: self.flange,
            flange_axis: self.flange_axis.unwrap_or_default(),
            moving_mass: self.moving_mass.map(Kilograms),
            packages: Default::default(),
        };
        let conversion = is_urdf(&file.source).then(|| inspect_urdf(&file, &settings)).transpose()?;
        let robot_file = conversion.as_ref().map_or(&*file.source, |conversion| &conversion.robot_file);
        let robot = Robot::load(robot_file)?.mechanism;
        let doubts = conversion.iter().flat_map(|conversion| &conversion.doubts);
        let warnings: Vec<_> = doubts.map(Error::to_string).collect();
        let count = robot.chain.joints.len();
        if ![0, count].contains(&self.angles.len()) || self.angles.iter().any(|angle| !angle.is_finite()) {
            return Err(Error::new(format!("--angles needs a number for each of the {count} joints")));
        }
        let frames = robot.chain.frames(&joint_angles(self.angles.iter().map(|angle| angle.to_radians())));
        let joints = robot.chain.joints.iter().map(|joint| Joint {
            name: &joint.name,
            range: [joint.range.start(), joint.range.end()].map(|end| end.to_degrees()),
            speed: joint.speed.to_degrees(),
        });
        let capsules = robot.links.iter().map(|link| {
            let [from, to] = [link.from, link.to].map(|end| frames[link.frame].transform_point3(end.0).to_array());
            Capsule { link: &link.name, from, to, radius: link.radius.0 }
        });
        let report = Report {
            joints: joints.collect(),
            capsules: capsules.collect(),
            moving_mass: robot.moving_mass.0,
            flange: frames[FLANGE].translation.to_array(),
            direction: frames[FLANGE].matrix3.z_axis.to_array(),
            warnings,
        };
        report.warnings.iter().for_each(print::warning);
        if json { print::json(&report) } else { print::text(report.text()) }.map(|()| Exit::Held)
    }
}

impl Report<'_> {
    fn text(&self) -> String {
        let point = |point: [f64; 3]| point.map(|value| format!("{:.4}", (value * 1e4).round() / 1e4 + 0.0)).join(", ");
        let heading = |words: [&str; 4]| std::iter::once(words.map(String::from).to_vec());
        let joints = self.joints.iter().map(|joint| {
            [joint.name.into()]
                .into_iter()
                .chain([joint.range[0], joint.range[1], joint.speed].map(|value| format!("{value:.1}")))
                .collect()
        });
        let capsules = self
            .capsules
            .iter()
            .map(|own| vec![own.link.into(), point(own.from), point(own.to), format!("{:.3}", own.radius)]);
        format!(
            "{}\n\n{}\n\nMoving mass: {:.3} kg\nFlange: at {} m, pointing along {}",
            print::columns(&heading(["Joint", "from, °", "to, °", "speed, °/s"]).chain(joints).collect::<Vec<_>>()),
            print::columns(&heading(["Capsule", "from, m", "to, m", "radius, m"]).chain(capsules).collect::<Vec<_>>()),
            self.moving_mass,
            point(self.flange),
            point(self.direction),
        )
    }
}
