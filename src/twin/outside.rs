//! The twin's side of a link to other programs: what they hear, and a cell that is outside.

use std::sync::Arc;

use bevy::prelude::*;

use super::Setup;
use super::bus::{Bus, Inbox};
use super::robot::Robot;
use super::scanner::LaserScanner;
use super::{ACTORS, Case, Effort, Plugin, Run, Twin, safety, snooper};
use crate::kinematics::{Frames, JointAngles};
use crate::scene::Channel;
use crate::time::Time;

const LONGEST_SHADOW: Time = Time::from_nanos(86_400_000_000_000);

/// A channel's slot, and its new value.
pub type Change = (usize, f64);

/// It hears what an actor would, so a fault that loses or delays a message does so for it too.
#[derive(Resource)]
struct Listener(Inbox);

fn listener(app: &mut App, run: &Run) {
    let inbox = app.world_mut().resource_mut::<Bus>().subscribe(0..run.scenario().signals.channels.len());
    app.insert_resource(Listener(inbox));
}

impl Twin {
    /// The cell at time 0, with someone listening.
    pub fn linked(setup: Arc<Setup>, case: Case) -> Self {
        let run = Run::new(setup, case, Effort::Lean, false);
        Self::assemble(Bus::new(run.scenario()), run, &[ACTORS, &[listener as Plugin]].concat())
    }

    /// The table and the log alone, for a real cell that has reported `heard` so far.
    pub fn shadow(setup: Arc<Setup>, case: Case, heard: impl IntoIterator<Item = Change>) -> Self {
        let scenario = &setup.scenario;
        let is_ours = |slot| scenario.is_controllers(slot) || slot == scenario.cell.wiring.closing.slot();
        let channels = scenario.signals.channels.iter().enumerate();
        let mut values: Vec<_> =
            channels.map(|(slot, info)| if is_ours(slot) { info.initial } else { f64::NAN }).collect();
        heard.into_iter().for_each(|(slot, value)| values[slot] = value);
        let (bus, run) = (Bus::of_real_cell(scenario, &values), Run::new(setup, case, Effort::Lean, false));
        Self {
            end: LONGEST_SHADOW,
            ends_with_the_job: false,
            ..Self::assemble(bus, run, &[snooper::plugin, listener, safety::plugin])
        }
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
        self.world.resource_mut::<Listener>().0.next(Time::MAX).map(|message| (message.slot, message.value))
    }

    /// What the listener last heard on a channel.
    pub fn heard(&self, slot: usize) -> Option<f64> {
        Some(self.world.resource::<Listener>().0.get(Channel::<f64>::at(slot))).filter(|value| !value.is_nan())
    }

    /// None in a shadow.
    pub fn arm(&mut self) -> Option<(JointAngles, Frames)> {
        self.world.query::<&Robot>().iter(&self.world).next().map(|robot| (robot.angles, robot.frames))
    }

    /// By scanner: the range of each ray, if it scanned in this tick.
    pub fn scans(&mut self) -> Vec<Option<Vec<f32>>> {
        let (cell, now) = (&self.setup.scenario.cell, self.now());
        self.world.query::<&LaserScanner>().iter(&self.world).map(|scanner| scanner.fresh_ranges(cell, now)).collect()
    }
}
