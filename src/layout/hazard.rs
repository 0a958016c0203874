//! Where and when a cell can hurt: its hazards, each as the stretches of the program in which it is live.

use super::cause::Cause;
use super::sets::{Exposure, Timeline};
use crate::base::geometry::Block;
use crate::cell::{Cell, Target};

pub struct Hazard {
    pub name: String,
    pub source: Target,
    /// There is at least one, unless the hazard is never live.
    pub exposures: Vec<Exposure>,
    pub bounds: Block,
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
