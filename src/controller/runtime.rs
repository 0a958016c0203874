//! Executes a table one step at a time, without allocating.
//!
//! The cell sets the inputs, calls [`Runtime::settle`], and reads each output with [`Runtime::value`].
//! A slot is the position of one of the table's variables.
//!
//! - [`Runtime::next_step`] chooses each step, and [`Runtime::apply`] takes it.
//! - A row fires only inside the table's envelope, which is the set of values that the table was made for.
//!   [`next_row`] chooses the row, and [`fire`] sets its values.
//! - The fail-safe is driven in [`Runtime::value`], for the three reasons in [`Runtime::is_failing_safe`].

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::table::{Row, Table};

/// What the controller does while what it observes lies outside the table's envelope.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum OnUnmodelled {
    /// Drive the table's fail-safe outputs until the inputs are back
    #[default]
    Stop,
    /// Leave the outputs as they are, as the paper's controller does
    Hold,
}

/// One change in a running controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// The row at this index fired.
    Fired(usize),
    /// The values are now outside the envelope.
    LeftEnvelope,
    /// The values are inside the envelope again, and no row is left to fire.
    Returned,
    /// A sensor has fallen silent.
    WatchdogTripped,
    /// No sensor is silent any more, and no row is left to fire.
    WatchdogCleared,
}

/// A table with its current values.
#[derive(Clone, Debug)]
pub struct Runtime {
    table: Arc<Table>,
    on_unmodelled: OnUnmodelled,
    /// By slot, as the rows read and set them. The fail-safe never changes these, so the rows can carry on after it.
    values: Vec<f64>,
    /// As the cell last reported it.
    is_sensor_silent: bool,
    /// From [`Step::WatchdogTripped`] until [`Step::WatchdogCleared`].
    is_watchdog_tripped: bool,
    /// From [`Step::LeftEnvelope`] until [`Step::Returned`].
    is_unmodelled: bool,
    /// The steps once outran their budget. Nothing clears this.
    has_overrun: bool,
}

impl Runtime {
    pub fn new(table: Arc<Table>, on_unmodelled: OnUnmodelled) -> Self {
        Self {
            values: table.initial.clone(),
            table,
            on_unmodelled,
            is_sensor_silent: false,
            is_watchdog_tripped: false,
            is_unmodelled: false,
            has_overrun: false,
        }
    }

    pub fn set_input(&mut self, slot: usize, value: f64) {
        self.values[slot] = value;
    }

    /// A silent sensor trips the watchdog in the next step.
    pub fn set_sensor_silent(&mut self, is_silent: bool) {
        self.is_sensor_silent = is_silent;
    }

    /// Takes steps until none is left, and shows each to `observe`. Every step costs one of `budget`.
    ///
    /// If the budget runs out, the rows are taken to be going in circles. That is an overrun: the fail-safe is
    /// driven for good, and no later call takes a step.
    pub fn settle(&mut self, budget: &mut u32, mut observe: impl FnMut(&Self, Step)) {
        if self.has_overrun {
            return;
        }
        while let Some(step) = self.next_step() {
            if *budget == 0 {
                self.has_overrun = true;
                return;
            }
            *budget -= 1;
            self.apply(step);
            observe(self, step);
        }
    }

    /// The first of five kinds of step that is due.
    ///
    /// The two steps that can start the fail-safe come before any row. The two that can end it come after all rows
    /// have caught up with the inputs, so that no stale output shows, even for one step.
    fn next_step(&self) -> Option<Step> {
        if self.is_sensor_silent && !self.is_watchdog_tripped {
            return Some(Step::WatchdogTripped);
        }
        let is_inside_envelope = self.table.envelope.holds(&self.values);
        if !is_inside_envelope && !self.is_unmodelled {
            return Some(Step::LeftEnvelope);
        }
        if is_inside_envelope && let Some(row) = next_row(&self.table, &self.values) {
            return Some(Step::Fired(row));
        }
        if is_inside_envelope && self.is_unmodelled {
            return Some(Step::Returned);
        }
        if !self.is_sensor_silent && self.is_watchdog_tripped {
            return Some(Step::WatchdogCleared);
        }
        None
    }

    fn apply(&mut self, step: Step) {
        match step {
            Step::WatchdogTripped => self.is_watchdog_tripped = true,
            Step::LeftEnvelope => self.is_unmodelled = true,
            Step::Fired(row) => fire(&self.table.rows[row], &mut self.values),
            Step::Returned => self.is_unmodelled = false,
            Step::WatchdogCleared => self.is_watchdog_tripped = false,
        }
    }

    /// A variable's value as the cell gets it.
    ///
    /// Each output that only the table sets has a fail-safe value. Inputs, shared signals and phases have none.
    pub fn value(&self, slot: usize) -> f64 {
        match self.table.fail_safe[slot] {
            Some(fail_safe) if self.is_failing_safe() => fail_safe,
            _ => self.values[slot],
        }
    }

    /// [`OnUnmodelled::Hold`] has no bearing on an overrun or on the watchdog.
    fn is_failing_safe(&self) -> bool {
        let stops_outside_envelope = self.is_unmodelled && self.on_unmodelled == OnUnmodelled::Stop;
        self.has_overrun || self.is_watchdog_tripped || stops_outside_envelope
    }

    pub fn table(&self) -> &Table {
        &self.table
    }

    pub fn is_unmodelled(&self) -> bool {
        self.is_unmodelled
    }

    pub fn is_watchdog_tripped(&self) -> bool {
        self.is_watchdog_tripped
    }

    pub fn has_overrun(&self) -> bool {
        self.has_overrun
    }
}

/// The index of the first row whose guard holds and whose update would change something.
#[inline]
pub(super) fn next_row(table: &Table, values: &[f64]) -> Option<usize> {
    table.rows.iter().position(|row| row.guard.holds(values) && would_change(row, values))
}

fn would_change(row: &Row, values: &[f64]) -> bool {
    row.update.iter().any(|&(slot, value)| values[slot] != value)
}

/// Sets each value of the row's update.
pub(super) fn fire(row: &Row, values: &mut [f64]) {
    for &(slot, value) in &row.update {
        values[slot] = value;
    }
}

/// These serve only to make the test vectors of exported code. A controller in a cell uses none of them.
impl Runtime {
    /// Takes the next step outside any budget, even after an overrun.
    pub(super) fn take_step(&mut self) -> Option<Step> {
        let step = self.next_step()?;
        self.apply(step);
        Some(step)
    }

    /// By slot, without the fail-safe.
    pub(super) fn table_values(&self) -> &[f64] {
        &self.values
    }

    /// Starts again from these values, as if they had come about inside the envelope.
    pub(super) fn restart_from(&mut self, values: &[f64]) {
        self.values.copy_from_slice(values);
        self.is_unmodelled = false;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::source::Source;

    const TABLE: &str = r#"(
        format: 2, name: "test", provenance: (statement: "a test"),
        inputs: {"door": Enum(["shut", "open", "odd", "loop"])},
        outputs: {"mode": Enum(["run", "slow", "stop"])},
        phases: ["P"],
        envelope: ["door!=odd"],
        fail_safe: {"mode": "stop"},
        rows: [
            (event: "idle", guard: "P=inact", update: {"P": "inact"}),
            (event: "detect", guard: "door=open & P=inact", update: {"P": "act"}),
            (event: "slow", guard: "P=act", update: {"P": "mit1", "mode": "slow"}),
            (event: "shadowed", guard: "P=act", update: {"P": "mis"}),
            (event: "resume", guard: "door!=open & P=mit1", update: {"P": "inact", "mode": "run"}),
            (event: "spin", guard: "door=loop", update: {"P": "act"}),
        ])"#;

    const DOOR: usize = 0;
    const MODE: usize = 1;

    fn start(on_unmodelled: OnUnmodelled) -> Runtime {
        let table = Table::load(&Arc::new(Source::new("test", TABLE))).unwrap();
        Runtime::new(Arc::new(table), on_unmodelled)
    }

    fn set_door(runtime: &mut Runtime, door: &str) {
        let doors = runtime.table().variables.variable(DOOR).ty.values();
        let value = doors.iter().position(|name| *name == door).unwrap();
        runtime.set_input(DOOR, value as f64);
    }

    fn mode(runtime: &Runtime) -> String {
        runtime.table().variables.variable(MODE).ty.show(runtime.value(MODE)).to_string()
    }

    /// For each value of `door` in turn: the steps taken, and the mode after them.
    fn check(on_unmodelled: OnUnmodelled, doors: &str) -> String {
        let mut runtime = start(on_unmodelled);
        let mut words = Vec::new();
        for door in doors.split(' ') {
            set_door(&mut runtime, door);
            runtime.settle(&mut 4, |runtime, step| match step {
                Step::Fired(row) => words.push(runtime.table().rows[row].event.clone()),
                _ => words.push(format!("{step:?}")),
            });
            words.push(format!("={}", mode(&runtime)));
        }
        words.join(" ")
    }

    #[test]
    fn the_first_row_that_changes_something_fires_until_none_does() {
        assert_eq!(check(OnUnmodelled::Stop, "shut open open shut"), "=run detect slow =slow =slow resume =run");
    }

    #[test]
    fn outside_the_envelope_the_fail_safe_is_driven_until_the_inputs_are_back() {
        assert_eq!(check(OnUnmodelled::Stop, "open odd open"), "detect slow =slow LeftEnvelope =stop Returned =slow");
    }

    #[test]
    fn hold_does_nothing_outside_the_envelope() {
        assert_eq!(
            check(OnUnmodelled::Hold, "open odd shut"),
            "detect slow =slow LeftEnvelope =slow resume Returned =run"
        );
    }

    #[test]
    fn a_silent_sensor_drives_the_fail_safe_even_under_hold_until_the_rows_have_caught_up() {
        let mut runtime = start(OnUnmodelled::Hold);
        let mut modes = Vec::new();
        for (is_silent, door) in [(true, "shut"), (false, "open")] {
            runtime.set_sensor_silent(is_silent);
            set_door(&mut runtime, door);
            runtime.settle(&mut 4, |runtime, _| modes.push(mode(runtime)));
        }
        assert_eq!(modes, ["stop", "stop", "stop", "slow"]);
    }

    #[test]
    fn rows_that_go_in_circles_trip_the_fail_safe_for_good() {
        assert_eq!(check(OnUnmodelled::Hold, "loop shut"), "spin slow resume spin =stop =stop");
    }
}
