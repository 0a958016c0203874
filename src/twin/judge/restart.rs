//! Ground truth on restarts: whether a robot or a machine that was halted starts again while someone is past a safeguard.
//!
//! Each tick it reads where people are and what the machines do. It reads no sensor, so it knows of people whom none sees.
//!
//! No controller can know of a person before its safeguards have had time to answer. So a start counts only if the
//! person has been inside for that long, and for the reaction time of what starts.

use bevy::prelude::*;

use crate::base::time::Time;
use crate::cell::Target;
use crate::layout::Whereabouts;
use crate::twin::bus::Bus;
use crate::twin::colliders::Colliders;
use crate::twin::machines::{Drive, Machine, Robot};
use crate::twin::people::Operator;
use crate::twin::run::Run;
use crate::twin::schedule::Clock;

#[derive(Resource)]
pub(super) struct Restarts {
    /// By guarded space.
    spaces: Vec<Occupancy>,
    robots: Vec<History>,
    machines: Vec<History>,
}

#[derive(Clone)]
struct Occupancy {
    /// By operator.
    people: Vec<Whereabouts>,
    /// Without a break.
    occupied_since: Option<Time>,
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

#[derive(Clone, Copy, PartialEq, Eq)]
enum Company {
    Nobody,
    JustComeIn,
    Inside,
}

impl Restarts {
    pub(super) fn new(run: &Run) -> Self {
        let scenario = run.scenario();
        let empty = Occupancy { people: vec![Whereabouts::default(); scenario.operators.len()], occupied_since: None };
        Self {
            spaces: vec![empty; run.setup.guarded_spaces().len()],
            robots: vec![History::default(); scenario.cell.robots.len()],
            machines: vec![History::default(); scenario.cell.machines.len()],
        }
    }

    fn company(&self, run: &Run, target: Target, reaction_time: Time, now: Time) -> Company {
        let spaces = run.setup.guarded_spaces();
        let space = spaces.iter().position(|space| space.guards.contains(&target)).expect("everything has a space");
        let grace = spaces[space].time_to_notice + reaction_time;
        match self.spaces[space].occupied_since {
            None => Company::Nobody,
            Some(since) if now < since + grace => Company::JustComeIn,
            Some(_) => Company::Inside,
        }
    }
}

impl History {
    /// Returns whether it starts again, in this tick, with someone inside.
    fn follow(&mut self, state: State, company: Company) -> bool {
        match state {
            State::Working => {
                let is_restart = self.was_halted;
                self.was_halted = false;
                return is_restart && company == Company::Inside;
            }
            State::Halted => self.was_halted = true,
            State::Waiting if company == Company::Nobody => self.was_halted = false,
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
    for (space, occupancy) in run.setup.guarded_spaces().iter().zip(&mut restarts.spaces) {
        for (operator, body) in people.iter().filter(|(_, body)| body.has_changed() || clock.is_first_tick()) {
            space.follow(
                &mut occupancy.people[operator.index],
                operator.figure.posture.position,
                body.now(),
                body.bounds(),
            );
        }
        let is_occupied = occupancy.people.iter().any(|person| person.is_past_a_safeguard);
        occupancy.occupied_since = is_occupied.then(|| occupancy.occupied_since.unwrap_or(clock.now));
    }
    let is_anyone_inside = restarts.spaces.iter().any(|space| space.occupied_since.is_some());

    let mut is_restart = false;
    for (robot, arm) in &robots {
        let state = match robot.drive {
            // Whoever leads the arm by hand means it to move.
            Drive::Led => State::Halted,
            _ if arm.travel() > 0.0 => State::Working,
            Drive::Halted => State::Halted,
            Drive::Free => State::Waiting,
        };
        let reaction_time = run.cell().robots[robot.index].arm.reaction_time;
        let company = restarts.company(&run, Target::Robot(robot.index), reaction_time, clock.now);
        is_restart |= restarts.robots[robot.index].follow(state, company);
    }
    for machine in &machines {
        let state = if machine.is_working() {
            State::Working
        } else if machine.is_halted {
            State::Halted
        } else {
            State::Waiting
        };
        let reaction_time = run.cell().machines[machine.index].reaction_time;
        let company = restarts.company(&run, Target::Machine(machine.index), reaction_time, clock.now);
        is_restart |= restarts.machines[machine.index].follow(state, company);
    }

    let channels = &run.cell().wiring.truth;
    bus.publish(clock.now, channels.past_a_safeguard, is_anyone_inside);
    bus.publish(clock.now, channels.restart_inside, is_restart);
}
