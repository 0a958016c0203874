//! What a safeguard's sensor is given, and what it must do.

use crate::base::time::Time;
use crate::cell::Safeguard;
use crate::twin::bus::{Bus, Inbox};
use crate::twin::colliders::Colliders;
use crate::twin::machines::{Buttons, Gates};
use crate::twin::run::Run;

/// How one safeguard senses, throughout one run.
pub trait Sensor: Send + Sync {
    /// Once a tick, after all has moved. It publishes its signals and gives its signs of life, as far as its faults let it.
    fn sense(&mut self, scene: &Scene, bus: &mut Bus);

    /// Of a sensor that scans: the rays that met something other than the background in its last scan.
    fn hits(&self) -> &[Hit] {
        &[]
    }

    fn has_just_scanned(&self) -> bool {
        false
    }
}

/// The safeguard that a sensor is built for.
#[derive(Clone, Copy)]
pub struct Mounting<'a> {
    pub run: &'a Run,
    /// Its position among the cell's safeguards.
    pub index: usize,
    pub safeguard: &'a Safeguard,
}

/// All that there is to sense in one tick.
pub struct Scene<'a> {
    pub run: &'a Run,
    pub now: Time,
    pub buttons: &'a Buttons,
    pub gates: &'a Gates,
    /// What the safeguards have heard from the controller.
    pub(super) commands: &'a Inbox,
    /// Each with whether it is a robot's arm.
    pub(super) bodies: Vec<(&'a Colliders, bool)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hit {
    pub ray: usize,
    /// In metres.
    pub range: f32,
}

impl Scene<'_> {
    /// The value of a safeguard's command. It is 0 for one that takes none.
    pub fn command(&self, safeguard: usize) -> usize {
        self.run.cell().wiring.safeguards[safeguard].command.map_or(0, |channel| self.commands.get(channel))
    }

    /// People and arms alike.
    pub fn bodies(&self) -> impl Iterator<Item = &Colliders> {
        self.bodies.iter().map(|(body, _)| *body)
    }

    pub fn people(&self) -> impl Iterator<Item = &Colliders> {
        self.bodies.iter().filter(|(_, is_arm)| !is_arm).map(|(body, _)| *body)
    }

    pub fn arms(&self) -> impl Iterator<Item = &Colliders> {
        self.bodies.iter().filter(|(_, is_arm)| *is_arm).map(|(body, _)| *body)
    }
}
