//! All that a window and a file have in common.

use bevy::prelude::*;

use super::state::{Shared, View};
use super::{camera, overlays, scenery, ui};

pub fn add_viewer(app: &mut App, player: Shared, view: View) {
    app.insert_resource(player).insert_resource(view).add_plugins((
        scenery::plugin,
        camera::plugin,
        overlays::plugin,
        ui::plugin,
    ));
}
