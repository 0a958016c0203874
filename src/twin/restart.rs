//! Ground truth on restarts: whether a machine that was halted starts again while someone is past a safeguard.
//!
//! Each tick it reads where people are and what the machines do. It reads no sensor, so it knows of people whom none sees.

use bevy::prelude::*;

use super::bus::Bus;
use super::colliders::Colliders;
use super::operator::Operator;
use super::robot::{Drive, Robot};
use super::welder::Welder;
use super::{CellSystems, Clock, Run, Tick, truth};
use crate::layout::Whereabouts;

pub(super) fn plugin(app: &mut App, run: &Run) {
    let people = vec![Whereabouts::default(); run.scenario().operators.len()];
    app.insert_resource(Restarts { people, arm: Machine::default(), welder: Machine::default() });
    app.add_systems(Tick, watch_restarts.in_set(CellSystems::Physics).after(truth::observe));
}

#[derive(Resource)]
struct Restarts {
    /// By operator.
    people: Vec<Whereabouts>,
    arm: Machine,
    welder: Machine,
}

#[derive(Default)]
struct Machine {
    /// It has come to rest under a halt, and has not been let go with nobody inside since.
    was_halted: bool,
}

/// What a machine does in one tick.
enum State {
    Working,
    /// At rest, and kept from working.
    Halted,
    /// At rest, with nothing to do for now.
    Waiting,
}

impl Machine {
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

fn watch_restarts(
    clock: Res<Clock>,
    run: Res<Run>,
    mut bus: ResMut<Bus>,
    mut restarts: ResMut<Restarts>,
    robot: Single<(&Robot, &Colliders)>,
    people: Query<(&Operator, &Colliders)>,
    welders: Query<&Welder>,
) {
    for (operator, body) in &people {
        if body.has_changed() || clock.is_first_tick() {
            let whereabouts = &mut restarts.people[operator.index];
            run.setup.guarded_space().follow(whereabouts, operator.posture.position, body.now());
        }
    }
    let is_anyone_inside = restarts.people.iter().any(|person| person.is_past_a_safeguard);

    let (robot, arm) = *robot;
    let arm_state = match robot.drive {
        // Whoever leads the arm by hand means it to move.
        Drive::Led => State::Halted,
        _ if arm.travel() > 0.0 => State::Working,
        Drive::Halted => State::Halted,
        Drive::Free => State::Waiting,
    };
    let mut is_restart = restarts.arm.follow(arm_state, is_anyone_inside);
    for welder in &welders {
        let state = if welder.is_working() {
            State::Working
        } else if welder.is_halted {
            State::Halted
        } else {
            State::Waiting
        };
        is_restart |= restarts.welder.follow(state, is_anyone_inside);
    }

    let channels = &run.cell().wiring.truth;
    bus.publish(clock.now, channels.past_a_safeguard, is_anyone_inside);
    bus.publish(clock.now, channels.restart_inside, is_restart);
}
