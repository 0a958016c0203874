//! The phases of a tick, and the clock.

use bevy::ecs::schedule::{LogLevel, ScheduleBuildSettings, ScheduleLabel, SingleThreadedExecutor};
use bevy::prelude::*;

use crate::base::time::Time;

#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub struct Tick;

/// In their order. Each but the first and the last is a folder.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub enum Phase {
    Faults,
    People,
    Machines,
    Judge,
    Sensors,
    Control,
    Record,
}

/// Two systems whose order could matter, and is not given, are an error.
pub fn tick_schedule() -> Schedule {
    use Phase::{Control, Faults, Judge, Machines, People, Record, Sensors};
    let mut schedule = Schedule::new(Tick);
    schedule.set_executor(SingleThreadedExecutor::new());
    schedule.set_build_settings(ScheduleBuildSettings { ambiguity_detection: LogLevel::Error, ..default() });
    schedule.configure_sets((Faults, People, Machines, Judge, Sensors, Control, Record).chain());
    schedule
}

#[derive(Resource, Default)]
pub struct Clock {
    pub now: Time,
    /// The time since the last tick. It is zero in the first, which only takes in the initial state.
    pub step: Time,
}

impl Clock {
    pub fn is_first_tick(&self) -> bool {
        self.now == Time::ZERO
    }
}
