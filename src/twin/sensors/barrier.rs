//! Light barriers: each tick, cast the beams at every moving body, and publish after the response time.
//!
//! A body is swept from where it was a tick ago, so a fast hand can't slip through between two ticks.

use super::interface::{Mounting, Scene, Sensor};
use super::relay::Relay;
use crate::base::geometry::{Block, Capsule};
use crate::base::time::Time;
use crate::cell::Beams;
use crate::cell::safeguards::barrier::Barrier;
use crate::twin::bus::Bus;
use crate::twin::colliders::{Colliders, sub_steps};
use crate::twin::run::Effort;

struct LightBarrier {
    safeguard: usize,
    longest_muting: Time,
    muted_since: Option<Time>,
    beams: Beams,
    bounds: Block,
    effort: Effort,
    is_broken: bool,
    /// The last reading was taken with nothing moving near the beams.
    is_settled: bool,
    relay: Relay,
}

pub fn build(mounting: Mounting) -> Option<Box<dyn Sensor>> {
    let barrier = mounting.safeguard.as_kind::<Barrier>()?;
    let beams = barrier.beams();
    Some(Box::new(LightBarrier {
        safeguard: mounting.index,
        longest_muting: barrier.muting.as_ref().map_or(Time::ZERO, |muting| muting.longest),
        muted_since: None,
        beams,
        bounds: beams.bounds(),
        effort: mounting.run.effort,
        is_broken: false,
        is_settled: false,
        relay: Relay::new(mounting),
    }))
}

impl Sensor for LightBarrier {
    fn sense(&mut self, scene: &Scene, bus: &mut Bus) {
        let near = || scene.bodies().filter(|body| self.may_meet(body.swept()));
        let is_still = self.effort == Effort::Lean && near().all(|body| !body.has_changed());
        let knows_already = is_still && self.is_settled;
        if !knows_already {
            self.is_broken = near().any(|body| self.is_broken_by(body));
        }
        self.is_settled = is_still;
        self.muted_since = (scene.command(self.safeguard) != 0).then(|| self.muted_since.unwrap_or(scene.now));
        let is_muted = self.muted_since.is_some_and(|since| scene.now < since + self.longest_muting);
        self.relay.report(scene, bus, self.is_broken && !is_muted);
    }
}

impl LightBarrier {
    /// The plain path rules nothing out by its box.
    fn may_meet(&self, bounds: &Block) -> bool {
        self.effort == Effort::Plain || bounds.overlaps(&self.bounds)
    }

    fn is_broken_by(&self, body: &Colliders) -> bool {
        for (before, now) in body.moves() {
            if !self.may_meet(&before.bounds().union(&now.bounds())) {
                continue;
            }
            let mut moments = sub_steps(before.travel(now), now.radius / 2.0);
            if moments.any(|moment| self.meets(&before.lerp(now, moment))) {
                return true;
            }
        }
        false
    }

    fn meets(&self, limb: &Capsule) -> bool {
        let bounds = limb.bounds();
        if !self.may_meet(&bounds) {
            return false;
        }
        let (direction, length) = self.beams.direction_and_length();
        let heights = bounds.min.z..=bounds.max.z;
        let mut emitters =
            self.beams.emitters().filter(|emitter| self.effort == Effort::Plain || heights.contains(&emitter.z));
        emitters.any(|emitter| limb.cast_ray(emitter, direction, length).is_some())
    }
}
