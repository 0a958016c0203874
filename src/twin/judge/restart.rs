//! Ground truth on restarts: whether a robot or a machine that was halted starts again while someone is past a safeguard.
//!
//! Each tick it reads where people are and what the machines do. It reads no sensor, so it knows of people whom none sees.

use bevy::prelude::*;

use crate::layout::Whereabouts;
use crate::scenario::Scenario;
use crate::twin::bus::Bus;
use crate::twin::colliders::Colliders;
use crate::twin::machines::{Drive, Machine, Robot};
use crate::twin::people::Operator;
use crate::twin::run::Run;
use crate::twin::schedule::Clock;

#[derive(Resource)]
pub(super) struct Restarts {
    people: Vec<Whereabouts>,
    robots: Vec<History>,
    machines: Vec<History>,
}

/// What is remembered of one robot or machine.
#[derive(Clone, Default)]
struct History {
    /// It has come to rest under a halt, and has not been let go with nobody inside since.
    was_halted: bool,
}

/// What a robot or a machine does in one tick.
enum State {
    Working,
    /// At rest, and kept from working.
    Halted,
    /// At rest, with nothing to do for now.
    Waiting,
}

impl Restarts {
    pub fn new(scenario: &Scenario) -> Self {
        Self {
            people: vec![Whereabouts::default(); scenario.operators.len()],
            robots: vec![History::default(); scenario.cell.robots.len()],
            machines: vec![History::default(); scenario.cell.machines.len()],
        }
    }
}

impl History {
    /// Returns whether it starts again, in this tick, with someone inside.
    fn follow(&mut self, state: State, is_anyone_inside: bool) -> bool {
        match state {
            State::Working => {
                let is_restart = self.was_halted;
                self.was_halted = false;
                return is_restart && is_anyone_inside;
            }
            State::Halted => self.was_halted = true,
            State::Waiting if !is_anyone_inside => self.was_halted = false,
            State::Waiting => {}
        }
        false
    }
}

pub(super) fn watch_restarts(
    clock: Res<Clock>,
    run: Res<Run>,
    mut bus: ResMut<Bus>,
    mut restarts: ResMut<Restarts>,
    robots: Query<(&Robot, &Colliders)>,
    people: Query<(&Operator, &Colliders)>,
    machines: Query<&Machine>,
) {
    for (operator, body) in &people {
        if body.has_changed() || clock.is_first_tick() {
            let whereabouts = &mut restarts.people[operator.index];
            run.setup.guarded_space().follow(whereabouts, operator.figure.posture.position, body.now());
        }
    }
    let is_anyone_inside = restarts.people.iter().any(|person| person.is_past_a_safeguard);

    let mut is_restart = false;
    for (robot, arm) in &robots {
        let state = match robot.drive {
            // Whoever leads the arm by hand means it to move.
            Drive::Led => State::Halted,
            _ if arm.travel() > 0.0 => State::Working,
            Drive::Halted => State::Halted,
            Drive::Free => State::Waiting,
        };
        is_restart |= restarts.robots[robot.index].follow(state, is_anyone_inside);
    }
    for machine in &machines {
        let state = if machine.is_working() {
            State::Working
        } else if machine.is_halted {
            State::Halted
        } else {
            State::Waiting
        };
        is_restart |= restarts.machines[machine.index].follow(state, is_anyone_inside);
    }

    let channels = &run.cell().wiring.truth;
    bus.publish(clock.now, channels.past_a_safeguard, is_anyone_inside);
    bus.publish(clock.now, channels.restart_inside, is_restart);
}
