//! `wired`, the controller that an integrator would wire: each safeguard does its role, and no more.
//!
//! It is written as an ordinary table. A stop that needs a reset has a latch, which is a phase of the table:
//!
//! | Phase | Meaning | Next |
//! |---|---|---|
//! | `inact` | Not stopped | `act`, as from any phase, once the safeguard is set off |
//! | `act` | Stopped | `mit1`, once the safeguard is clear and the button is up |
//! | `mit1` | The lamp asks for a reset | `mit2`, once the button is down |
//! | `mit2` | The button is down | `inact`, once it is up again. So a button that sticks restarts nothing |

use std::collections::BTreeSet;
use std::fmt::Write;

use super::duties::{Duty, Effect, Target};
use super::signals::Channel;
use super::work_cell::Cell;
use crate::base::expr::Type;
use crate::base::source::quoted;
use crate::controller::Heading;

pub const WIRED: &str = "wired";

/// The table's text.
pub fn wired_table(cell: &Cell) -> String {
    let mut table = Wired { cell, rows: String::new(), inputs: BTreeSet::new(), outputs: BTreeSet::new() };
    // What makes the cell safer comes first, so that nothing is let go for even one step on the way to a stop.
    table.latches();
    table.mode();
    table.activities();
    table.speed_limits();
    table.commands();
    table.text()
}

struct Wired<'a> {
    cell: &'a Cell,
    rows: String,
    /// By slot.
    inputs: BTreeSet<usize>,
    outputs: BTreeSet<usize>,
}

fn latch(duty: &Duty) -> String {
    format!("{}.latch", duty.name)
}

/// The condition under which any of the duties is due.
fn any_due<'a>(duties: impl Iterator<Item = &'a Duty>) -> Option<String> {
    let due =
        duties.map(|duty| if duty.needs_reset() { format!("{}!=inact", latch(duty)) } else { duty.trigger.clone() });
    due.reduce(|all, next| format!("{all} | {next}"))
}

impl<'a> Wired<'a> {
    fn name(&self, slot: usize) -> &'a str {
        self.cell.signals.scope.variable(slot).name
    }

    fn row(&mut self, event: &str, guard: &str, variable: &str, value: &str) {
        let [event, guard, variable, value] = [event, guard, variable, value].map(quoted);
        _ = writeln!(self.rows, "        (event: {event}, guard: {guard}, update: {{{variable}: {value}}}),");
    }

    /// Notes the signals that a condition reads. The cell has checked it.
    fn read(&mut self, condition: &str) {
        self.inputs.extend(self.cell.signals.scope.condition(condition).iter().flat_map(|term| term.slots()));
    }

    /// Rows that give an output the value of the first choice whose condition holds, and otherwise its first value.
    fn choose<T>(&mut self, output: Channel<T>, choices: Vec<(String, &str)>) {
        let slot = output.slot();
        let name = self.name(slot);
        self.outputs.insert(slot);
        let mut none_before = String::new();
        for (condition, value) in choices {
            self.row(&format!("{name} to {value}"), &format!("{none_before}({condition})"), name, value);
            none_before += &format!("!({condition}) & ");
        }
        let usual = self.cell.signals.scope.variable(slot).ty.show(0.0).to_string();
        self.row(&format!("{name} to {usual}"), none_before.strip_suffix(" & ").unwrap_or("true"), name, &usual);
    }

    fn latches(&mut self) {
        for duty in &self.cell.duties {
            self.read(&duty.trigger);
            let Effect::Stop { reset: Some(button) } = duty.effect else { continue };
            let button = self.cell.safeguards[button].signal.as_str();
            self.read(button);
            let Duty { name, trigger, .. } = duty;
            let latch = latch(duty);
            self.row(&format!("{name} is set off"), trigger, &latch, "act");
            self.row(&format!("{name} is clear"), &format!("{latch}=act & !({trigger}) & !{button}"), &latch, "mit1");
            self.row(&format!("reset of {name} is pressed"), &format!("{latch}=mit1 & {button}"), &latch, "mit2");
            self.row(&format!("reset of {name} is let go"), &format!("{latch}=mit2 & !{button}"), &latch, "inact");
        }
    }

    /// A stop of everything cuts the power if it needs a reset, and otherwise holds the arms where they are.
    fn mode(&mut self) {
        let stops =
            || self.cell.duties.iter().filter(|duty| duty.is_for_all && matches!(duty.effect, Effect::Stop { .. }));
        let latched = any_due(stops().filter(|duty| duty.needs_reset())).map(|due| (due, "stopped"));
        let passing = any_due(stops().filter(|duty| !duty.needs_reset())).map(|due| (due, "srmst"));
        self.choose(self.cell.wiring.mode, latched.into_iter().chain(passing).collect());
    }

    /// A stop of only some switches each of those off.
    fn activities(&mut self) {
        for target in self.cell.targets() {
            let Some(due) = any_due(self.cell.duties.iter().filter(|duty| !duty.is_for_all && duty.stops(target)))
            else {
                continue;
            };
            let slot = self.cell.wiring.activity_of(target).slot();
            let name = self.name(slot);
            self.inputs.insert(slot);
            self.outputs.insert(slot);
            self.row(&format!("{name} off"), &due, name, "off");
            self.row(&format!("{name} on"), &format!("{name}=off & !({due})"), name, "idle");
        }
    }

    fn speed_limits(&mut self) {
        let cell = self.cell;
        for (robot, wiring) in cell.wiring.robots.iter().enumerate() {
            let Some(limit) = &wiring.speed_limit else { continue };
            let values = cell.signals.scope.variable(limit.channel.slot()).ty.values();
            let mut choices = Vec::new();
            for (speed, value) in limit.speeds.iter().zip(&values[1..]).rev() {
                let slows =
                    |duty: &&Duty| duty.effect == Effect::Slow(*speed) && duty.targets.contains(&Target::Robot(robot));
                choices.extend(any_due(cell.duties.iter().filter(slows)).map(|due| (due, *value)));
            }
            self.choose(limit.channel, choices);
        }
    }

    /// Muting, sets of fields, and the lamps of reset buttons.
    fn commands(&mut self) {
        let cell = self.cell;
        for (index, (safeguard, wiring)) in cell.safeguards.iter().zip(&cell.wiring.safeguards).enumerate() {
            let Some((command, channel)) = safeguard.command.as_ref().zip(wiring.command) else { continue };
            let mut choices = Vec::new();
            for (position, condition) in command.conditions.iter().enumerate() {
                self.read(condition);
                choices.push((
                    condition.to_string(),
                    command.values.values().get(position + 1).copied().unwrap_or("true"),
                ));
            }
            let reset_here = cell.duties.iter().filter(|duty| duty.effect == Effect::Stop { reset: Some(index) });
            let asks = reset_here.map(|duty| format!("{}=mit1", latch(duty)));
            choices.extend(asks.reduce(|all, next| format!("{all} | {next}")).map(|asks| (asks, "true")));
            self.choose(channel, choices);
        }
    }

    fn declarations(&self, slots: &BTreeSet<usize>) -> String {
        let mut text = String::new();
        for variable in slots.iter().map(|slot| self.cell.signals.scope.variable(*slot)) {
            let ty = match variable.ty {
                Type::Bool => "Bool".to_owned(),
                ty => format!("Enum([{}])", ty.values().into_iter().map(quoted).collect::<Vec<_>>().join(", ")),
            };
            _ = writeln!(text, "        {}: {ty},", quoted(variable.name));
        }
        text
    }

    fn text(self) -> String {
        let signals = &self.cell.signals;
        let latches = self.cell.duties.iter().filter(|duty| duty.needs_reset()).map(|duty| quoted(&latch(duty)));
        let fail_safe = self.outputs.iter().filter_map(|slot| {
            let value = signals.scope.variable(*slot).ty.show(signals.channels[*slot].fail_safe?).to_string();
            Some(format!("{}: {}", quoted(self.name(*slot)), quoted(&value)))
        });
        let mut text = format!("    inputs: {{\n{}    }},\n", self.declarations(&self.inputs));
        text += &format!("    outputs: {{\n{}    }},\n", self.declarations(&self.outputs));
        text += &format!("    phases: [{}],\n", latches.collect::<Vec<_>>().join(", "));
        text += &format!("    fail_safe: {{{}}},\n", fail_safe.collect::<Vec<_>>().join(", "));
        text += &format!("    envelope: [\"true\"],\n    rows: [\n{}    ],\n)\n", self.rows);
        let statement = "Wired from the roles of the cell's safeguards. Not synthesised or verified.".to_owned();
        Heading { name: WIRED.to_owned(), statement, ..Heading::default() }.with(&text)
    }
}
