//! The twin's side of a link to other programs: what they hear, and the shadow of a real cell.

use std::sync::Arc;

use bevy::prelude::*;
use glam::DAffine3;

use super::bus::{Bus, Change, Inbox};
use super::control::safety;
use super::machines::Robot;
use super::run::{Case, Effort, Run};
use super::sensors::Sensors;
use super::setup::Setup;
use super::simulation::{PLUGINS, Plugin, Twin};
use super::snooper;
use crate::base::time::Time;
use crate::cell::Channel;
use crate::cell::kinematics::{FLANGE, JointAngles};

const LONGEST_SHADOW: Time = Time::from_nanos(86_400_000_000_000);

/// It hears what an actor would, so a fault that loses or delays a message does so for it too.
#[derive(Resource)]
struct Listener(Inbox);

fn listener(app: &mut App, run: &Run) {
    let inbox = app.world_mut().resource_mut::<Bus>().subscribe(0..run.scenario().signals.channels.len());
    app.insert_resource(Listener(inbox));
}

/// Where one robot is, as it would report that.
pub struct JointState {
    pub angles: JointAngles,
    pub world_from_flange: DAffine3,
}

impl Twin {
    /// The cell at time 0, with someone listening.
    pub fn linked(setup: Arc<Setup>, case: Case) -> Self {
        let run = Run::new(setup, case, Effort::Lean, false);
        let mut plugins: Vec<Plugin> = PLUGINS.into();
        plugins.push(listener);
        Self::assemble(Bus::new(run.scenario()), run, &plugins)
    }

    /// The table and the log alone, for a real cell that has reported `heard` so far.
    pub fn shadow(setup: Arc<Setup>, case: Case, heard: impl IntoIterator<Item = Change>) -> Self {
        let scenario = &setup.scenario;
        let mut values = Vec::new();
        for (slot, channel) in scenario.signals.channels.iter().enumerate() {
            let is_ours = scenario.is_controllers(slot) || slot == scenario.cell.wiring.closing.slot();
            values.push(if is_ours { channel.initial } else { f64::NAN });
        }
        for (slot, value) in heard {
            values[slot] = value;
        }
        let bus = Bus::of_real_cell(scenario, &values);
        let run = Run::new(setup, case, Effort::Lean, false);
        Self::assemble(bus, run, &[snooper::plugin, listener, safety::plugin]).lasting(LONGEST_SHADOW)
    }

    /// A shadow's next tick. The real cell reports `changes` in it, unless it is silent.
    pub fn step_shadow(&mut self, changes: &[Change], is_silent: bool) {
        let next = self.now() + self.setup.scenario.cell.tick();
        let mut bus = self.world.resource_mut::<Bus>();
        bus.publish_together(next, changes);
        bus.give_sign_of_life(0, if is_silent { Time::ZERO - LONGEST_SHADOW } else { next });
        self.step();
    }

    /// What was last sent on a channel.
    pub fn latest(&self, slot: usize) -> f64 {
        self.world.resource::<Bus>().latest(Channel::at(slot))
    }

    /// The listener's next message.
    pub fn hear(&mut self) -> Option<Change> {
        let message = self.world.resource_mut::<Listener>().0.next(Time::MAX)?;
        Some((message.slot, message.value))
    }

    /// What the listener last heard on a channel.
    pub fn heard(&self, slot: usize) -> Option<f64> {
        let value: f64 = self.world.resource::<Listener>().0.get(Channel::at(slot));
        (!value.is_nan()).then_some(value)
    }

    /// By robot. A shadow has none.
    pub fn joint_states(&mut self) -> Vec<JointState> {
        let mut robots = self.world.query::<&Robot>();
        let robots = robots.iter(&self.world);
        robots.map(|robot| JointState { angles: robot.angles, world_from_flange: robot.frames[FLANGE] }).collect()
    }

    /// The range of each of a safeguard's rays, if it scanned in this tick.
    pub fn fresh_scan(&self, safeguard: usize) -> Option<Vec<f32>> {
        let hits = self.world.get_resource::<Sensors>()?.fresh_hits(safeguard)?;
        let mut ranges = self.setup.scenario.cell.safeguards[safeguard].cover.fan()?.background.clone();
        for hit in hits {
            ranges[hit.ray] = hit.range;
        }
        Some(ranges)
    }
}
