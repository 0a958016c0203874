//! Pressure mats and door switches: each tick, look where people's limbs are, and publish after the response time.

use super::interface::{Mounting, Scene, Sensor};
use super::relay::Relay;
use crate::base::time::Time;
use crate::cell::Cover;
use crate::cell::safeguards::door::Door;
use crate::cell::safeguards::mat::Mat;
use crate::twin::bus::Bus;
use crate::twin::colliders::{Colliders, sub_steps};

struct PresenceSwitch {
    cover: Cover,
    /// How long the signal stays after the person has gone.
    release_time: Time,
    last_set_off: Option<Time>,
    relay: Relay,
}

pub fn build(mounting: Mounting) -> Option<Box<dyn Sensor>> {
    let safeguard = mounting.safeguard;
    let release_time = match safeguard.as_kind::<Mat>() {
        Some(mat) => mat.release_time,
        None => safeguard.as_kind::<Door>()?.release_time,
    };
    let cover = safeguard.cover.clone();
    Some(Box::new(PresenceSwitch { cover, release_time, last_set_off: None, relay: Relay::new(mounting) }))
}

impl Sensor for PresenceSwitch {
    fn sense(&mut self, scene: &Scene, bus: &mut Bus) {
        let is_set_off = scene.people().flat_map(Colliders::moves).any(|(before, now)| {
            let mut moments = sub_steps(before.travel(now), now.radius);
            moments.any(|moment| self.cover.is_set_off_by(&before.lerp(now, moment)))
        });
        if is_set_off {
            self.last_set_off = Some(scene.now);
        }
        let is_tripped = self.last_set_off.is_some_and(|last| scene.now <= last + self.release_time);
        self.relay.report(scene, bus, is_tripped);
    }
}
