//! The people in a cell: what they set out to do, and how they move.

mod action;
mod behaviour;
mod gateways;
mod lookahead;
mod movement;
mod operator;
mod replanning;
mod resetting;
mod roaming;
mod steering;
mod visitor;

use bevy::prelude::*;
pub use operator::Operator;
pub use visitor::Command;

use super::run::Run;
use super::schedule::{Phase, Tick};
use crate::cell::{Safeguard, Walking};

pub(super) fn plugin(app: &mut App, run: &Run) {
    operator::plugin(app, run);
    let cell = run.cell();
    if cell.walking == Walking::Aware || cell.gates().next().is_some() {
        give_everyone::<steering::Steering>(app.world_mut());
        app.add_systems(Tick, steering::steer.in_set(Phase::People).after(behaviour::decide).before(operator::act));
    }
    if cell.safeguards.iter().any(Safeguard::is_reset) {
        give_everyone::<resetting::Whereabouts>(app.world_mut());
        let look = resetting::look_inside.in_set(Phase::People);
        app.add_systems(Tick, look.after(behaviour::decide).after(steering::steer).before(operator::act));
    }
    behaviour::plugin(app, run);
}

fn give_everyone<C: Component + Default>(world: &mut World) {
    for person in world.query_filtered::<Entity, With<Operator>>().iter(world).collect::<Vec<_>>() {
        world.entity_mut(person).insert(C::default());
    }
}
