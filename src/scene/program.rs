//! The robot's program: one work cycle, solved into joint angles and checked against the cell.

use indexmap::IndexSet;
use serde::Deserialize;

use super::arm::{Arm, Gripper};
use super::cell::CellFile;
use super::units::{Angles, Count, Kilograms, MetersPerSecond, Newtons, Placement};
use super::urdf::UrdfSettings;
use crate::geometry::{Block, Capsule};
use crate::kinematics::{FLANGE, JointAngles, joint_angles};
use crate::source::{Entries, Result, Source, Spanned, Text};
use crate::time::Time;

/// The robot's action while it has no task.
const IDLE: &str = "idle";
/// How far off a gripper may be and still take or put a workpiece, in metres.
const GRIP_TOLERANCE: f64 = 0.01;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RobotSettings {
    pub model: Text,
    /// For a model in URDF.
    #[serde(default)]
    pub urdf: Option<UrdfSettings>,
    pub base: Placement,
    pub gripper: Gripper,
    pub payload: Kilograms,
    /// The most that the drives press with, where the robot has such a limit.
    #[serde(default)]
    pub force_limit: Option<Newtons>,
    /// From the end of a power cut to the first motion.
    pub power_up_time: Time,
    home: Spanned<Angles>,
    poses: Entries<Placement>,
    pub(super) program: Vec<StepFile>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StepFile {
    action: Text,
    task: TaskFile,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
enum TaskFile {
    Move { to: Text, speed: MetersPerSecond },
    Home { speed: MetersPerSecond },
    Grip { from: Text, time: Time },
    Release { to: Text, time: Time },
    Weld { spots: Count },
}

#[derive(Clone, Debug)]
pub struct Program {
    pub home: JointAngles,
    pub steps: Vec<ProgramStep>,
    /// The values of the robot's action, `idle` first.
    pub actions: IndexSet<String>,
}

#[derive(Clone, Debug)]
pub struct ProgramStep {
    pub action: usize,
    pub task: Task,
}

#[derive(Clone, Debug)]
pub enum Task {
    Move(Motion),
    Grip { receptacle: usize, time: Time },
    Release { receptacle: usize, time: Time },
    Weld { spots: usize },
}

/// A straight line in joint space, from rest to rest. Progress along it runs from 0 to 1.
#[derive(Clone, Debug)]
pub struct Motion {
    from: JointAngles,
    to: JointAngles,
    /// The speed of the arm's fastest point, in m/s, at a rate of progress of 1 per second.
    pub leverage: f64,
    /// The greatest rate of progress that the joints and the programmed speed allow.
    pub max_rate: f64,
    /// The greatest change of that rate, per second.
    pub max_acceleration: f64,
    /// By equal stretch of the move: the most that force limiting allows for the sake of clamping. It may be empty.
    pub(super) clamping_speeds: Vec<f64>,
}

impl Motion {
    /// For the arm's fastest point, in m/s. It is infinite where the arm can't clamp, or the cell doesn't allow for that.
    pub fn clamping_speed(&self, progress: f64) -> f64 {
        let stretch = (progress * self.clamping_speeds.len() as f64) as usize;
        self.clamping_speeds.get(stretch).or(self.clamping_speeds.last()).copied().unwrap_or(f64::INFINITY)
    }

    pub fn angles(&self, progress: f64) -> JointAngles {
        std::array::from_fn(|joint| self.from[joint] + (self.to[joint] - self.from[joint]) * progress)
    }
}

impl Program {
    /// Task 0 is none; the others count through the steps, cycle after cycle.
    pub fn step(&self, task: usize) -> Option<&ProgramStep> {
        Some(&self.steps[task.checked_sub(1)? % self.steps.len()])
    }

    pub(super) fn plan(source: &Source, cell: &CellFile, arm: &Arm, fixtures: &[(&str, Block)]) -> Result<Self> {
        let settings = &cell.robot;
        let (joints, home) = (&arm.chain.joints, joint_angles(settings.home.0.iter().map(|angle| angle.radians())));
        if settings.home.0.len() != joints.len() {
            return Err(source.error_at(&settings.home, format!("this arm needs {} angles", joints.len())));
        }
        if let Some(joint) = joints.iter().zip(home).position(|(joint, angle)| !joint.range.contains(&angle)) {
            return Err(source.error_at(&settings.home, format!("joint {} is past its limit here", joint + 1)));
        }
        let solve = |(name, pose): &(Text, Placement)| {
            let distance = pose.at.0.distance(settings.base.at.0);
            let error = || {
                source.error_at(
                    name,
                    format!("the pose `{name}` is out of the arm's reach: it is {distance:.2} m from the base"),
                )
            };
            arm.chain.solve(&arm.flange_for(pose), &home).ok_or_else(error)
        };
        let poses = settings.poses.iter().map(solve).collect::<Result<Vec<_>>>()?;
        let mut planner = Planner { source, cell, arm, fixtures, angles: home, is_holding: false };
        let mut program = Self { home, steps: Vec::new(), actions: IndexSet::from([IDLE.to_owned()]) };
        for StepFile { action, task } in &settings.program {
            source.require_plain(action)?;
            let task = match task {
                TaskFile::Move { to, speed } => {
                    planner.move_to(to, poses[source.lookup("pose", to, settings.poses.names())?], *speed)?
                }
                TaskFile::Home { speed } => planner.move_to(action, home, *speed)?,
                TaskFile::Grip { from, time } => Task::Grip { receptacle: planner.hand_over(from, true)?, time: *time },
                TaskFile::Release { to, time } => {
                    Task::Release { receptacle: planner.hand_over(to, false)?, time: *time }
                }
                TaskFile::Weld { spots } => planner.weld(action, spots.0)?,
            };
            program.steps.push(ProgramStep { action: program.actions.insert_full(action.to_string()).0, task });
        }
        if program.steps.is_empty() || planner.angles != home || planner.is_holding || program.actions.len() > 64 {
            let last = settings.program.last().map_or(&settings.model, |step| &step.action);
            return Err(source
                .error_at(last, "a program must end with `Home` and an empty gripper, and have at most 64 actions"));
        }
        Ok(program)
    }
}

/// Follows the arm through its program.
struct Planner<'a> {
    source: &'a Source,
    cell: &'a CellFile,
    arm: &'a Arm,
    fixtures: &'a [(&'a str, Block)],
    angles: JointAngles,
    is_holding: bool,
}

impl Planner<'_> {
    fn move_to(&mut self, name: &Text, to: JointAngles, speed: MetersPerSecond) -> Result<Task> {
        const SAMPLES: u32 = 64;
        let mut motion = Motion {
            from: self.angles,
            to,
            leverage: 1e-9,
            max_rate: 0.0,
            max_acceleration: 0.0,
            clamping_speeds: Vec::new(),
        };
        let mut before: Vec<Capsule> = Vec::new();
        for sample in 0..=SAMPLES {
            let frames = self.arm.chain.frames(&motion.angles(f64::from(sample) / f64::from(SAMPLES)));
            let capsules: Vec<_> = self.arm.capsules(&frames, self.is_holding).collect();
            // The base stands on a fixture, and the gripper and workpiece meet the bench and welder by design.
            for (link, capsule) in self.arm.links.iter().zip(&capsules).filter(|(link, _)| link.frame > 0) {
                // What only turns on the base can't come nearer to that fixture, though its capsule may dip into it.
                let carries = |block: &Block| {
                    link.frame == 1 && block.contains((self.cell.robot.base.at.0 - 0.01 * glam::DVec3::Z).as_vec3())
                };
                if let Some((fixture, _)) =
                    self.fixtures.iter().find(|(_, block)| block.touches(capsule) && !carries(block))
                {
                    return Err(self
                        .source
                        .error_at(name, format!("on this move the robot's {} hits the {fixture}", link.name)));
                }
            }
            let travel = before.iter().zip(&capsules).map(|(before, now)| before.travel(now)).fold(0.0, f32::max);
            motion.leverage = motion.leverage.max(f64::from(travel) * f64::from(SAMPLES));
            before = capsules;
        }
        let turns: JointAngles = std::array::from_fn(|joint| (to[joint] - self.angles[joint]).abs().max(1e-9));
        let joint_rates = self.arm.chain.joints.iter().zip(turns).map(|(joint, turn)| joint.speed / turn);
        motion.max_rate = joint_rates.fold(speed.0 / motion.leverage, f64::min);
        motion.max_acceleration = self.arm.acceleration / turns.into_iter().fold(0.0, f64::max);
        self.angles = to;
        Ok(Task::Move(motion))
    }

    fn hand_over(&mut self, name: &Text, takes: bool) -> Result<usize> {
        let receptacles = &self.cell.bench.receptacles;
        let receptacle = self.source.lookup("receptacle", name, receptacles.names())?;
        if std::mem::replace(&mut self.is_holding, takes) == takes {
            return Err(self
                .source
                .error_at(name, if takes { "the gripper is already full here" } else { "the gripper is empty here" }));
        }
        let held = self.arm.world_from_workpiece(&self.arm.chain.frames(&self.angles)[FLANGE]);
        let off = held.translation.distance(receptacles[receptacle].1.at.0);
        if off > GRIP_TOLERANCE {
            return Err(self.source.error_at(
                name,
                format!("the gripper is {off:.3} m from where it would hold a workpiece in `{name}`"),
            ));
        }
        Ok(receptacle)
    }

    fn weld(&self, action: &Text, spots: usize) -> Result<Task> {
        let welder =
            self.cell.welder.as_ref().ok_or_else(|| self.source.error_at(action, "this cell has no welder"))?;
        let frames = self.arm.chain.frames(&self.angles);
        if !self.is_holding || self.arm.workpiece_capsule(&frames).distance_to_point(welder.spot.0.as_vec3()) > 0.0 {
            return Err(self.source.error_at(action, "the robot holds no workpiece between the electrodes here"));
        }
        let zone = self.cell.zone_of_tool(self.arm.tool_point(&frames)).map(|zone| self.cell.zones[zone].name.as_str());
        if zone != Some(welder.zone.as_str()) {
            return Err(self
                .source
                .error_at(action, format!("the tool is not in the welder's zone `{}` here", welder.zone)));
        }
        Ok(Task::Weld { spots })
    }
}
