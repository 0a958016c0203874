//! Machines: each goes through its cycle of timed states, as often as a task asks.
//!
//! A machine reads its robot's task, its own activity and the mode, each after its reaction time. It works while its
//! activity is its kind of work, and the mode is neither a stop nor hand guiding. A cycle that is broken off is done again.

use bevy::prelude::*;

use super::parts::{Holder, Parts};
use crate::base::time::Time;
use crate::cell::{self, Activity, MachineState, SafetyMode};
use crate::twin::bus::{Bus, Inbox};
use crate::twin::run::Run;
use crate::twin::schedule::Clock;

#[derive(Component)]
pub struct Machine {
    pub index: usize,
    /// The robot whose program runs it.
    robot: usize,
    inbox: Inbox,
    state: MachineState,
    since: Time,
    /// Finished in the current task.
    cycles_done: usize,
    /// The last task that it finished.
    done: usize,
    /// It is switched off, or in a mode in which it may not work.
    pub is_halted: bool,
    /// By hazard: when it has run down from the last state in which it was live.
    run_down_at: Vec<Time>,
}

pub(super) fn spawn_all(world: &mut World, run: &Run) {
    let cell = run.cell();
    let wiring = &cell.wiring;
    for (index, design) in cell.machines.iter().enumerate() {
        let robot = cell.robot_of(index);
        let slots = [wiring.robots[robot].task.slot(), wiring.machines[index].activity.slot(), wiring.mode.slot()];
        let inbox = world.resource_mut::<Bus>().subscribe(slots);
        world.spawn(Machine {
            index,
            robot,
            inbox,
            state: MachineState::Idle,
            since: Time::ZERO,
            cycles_done: 0,
            done: 0,
            is_halted: false,
            run_down_at: vec![Time::ZERO; design.hazards.len()],
        });
    }
}

pub(super) fn run_machines(
    clock: Res<Clock>,
    run: Res<Run>,
    mut bus: ResMut<Bus>,
    mut parts: ResMut<Parts>,
    mut machines: Query<&mut Machine>,
) {
    let cell = run.cell();
    for mut machine in &mut machines {
        let design = &cell.machines[machine.index];
        let channels = &cell.wiring.machines[machine.index];
        machine.inbox.catch_up(clock.now - design.reaction_time);
        let task = machine.inbox.get(cell.wiring.robots[machine.robot].task);
        let activity = machine.inbox.get(channels.activity);
        let mode = machine.inbox.get(cell.wiring.mode);
        machine.is_halted = activity == Activity::Off || mode.is_stop() || mode == SafetyMode::HandGuiding;
        let may_work = activity == channels.work && !machine.is_halted && machine.done != task;

        match cell.robots[machine.robot].program.cycles_of(machine.index, task) {
            Some(cycles) if may_work => {
                if machine.work(design, cycles, clock.now) {
                    machine.done = task;
                    machine.make(design, &mut parts);
                }
            }
            _ => machine.enter(MachineState::Idle, design, clock.now),
        }
        bus.publish(clock.now, channels.state, machine.state);
        bus.publish(clock.now, channels.done, machine.done);
    }
}

impl Machine {
    pub fn is_working(&self) -> bool {
        self.state != MachineState::Idle
    }

    /// A hazard is live in the states that name it, and until it has run down after them.
    pub fn is_live(&self, design: &cell::Machine, hazard: usize, now: Time) -> bool {
        self.live_in_this_state(design).contains(&hazard) || now < self.run_down_at[hazard]
    }

    fn live_in_this_state<'a>(&self, design: &'a cell::Machine) -> &'a [usize] {
        match self.state {
            MachineState::Idle => &[],
            MachineState::InCycle(state) => &design.cycle[state].live,
        }
    }

    /// Goes on to the next state once this one has lasted its time. Returns whether that ends the last of the `cycles`.
    fn work(&mut self, design: &cell::Machine, cycles: usize, now: Time) -> bool {
        let next = match self.state {
            MachineState::Idle => MachineState::InCycle(0),
            MachineState::InCycle(state) if now - self.since < design.cycle[state].time => return false,
            MachineState::InCycle(state) if state + 1 < design.cycle.len() => MachineState::InCycle(state + 1),
            MachineState::InCycle(_) if self.cycles_done + 1 < cycles => {
                self.cycles_done += 1;
                MachineState::InCycle(0)
            }
            MachineState::InCycle(_) => {
                self.cycles_done = 0;
                MachineState::Idle
            }
        };
        self.enter(next, design, now);
        next == MachineState::Idle
    }

    fn enter(&mut self, state: MachineState, design: &cell::Machine, now: Time) {
        for &hazard in self.live_in_this_state(design) {
            self.run_down_at[hazard] = now + design.hazards[hazard].run_down;
        }
        self.state = state;
        self.since = now;
    }

    /// Turns the part that it has worked on into what it makes.
    fn make(&self, design: &cell::Machine, parts: &mut Parts) {
        let holder = design.station.map_or(Holder::Gripper(self.robot), Holder::Station);
        if let (Some(part), Some(kind)) = (parts.held_by(holder), design.makes) {
            part.kind = kind;
        }
    }
}
