//! Follows an arm through the program in its file: solves each pose, and checks each step against the cell.

use indexmap::IndexSet;

use super::arm::Arm;
use super::clearance::{Base, Clearance, pairs_to_check};
use super::file::{RobotFile, StepFile, TaskFile};
use super::moves::{self, Pace};
use super::program::{Program, ProgramStep, Task};
use super::surroundings::Surroundings;
use crate::base::source::{Result, Source, Text};
use crate::base::units::Placement;
use crate::cell::kinematics::{FLANGE, JointAngles, joint_angles};
use crate::cell::machine::Machine;
use crate::cell::signals::PartKind;

/// The robot's action while it has no task.
const IDLE: &str = "idle";
const MAX_ACTIONS: usize = 64;
/// How far off a gripper may be and still take or put a part, in metres.
const GRIP_TOLERANCE: f64 = 0.01;
struct Planner<'a> {
    around: &'a Surroundings<'a>,
    file: &'a RobotFile,
    arm: &'a Arm,
    clearance: Clearance<'a>,
    home: JointAngles,
    /// Of the step in hand, from 1.
    step_number: usize,
    conditions: Vec<Text>,
    /// By pose.
    poses: Vec<JointAngles>,
    /// Where the steps so far leave the arm.
    angles: JointAngles,
    is_holding: bool,
    /// By station: what a machine has made there since the arm last took a part from it.
    made: Vec<Option<PartKind>>,
}

/// `bases` are those of the other robots.
pub fn plan(file: &RobotFile, arm: &Arm, bases: Vec<Base>, around: &Surroundings) -> Result<Program> {
    let source = around.source;
    let home = home_angles(source, file, arm)?;
    let poses = file.poses.iter().map(|(name, pose)| solve(source, arm, &home, name, pose)).collect::<Result<_>>()?;
    let made = vec![None; around.stations.count()];
    let pairs = pairs_to_check(arm, &arm.chain.frames(&home));
    let clearance = Clearance { arm, check: file.collision_check, fixtures: around.fixtures, bases, pairs };
    let mut planner = Planner {
        around,
        file,
        arm,
        clearance,
        home,
        step_number: 0,
        conditions: Vec::new(),
        poses,
        angles: home,
        is_holding: false,
        made,
    };

    let mut program =
        Program { home, steps: Vec::new(), actions: IndexSet::from([IDLE.to_owned()]), conditions: Vec::new() };
    for step in &file.program {
        planner.step_number += 1;
        source.require_plain(&step.action)?;
        let task = planner.task(step)?;
        let (action, _) = program.actions.insert_full(step.action.to_string());
        program.steps.push(ProgramStep { action, task });
    }
    let ends_as_it_began = planner.angles == home && !planner.is_holding;
    if program.steps.is_empty() || !ends_as_it_began || program.actions.len() > MAX_ACTIONS {
        let last = file.program.last().map_or(&file.model, |step| &step.action);
        let message =
            format!("a program must end with `Home` and an empty gripper, and have at most {MAX_ACTIONS} actions");
        return Err(source.error_at(last, message));
    }
    Ok(Program { conditions: planner.conditions, ..program })
}

fn home_angles(source: &Source, file: &RobotFile, arm: &Arm) -> Result<JointAngles> {
    let joints = &arm.chain.joints;
    if file.home.0.len() != joints.len() {
        return Err(source.error_at(&file.home, format!("this arm needs {} angles", joints.len())));
    }
    let home = joint_angles(joints.iter().zip(&file.home.0).map(|(joint, value)| joint.position_from_file(value.0)));
    if let Some(joint) = joints.iter().zip(home).position(|(joint, angle)| !joint.range.contains(&angle)) {
        return Err(source.error_at(&file.home, format!("joint {} is past its limit here", joint + 1)));
    }
    Ok(home)
}

fn solve(source: &Source, arm: &Arm, home: &JointAngles, name: &Text, pose: &Placement) -> Result<JointAngles> {
    arm.chain.solve(&arm.flange_for(pose), home).ok_or_else(|| {
        let distance = pose.at.0.distance(arm.base());
        source
            .error_at(name, format!("the pose `{name}` is out of the arm's reach: it is {distance:.2} m from the base"))
    })
}

impl Planner<'_> {
    fn task(&mut self, StepFile { action, task }: &StepFile) -> Result<Task> {
        let Surroundings { source, stations, machines, .. } = *self.around;
        match task {
            TaskFile::Move { to, speed } => {
                let pose = source.lookup("pose", to, self.file.poses.names())?;
                self.follow(to, vec![self.angles, self.poses[pose]], Pace::FastestPoint(speed.0))
            }
            TaskFile::MoveL { to, speed } => self.follow(to, self.straight_line(to)?, Pace::Tool(speed.0)),
            TaskFile::Home { speed } => self.follow(action, vec![self.angles, self.home], Pace::FastestPoint(speed.0)),
            TaskFile::Grip { from, time, part } => {
                let station = self.hand_over(from, true)?;
                let usual = self.made[station].take().unwrap_or(PartKind::FIRST);
                let part = part.as_ref().map_or(Ok(usual), |kind| stations.find_kind(source, kind))?;
                Ok(Task::Grip { station, part, time: *time })
            }
            TaskFile::Release { to, time } => Ok(Task::Release { station: self.hand_over(to, false)?, time: *time }),
            TaskFile::Run { machine: name, cycles } => {
                let machine = self.machine(action, name)?;
                self.run(action, &machines[machine])?;
                Ok(Task::Run { machine, cycles: cycles.map_or(1, |cycles| cycles.0) })
            }
            TaskFile::Start(name) => {
                let machine = self.machine(action, name)?;
                if machines[machine].station.is_none() || machines[machine].zone.is_some() {
                    let message = format!("`{name}` can't work by itself: that needs a `station`, and no `zone`");
                    return Err(source.error_at(name, message).with_help("use `Run`".to_owned()));
                }
                self.run(action, &machines[machine])?;
                Ok(Task::Start { machine })
            }
            TaskFile::Wait(time) => Ok(Task::Wait(*time)),
            TaskFile::WaitFor(condition) => {
                self.conditions.push(condition.clone());
                Ok(Task::WaitFor(self.conditions.len() - 1))
            }
        }
    }

    /// An error is blamed on `name`.
    fn follow(&mut self, name: &Text, path: Vec<JointAngles>, pace: Pace) -> Result<Task> {
        let error = |cause: String| self.around.source.error_at(name, format!("in step {} {cause}", self.step_number));
        self.angles = path[path.len() - 1];
        let motion = moves::motion(self.arm, path, pace, self.is_holding);
        if let Some(collision) = self.clearance.collision(&motion, self.is_holding) {
            return Err(error(collision));
        }
        if let Some(table) = self.arm.stop_table.as_ref().filter(|table| !table.covers(&motion)) {
            let speed = table.speed(&motion, motion.top_rate());
            let cause =
                format!("the arm gets to a speed of {speed:.2}, and its stop table ends at {}", table.top_speed());
            return Err(error(cause).with_help("slow this move, or add a row to `stop`".to_owned()));
        }
        Ok(Task::Move(motion))
    }

    fn straight_line(&self, to: &Text) -> Result<Vec<JointAngles>> {
        let source = self.around.source;
        let (_, pose) = &self.file.poses[source.lookup("pose", to, self.file.poses.names())?];
        moves::straight_line(self.arm, &self.angles, &self.arm.flange_for(pose)).map_err(|share| {
            let message = format!(
                "in step {} the straight line leaves the arm's reach, or passes a singularity, after {:.0}% of its way",
                self.step_number,
                share * 100.0
            );
            source.error_at(to, message).with_help("add a pose in between, or use `Move`".to_owned())
        })
    }

    fn machine(&self, action: &Text, name: &Text) -> Result<usize> {
        let Surroundings { source, machines, .. } = *self.around;
        if machines.is_empty() {
            return Err(source.error_at(action, format!("this cell has no {name}")));
        }
        source.lookup("machine", name, machines.iter().map(|machine| &machine.name))
    }

    /// Takes a part from the station of that name, or puts one into it. Returns the station.
    fn hand_over(&mut self, name: &Text, takes: bool) -> Result<usize> {
        let Surroundings { source, stations, .. } = *self.around;
        let station = stations.find(source, name)?;
        if self.is_holding == takes {
            let message = if takes { "the gripper is already full here" } else { "the gripper is empty here" };
            return Err(source.error_at(name, message));
        }
        self.is_holding = takes;
        let held = self.arm.world_from_part(&self.arm.chain.frames(&self.angles)[FLANGE]);
        let distance = held.translation.distance(stations.position(station));
        if distance > GRIP_TOLERANCE {
            let message = format!("the gripper is {distance:.3} m from where it would hold a part in `{name}`");
            return Err(source.error_at(name, message));
        }
        Ok(station)
    }

    fn run(&mut self, action: &Text, machine: &Machine) -> Result<()> {
        let Surroundings { source, zones, .. } = *self.around;
        let name = &machine.name;
        let frames = self.arm.chain.frames(&self.angles);
        if let Some(station) = machine.station {
            self.made[station] = machine.makes.or(self.made[station]);
        } else if !self.is_holding
            || self.arm.part_capsule(&frames).distance_to_point(machine.work_point.as_vec3()) > 0.0
        {
            return Err(source.error_at(action, format!("the robot holds no part where the {name} works here")));
        }
        match machine.zone {
            Some(zone) if zones.of_tool(self.arm.tool_point(&frames)) != zone => {
                let zone = zones.values.values()[zone];
                Err(source.error_at(action, format!("the tool is not in the {name}'s zone `{zone}` here")))
            }
            _ => Ok(()),
        }
    }
}
