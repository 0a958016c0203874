//! What works in a cell: robots, machines, and the parts and buttons that they and people handle.

mod buttons;
mod machine;
mod parts;
mod robot;

use bevy::prelude::*;
pub use buttons::Buttons;
pub use machine::Machine;
pub use parts::{Holder, Part, Parts};
pub use robot::{Drive, Robot};

use super::run::Run;
use super::schedule::{Phase, Tick};

pub(super) fn plugin(app: &mut App, run: &Run) {
    app.insert_resource(Parts::new(run)).insert_resource(Buttons::new(run.cell()));
    robot::spawn_all(app.world_mut(), run);
    machine::spawn_all(app.world_mut(), run);
    app.add_systems(Tick, (robot::move_robots, machine::run_machines).chain().in_set(Phase::Machines));
}
