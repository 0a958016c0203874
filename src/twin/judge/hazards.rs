//! Judges the machines' hazards: one injures while it is live and any part of a body is in its space.

use crate::base::geometry::Capsule;
use crate::base::number::thousandths;
use crate::base::time::Time;
use crate::cell::Cell;
use crate::twin::bus::Bus;
use crate::twin::colliders::Colliders;
use crate::twin::machines::Machine;

/// More than rounding can put the gap between two boxes off by, in metres.
const NEAR: f32 = 1e-3;

/// By machine and hazard: whether any part of one person is in its space, or anywhere on its way.
pub struct Exposure(Vec<Vec<bool>>);

impl Exposure {
    pub fn none(cell: &Cell) -> Self {
        Self(cell.machines.iter().map(|machine| vec![false; machine.hazards.len()]).collect())
    }

    pub fn update(&mut self, cell: &Cell, body: &Colliders) {
        for (machine, exposures) in cell.machines.iter().zip(&mut self.0) {
            for (hazard, is_exposed) in machine.hazards.iter().zip(exposures) {
                let space = hazard.swept();
                let is_near = space.bounds().gap_squared(body.bounds()) < NEAR * NEAR;
                *is_exposed = is_near && body.now().iter().any(|limb| space.holds_part_of(limb));
            }
        }
    }
}

/// Publishes the truth about each hazard of `machine`, and returns whether any of them injures someone.
pub fn judge_hazards<'a>(
    cell: &Cell,
    machine: &Machine,
    people: impl Iterator<Item = (&'a Exposure, &'a [Capsule])> + Clone,
    now: Time,
    bus: &mut Bus,
) -> bool {
    let mut injures_anyone = false;
    for (hazard, channels) in cell.wiring.machines[machine.index].hazards.iter().enumerate() {
        let position = machine.positions[hazard];
        let space = cell.machines[machine.index].hazards[hazard].space_at(position);
        let is_anyone_near = people.clone().any(|(exposure, limbs)| {
            exposure.0[machine.index][hazard] && limbs.iter().any(|limb| space.holds_part_of(limb))
        });
        let is_live = machine.is_live(&cell.machines[machine.index], hazard, now);
        let injures = is_anyone_near && is_live;
        bus.publish(now, channels.near, is_anyone_near);
        bus.publish(now, channels.live, is_live);
        bus.publish(now, channels.injury, injures);
        if let Some(channel) = channels.position {
            bus.publish(now, channel, thousandths(position));
        }
        injures_anyone |= injures;
    }
    injures_anyone
}
