//! A robot, as a cell's file gives it.

use std::fmt;

use serde::{Deserialize, Deserializer, de};

use super::stopping::StopFile;
use crate::base::source::{Entries, Spanned, Text};
use crate::base::time::Time;
use crate::base::units::{Count, Degrees, Kilograms, Length, MetersPerSecond, Newtons, Placement, SquareCentimeters};
use crate::cell::kinematics::MAX_JOINTS;
use crate::cell::shapes::Shape;
use crate::cell::signal_names::RobotSignalNames;
use crate::cell::urdf::UrdfSettings;

#[derive(Deserialize)]
#[serde(rename = "Robot", deny_unknown_fields)]
pub struct RobotFile {
    pub name: Text,
    pub model: Text,
    /// For a model in URDF.
    pub urdf: Option<UrdfSettings>,
    pub base: Placement,
    pub gripper: Gripper,
    pub payload: Kilograms,
    /// The most that the drives press with, where the robot has such a limit.
    pub force_limit: Option<Newtons>,
    /// Without a table, every joint brakes evenly as the model says.
    pub stop: Option<Spanned<StopFile>>,
    #[serde(default)]
    pub on_contact: OnContact,
    #[serde(default)]
    pub collision_check: CollisionCheck,
    /// From the end of a power cut to the first motion.
    pub power_up_time: Time,
    pub home: Spanned<Angles>,
    pub poses: Entries<Placement>,
    pub program: Vec<StepFile>,
    /// What its activity is called while it works with no machine.
    pub activity: Option<Text>,
    #[serde(default)]
    pub signals: RobotSignalNames,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Gripper {
    /// From the flange to the middle of a held part's thickness.
    pub length: Length,
    pub radius: Length,
    /// Of the smallest face or edge that can meet a person.
    pub contact_area: Option<SquareCentimeters>,
    /// The rest of the tool, in the flange's frame.
    #[serde(default)]
    pub shapes: Vec<Shape>,
}

/// What an arm does by itself when it touches a person.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum OnContact {
    #[default]
    DrivesOn,
    /// It brakes at the lightest touch, with no delay, for as long as the touch lasts.
    StopsAtOnce,
    /// It brakes so long `after` it has felt a force `above` this, and holds until the touch has ended.
    Stops { above: Newtons, after: Time },
}

/// What must not hit what, for a program to load.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
pub enum CollisionCheck {
    /// The links, the tool and the part, against the fixtures, the floor, the arm itself and other robots' bases.
    #[default]
    Everything,
    LinksAgainstFixtures,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StepFile {
    pub action: Text,
    pub task: TaskFile,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub enum TaskFile {
    #[serde(alias = "MoveJ")]
    Move {
        to: Text,
        speed: MetersPerSecond,
    },
    MoveL {
        to: Text,
        speed: MetersPerSecond,
    },
    Home {
        speed: MetersPerSecond,
    },
    Grip {
        from: Text,
        time: Time,
        part: Option<Text>,
    },
    Release {
        to: Text,
        time: Time,
    },
    Run {
        machine: Text,
        cycles: Option<Count>,
    },
    Start(Text),
    Wait(Time),
    WaitFor(Text),
}

/// An angle for each joint, written as a tuple of any length.
pub struct Angles(pub Vec<Degrees>);

impl<'de> Deserialize<'de> for Angles {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_tuple(MAX_JOINTS, AnglesVisitor)
    }
}

struct AnglesVisitor;

impl<'de> de::Visitor<'de> for AnglesVisitor {
    type Value = Angles;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an angle for each joint")
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, mut items: A) -> Result<Angles, A::Error> {
        let mut angles = Vec::new();
        while let Some(angle) = items.next_element()? {
            angles.push(angle);
        }
        Ok(Angles(angles))
    }
}
