//! Faults in a run: disturbs the bus's lines, and shows on a channel for each fault whether it is in force.
//!
//! Sensors, robots and people ask the [`Run`] for their own faults.

use bevy::prelude::*;

use super::bus::{Bus, Disturbance};
use super::run::Run;
use super::schedule::{Clock, Phase, Tick};
use crate::base::time::Time;
use crate::scenario::{FaultKind, MessageFault};

pub(super) fn plugin(app: &mut App, run: &Run) {
    let mut bus = app.world_mut().resource_mut::<Bus>();
    for episode in &run.episodes {
        let fault = run.fault(episode);
        let FaultKind::Messages { slots, fault: kind } = &fault.kind else { continue };
        for &slot in slots {
            let channel = run.scenario().signals.scope.variable(slot).name;
            let disturbance = match kind {
                MessageFault::Lost(share) => Disturbance::Loss {
                    share: share.value(&run.case.values),
                    draws: Box::new(run.stream(&format!("losses of {channel} by {}", fault.name))),
                },
                MessageFault::Delayed(by) => Disturbance::Delay(Time::from_seconds(by.value(&run.case.values))),
            };
            bus.disturb(slot, episode.window.clone(), disturbance);
        }
    }
    if !run.episodes.is_empty() {
        app.add_systems(Tick, inject.in_set(Phase::Faults));
    }
}

fn inject(clock: Res<Clock>, run: Res<Run>, mut bus: ResMut<Bus>) {
    bus.deliver_delayed(clock.now);
    for episode in &run.episodes {
        bus.publish(clock.now, run.fault(episode).channel, episode.window.contains(&clock.now));
    }
}
