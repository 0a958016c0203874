//! The snooper, as the paper calls its logger: hears every message as it is sent, and keeps the log.

use bevy::prelude::*;

use super::bus::{Bus, Inbox, Message};
use super::run::Run;
use super::schedule::{Clock, Phase, Tick};
use crate::base::time::Time;
use crate::cell::Channel;
use crate::monitor::trace::{Log, Row};
use crate::scenario::Scenario;

pub(super) fn plugin(app: &mut App, run: &Run) {
    let channels = &run.scenario().signals.channels;
    let mut log = Log::default();
    let inbox = app.world_mut().resource_mut::<Bus>().tap();
    for (slot, info) in channels.iter().enumerate() {
        let value: f64 = inbox.get(Channel::at(slot));
        if !value.is_nan() {
            log.record(Row { time: Time::ZERO, origin: info.owner.0, channel: slot as u16, value });
        }
    }
    app.insert_resource(Snooper { inbox, log });
    app.add_systems(Tick, record.in_set(Phase::Record));
}

#[derive(Resource)]
pub struct Snooper {
    inbox: Inbox,
    pub log: Log,
}

impl Snooper {
    pub fn take_in(&mut self, sent_by: Time) {
        while let Some(Message { time, origin, slot, value, .. }) = self.inbox.next(sent_by) {
            self.log.record(Row { time, origin: origin.0, channel: slot as u16, value });
        }
    }
}

/// Adds the closing row.
pub fn closed(mut log: Log, now: Time, scenario: &Scenario) -> Log {
    let closing = scenario.cell.wiring.closing.slot();
    log.record(Row {
        time: now.max(log.end()),
        origin: scenario.signals.channels[closing].owner.0,
        channel: closing as u16,
        value: 1.0,
    });
    log
}

fn record(clock: Res<Clock>, run: Res<Run>, mut snooper: ResMut<Snooper>) {
    // The controller's steps fall between this tick and the next.
    snooper.take_in(clock.now + run.cell().tick());
}
