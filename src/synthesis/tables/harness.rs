//! The cell that tables are made for, and how to tell the controller in a model.

use crate::cell::Cell;
use crate::controller::Port;

pub struct Harness {
    pub ports: Vec<Port>,
    /// How many rows can fire in a tick.
    pub firings: u64,
    /// The variables that hold the phases, least critical first.
    pub phases: Vec<String>,
    /// An action is the controller's if its name starts with one of these.
    pub prefixes: Vec<String>,
}

impl Harness {
    /// Those of generated models, between commas.
    pub const PREFIXES: &str = "si_,s_";

    pub fn default_prefixes() -> Vec<String> {
        Self::PREFIXES.split(',').map(str::to_owned).collect()
    }

    pub fn of(cell: &Cell, phases: Vec<String>, prefixes: Vec<String>) -> Self {
        Self { ports: cell.signals.ports(), firings: cell.firings().into(), phases, prefixes }
    }

    pub(super) fn is_controller_action(&self, action: &str) -> bool {
        self.prefixes.iter().any(|prefix| action.starts_with(prefix.as_str()))
    }
}
