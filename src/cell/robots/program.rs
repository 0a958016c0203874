//! A robot's program: one work cycle, in joint angles.

use indexmap::IndexSet;

use crate::base::source::Text;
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
    /// What its steps wait for.
    pub conditions: Vec<Text>,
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
    /// The robot goes on while the machine does one cycle.
    Start {
        machine: usize,
    },
    Wait(Time),
    /// Until the condition at this position among the program's holds.
    WaitFor(usize),
}

/// Straight lines in joint space, from rest to rest. Progress along it runs from 0 to 1.
#[derive(Clone, Debug)]
pub struct Motion {
    /// At least two, at equal steps of progress.
    pub(super) path: Vec<JointAngles>,
    /// The speed of the arm's fastest point, in m/s, at a rate of progress of 1 per second.
    pub leverage: f64,
    /// The greatest rate of progress that the joints and the programmed speed allow.
    pub max_rate: f64,
    /// In m/s as the cell's file gives it, and the rate that this comes to.
    pub programmed_speed: f64,
    pub(super) programmed_rate: f64,
    /// Whether the gripper has a part.
    pub is_holding: bool,
    /// The rate at which the first joint gets to its greatest speed.
    pub joints_rate: f64,
    /// The greatest change of the rate, per second.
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
            Task::Start { machine: wanted } if *wanted == machine => Some(1),
            _ => None,
        }
    }

    pub fn runs(&self, machine: usize) -> bool {
        (1..=self.steps.len()).any(|task| self.cycles_of(machine, task).is_some())
    }

    /// Whether it leaves the machine to work by itself.
    pub fn starts(&self, machine: usize) -> bool {
        self.steps.iter().any(|step| matches!(step.task, Task::Start { machine: started } if started == machine))
    }

    /// The stations that it takes a part from before it has put one there.
    pub fn sources(&self) -> Vec<usize> {
        let mut sources = Vec::new();
        let mut visited = Vec::new();
        for step in &self.steps {
            let (Task::Grip { station, .. } | Task::Release { station, .. }) = step.task else { continue };
            if matches!(step.task, Task::Grip { .. }) && !visited.contains(&station) {
                sources.push(station);
            }
            visited.push(station);
        }
        sources
    }

    pub fn fills(&self, station: usize) -> bool {
        self.steps.iter().any(|step| matches!(step.task, Task::Release { station: filled, .. } if filled == station))
    }

    /// That of the step at this position, if it is a move.
    pub fn motion(&self, step: usize) -> Option<&Motion> {
        if let Task::Move(motion) = &self.steps[step].task { Some(motion) } else { None }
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
        let legs = self.path.len() - 1;
        let along = progress * legs as f64;
        let leg = (along as usize).min(legs - 1);
        let from = &self.path[leg];
        let to = &self.path[leg + 1];
        std::array::from_fn(|joint| from[joint] + (to[joint] - from[joint]) * (along - leg as f64))
    }

    /// A short move must start to brake half way, before it has reached its programmed speed.
    pub fn top_rate(&self) -> f64 {
        self.max_rate.min(self.max_acceleration.sqrt())
    }

    /// Of the arm's fastest point, in m/s.
    pub fn top_speed(&self) -> f64 {
        self.top_rate() * self.leverage
    }

    /// With nothing to slow it, in seconds.
    pub fn duration(&self) -> f64 {
        1.0 / self.top_rate() + self.top_rate() / self.max_acceleration
    }

    /// The same move, with no point of the arm faster than `speed` m/s.
    pub fn limited_to(&self, speed: f64) -> Self {
        Self { max_rate: self.max_rate.min(speed / self.leverage), ..self.clone() }
    }

    /// The same move, as it would be with another speed in the cell's file.
    pub fn programmed_at(&self, speed: f64) -> Self {
        let programmed_rate = self.programmed_rate * speed / self.programmed_speed;
        Self {
            programmed_speed: speed,
            programmed_rate,
            max_rate: self.joints_rate.min(programmed_rate),
            ..self.clone()
        }
    }

    /// For the arm's fastest point, in m/s. It is infinite where the arm can't clamp, or the cell doesn't allow for that.
    pub fn clamping_speed(&self, progress: f64) -> f64 {
        let stretch = (progress * self.clamping_speeds.len() as f64) as usize;
        self.clamping_speeds.get(stretch).or(self.clamping_speeds.last()).copied().unwrap_or(f64::INFINITY)
    }
}
