//! What works in a cell: robots, machines, and the parts, buttons and gates that they and people handle.

mod buttons;
mod drive;
mod gates;
mod machine;
mod parts;
mod robot;

use bevy::prelude::*;
pub use buttons::Buttons;
pub use gates::{Gates, Side};
pub use machine::Machine;
pub use parts::{Holder, Part, Parts};
pub use robot::{Drive, Robot};

use super::run::Run;
use super::schedule::{Phase, Tick};

pub(super) fn plugin(app: &mut App, run: &Run) {
    app.insert_resource(Parts::new(run))
        .insert_resource(Buttons::new(run.cell()))
        .insert_resource(Gates::new(run.cell()));
    robot::spawn_all(app.world_mut(), run);
    machine::spawn_all(app.world_mut(), run);
    app.add_systems(Tick, (robot::move_robots, machine::run_machines).chain().in_set(Phase::Machines));
    if run.cell().gates().next().is_some() {
        app.add_systems(Tick, gates::move_gates.in_set(Phase::Machines).after(machine::run_machines));
    }
}
