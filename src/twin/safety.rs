//! The safety controller: feeds the table's runtime one message at a time, and publishes what each step changes.
//!
//! Every step takes the cell's `controller_step`, so its messages fall between this tick and the next.

use bevy::prelude::*;

use super::Installed;
use super::bus::{Bus, Inbox, Message};
use super::{CellSystems, Clock, Run, Tick, process};
use crate::controller::{Role, Runtime, Step};
use crate::scene::{Actor, Channel};
use crate::time::Time;

pub(super) fn plugin(app: &mut App, run: &Run) {
    let Some(Installed { table, channels }) = &run.setup.controller else { return };
    let mut bus = app.world_mut().resource_mut::<Bus>();
    let mut runtime = Runtime::new(table.clone(), run.setup.on_unmodelled);
    let mut variables = vec![None; run.scenario().signals.channels.len()];
    for slot in table.inputs() {
        variables[channels[slot]] = Some(slot);
        runtime.set_input(slot, bus.latest(Channel::at(channels[slot])));
    }
    // It hears the process's whole report, so that it can tell where that ends.
    let wiring = &run.cell().wiring;
    let report = [wiring.robot_activity.slot(), wiring.welder_activity.slot(), wiring.robot_location.slot()];
    let inbox =
        bus.subscribe((0..variables.len()).filter(|channel| variables[*channel].is_some() || report.contains(channel)));
    app.world_mut().spawn(SafetyController { inbox, runtime, variables, overruled: vec![None; channels.len()] });
    app.add_systems(Tick, control.in_set(CellSystems::Decide).after(process::direct));
}

#[derive(Component)]
struct SafetyController {
    inbox: Inbox,
    runtime: Runtime,
    /// By channel: the input that it feeds.
    variables: Vec<Option<usize>>,
    /// By variable: the tick in which a row last set it.
    overruled: Vec<Option<Time>>,
}

fn control(clock: Res<Clock>, run: Res<Run>, bus: ResMut<Bus>, controller: Single<&mut SafetyController>) {
    let (cell, controller) = (run.cell(), controller.into_inner().into_inner());
    let Some(installed) = &run.setup.controller else { return };
    let origin = run.scenario().signals.channels[cell.wiring.mode.slot()].owner;
    let mut voice = Voice { bus: bus.into_inner(), installed, run: &run, origin, time: clock.now };
    let mut budget = cell.firings();
    let is_first_tick = clock.is_first_tick();

    let mut settle = |controller: &mut SafetyController, voice: &mut Voice| {
        controller.runtime.settle(&mut budget, |runtime, step| {
            voice.announce(runtime, Some(step));
            if let Step::Fired(row) = step {
                runtime.table().rows[row]
                    .update
                    .iter()
                    .for_each(|(slot, _)| controller.overruled[*slot] = Some(clock.now));
            }
        });
    };
    let is_sensor_silent = voice.bus.longest_silence(clock.now) > cell.watchdog_timeout;
    // The watchdog trips before this tick's messages are read, and clears only after them.
    if is_sensor_silent && !controller.runtime.is_watchdog_tripped() {
        controller.runtime.set_sensor_silent(true);
        settle(controller, &mut voice);
    }
    let mut is_unsettled = false;
    while let Some(message) = controller.inbox.next(clock.now) {
        // A value that a row has set since this was sent is already out of date.
        let input = controller.variables[message.slot].filter(|slot| controller.overruled[*slot] != Some(clock.now));
        if let Some(slot) = input.filter(|_| message.origin != origin) {
            controller.runtime.set_input(slot, message.value);
        }
        is_unsettled = message.continues;
        if !message.continues && !is_first_tick {
            settle(controller, &mut voice);
        }
    }
    if is_first_tick {
        voice.publish_state(&controller.runtime);
    }
    controller.runtime.set_sensor_silent(is_sensor_silent);
    // A report whose last part was lost or delayed is acted on as far as it came.
    if is_first_tick || is_unsettled || controller.runtime.is_watchdog_tripped() != is_sensor_silent {
        settle(controller, &mut voice);
    }
    if voice.time != clock.now {
        voice.announce(&controller.runtime, None);
    }
}

/// The controller's side of the bus, with its own finer clock.
struct Voice<'a> {
    bus: &'a mut Bus,
    installed: &'a Installed,
    run: &'a Run,
    origin: Actor,
    time: Time,
}

impl Voice<'_> {
    /// Lets a step's time pass, and publishes its effects. `None` is the step that finds nothing more to do.
    fn announce(&mut self, runtime: &Runtime, step: Option<Step>) {
        let cell = self.run.cell();
        self.time = self.time + *cell.file.controller_step;
        let row = if let Some(Step::Fired(row)) = step { Some(row) } else { None };
        self.bus.publish(self.time, cell.wiring.row, row.map_or(0, |row| row + 1));
        for (slot, _) in row.iter().flat_map(|row| &runtime.table().rows[*row].update) {
            self.send(runtime, *slot);
        }
        self.publish_state(runtime);
    }

    /// Publishes all that the controller alone sets.
    fn publish_state(&mut self, runtime: &Runtime) {
        let wiring = &self.run.cell().wiring;
        self.bus.publish(self.time, wiring.unmodelled, runtime.is_unmodelled());
        self.bus.publish(self.time, wiring.overrun, runtime.has_overrun());
        self.bus.publish(self.time, wiring.watchdog, runtime.is_watchdog_tripped());
        for slot in runtime.table().slots(Role::Output).chain(runtime.table().slots(Role::Phase)) {
            self.send(runtime, slot);
        }
    }

    fn send(&mut self, runtime: &Runtime, slot: usize) {
        let (time, origin) = (self.time, self.origin);
        self.bus.send(Message {
            time,
            origin,
            slot: self.installed.channels[slot],
            value: runtime.value(slot),
            continues: false,
        });
    }
}
