//! A safety controller that is outside the twin.

use crate::base::time::Time;
use crate::scenario::Scenario;
use crate::twin::bus::{Bus, Change, Message};
use crate::twin::simulation::Twin;

/// The cell's end of a controller that runs elsewhere. It passes the controller's outputs on, each a step after the
/// last, and covers them with the fail-safe while a sensor is silent, and for good once the controller is lost.
pub struct ExternalControl {
    /// By slot.
    wanted: Vec<f64>,
    /// Of the last step.
    time: Time,
    /// Taken in this tick.
    steps: u32,
    is_lost: bool,
    is_covered: bool,
}

impl ExternalControl {
    pub fn new(scenario: &Scenario) -> Self {
        let wanted = scenario.signals.channels.iter().map(|info| info.initial).collect();
        Self { wanted, time: Time::ZERO, steps: 0, is_lost: false, is_covered: false }
    }

    /// An output that came `delay` after this tick's messages went out. Returns false if the tick has no room for it.
    pub fn command(&mut self, twin: &mut Twin, (slot, value): Change, delay: Time) -> bool {
        let setup = twin.setup.clone();
        let cell = &setup.scenario.cell;
        if self.steps == cell.firings() {
            return false;
        }
        self.steps += 1;
        // What comes in the tick's last moments shares its last instant. The next tick must start later.
        let last = twin.now() + cell.tick() - Time::from_nanos(1);
        self.time = (self.time + cell.controller_step).max(twin.now() + delay).min(last);
        self.wanted[slot] = value;
        self.send(twin, &setup.scenario, slot);
        true
    }

    /// The fail-safe comes with the next tick.
    pub fn lose(&mut self) {
        self.is_lost = true;
    }

    pub fn step(&mut self, twin: &mut Twin) {
        twin.step();
        self.time = twin.now();
        self.steps = 0;
        let setup = twin.setup.clone();
        let scenario = &setup.scenario;
        let mut bus = twin.world.resource_mut::<Bus>();
        let must_cover = self.is_lost || bus.longest_silence(self.time) > scenario.cell.watchdog_timeout;
        if must_cover == self.is_covered {
            return;
        }
        self.is_covered = must_cover;
        self.time = self.time + scenario.cell.controller_step;
        bus.publish(self.time, scenario.cell.wiring.watchdog, must_cover);
        for (slot, channel) in scenario.signals.channels.iter().enumerate() {
            if channel.fail_safe.is_some() {
                self.send(twin, scenario, slot);
            }
        }
    }

    fn send(&self, twin: &mut Twin, scenario: &Scenario, slot: usize) {
        let channels = &scenario.signals.channels;
        let value = channels[slot].fail_safe.filter(|_| self.is_covered).unwrap_or(self.wanted[slot]);
        let origin = channels[scenario.cell.wiring.mode.slot()].owner;
        twin.world.resource_mut::<Bus>().send(Message { time: self.time, origin, slot, value, continues: false });
    }
}
