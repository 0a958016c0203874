//! The channels that a cell's actors talk over. `docs/logs.md` lists them for users.

use super::body::Region;
use super::duties::Target;
use super::signals::{Activity, Channel, Content, MachineState, SafetyMode};
use crate::base::expr::Term;

pub const CONTROLLER: &str = "controller";
pub const GROUND_TRUTH: &str = "truth";

/// Each list is in the order of the cell's own.
#[derive(Clone, Debug)]
pub struct Wiring {
    pub mode: Channel<SafetyMode>,
    /// The row that is firing, from 1; otherwise 0.
    pub row: Channel<usize>,
    pub unmodelled: Channel<bool>,
    pub overrun: Channel<bool>,
    /// Whether a sensor has been silent for too long.
    pub watchdog: Channel<bool>,
    pub lights: Vec<Channel<usize>>,

    /// Whether every robot has done its job.
    pub finished: Channel<bool>,
    pub robots: Vec<RobotWiring>,
    pub machines: Vec<MachineWiring>,
    /// The activities of machines that the cell doesn't have.
    pub idle_activities: Vec<Channel<Activity>>,
    pub stations: Vec<Channel<Content>>,
    pub safeguards: Vec<SafeguardWiring>,

    pub truth: TruthWiring,
    pub closing: Channel<bool>,
}

#[derive(Clone, Debug)]
pub struct RobotWiring {
    /// From the process: what the robot is busy with, its tool's zone, and the task in hand.
    pub activity: Channel<Activity>,
    pub location: Channel<usize>,
    /// Tasks are numbered from 1 through all cycles of the program.
    pub task: Channel<usize>,
    /// The activity that is reported while it works with no machine.
    pub work: Activity,

    /// From the robot: the last task that it finished, the action of its step, its power and its tool's zone.
    pub done: Channel<usize>,
    pub action: Channel<usize>,
    pub power: Channel<bool>,
    pub tool_zone: Channel<usize>,

    /// From the judge: where the tool is, whatever the robot reports.
    pub true_tool_zone: Channel<usize>,
    /// From the controller, for a robot that some safeguard's role slows.
    pub speed_limit: Option<SpeedLimit>,
    /// What its program waits for.
    pub conditions: Vec<Term>,
}

#[derive(Clone, Debug)]
pub struct SpeedLimit {
    /// Its first value is no limit.
    pub channel: Channel<usize>,
    /// Its other values, in mm/s, the fastest first.
    pub speeds: Vec<u32>,
}

impl SpeedLimit {
    /// In m/s.
    pub fn speed(&self, value: usize) -> f64 {
        value.checked_sub(1).map_or(f64::INFINITY, |position| f64::from(self.speeds[position]) / 1000.0)
    }
}

#[derive(Clone, Debug)]
pub struct MachineWiring {
    pub activity: Channel<Activity>,
    /// The activity that it and its robot report while it is engaged.
    pub work: Activity,
    /// The last task that it finished.
    pub done: Channel<usize>,
    pub state: Channel<MachineState>,
    pub hazards: Vec<HazardWiring>,
}

/// From the judge.
#[derive(Clone, Debug)]
pub struct HazardWiring {
    /// Whether any part of anyone is in its space.
    pub near: Channel<bool>,
    pub live: Channel<bool>,
    pub injury: Channel<bool>,
    /// Of one that moves: the share of its way at which it is.
    pub position: Option<Channel>,
}

#[derive(Clone, Debug)]
pub struct SafeguardWiring {
    /// 0 while it notices nobody.
    pub signal: Channel<usize>,
    pub ranges: Option<RangeWiring>,
    pub details: Vec<Channel<bool>>,
    pub command: Option<Channel<usize>>,
    /// Those of its command.
    pub conditions: Vec<Term>,
}

/// Of a safeguard that measures distances, in metres.
#[derive(Clone, Copy, Debug)]
pub struct RangeWiring {
    /// From it to the nearest object.
    pub range: Channel,
    /// From any object to the nearest arm, seen from above.
    pub gap: Channel,
}

#[derive(Clone, Debug)]
pub struct TruthWiring {
    pub location: Channel<usize>,
    /// By zone: whether any part of anybody is in it.
    pub occupied: Vec<Channel<bool>>,
    /// Of several robots, the least separation and the greatest speeds.
    pub separation: Channel,
    pub tool_speed: Channel,
    pub arm_speed: Channel,
    pub contact_force: Channel,
    pub touch: Channel<bool>,
    /// A contact above its limit with an arm that stands still.
    pub bump: Channel<bool>,
    pub harsh_collision: Channel<bool>,
    pub mishap: Channel<bool>,
    /// Of the worst contact that is above its limit. The limit allows for pressure.
    pub hit_region: Channel<Option<Region>>,
    pub hit_force: Channel,
    pub hit_limit: Channel,
    pub hit_is_clamped: Channel<bool>,
    pub past_a_safeguard: Channel<bool>,
    pub restart_inside: Channel<bool>,
    /// In a cell with several.
    pub arms_meet: Option<Channel<bool>>,
}

impl Wiring {
    /// The slots of the signals by which the safeguards tell of a person.
    pub fn safeguards(&self) -> impl Iterator<Item = usize> {
        self.safeguards.iter().map(|safeguard| safeguard.signal.slot())
    }

    pub fn gaps(&self) -> impl Iterator<Item = Channel> {
        self.safeguards.iter().filter_map(|safeguard| Some(safeguard.ranges?.gap))
    }

    /// Of every hazard of every machine.
    pub fn injuries(&self) -> impl Iterator<Item = Channel<bool>> {
        self.machines.iter().flat_map(|machine| &machine.hazards).map(|hazard| hazard.injury)
    }

    pub fn activity_of(&self, target: Target) -> Channel<Activity> {
        match target {
            Target::Robot(robot) => self.robots[robot].activity,
            Target::Machine(machine) => self.machines[machine].activity,
        }
    }

    /// The robots' first, and then the machines'.
    pub fn activities(&self) -> impl Iterator<Item = Channel<Activity>> {
        let robots = self.robots.iter().map(|robot| robot.activity);
        robots.chain(self.machines.iter().map(|machine| machine.activity))
    }

    /// The slots of what the process sends as one message.
    pub fn process_report(&self) -> impl Iterator<Item = usize> {
        let activities = self.activities().chain(self.idle_activities.iter().copied()).map(Channel::slot);
        activities.chain(self.robots.iter().map(|robot| robot.location.slot()))
    }
}

impl TruthWiring {
    /// The slots of what the judge concludes, as against what it sees. A later judge may conclude otherwise.
    pub fn conclusions(&self) -> [usize; 10] {
        [
            self.contact_force.slot(),
            self.bump.slot(),
            self.harsh_collision.slot(),
            self.mishap.slot(),
            self.hit_region.slot(),
            self.hit_force.slot(),
            self.hit_limit.slot(),
            self.hit_is_clamped.slot(),
            self.past_a_safeguard.slot(),
            self.restart_inside.slot(),
        ]
    }
}
