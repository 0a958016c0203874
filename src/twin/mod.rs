//! The digital twin: one run of a scenario, in a Bevy world of its own.
//!
//! Time advances in fixed ticks, counted in integers. Each tick runs the phases of `schedule.rs` in their order, on one
//! thread. Actors talk only over the [`bus`]. Start with [`Twin`] in `simulation.rs`.

mod bus;
mod colliders;
mod control;
mod faults;
mod judge;
mod linked;
mod machines;
mod people;
mod run;
mod schedule;
mod sensors;
mod setup;
mod simulation;
mod snapshot;
mod snooper;
#[cfg(test)]
mod tests;

pub use bus::Change;
pub use control::ExternalControl;
pub use judge::{JUDGE, NOBODY, NearestPair};
pub use linked::JointState;
pub use machines::{Holder, Part};
pub use people::Command;
#[cfg(feature = "viewer")]
pub use run::VISITOR;
pub use run::{Case, Effort};
pub use setup::{NO_CONTROLLER, Setup};
pub use simulation::Twin;
pub use snapshot::{ArmPose, Person, Snapshot};
