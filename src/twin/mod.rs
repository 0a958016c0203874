//! The digital twin: one run of a scenario, in a Bevy world of its own.
//!
//! Time advances in fixed ticks, counted in integers. Each tick runs one single-threaded schedule of chained
//! [`CellSystems`], and an ambiguous order is an error. Actors talk only over the [`bus`].

mod action;
mod barrier;
mod bench;
mod bus;
mod colliders;
mod conduct;
mod contact;
mod detours;
mod external;
mod faults;
mod injury;
mod interference;
mod operator;
mod outside;
mod process;
mod relay;
mod restart;
mod roaming;
mod robot;
mod safety;
mod scanner;
mod setup;
mod snapshot;
mod snooper;
mod switch;
#[cfg(test)]
mod tests;
mod truth;
mod visitor;
mod welder;

use std::sync::Arc;

use bevy::ecs::schedule::{LogLevel, ScheduleBuildSettings, ScheduleLabel, SingleThreadedExecutor};
use bevy::prelude::*;

pub use self::bench::{Holder, Workpiece};
pub use self::external::ExternalControl;
pub use self::outside::Change;
pub use self::setup::{Installed, NO_CONTROLLER, Setup};
pub use self::snapshot::{Person, Snapshot};
pub use self::truth::{JUDGE, NOBODY};
pub use self::visitor::{Command, VISITOR};

use self::bus::Bus;
use self::faults::Episode;
use self::snooper::Snooper;
use crate::scene::{Cell, OperatorAction, Scenario};
use crate::time::Time;
use crate::trace::Log;

/// How long a run goes on after the job and all scripts are done, so that the controller can resume.
const SETTLING_TIME: Time = Time::from_nanos(1_000_000_000);

/// How long a visitor may play.
const HANDS_ON_TIME: Time = Time::from_nanos(1_800_000_000_000);

/// Which run of a campaign this is, and the values of the scenario's quantities in it.
#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    pub seed: u64,
    pub index: u64,
    pub values: Vec<f64>,
}

/// How much geometry is worked out. Both give the same log.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// Only what can have changed, and only where something can touch.
    Lean,
    /// Every ray, distance and contact on every tick: the yardstick for tests and benchmarks.
    Plain,
}

#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct Tick;

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
enum CellSystems {
    Inject,
    Move,
    Physics,
    Sense,
    Decide,
    Record,
}

/// What stays the same throughout a run.
#[derive(Resource, Clone)]
struct Run {
    setup: Arc<Setup>,
    case: Case,
    effort: Effort,
    /// The first operator follows [`Command`]s, not a script, and the process takes any workpiece that it is given.
    is_hands_on: bool,
    episodes: Vec<Episode>,
}

type Plugin = fn(&mut App, &Run);

const ACTORS: &[Plugin] = &[
    snooper::plugin,
    faults::plugin,
    bench::plugin,
    operator::plugin,
    conduct::plugin,
    robot::plugin,
    welder::plugin,
    truth::plugin,
    restart::plugin,
    barrier::plugin,
    scanner::plugin,
    switch::plugin,
    process::plugin,
    safety::plugin,
];

impl Run {
    fn new(setup: Arc<Setup>, case: Case, effort: Effort, is_hands_on: bool) -> Self {
        let run = Self { setup, case, effort, is_hands_on, episodes: Vec::new() };
        Self { episodes: faults::episodes(run.scenario(), &run.case, run.starts().0), ..run }
    }

    fn scenario(&self) -> &Scenario {
        &self.setup.scenario
    }

    fn cell(&self) -> &Cell {
        &self.setup.scenario.cell
    }

    /// When the scripts and the process start. The earlier of the two starts at 0.
    fn starts(&self) -> (Time, Time) {
        let offset = if self.is_hands_on { 0.0 } else { self.scenario().process_start.value(&self.case.values) };
        (Time::from_seconds((-offset).max(0.0)), Time::from_seconds(offset.max(0.0)))
    }
}

#[derive(Resource, Default)]
struct Clock {
    now: Time,
    /// The time since the last tick. It is zero in the first, which only takes in the initial state.
    step: Time,
}

impl Clock {
    fn is_first_tick(&self) -> bool {
        self.now == Time::ZERO
    }
}

pub struct Twin {
    world: World,
    schedule: Schedule,
    setup: Arc<Setup>,
    end: Time,
    ends_with_the_job: bool,
}

impl Twin {
    /// The cell at time 0.
    pub fn new(setup: Arc<Setup>, case: Case, effort: Effort) -> Self {
        Self::build(Run::new(setup, case, effort, false))
    }

    /// The cell at time 0, with a visitor in the place of the first operator.
    pub fn hands_on(setup: Arc<Setup>, case: Case) -> Self {
        Self::build(Run::new(setup, case, Effort::Lean, true))
    }

    fn build(run: Run) -> Self {
        Self::assemble(Bus::new(run.scenario()), run, ACTORS)
    }

    fn assemble(bus: Bus, run: Run, plugins: &[Plugin]) -> Self {
        let (setup, is_hands_on) = (run.setup.clone(), run.is_hands_on);
        let mut schedule = Schedule::new(Tick);
        schedule.set_executor(SingleThreadedExecutor::new());
        schedule.set_build_settings(ScheduleBuildSettings { ambiguity_detection: LogLevel::Error, ..default() });
        schedule.configure_sets(
            (
                CellSystems::Inject,
                CellSystems::Move,
                CellSystems::Physics,
                CellSystems::Sense,
                CellSystems::Decide,
                CellSystems::Record,
            )
                .chain(),
        );

        let mut app = App::empty();
        app.add_schedule(schedule).insert_resource(bus).init_resource::<Clock>();
        plugins.iter().for_each(|plugin| plugin(&mut app, &run));
        let mut world = std::mem::take(app.insert_resource(run).world_mut());
        let mut schedule = world.resource_mut::<Schedules>().remove(Tick).expect("the schedule was added above");
        schedule.run(&mut world);
        let end = if is_hands_on { HANDS_ON_TIME } else { setup.scenario.time_limit };
        Self { world, schedule, end, ends_with_the_job: !is_hands_on, setup }
    }

    pub fn now(&self) -> Time {
        self.world.resource::<Clock>().now
    }

    pub fn step(&mut self) {
        let scenario = &self.setup.scenario;
        let (step, now) = (scenario.cell.tick(), self.now() + scenario.cell.tick());
        *self.world.resource_mut::<Clock>() = Clock { now, step };
        self.schedule.run(&mut self.world);
        let bus = self.world.resource::<Bus>();
        let is_done = |operator: &crate::scene::Operator| bus.latest(operator.action) == OperatorAction::Done;
        if self.ends_with_the_job && bus.latest(scenario.cell.wiring.finished) && scenario.operators.iter().all(is_done)
        {
            self.end = self.end.min(now + SETTLING_TIME);
        }
    }

    pub fn is_over(&self) -> bool {
        self.now() >= self.end
    }

    /// Runs to the end.
    pub fn run(mut self) -> Log {
        while !self.is_over() {
            self.step();
        }
        self.close()
    }

    /// The log so far, with its closing row.
    pub fn close(mut self) -> Log {
        self.snooper().take_in(Time::MAX);
        let log = std::mem::take(&mut self.snooper().log);
        snooper::closed(log, self.now(), &self.setup.scenario)
    }

    /// A copy of what [`close`](Self::close) would give now.
    pub fn log(&mut self) -> Log {
        let log = self.snooper().log.clone();
        snooper::closed(log, self.now(), &self.setup.scenario)
    }

    fn snooper(&mut self) -> Mut<'_, Snooper> {
        self.world.query::<&mut Snooper>().single_mut(&mut self.world).expect("a run has one snooper")
    }
}
