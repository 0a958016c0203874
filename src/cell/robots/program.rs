//! A robot's program: one work cycle, in joint angles.

use indexmap::IndexSet;

use crate::base::time::Time;
use crate::cell::kinematics::JointAngles;
use crate::cell::signals::PartKind;

#[derive(Clone, Debug)]
pub struct Program {
    pub home: JointAngles,
    /// There is at least one.
    pub steps: Vec<ProgramStep>,
    /// The values of the robot's action, `idle` first.
    pub actions: IndexSet<String>,
}

#[derive(Clone, Debug)]
pub struct ProgramStep {
    /// Its position among the program's `actions`.
    pub action: usize,
    pub task: Task,
}

#[derive(Clone, Debug)]
pub enum Task {
    Move(Motion),
    /// It waits until this kind of part lies in the station.
    Grip {
        station: usize,
        part: PartKind,
        time: Time,
    },
    /// It waits until the station is empty.
    Release {
        station: usize,
        time: Time,
    },
    /// The robot holds still while the machine works.
    Run {
        machine: usize,
        cycles: usize,
    },
}

/// A straight line in joint space, from rest to rest. Progress along it runs from 0 to 1.
#[derive(Clone, Debug)]
pub struct Motion {
    pub(super) from: JointAngles,
    pub(super) to: JointAngles,
    /// The speed of the arm's fastest point, in m/s, at a rate of progress of 1 per second.
    pub leverage: f64,
    /// The greatest rate of progress that the joints and the programmed speed allow.
    pub max_rate: f64,
    /// The greatest change of that rate, per second.
    pub max_acceleration: f64,
    /// By equal stretch of the move: the most that force limiting allows for the sake of clamping. It may be empty.
    pub(super) clamping_speeds: Vec<f64>,
}

impl Program {
    /// Task 0 is none; the others count through the steps, cycle after cycle.
    pub fn step(&self, task: usize) -> Option<&ProgramStep> {
        Some(&self.steps[task.checked_sub(1)? % self.steps.len()])
    }

    pub fn task(&self, task: usize) -> Option<&Task> {
        self.step(task).map(|step| &step.task)
    }

    /// How many cycles a task asks of `machine`, if it is for that machine.
    pub fn cycles_of(&self, machine: usize, task: usize) -> Option<usize> {
        match self.task(task)? {
            Task::Run { machine: wanted, cycles } if *wanted == machine => Some(*cycles),
            _ => None,
        }
    }

    pub fn runs(&self, machine: usize) -> bool {
        (1..=self.steps.len()).any(|task| self.cycles_of(machine, task).is_some())
    }

    pub fn motions(&self) -> impl Iterator<Item = &Motion> {
        self.steps.iter().filter_map(|step| match &step.task {
            Task::Move(motion) => Some(motion),
            _ => None,
        })
    }
}

impl Motion {
    pub fn angles(&self, progress: f64) -> JointAngles {
        std::array::from_fn(|joint| self.from[joint] + (self.to[joint] - self.from[joint]) * progress)
    }

    /// For the arm's fastest point, in m/s. It is infinite where the arm can't clamp, or the cell doesn't allow for that.
    pub fn clamping_speed(&self, progress: f64) -> f64 {
        let stretch = (progress * self.clamping_speeds.len() as f64) as usize;
        self.clamping_speeds.get(stretch).or(self.clamping_speeds.last()).copied().unwrap_or(f64::INFINITY)
    }
}
