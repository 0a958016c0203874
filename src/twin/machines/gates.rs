//! Gates: each opens while someone wants through, if its lock lets it, and shuts once the doorway is free.
//!
//! A lock has a standstill monitor of its own, so no controller can release it early. From inside it never holds.

use bevy::prelude::*;

use super::machine::Machine;
use super::robot::Robot;
use crate::base::time::Time;
use crate::cell::{Cell, Target};
use crate::twin::colliders::Colliders;
use crate::twin::run::Run;
use crate::twin::schedule::Clock;

/// How long all must have been still since the handle was tried, beyond the gate's response time. Assumed.
const STANDSTILL_TIME: Time = Time::from_nanos(500_000_000);

/// By safeguard. One that is no gate stays shut.
#[derive(Resource)]
pub struct Gates(Vec<Gate>);

#[derive(Clone, Copy, Default)]
struct Gate {
    /// From 0, shut, to 1.
    opening: f64,
    /// In this tick.
    wanted_from: Option<Side>,
    /// Since when someone has been trying it, with all still.
    still_since: Option<Time>,
    is_tripped: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    Outside,
    Inside,
}

impl Gates {
    pub fn new(cell: &Cell) -> Self {
        Self(vec![Gate::default(); cell.safeguards.len()])
    }

    /// Someone tries the handle, or holds the gate open, for this tick.
    pub fn want(&mut self, safeguard: usize, side: Side) {
        let gate = &mut self.0[safeguard];
        gate.wanted_from = gate.wanted_from.max(Some(side));
    }

    pub fn is_open(&self, safeguard: usize) -> bool {
        self.0[safeguard].opening == 1.0
    }

    pub fn is_ajar(&self, safeguard: usize) -> bool {
        self.0[safeguard].opening > 0.0
    }

    pub fn is_tripped(&self, safeguard: usize) -> bool {
        self.0[safeguard].is_tripped
    }
}

pub(super) fn move_gates(
    clock: Res<Clock>,
    run: Res<Run>,
    mut gates: ResMut<Gates>,
    robots: Query<(&Robot, &Colliders)>,
    machines: Query<&Machine>,
) {
    let cell = run.cell();
    for (index, leaf) in cell.gates() {
        let duty = cell.duties.iter().find(|duty| duty.safeguard == index);
        let guards = |target| duty.is_none_or(|duty| duty.targets.contains(&target));
        let is_all_still = robots.iter().all(|(robot, arm)| arm.travel() == 0.0 || !guards(Target::Robot(robot.index)))
            && machines.iter().all(|machine| machine.is_still(clock.now) || !guards(Target::Machine(machine.index)));

        let gate = &mut gates.0[index];
        let wanted_from = gate.wanted_from.take();
        let still_since = gate.still_since.unwrap_or(clock.now);
        gate.still_since = (wanted_from.is_some() && is_all_still).then_some(still_since);
        let wait = cell.safeguards[index].response_time + STANDSTILL_TIME;
        let is_released = gate.still_since.is_some_and(|since| clock.now >= since + wait);
        let is_locked = leaf.is_locked_until_still && gate.opening == 0.0 && !is_released;
        let opens = match wanted_from {
            Some(Side::Inside) => true,
            Some(Side::Outside) => !is_locked,
            None => false,
        };
        let step = clock.step.seconds() / leaf.opening_time.seconds().max(1e-9);
        gate.opening = (gate.opening + if opens { step } else { -step }).clamp(0.0, 1.0);
        gate.is_tripped = wanted_from.is_some() || gate.opening > 0.0;
    }
}
