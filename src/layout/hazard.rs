//! Where and when a cell can hurt: its hazards, each as the stretches of the program in which it is live.

use super::sets::{PossibleSets, Timeline};
use crate::base::geometry::{Block, Capsule};
use crate::cell::{Cell, HazardSpace, Target};

/// The farthest that the arm moves between two sampled poses, in metres. The scallops that this leaves in the sweep
/// of a link 40 mm in radius are 1.3 mm deep.
const POSE_SPACING: f64 = 0.02;

pub struct Hazard {
    pub name: String,
    pub source: Target,
    /// There is at least one, unless the hazard is never live.
    pub exposures: Vec<Exposure>,
    pub bounds: Block,
}

/// A time in which a hazard is live, and the safeguards are in the same sets throughout.
#[derive(Clone)]
pub struct Exposure {
    pub cause: Cause,
    pub sets: PossibleSets,
}

/// Robots, machines, steps and hazards are given by their positions.
#[derive(Clone, Copy)]
pub enum Cause {
    /// The first `share` of a move. An arm brakes along its path, so a stop never takes it off that.
    Move {
        robot: usize,
        step: usize,
        share: f64,
    },
    Machine {
        machine: usize,
        hazard: usize,
    },
}

#[derive(Clone, Copy)]
pub enum Shape {
    Capsule(Capsule),
    Block(Block),
}

impl Hazard {
    /// Each arm's sweep, and then each machine's hazards.
    pub fn all(cell: &Cell) -> Vec<Self> {
        let mut hazards = Vec::new();
        for (index, robot) in cell.robots.iter().enumerate() {
            let owner = if cell.robots.len() == 1 { "arm" } else { &robot.name };
            let exposures = Timeline::of(cell, index).exposures_to_the_arm();
            hazards.push(Self::new(cell, format!("{owner}'s sweep"), Target::Robot(index), exposures));
        }
        for (index, machine) in cell.machines.iter().enumerate() {
            let timeline = Timeline::of(cell, cell.robot_of(index));
            for (position, hazard) in machine.hazards.iter().enumerate() {
                let name = if cell.machines.len() == 1 {
                    hazard.name.to_string()
                } else {
                    format!("{}'s {}", machine.name, hazard.name)
                };
                let cause = Cause::Machine { machine: index, hazard: position };
                let sets = timeline.sets_while_running(index, hazard.run_down.seconds());
                let exposures = sets.into_iter().map(|sets| Exposure { cause, sets }).collect();
                hazards.push(Self::new(cell, name, Target::Machine(index), exposures));
            }
        }
        hazards
    }

    fn new(cell: &Cell, name: String, source: Target, exposures: Vec<Exposure>) -> Self {
        let shapes = exposures.iter().flat_map(|exposure| exposure.cause.shapes(cell));
        let mut bounds = Block::around(shapes.map(|shape| shape.bounds()));
        if let Target::Robot(robot) = source
            && exposures.is_empty()
        {
            let base = cell.robots[robot].arm.base().as_vec3();
            bounds = Block { min: base, max: base };
        }
        Self { name, source, exposures, bounds }
    }
}

impl Cause {
    /// The number by which users know the step, from 1.
    pub fn step_number(self) -> Option<usize> {
        match self {
            Self::Move { step, .. } => Some(step + 1),
            Self::Machine { .. } => None,
        }
    }

    /// Their union is all that can hurt.
    pub fn shapes(self, cell: &Cell) -> Vec<Shape> {
        match self {
            Self::Move { robot, step, share } => sweep(cell, robot, step, share),
            Self::Machine { machine, hazard } => {
                let space = cell.machines[machine].hazards[hazard].swept();
                vec![match space {
                    HazardSpace::Sphere(centre, radius) => Shape::Capsule(Capsule::new(centre.0, centre.0, radius.0)),
                    HazardSpace::Box(..) => Shape::Block(space.bounds()),
                }]
            }
        }
    }
}

impl Shape {
    pub fn bounds(&self) -> Block {
        match self {
            Self::Capsule(capsule) => capsule.bounds(),
            Self::Block(block) => *block,
        }
    }
}

fn sweep(cell: &Cell, robot: usize, step: usize, share: f64) -> Vec<Shape> {
    let arm = &cell.robots[robot].arm;
    let program = &cell.robots[robot].program;
    let Some(motion) = program.motion(step) else { return Vec::new() };
    let poses = (motion.leverage * share / POSE_SPACING).ceil().clamp(1.0, 1000.0) as u32;
    let mut shapes = Vec::new();
    for pose in 0..=poses {
        let frames = arm.chain.frames(&motion.angles(share * f64::from(pose) / f64::from(poses)));
        for (index, capsule) in arm.capsules(&frames, motion.is_holding).enumerate() {
            let is_fixed = arm.links.get(index).is_some_and(|link| link.frame == 0);
            if !is_fixed {
                shapes.push(Shape::Capsule(capsule));
            }
        }
    }
    shapes
}
