//! Emergency stops: each tick, look whether the button is down, and publish after the response time.

use super::interface::{Mounting, Scene, Sensor};
use super::relay::Relay;
use crate::cell::safeguards::emergency_stop::EmergencyStop;
use crate::twin::bus::Bus;

pub(super) struct ButtonContact {
    safeguard: usize,
    relay: Relay,
}

pub fn build(mounting: Mounting) -> Option<Box<dyn Sensor>> {
    mounting.safeguard.as_kind::<EmergencyStop>()?;
    Some(Box::new(ButtonContact::new(mounting)))
}

impl ButtonContact {
    pub(super) fn new(mounting: Mounting) -> Self {
        Self { safeguard: mounting.index, relay: Relay::new(mounting) }
    }
}

impl Sensor for ButtonContact {
    fn sense(&mut self, scene: &Scene, bus: &mut Bus) {
        self.relay.report(scene, bus, scene.buttons.is_pressed(self.safeguard));
    }
}
