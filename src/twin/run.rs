//! What stays the same throughout a run: its set-up, the values that were drawn, and the times of its faults.

use std::ops::Range;
use std::sync::Arc;

use bevy::prelude::*;

use super::setup::Setup;
use crate::base::random::{self, Stream};
use crate::base::time::Time;
use crate::cell::Cell;
use crate::scenario::{Fault, FaultKind, Scenario, SensorFault};

/// The operator whose place a visitor takes.
pub const VISITOR: usize = 0;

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

#[derive(Resource, Clone)]
pub struct Run {
    pub setup: Arc<Setup>,
    pub case: Case,
    pub effort: Effort,
    /// The first operator follows a visitor's commands, not a script, and the process takes any part that it is given.
    pub is_hands_on: bool,
    /// The earlier of these two is 0.
    pub scripts_start: Time,
    pub process_start: Time,
    pub episodes: Vec<Episode>,
}

/// A fault that is present in a run.
#[derive(Clone)]
pub struct Episode {
    /// Its position among the scenario's.
    pub fault: usize,
    pub window: Range<Time>,
}

/// The sum of a sensor's faults at one time.
#[derive(Clone, Copy, Default)]
pub struct SensorHealth {
    /// No new reading gets out.
    pub is_frozen: bool,
    /// Nor does a sign of life.
    pub is_silent: bool,
    pub noise: f64,
    pub lateness: Time,
}

impl Run {
    pub fn new(setup: Arc<Setup>, case: Case, effort: Effort, is_hands_on: bool) -> Self {
        let offset = if is_hands_on { 0.0 } else { setup.scenario.process_start.value(&case.values) };
        let scripts_start = Time::from_seconds((-offset).max(0.0));
        let process_start = Time::from_seconds(offset.max(0.0));
        let mut episodes = Vec::new();
        for (index, fault) in setup.scenario.faults.iter().enumerate() {
            if fault.is_present(&case.values) {
                episodes.push(Episode { fault: index, window: fault.window(&case.values, scripts_start) });
            }
        }
        Self { setup, case, effort, is_hands_on, scripts_start, process_start, episodes }
    }

    pub fn scenario(&self) -> &Scenario {
        &self.setup.scenario
    }

    pub fn cell(&self) -> &Cell {
        &self.setup.scenario.cell
    }

    pub fn is_visitor(&self, operator: usize) -> bool {
        self.is_hands_on && operator == VISITOR
    }

    /// Random numbers that depend on the run and on `component`, and on nothing else.
    pub fn stream(&self, component: &str) -> Stream {
        random::stream(self.case.seed, self.case.index, component)
    }

    pub fn fault(&self, episode: &Episode) -> &Fault {
        &self.scenario().faults[episode.fault]
    }

    pub fn episodes_in_force(&self, now: Time) -> impl Iterator<Item = &Episode> {
        self.episodes.iter().filter(move |episode| episode.window.contains(&now))
    }

    pub fn sensor_health(&self, sensor: usize, now: Time) -> SensorHealth {
        let values = &self.case.values;
        let mut health = SensorHealth::default();
        for episode in self.episodes_in_force(now) {
            let FaultKind::Sensor { safeguard, fault } = &self.fault(episode).kind else { continue };
            if *safeguard != sensor {
                continue;
            }
            match fault {
                SensorFault::Stuck => health.is_frozen = true,
                SensorFault::Silent => {
                    health.is_frozen = true;
                    health.is_silent = true;
                }
                SensorFault::Noisy(level) => health.noise += level.value(values),
                SensorFault::Late(by) => health.lateness = health.lateness + Time::from_seconds(by.value(values)),
            }
        }
        // The sensor was running before the run began, so there is a reading to be frozen at.
        if now == Time::ZERO {
            health.is_frozen = false;
        }
        health
    }

    /// The share of an arm's deceleration that its brakes give.
    pub fn brake_strength(&self, now: Time) -> f64 {
        let mut strength = 1.0;
        for episode in self.episodes_in_force(now) {
            if let FaultKind::WeakBrakes(share) = &self.fault(episode).kind {
                strength *= share.value(&self.case.values);
            }
        }
        strength
    }
}
