//! Machines: each goes through its cycle of timed states, as often as a task asks.
//!
//! A machine reads its robot's task, its own activity and the mode, each after its reaction time. It works while its
//! activity is its kind of work, and the mode is neither a stop nor hand guiding. A cycle that is broken off is done again.

use bevy::prelude::*;

use super::parts::{Holder, Parts};
use crate::base::time::Time;
use crate::cell::{self, Activity, MachineState, SafetyMode, Task};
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
    /// It was started, and has yet to finish that cycle.
    has_own_cycle: bool,
    /// By hazard: when it has run down from the last state in which it was live.
    run_down_at: Vec<Time>,
    /// By hazard: the share of its way at which it is, and its pace when it last moved.
    pub positions: Vec<f64>,
    paces: Vec<f64>,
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
            has_own_cycle: false,
            positions: vec![0.0; design.hazards.len()],
            paces: vec![0.0; design.hazards.len()],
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
        let may_work = activity == channels.work && !machine.is_halted;
        machine.move_hazards(design, &clock);

        let program = &cell.robots[machine.robot].program;
        let cycles_asked = program.cycles_of(machine.index, task).filter(|_| may_work && machine.done != task);
        if cycles_asked.is_some() && matches!(program.task(task), Some(Task::Start { .. })) && !machine.has_own_cycle {
            machine.has_own_cycle = true;
            machine.done = task;
        }
        let cycles = if machine.has_own_cycle { may_work.then_some(1) } else { cycles_asked };
        match cycles {
            Some(cycles) if machine.work(design, cycles, clock.now) => {
                if !std::mem::take(&mut machine.has_own_cycle) {
                    machine.done = task;
                }
                machine.make(design, &mut parts);
            }
            Some(_) => {}
            None => machine.enter(MachineState::Idle, design, clock.now),
        }
        let is_held_up = machine.has_own_cycle && !machine.is_working();
        bus.publish(clock.now, channels.state, if is_held_up { design.halted() } else { machine.state });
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

    /// Whether no state is under way, and every hazard has run down.
    pub fn is_still(&self, now: Time) -> bool {
        !self.is_working() && self.run_down_at.iter().all(|end| now >= *end)
    }

    /// What is stopped on its way goes on for as long as it runs down.
    fn move_hazards(&mut self, design: &cell::Machine, clock: &Clock) {
        for hazard in 0..design.hazards.len() {
            match self.state {
                MachineState::InCycle(state) => self.paces[hazard] = design.cycle[state].pace[hazard],
                MachineState::Idle if clock.now > self.run_down_at[hazard] => self.paces[hazard] = 0.0,
                MachineState::Idle => {}
            }
            self.positions[hazard] =
                (self.positions[hazard] + self.paces[hazard] * clock.step.seconds()).clamp(0.0, 1.0);
        }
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
