//! A robot's model: its file, in Denavit-Hartenberg form or with any axes, and the checks on it.

use glam::{DAffine3, DQuat};
use serde::Deserialize;

use crate::base::source::{Format, Result, Source, Spanned, Text};
use crate::base::time::Time;
use crate::base::units::{
    Coordinate, Degrees, DegreesPerSecond, DegreesPerSecondSquared, Kilograms, Length, MetersPerSecond,
    MetersPerSecondSquared, Point,
};
use crate::cell::kinematics::{Chain, Joint, JointKind, MAX_JOINTS, denavit_hartenberg};

pub const MAX_LINKS: usize = 1000;

#[derive(Deserialize)]
#[serde(rename = "Robot", deny_unknown_fields)]
struct ModelFile {
    #[serde(rename = "format")]
    _format: Format,
    moving_mass: Kilograms,
    reaction_time: Time,
    /// Of every joint that turns.
    acceleration: DegreesPerSecondSquared,
    /// The frame of the first joint, in that of the base.
    #[serde(default)]
    first: Option<PoseFile>,
    joints: Vec<JointFile>,
    links: Vec<Link>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct JointFile {
    #[serde(default)]
    name: Option<String>,
    #[serde(default)]
    d: Option<Coordinate>,
    #[serde(default)]
    a: Option<Coordinate>,
    #[serde(default)]
    alpha: Option<Degrees>,
    /// In the place of those three.
    #[serde(default)]
    next: Option<PoseFile>,
    /// Along z, as a lift or a rail does. Then the numbers below are in metres, and otherwise in degrees.
    #[serde(default)]
    slides: bool,
    range: (Spanned<f64>, Spanned<f64>),
    speed: Spanned<f64>,
    /// Only a sliding joint has its own.
    #[serde(default)]
    acceleration: Option<MetersPerSecondSquared>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PoseFile {
    at: Point,
    /// A quaternion: x, y, z, w.
    rotation: [f64; 4],
}

/// A capsule that is fixed in one of the arm's [`Frames`](crate::cell::kinematics::Frames).
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Link {
    pub name: Text,
    pub frame: usize,
    pub from: Point,
    pub to: Point,
    pub radius: Length,
}

pub struct RobotModel {
    pub mechanism: Mechanism,
    pub reaction_time: Time,
}

pub struct Mechanism {
    /// With its base at the origin.
    pub chain: Chain,
    pub links: Vec<Link>,
    pub moving_mass: Kilograms,
}

impl RobotModel {
    pub fn load(source: &Source) -> Result<Self> {
        let file: ModelFile = source.parse_ron()?;
        source.require_short("links", &file.links, MAX_LINKS)?;
        let count = file.joints.len();
        if !(1..=MAX_JOINTS).contains(&count) {
            let message = format!("an arm needs from 1 to {MAX_JOINTS} joints, not {count}");
            return Err(source.error_at_field("joints", message));
        }
        if file.links.is_empty() {
            return Err(source.error_at_field("links", "an arm with no links could never touch anyone"));
        }
        if let Some(link) = file.links.iter().find(|link| link.frame > count) {
            return Err(source.error_at(&link.name, format!("this link's `frame` must be from 0 to {count}")));
        }
        let base_from_first = match &file.first {
            Some(first) => first.resolve(source, "first")?,
            None => DAffine3::IDENTITY,
        };
        let joints = (1..).zip(&file.joints).map(|(number, joint)| joint.resolve(source, number, file.acceleration));
        let chain =
            Chain { world_from_base: DAffine3::IDENTITY, base_from_first, joints: joints.collect::<Result<_>>()? };
        let mechanism = Mechanism { chain, links: file.links, moving_mass: file.moving_mass };
        Ok(Self { mechanism, reaction_time: file.reaction_time })
    }
}

impl JointFile {
    /// Joints are numbered from 1. `turning` is the acceleration of those that turn.
    fn resolve(&self, source: &Source, number: usize, turning: DegreesPerSecondSquared) -> Result<Joint> {
        let error = |message| source.error_at_field("joints", message);
        let (lower, upper) = &self.range;
        if **lower > **upper {
            return Err(error(format!("the range of joint {number} needs its lower end first")));
        }
        let joint_from_next = match self {
            Self { d: Some(d), a: Some(a), alpha: Some(alpha), next: None, .. } => {
                denavit_hartenberg(d.0, a.0, alpha.radians())
            }
            Self { d: None, a: None, alpha: None, next: Some(next), .. } => next.resolve(source, "joints")?,
            _ => return Err(error(format!("joint {number} needs either `d`, `a` and `alpha`, or `next`"))),
        };
        let name = self.name.clone().unwrap_or_else(|| format!("joint_{number}"));
        match (self.slides, self.acceleration) {
            (false, None) => Ok(Joint {
                name,
                kind: JointKind::Turning,
                joint_from_next,
                range: in_unit::<Degrees>(source, lower)?.radians()..=in_unit::<Degrees>(source, upper)?.radians(),
                speed: in_unit::<DegreesPerSecond>(source, &self.speed)?.0.to_radians(),
                acceleration: turning.0.to_radians(),
            }),
            (true, Some(acceleration)) => Ok(Joint {
                name,
                kind: JointKind::Sliding,
                joint_from_next,
                range: in_unit::<Coordinate>(source, lower)?.0..=in_unit::<Coordinate>(source, upper)?.0,
                speed: in_unit::<MetersPerSecond>(source, &self.speed)?.0,
                acceleration: acceleration.0,
            }),
            (true, None) => Err(error(format!("joint {number} slides, so it needs an `acceleration` in m/s²"))),
            (false, Some(_)) => Err(error(format!("joint {number} has an `acceleration`, but no `slides: true`"))),
        }
    }
}

fn in_unit<Unit: TryFrom<f64, Error = String>>(source: &Source, value: &Spanned<f64>) -> Result<Unit> {
    Unit::try_from(**value).map_err(|message| source.error_at(value, message))
}

impl PoseFile {
    /// An error is blamed on `field`.
    fn resolve(&self, source: &Source, field: &str) -> Result<DAffine3> {
        let rotation = DQuat::from_array(self.rotation);
        if (rotation.length() - 1.0).abs() < 1e-3 {
            Ok(DAffine3::from_rotation_translation(rotation.normalize(), self.at.0))
        } else {
            Err(source.error_at_field(field, "a `rotation` must be a quaternion of length 1"))
        }
    }
}
