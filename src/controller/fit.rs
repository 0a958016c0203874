//! Whether a table's inputs and outputs are signals that a cell lets a controller read and set.

use super::port::Port;
use super::table::{Role, Table};
use crate::base::expr::Variable;
use crate::base::source::{Result, nearest};

impl Table {
    /// Refuses a table whose inputs and outputs are not what the cell offers.
    pub fn check_fit(&self, ports: &[Port]) -> Result<()> {
        for variable in self.variables.variables() {
            if self.roles[variable.slot] != Role::Phase {
                self.check_signal(&variable, ports)?;
            }
        }
        Ok(())
    }

    fn check_signal(&self, variable: &Variable, ports: &[Port]) -> Result<()> {
        let role = self.roles[variable.slot];
        let is_input = matches!(role, Role::Input | Role::Shared);
        let is_output = matches!(role, Role::Output | Role::Shared);
        let misfit = |cause: &str| {
            self.error_about(variable.slot, |name| format!("the table doesn't fit the cell: `{name}` {cause}"))
        };

        let Some(port) = ports.iter().find(|port| port.name == variable.name) else {
            let is_usable = |port: &&Port| if is_input { port.access.can_read() } else { port.access.can_write() };
            let usable_names = ports.iter().filter(is_usable).map(|port| &port.name);
            return Err(misfit("is not one of its signals").with_help(nearest(variable.name, usable_names)));
        };
        if is_input && !port.access.can_read() {
            return Err(misfit("can't be an input: guards read sensors and machine status only, never ground truth"));
        }
        if is_output && !port.access.can_write() {
            return Err(misfit("can't be an output: a controller doesn't set it"));
        }
        if !is_input && port.access.can_read() {
            return Err(misfit("is set by the process too, so it must also be listed as an input"));
        }
        if port.ty != *variable.ty {
            return Err(misfit(&format!("is {} in the cell, but {} here", port.ty, variable.ty)));
        }
        Ok(())
    }
}
