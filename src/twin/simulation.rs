//! A run under way: its world is built from plugins, and then stepped a tick at a time.

use std::sync::Arc;

use bevy::prelude::*;

use super::bus::Bus;
use super::run::{Case, Effort, Run};
use super::schedule::{Clock, Tick, tick_schedule};
use super::setup::Setup;
use super::snooper::{self, Snooper};
use super::{control, faults, judge, machines, people, sensors};
use crate::base::time::Time;
use crate::cell::OperatorAction;
use crate::monitor::trace::Log;

/// How long a run goes on after the job and all scripts are done, so that the controller can resume.
const SETTLING_TIME: Time = Time::from_nanos(1_000_000_000);
/// How long a visitor may play.
const HANDS_ON_TIME: Time = Time::from_nanos(1_800_000_000_000);

pub(super) type Plugin = fn(&mut App, &Run);

/// All of a simulated cell.
pub(super) const PLUGINS: &[Plugin] = &[
    snooper::plugin,
    faults::plugin,
    people::plugin,
    machines::plugin,
    judge::plugin,
    sensors::plugin,
    control::plugin,
];

pub struct Twin {
    pub(super) world: World,
    schedule: Schedule,
    pub(super) setup: Arc<Setup>,
    end: Time,
    ends_with_the_job: bool,
}

impl Twin {
    /// The cell at time 0.
    pub fn new(setup: Arc<Setup>, case: Case, effort: Effort) -> Self {
        let run = Run::new(setup, case, effort, false);
        Self::assemble(Bus::new(run.scenario()), run, PLUGINS)
    }

    /// The cell at time 0, with a visitor in the place of the first operator.
    pub fn hands_on(setup: Arc<Setup>, case: Case) -> Self {
        let run = Run::new(setup, case, Effort::Lean, true);
        Self::assemble(Bus::new(run.scenario()), run, PLUGINS).lasting(HANDS_ON_TIME)
    }

    pub(super) fn assemble(bus: Bus, run: Run, plugins: &[Plugin]) -> Self {
        let setup = run.setup.clone();
        let mut app = App::empty();
        app.add_schedule(tick_schedule()).insert_resource(bus).init_resource::<Clock>();
        for plugin in plugins {
            plugin(&mut app, &run);
        }
        app.insert_resource(run);
        let mut world = std::mem::take(app.world_mut());
        let mut schedule = world.resource_mut::<Schedules>().remove(Tick).expect("the schedule was added above");
        schedule.run(&mut world);
        Self { world, schedule, end: setup.scenario.time_limit, ends_with_the_job: true, setup }
    }

    /// The same, to go on for a time whether or not the job is done.
    pub(super) fn lasting(self, end: Time) -> Self {
        Self { end, ends_with_the_job: false, ..self }
    }

    pub fn now(&self) -> Time {
        self.world.resource::<Clock>().now
    }

    pub fn step(&mut self) {
        let step = self.setup.scenario.cell.tick();
        let now = self.now() + step;
        *self.world.resource_mut::<Clock>() = Clock { now, step };
        self.schedule.run(&mut self.world);
        if self.ends_with_the_job && self.is_all_done() {
            self.end = self.end.min(now + SETTLING_TIME);
        }
    }

    fn is_all_done(&self) -> bool {
        let scenario = &self.setup.scenario;
        let bus = self.world.resource::<Bus>();
        bus.latest(scenario.cell.wiring.finished)
            && scenario.operators.iter().all(|operator| bus.latest(operator.action) == OperatorAction::Done)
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
        let mut snooper = self.world.resource_mut::<Snooper>();
        snooper.take_in(Time::MAX);
        let log = std::mem::take(&mut snooper.log);
        snooper::closed(log, self.now(), &self.setup.scenario)
    }

    /// A copy of what [`close`](Self::close) would give now.
    pub fn log(&self) -> Log {
        snooper::closed(self.world.resource::<Snooper>().log.clone(), self.now(), &self.setup.scenario)
    }
}
