//! One move of an arm, or one hazard of a machine, and the space that it takes.

use crate::base::geometry::{Block, Capsule};
use crate::cell::{Cell, HazardSpace};

/// The farthest that the arm moves between two sampled poses, in metres. The scallops that this leaves in the sweep
/// of a link 40 mm in radius are 1.3 mm deep.
const POSE_SPACING: f64 = 0.02;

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
