//! What happens in a cell: people, faults, requirements and coverage.
//!
//! Start with [`Scenario`] in `definition.rs`.

#[cfg_attr(not(feature = "viewer"), allow(dead_code, reason = "only the viewer shows them"))]
mod captions;
mod context;
mod coverage;
mod definition;
mod fault;
mod habits;
mod of_a_cell;
mod quantity;
mod requirements;
mod script;
#[cfg(test)]
pub mod tests;

pub use captions::Caption;
#[cfg(feature = "viewer")]
pub use captions::Tone;
pub use definition::Scenario;
pub use fault::{Fault, FaultKind, HumanError, MessageFault, SensorFault};
pub use habits::{Response, Roaming};
pub use of_a_cell::{open_scenario, scenario_text};
pub use quantity::Distribution;
pub use script::{Operator, ScriptStep};
