//! What an import must be told besides the policy.

use crate::controller::port::Port;

pub struct ImportOptions<'a> {
    /// The new table's name.
    pub name: &'a str,
    /// The variables that hold the factors' phases, least critical first.
    pub phases: &'a [String],
    /// An action is the controller's if its name starts with one of these.
    pub action_prefixes: &'a [String],
    /// The cell's signals.
    pub ports: &'a [Port],
}

impl ImportOptions<'_> {
    pub(super) fn is_controller_action(&self, action: &str) -> bool {
        self.action_prefixes.iter().any(|prefix| action.starts_with(prefix.as_str()))
    }
}
