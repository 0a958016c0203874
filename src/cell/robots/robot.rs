//! A robot in its cell, with its model loaded and its program planned.

use std::sync::Arc;

use super::arm::Arm;
use super::clamping::allow_for_clamping;
use super::clearance::Base;
use super::file::{OnContact, RobotFile, TaskFile};
use super::planner::plan;
use super::program::Program;
use super::surroundings::Surroundings;
use crate::base::source::{FileKind, Library, Opened, Result, Source, Text};
use crate::base::time::Time;
use crate::cell::kinematics::JointAngles;
use crate::cell::robot_model::RobotModel;
use crate::cell::shapes::ShapeReader;
use crate::cell::urdf::{self, is_urdf};

/// Each becomes a few capsules, and every tick measures them all.
const MAX_BOXES_OF_A_TOOL: usize = 8;

#[derive(Clone, Debug)]
pub struct Robot {
    pub name: Text,
    pub arm: Arm,
    pub program: Program,
    pub on_contact: OnContact,
    /// From the end of a power cut to the first motion.
    pub power_up_time: Time,
    /// The arm's greatest speed under power and force limiting, in m/s. It is 0 in a cell without that mode.
    pub force_limited_speed: f64,
}

impl Robot {
    /// From the command until standstill, at the worst moment of its program, in seconds.
    pub fn longest_stop(&self) -> f64 {
        let stops = self.program.motions().map(|motion| self.arm.longest_stop(motion));
        stops.fold(self.arm.reaction_time.seconds(), f64::max)
    }
}

/// `cell` is the file that names the robots' models.
pub fn load_robots(
    files: &[RobotFile],
    around: &Surroundings,
    cell: &Opened,
    shapes: &mut ShapeReader,
    library: &mut Library,
) -> Result<Vec<Robot>> {
    let mut arms = Vec::new();
    for (index, file) in files.iter().enumerate() {
        around.source.require_short("program", &file.program, 10_000)?;
        around.source.require_short("shapes", &file.gripper.shapes, 20)?;
        require_own_machines(around.source, file, &files[..index])?;
        let mut tool = Vec::new();
        for shape in &file.gripper.shapes {
            tool.extend(shapes.pieces(shape, MAX_BOXES_OF_A_TOOL, library)?);
        }
        arms.push(Arm::new(around.source, load_model(files, index, cell, library)?, file, tool, around.stations.part)?);
    }

    let mut robots = Vec::new();
    for (index, (file, arm)) in files.iter().zip(&arms).enumerate() {
        let others = files.iter().zip(&arms).enumerate().filter(|(other, _)| *other != index);
        let mut program = plan(file, arm, others.flat_map(|(_, (file, arm))| base_of(file, arm)).collect(), around)?;
        allow_for_clamping(&mut program, arm, file, around)?;
        robots.push(Robot {
            name: file.name.clone(),
            force_limited_speed: force_limited_speed(arm, around)?,
            arm: arm.clone(),
            program,
            on_contact: file.on_contact,
            power_up_time: file.power_up_time,
        });
    }
    Ok(robots)
}

/// The links that no joint moves.
fn base_of<'a>(file: &'a RobotFile, arm: &Arm) -> Vec<Base<'a>> {
    let frames = arm.chain.frames(&JointAngles::default());
    let links = arm.links.iter().zip(arm.capsules(&frames, false));
    links.filter(|(link, _)| link.frame == 0).map(|(_, capsule)| Base { robot: &file.name, capsule }).collect()
}

/// A model in URDF is written as a robot file first. The library keeps that, so results hold all that a run needs
/// without the meshes, and a changed mesh changes a hash.
fn load_model(files: &[RobotFile], index: usize, cell: &Opened, library: &mut Library) -> Result<RobotModel> {
    let file = &files[index];
    let model = library.follow_nth(FileKind::Robot, index, cell, &file.model)?;
    let error = |message| cell.source.error_at(&file.model, message);
    let settings = match (&file.urdf, is_urdf(&model.source)) {
        (None, false) => return RobotModel::load(&model.source),
        (Some(settings), true) => settings,
        (Some(_), false) => {
            return Err(error("this model is no URDF, so the robot's `urdf` settings would be ignored"));
        }
        (None, true) => {
            let help = "add `urdf: (reaction_time: SECONDS, acceleration: DEGREES_PER_SECOND_SQUARED)` to the robot";
            return Err(error("a URDF doesn't say how the arm stops").with_help(help.to_owned()));
        }
    };
    let earlier_urdfs = files[..index].iter().filter(|earlier| earlier.urdf.is_some()).count();
    if let Some(kept) = library.get_nth(FileKind::Converted, earlier_urdfs) {
        return RobotModel::load(&kept.source);
    }
    let source = Arc::new(urdf::convert(&model, cell.origin.path(), settings)?);
    RobotModel::load(&library.add(Opened { kind: FileKind::Converted, origin: model.origin, source }).source)
}

/// A machine takes its tasks from one robot's program.
fn require_own_machines(source: &Source, robot: &RobotFile, earlier: &[RobotFile]) -> Result<()> {
    for machine in machines_run_by(robot) {
        let runs_it_too = |other: &&RobotFile| machines_run_by(other).any(|theirs| **theirs == **machine);
        if let Some(other) = earlier.iter().find(runs_it_too) {
            let message = format!("`{}` runs `{machine}` already, and a machine serves one robot", other.name);
            return Err(source.error_at(machine, message));
        }
    }
    Ok(())
}

fn machines_run_by(robot: &RobotFile) -> impl Iterator<Item = &Text> {
    robot.program.iter().filter_map(|step| match &step.task {
        TaskFile::Run { machine, .. } | TaskFile::Start(machine) => Some(machine),
        _ => None,
    })
}

/// The speed at which a free contact of any part of the arm stays within the limit of each listed region.
fn force_limited_speed(arm: &Arm, around: &Surroundings) -> Result<f64> {
    let Some(settings) = around.force_limiting else { return Ok(0.0) };
    if settings.regions.is_empty() {
        return Err(around.source.error_at(&settings.regions, "name at least one body region"));
    }
    let mut speed = f64::INFINITY;
    for region in settings.regions.iter() {
        for impactor in arm.impactors() {
            speed = speed.min(around.people.limits(*region).allowed_free_speed(&impactor));
        }
    }
    Ok(speed)
}
