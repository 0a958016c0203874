//! Who decides: the process, which hands out the work, and then the safety controller, which may overrule it.

mod external;
mod process;
pub mod safety;

use bevy::prelude::*;
pub use external::ExternalControl;

use super::run::Run;

pub(super) fn plugin(app: &mut App, run: &Run) {
    process::plugin(app, run);
    safety::plugin(app, run);
}
