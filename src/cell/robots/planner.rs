//! Follows an arm through the program in its file: solves each pose, and checks each step against the cell.

use glam::DVec3;
use indexmap::IndexSet;

use super::arm::Arm;
use super::file::{RobotFile, StepFile, TaskFile};
use super::program::{Motion, Program, ProgramStep, Task};
use super::surroundings::Surroundings;
use crate::base::geometry::Capsule;
use crate::base::source::{Result, Source, Text};
use crate::base::units::{MetersPerSecond, Placement};
use crate::cell::kinematics::{FLANGE, JointAngles, joint_angles};
use crate::cell::machine::Machine;
use crate::cell::signals::PartKind;

/// The robot's action while it has no task.
const IDLE: &str = "idle";
const MAX_ACTIONS: usize = 64;
/// How far off a gripper may be and still take or put a part, in metres.
const GRIP_TOLERANCE: f64 = 0.01;
/// A move is checked at its start and at this many poses after that.
const SAMPLES: u32 = 64;
/// Stands for no motion at all, where a rate is divided by it.
const TINY: f64 = 1e-9;

struct Planner<'a> {
    around: &'a Surroundings<'a>,
    file: &'a RobotFile,
    arm: &'a Arm,
    home: JointAngles,
    /// By pose.
    poses: Vec<JointAngles>,
    /// Where the steps so far leave the arm.
    angles: JointAngles,
    is_holding: bool,
    /// By station: what a machine has made there since the arm last took a part from it.
    made: Vec<Option<PartKind>>,
}

pub fn plan(file: &RobotFile, arm: &Arm, around: &Surroundings) -> Result<Program> {
    let source = around.source;
    let home = home_angles(source, file, arm)?;
    let poses = file.poses.iter().map(|(name, pose)| solve(source, arm, &home, name, pose)).collect::<Result<_>>()?;
    let made = vec![None; around.stations.count()];
    let mut planner = Planner { around, file, arm, home, poses, angles: home, is_holding: false, made };

    let mut program = Program { home, steps: Vec::new(), actions: IndexSet::from([IDLE.to_owned()]) };
    for step in &file.program {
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
    Ok(program)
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
                self.move_to(to, self.poses[pose], *speed)
            }
            TaskFile::Home { speed } => self.move_to(action, self.home, *speed),
            TaskFile::Grip { from, time, part } => {
                let station = self.hand_over(from, true)?;
                let usual = self.made[station].take().unwrap_or(PartKind::FIRST);
                let part = part.as_ref().map_or(Ok(usual), |kind| stations.find_kind(source, kind))?;
                Ok(Task::Grip { station, part, time: *time })
            }
            TaskFile::Release { to, time } => Ok(Task::Release { station: self.hand_over(to, false)?, time: *time }),
            TaskFile::Run { machine: name, cycles } => {
                if machines.is_empty() {
                    return Err(source.error_at(action, format!("this cell has no {name}")));
                }
                let machine = source.lookup("machine", name, machines.iter().map(|machine| &machine.name))?;
                self.run(action, &machines[machine])?;
                Ok(Task::Run { machine, cycles: cycles.map_or(1, |cycles| cycles.0) })
            }
        }
    }

    /// An error is blamed on `name`.
    fn move_to(&mut self, name: &Text, to: JointAngles, speed: MetersPerSecond) -> Result<Task> {
        let from = self.angles;
        let mut motion =
            Motion { from, to, leverage: TINY, max_rate: 0.0, max_acceleration: 0.0, clamping_speeds: Vec::new() };
        let mut before: Vec<Capsule> = Vec::new();
        for sample in 0..=SAMPLES {
            let frames = self.arm.chain.frames(&motion.angles(f64::from(sample) / f64::from(SAMPLES)));
            let capsules: Vec<_> = self.arm.capsules(&frames, self.is_holding).collect();
            self.require_clear(name, &capsules)?;
            let travel = before.iter().zip(&capsules).map(|(before, now)| before.travel(now)).fold(0.0, f32::max);
            motion.leverage = motion.leverage.max(f64::from(travel) * f64::from(SAMPLES));
            before = capsules;
        }
        let turns: JointAngles = std::array::from_fn(|joint| (to[joint] - from[joint]).abs().max(TINY));
        let joint_rates = self.arm.chain.joints.iter().zip(turns).map(|(joint, turn)| joint.speed / turn);
        motion.max_rate = joint_rates.fold(speed.0 / motion.leverage, f64::min);
        let joint_accelerations =
            self.arm.chain.joints.iter().zip(turns).map(|(joint, turn)| joint.acceleration / turn);
        motion.max_acceleration = joint_accelerations.fold(f64::INFINITY, f64::min);
        self.angles = to;
        Ok(Task::Move(motion))
    }

    /// The base stands on a fixture, and the gripper and its part meet stations and machines by design. So only the
    /// moving links are checked.
    fn require_clear(&self, name: &Text, capsules: &[Capsule]) -> Result<()> {
        let under_the_base = (self.arm.base() - 0.01 * DVec3::Z).as_vec3();
        for (link, capsule) in self.arm.links.iter().zip(capsules).filter(|(link, _)| link.frame > 0) {
            for (fixture, block) in self.around.fixtures.iter().zip(self.around.blocks) {
                // What only turns on the base can't come nearer to the fixture under it, though its capsule may dip in.
                let carries_it = link.frame == 1 && block.contains(under_the_base);
                if block.touches(capsule) && !carries_it {
                    let message = format!("on this move the robot's {} hits the {}", link.name, fixture.name);
                    return Err(self.around.source.error_at(name, message));
                }
            }
        }
        Ok(())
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
