//! A safeguard's role: what it must cause once a person sets it off.

use serde::Deserialize;

use crate::base::source::Text;
use crate::base::units::MetersPerSecond;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Role {
    /// It only tells the controller.
    Warn,
    /// No point of an arm goes faster than this.
    Slow(MetersPerSecond),
    Stop {
        restart: Restart,
    },
}

#[derive(Clone, Debug, Deserialize)]
pub enum Restart {
    /// As soon as the safeguard is clear.
    Automatic,
    /// Only once the button of this name has been pressed and let go after that.
    Reset(Text),
}

/// The role of a safeguard, or of one of its fields, as the cell's file gives it.
#[derive(Clone, Debug)]
pub struct Assignment {
    /// Its position among a scanner's fields.
    pub field: Option<usize>,
    /// The condition on the safeguard's signals under which it is set off.
    pub trigger: String,
    pub role: Role,
    /// The robots, machines and hazards that the role is for. With none it is for all.
    pub guards: Vec<Text>,
}

impl Assignment {
    /// A safeguard that is given no role stops everything while it is set off.
    pub fn new(trigger: &str, role: &Option<Role>, guards: &[Text]) -> Self {
        let role = role.clone().unwrap_or(Role::Stop { restart: Restart::Automatic });
        Self { field: None, trigger: trigger.to_owned(), role, guards: guards.to_vec() }
    }
}
