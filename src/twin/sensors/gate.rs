//! Gates' interlocks: each tick, look whether the gate is tried or ajar, and publish after the response time.

use super::interface::{Mounting, Scene, Sensor};
use super::relay::Relay;
use crate::cell::safeguards::gate::Gate;
use crate::twin::bus::Bus;

struct Interlock {
    safeguard: usize,
    relay: Relay,
}

pub fn build(mounting: Mounting) -> Option<Box<dyn Sensor>> {
    mounting.safeguard.as_kind::<Gate>()?;
    Some(Box::new(Interlock { safeguard: mounting.index, relay: Relay::new(mounting) }))
}

impl Sensor for Interlock {
    fn sense(&mut self, scene: &Scene, bus: &mut Bus) {
        self.relay.report(scene, bus, scene.gates.is_tripped(self.safeguard));
        // A second contact, which the interlock's faults don't touch, shows the leaf itself.
        let is_ajar = scene.run.cell().wiring.safeguards[self.safeguard].details[0];
        bus.publish(scene.now, is_ajar, scene.gates.is_ajar(self.safeguard));
    }
}
