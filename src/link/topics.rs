//! The twin as ROS topics with standard message types. Messages are JSON, as rosbridge writes them.

use glam::{DAffine3, DQuat};
use indexmap::IndexMap;
use serde_json::{Value, json};

use super::definition::short_name;
use super::ros_types;
use crate::base::expr::Type;
use crate::base::number::thousandths;
use crate::base::source::nearest;
use crate::base::time::Time;
use crate::cell::kinematics::JointAngles;
use crate::cell::{Cell, Fan, Robot, Safeguard};
use crate::scenario::Scenario;
use crate::twin::{JointState, Twin};

/// A channel's topic is this and its name.
pub const CHANNELS: &str = "/cell/";

/// What a topic carries.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Content {
    /// The channel of the topic's own number.
    Channel,
    Heartbeat,
    Joints,
    Transforms,
    /// Of the safeguard at this position.
    Scan(usize),
    Clock,
}

#[derive(Clone, Copy)]
pub struct Topic {
    pub content: Content,
    pub type_name: &'static str,
}

impl Topic {
    /// As a `ros2msg` schema.
    pub fn definition(&self) -> String {
        ros_types::schema(self.type_name)
    }
}

pub struct Topics<'a> {
    scenario: &'a Scenario,
    /// The channels in their order, and then the others. The clock is last, so it closes each tick's messages.
    pub all: IndexMap<String, Topic>,
    /// By robot, a tick ago.
    angles: Vec<JointAngles>,
}

impl<'a> Topics<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let channels = scenario.signals.scope.variables().map(|channel| {
            let type_name = match channel.ty {
                Type::Bool => "std_msgs/msg/Bool",
                Type::Number | Type::Bit => "std_msgs/msg/Float64",
                Type::Enum(_) | Type::Words(_) => "std_msgs/msg/String",
            };
            (format!("{CHANNELS}{}", channel.name), Content::Channel, type_name)
        });
        let cell = &scenario.cell;
        let scans = cell.fans().map(|(safeguard, _)| {
            (
                format!("/scan/{}", cell.safeguards[safeguard].name),
                Content::Scan(safeguard),
                "sensor_msgs/msg/LaserScan",
            )
        });
        let others = [
            ("/heartbeat".into(), Content::Heartbeat, "std_msgs/msg/Empty"),
            ("/joint_states".into(), Content::Joints, "sensor_msgs/msg/JointState"),
            ("/tf".into(), Content::Transforms, "tf2_msgs/msg/TFMessage"),
            ("/clock".into(), Content::Clock, "rosgraph_msgs/msg/Clock"),
        ];
        let all =
            channels.chain(scans).chain(others).map(|(name, content, type_name)| (name, Topic { content, type_name }));
        Self { scenario, all: all.collect(), angles: cell.robots.iter().map(|robot| robot.program.home).collect() }
    }

    /// A topic's number. A client may leave out the first `/`, and write the type as ROS 1 does.
    pub fn find(&self, name: &str, type_name: Option<&str>) -> Result<usize, String> {
        let Some((number, _, topic)) = self.all.get_full(&format!("/{}", name.trim_start_matches('/'))) else {
            return Err(format!("there is no topic `{name}`; {}", nearest(name, self.all.keys()).unwrap_or_default()));
        };
        match type_name.filter(|given| !given.is_empty() && short_name(given) != short_name(topic.type_name)) {
            Some(given) => Err(format!("`{name}` is a {}, not a {given}", topic.type_name)),
            None => Ok(number),
        }
    }

    pub fn message(&self, slot: usize, value: f64) -> Value {
        match self.scenario.signals.scope.variable(slot).ty {
            Type::Bool => json!({"data": value != 0.0}),
            Type::Number | Type::Bit => json!({"data": value}),
            ty => json!({"data": ty.show(value).to_string()}),
        }
    }

    /// The inverse of [`message`](Self::message).
    pub fn value(&self, slot: usize, message: &Value) -> Result<f64, String> {
        let channel = self.scenario.signals.scope.variable(slot);
        let value = match (channel.ty, &message["data"]) {
            (Type::Bool, Value::Bool(value)) => Some(f64::from(*value)),
            (Type::Number, Value::Number(value)) => value.as_f64(),
            (Type::Enum(words), Value::String(word)) => words.iter().position(|own| own == word).map(|at| at as f64),
            _ => None,
        };
        value.ok_or_else(|| format!("the `data` of {CHANNELS}{} must be {}", channel.name, channel.ty))
    }

    /// This tick's messages on the topics that are no channels, as far as they are wanted. Call it once a tick.
    pub fn samples(&mut self, twin: &mut Twin, is_wanted: impl Fn(usize) -> bool) -> Vec<(usize, Value)> {
        let joints = twin.joint_states();
        let mut samples = Vec::new();
        for number in (self.scenario.signals.channels.len()..self.all.len()).filter(|number| is_wanted(*number)) {
            if let Some(message) = self.sample(self.all[number].content, twin, &joints) {
                samples.push((number, message));
            }
        }
        for (before, now) in self.angles.iter_mut().zip(&joints) {
            *before = now.angles;
        }
        samples
    }

    /// A shadow has no `joints`, and nothing to say of its robots.
    fn sample(&self, content: Content, twin: &Twin, joints: &[JointState]) -> Option<Value> {
        let cell = &self.scenario.cell;
        let now = twin.now();
        match content {
            Content::Channel | Content::Heartbeat => None,
            Content::Clock => Some(json!({"clock": stamp(now)})),
            Content::Joints | Content::Transforms if joints.is_empty() => None,
            Content::Joints => Some(self.joint_states(now, joints)),
            Content::Transforms => Some(transforms(now, cell, joints)),
            Content::Scan(index) => {
                let safeguard = &cell.safeguards[index];
                Some(scan(now, safeguard, safeguard.cover.fan()?, &twin.fresh_scan(index)?))
            }
        }
    }

    fn joint_states(&self, now: Time, states: &[JointState]) -> Value {
        let cell = &self.scenario.cell;
        let mut names = Vec::new();
        let mut positions = Vec::new();
        let mut velocities = Vec::new();
        for (index, robot) in cell.robots.iter().enumerate() {
            for (number, joint) in robot.arm.chain.joints.iter().enumerate() {
                let angle = states[index].angles[number];
                names.push(name_within(cell, robot, &joint.name));
                positions.push(angle);
                velocities.push((angle - self.angles[index][number]) / cell.tick().seconds());
            }
        }
        let header = header(now, &name_within(cell, &cell.robots[0], "base"));
        json!({"header": header, "name": names, "position": positions, "velocity": velocities, "effort": []})
    }
}

/// In a cell with several robots, the name of a joint or a frame begins with its robot's.
fn name_within(cell: &Cell, robot: &Robot, name: &str) -> String {
    if cell.robots.len() == 1 { name.to_owned() } else { format!("{}_{name}", robot.name) }
}

fn transforms(now: Time, cell: &Cell, states: &[JointState]) -> Value {
    let mut transforms = Vec::new();
    for (robot, state) in cell.robots.iter().zip(states) {
        transforms.push(transform(now, &name_within(cell, robot, "base"), robot.arm.chain.world_from_base));
        transforms.push(transform(now, &name_within(cell, robot, "tool0"), state.world_from_flange));
    }
    for (safeguard, fan) in cell.fans() {
        let world_from_scan = DAffine3::from_rotation_translation(DQuat::from_rotation_z(fan.facing), fan.origin);
        transforms.push(transform(now, &scan_frame(&cell.safeguards[safeguard]), world_from_scan));
    }
    json!({"transforms": transforms})
}

pub fn stamp(time: Time) -> Value {
    json!({"sec": time.nanos() / 1_000_000_000, "nanosec": time.nanos() % 1_000_000_000})
}

fn header(time: Time, frame: &str) -> Value {
    json!({"stamp": stamp(time), "frame_id": frame})
}

fn scan_frame(scanner: &Safeguard) -> String {
    format!("{}_scan", scanner.name)
}

fn transform(time: Time, frame: &str, pose: DAffine3) -> Value {
    let at = pose.translation;
    let turn = DQuat::from_mat3(&pose.matrix3);
    let translation = json!({"x": at.x, "y": at.y, "z": at.z});
    let rotation = json!({"x": turn.x, "y": turn.y, "z": turn.z, "w": turn.w});
    json!({"header": header(time, "world"), "child_frame_id": frame, "transform": {"translation": translation, "rotation": rotation}})
}

/// A ray that meets nothing is infinite, which JSON writes as `null`.
fn scan(time: Time, scanner: &Safeguard, fan: &Fan, ranges: &[f32]) -> Value {
    let first = -fan.field_of_view / 2.0;
    let ranges: Vec<_> = ranges.iter().map(|range| thousandths((*range).into())).collect();
    json!({
        "header": header(time, &scan_frame(scanner)),
        "angle_min": first, "angle_max": first + fan.step * (ranges.len() - 1) as f64, "angle_increment": fan.step,
        "time_increment": 0.0, "scan_time": scanner.period.seconds(),
        "range_min": 0.0, "range_max": fan.range, "ranges": ranges, "intensities": [],
    })
}
