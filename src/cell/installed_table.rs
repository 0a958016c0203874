//! A controller's table, held against the signals of a cell.

use std::sync::Arc;

use super::signals::{SafetyMode, Signals, Value};
use super::wiring::CONTROLLER;
use super::work_cell::Cell;
use crate::base::source::Result;
use crate::controller::{Access, Role, Table, phase_type};

/// A table that fits the cell.
#[derive(Clone, Debug)]
pub struct Installed {
    pub table: Arc<Table>,
    /// For each of the table's variables, the slot of its channel.
    pub channels: Vec<usize>,
}

impl Cell {
    /// Refuses a table that doesn't fit, as a run of this cell would.
    pub fn fit_table(&self, table: Table) -> Result<Arc<Table>> {
        Ok(Installed::new(table, self, &mut self.signals.clone())?.table)
    }
}

impl Installed {
    /// Adds the table's own phases to `signals`, which are the cell's and perhaps a scenario's.
    pub fn new(table: Table, cell: &Cell, signals: &mut Signals) -> Result<Self> {
        let mode = cell.wiring.mode.slot();
        table.check_fit(&signals.ports())?;
        let mut channels = Vec::new();
        for (variable, role) in table.variables.variables().zip(&table.roles) {
            channels.push(match signals.scope.find(variable.name) {
                Some(known) if *role != Role::Phase || *known.ty == phase_type() => known.slot,
                None if signals.has_room_for(variable.name) => {
                    signals.add::<usize>(CONTROLLER, variable.name, phase_type(), Access::None).slot()
                }
                _ => {
                    return Err(table.error_about(variable.slot, |name| {
                        format!("the table doesn't fit the cell: the name `{name}` is taken")
                    }));
                }
            });
        }
        let variable = channels.iter().position(|channel| *channel == mode);
        let fail_safe_mode = variable.and_then(|variable| table.fail_safe[variable]).map(SafetyMode::decode);
        if !fail_safe_mode.is_some_and(SafetyMode::is_stop) {
            let name = signals.scope.variable(mode).name;
            let message =
                format!("the table doesn't fit the cell: its `fail_safe` must set `{name}` to `srmst` or `stopped`");
            return Err(table.error_about(variable.unwrap_or(usize::MAX), |_| message.clone()));
        }
        let installed = Self { table: Arc::new(table), channels };
        installed.require_settings_for_its_modes(cell)?;
        Ok(installed)
    }

    /// Whether the table starts a channel at this value, or has a row that sets it so.
    pub fn can_set(&self, channel: usize, value: f64) -> bool {
        let updates = self.table.rows.iter().flat_map(|row| row.update.iter().copied());
        let mut settings = self.table.initial.iter().copied().enumerate().chain(updates);
        settings.any(|(variable, set_to)| self.channels[variable] == channel && set_to == value)
    }

    /// Without its settings a mode would only stop the arms, which is not what the table means by it.
    fn require_settings_for_its_modes(&self, cell: &Cell) -> Result<()> {
        let channel = cell.wiring.mode.slot();
        for (value, name) in SafetyMode::ty().values().into_iter().enumerate() {
            let mode = SafetyMode::decode(value.encode());
            if self.can_set(channel, mode.encode()) && !cell.modes.has_settings_for(mode) {
                let variable = self.channels.iter().position(|slot| *slot == channel).unwrap_or(usize::MAX);
                let error = self.table.error_about(variable, |signal| {
                    format!("the table doesn't fit the cell: it sets `{signal}` to `{name}`, for which the cell has no settings")
                });
                return Err(error.with_help(format!("add `{name}` to the cell's `modes`")));
            }
        }
        Ok(())
    }
}
