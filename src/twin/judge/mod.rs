//! The judge: what really happens to people, from geometry and the state of the machines.
//!
//! It subscribes to nothing, so no sensor, no report and no controller can sway it.
//!
//! - `observation.rs` looks at the whole cell each tick, and publishes the ground truth.
//! - `encounter.rs` and `contact.rs` find how near an arm is to a person, and where they touch.
//! - `injury.rs` gives each contact its force, and decides whether it is a harsh collision or a bump.
//! - `hazards.rs` decides whether a machine's hazard injures someone.
//! - `meeting.rs` notices two arms that touch.
//! - `restart.rs` notices a machine that starts again with a person inside.

mod contact;
mod encounter;
mod hazards;
mod injury;
mod meeting;
mod observation;
mod restart;

use bevy::prelude::*;
pub use encounter::NearestPair;
use observation::GroundTruth;
pub use observation::NOBODY;

use super::run::Run;
use super::schedule::{Phase, Tick};

/// The edition of the rules by which runs are judged. Raise it with any change that can turn a run's verdict or what
/// is counted of it, since runs of different judges must not be put together.
pub const JUDGE: u32 = 2;

pub(super) fn plugin(app: &mut App, run: &Run) {
    app.insert_resource(GroundTruth::new(run.scenario())).insert_resource(restart::Restarts::new(run));
    app.add_systems(Tick, (observation::observe, restart::watch_restarts).chain().in_set(Phase::Judge));
}
