//! The people in a cell: what they set out to do, and how they move.

mod action;
mod behaviour;
mod movement;
mod operator;
mod replanning;
mod roaming;
mod visitor;

use bevy::prelude::*;
pub use operator::Operator;
pub use visitor::Command;

use super::run::Run;

pub(super) fn plugin(app: &mut App, run: &Run) {
    operator::plugin(app, run);
    behaviour::plugin(app, run);
}
