//! The output of a sensor that is either tripped or not: its response time, its faults, and its signs of life.

use rand::RngExt;

use super::delay::DelayLine;
use super::interface::{Mounting, Scene};
use crate::base::random::Stream;
use crate::base::time::Time;
use crate::cell::Channel;
use crate::twin::bus::Bus;

pub struct Relay {
    safeguard: usize,
    channel: Channel<usize>,
    response_time: Time,
    interference: Stream,
    /// What the sensor takes to be so.
    reading: bool,
    output: DelayLine<bool>,
    /// The newest output that a fault keeps in.
    withheld: Option<bool>,
}

impl Relay {
    pub fn new(mounting: Mounting) -> Self {
        Self::with_delay(mounting, mounting.safeguard.response_time)
    }

    /// For a sensor that has spent a part of its response time before it reports.
    pub fn with_delay(Mounting { run, index, safeguard }: Mounting, response_time: Time) -> Self {
        Self {
            safeguard: index,
            channel: run.cell().wiring.safeguards[index].signal,
            response_time,
            interference: run.stream(&format!("interference with {}", safeguard.name)),
            reading: false,
            output: DelayLine::default(),
            withheld: None,
        }
    }

    /// Once a tick.
    pub fn report(&mut self, scene: &Scene, bus: &mut Bus, is_tripped: bool) {
        let now = scene.now;
        let health = scene.run.sensor_health(self.safeguard, now);
        let is_wrong = health.noise > 0.0 && self.interference.random::<f64>() < health.noise;
        let reading = if is_wrong { !is_tripped } else { is_tripped };
        if reading != self.reading {
            self.reading = reading;
            self.output.push(now, self.response_time + health.lateness, reading);
        }
        if !health.is_silent {
            bus.give_sign_of_life(self.safeguard, now);
        }
        // One change a tick, so that even the shortest shows in the log.
        if let Some(due) = self.output.pop(now) {
            self.withheld = Some(due);
        }
        if !health.is_frozen
            && let Some(is_tripped) = self.withheld.take()
        {
            bus.publish(now, self.channel, is_tripped.into());
        }
    }
}
