//! The safety controller in the twin: feeds the table's runtime one message at a time, and publishes what each step changes.
//!
//! Every step takes the cell's `controller_step`, so its messages fall between this tick and the next.
//! The rows themselves fire in `controller/runtime.rs`.

use bevy::prelude::*;

use super::process;
use crate::base::time::Time;
use crate::cell::{Actor, Cell, Channel, Installed};
use crate::controller::{Role, Runtime, Step};
use crate::twin::bus::{Bus, Inbox, Message};
use crate::twin::run::Run;
use crate::twin::schedule::{Clock, Phase, Tick};

pub fn plugin(app: &mut App, run: &Run) {
    let Some(Installed { table, channels }) = &run.setup.controller else { return };
    let mut bus = app.world_mut().resource_mut::<Bus>();
    let mut runtime = Runtime::new(table.clone(), run.setup.on_unmodelled);
    let mut inputs = vec![None; run.scenario().signals.channels.len()];
    for variable in table.inputs() {
        inputs[channels[variable]] = Some(variable);
        runtime.set_input(variable, bus.latest(Channel::at(channels[variable])));
    }
    // It hears the process's whole report, so that it can tell where that ends.
    let report: Vec<usize> = run.cell().wiring.process_report().collect();
    let inbox = bus.subscribe((0..inputs.len()).filter(|slot| inputs[*slot].is_some() || report.contains(slot)));
    app.insert_resource(SafetyController { inbox, runtime, inputs, last_set: vec![None; channels.len()] });
    app.add_systems(Tick, control.in_set(Phase::Control).after(process::direct));
}

#[derive(Resource)]
struct SafetyController {
    inbox: Inbox,
    runtime: Runtime,
    /// By channel: the table's variable that it feeds.
    inputs: Vec<Option<usize>>,
    /// By variable: the tick in which a row last set it.
    last_set: Vec<Option<Time>>,
}

fn control(clock: Res<Clock>, run: Res<Run>, mut bus: ResMut<Bus>, mut controller: ResMut<SafetyController>) {
    let Some(installed) = &run.setup.controller else { return };
    let cell = run.cell();
    let now = clock.now;
    let is_sensor_silent = bus.longest_silence(now) > cell.watchdog_timeout;
    let origin = run.scenario().signals.channels[cell.wiring.mode.slot()].owner;
    let mut outputs = Outputs { bus: &mut bus, installed, cell, origin, time: now };
    let mut steps_left = cell.firings();

    // The watchdog trips before this tick's messages are read, and clears only after them.
    if is_sensor_silent && !controller.runtime.is_watchdog_tripped() {
        controller.runtime.set_sensor_silent(true);
        controller.fire_rows(&mut outputs, &mut steps_left, now);
    }
    let mut is_report_open = false;
    while let Some(message) = controller.inbox.next(now) {
        if message.origin != origin {
            controller.take_in(message, now);
        }
        is_report_open = message.continues;
        if !is_report_open && !clock.is_first_tick() {
            controller.fire_rows(&mut outputs, &mut steps_left, now);
        }
    }
    if clock.is_first_tick() {
        outputs.publish_state(&controller.runtime);
    }
    controller.runtime.set_sensor_silent(is_sensor_silent);
    let must_clear_watchdog = controller.runtime.is_watchdog_tripped() != is_sensor_silent;
    // A report whose last part was lost or delayed is acted on as far as it came.
    if clock.is_first_tick() || is_report_open || must_clear_watchdog {
        controller.fire_rows(&mut outputs, &mut steps_left, now);
    }
    let has_taken_a_step = outputs.time != now;
    if has_taken_a_step {
        outputs.publish_step(&controller.runtime, None);
    }
}

impl SafetyController {
    fn take_in(&mut self, message: Message, now: Time) {
        let Some(variable) = self.inputs[message.slot] else { return };
        // A value that a row has set since this was sent is already out of date.
        if self.last_set[variable] != Some(now) {
            self.runtime.set_input(variable, message.value);
        }
    }

    /// Lets the runtime take steps until it has nothing more to do, and publishes each.
    fn fire_rows(&mut self, outputs: &mut Outputs, steps_left: &mut u32, now: Time) {
        self.runtime.settle(steps_left, |runtime, step| {
            let Step::Fired(row) = step else { return outputs.publish_step(runtime, None) };
            outputs.publish_step(runtime, Some(row));
            for (variable, _) in &runtime.table().rows[row].update {
                self.last_set[*variable] = Some(now);
            }
        });
    }
}

/// The controller's side of the bus, with its own finer clock.
struct Outputs<'a> {
    bus: &'a mut Bus,
    installed: &'a Installed,
    cell: &'a Cell,
    origin: Actor,
    time: Time,
}

impl Outputs<'_> {
    /// Lets a step's time pass, and publishes its effects: first those of the row that `fired`, if one did.
    fn publish_step(&mut self, runtime: &Runtime, fired: Option<usize>) {
        self.time = self.time + self.cell.controller_step;
        self.bus.publish(self.time, self.cell.wiring.row, fired.map_or(0, |row| row + 1));
        if let Some(row) = fired {
            for (variable, _) in &runtime.table().rows[row].update {
                self.send(runtime, *variable);
            }
        }
        self.publish_state(runtime);
    }

    /// Publishes all that the controller alone sets.
    fn publish_state(&mut self, runtime: &Runtime) {
        let wiring = &self.cell.wiring;
        self.bus.publish(self.time, wiring.unmodelled, runtime.is_unmodelled());
        self.bus.publish(self.time, wiring.overrun, runtime.has_overrun());
        self.bus.publish(self.time, wiring.watchdog, runtime.is_watchdog_tripped());
        for variable in runtime.table().slots(Role::Output).chain(runtime.table().slots(Role::Phase)) {
            self.send(runtime, variable);
        }
    }

    fn send(&mut self, runtime: &Runtime, variable: usize) {
        let slot = self.installed.channels[variable];
        self.bus.send(Message {
            time: self.time,
            origin: self.origin,
            slot,
            value: runtime.value(variable),
            continues: false,
        });
    }
}
