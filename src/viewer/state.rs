//! What all parts of the viewer share: the player, and how it is shown.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bevy::prelude::*;

use super::orbit::Orbit;
use crate::replay::{Overlay, Player, Viewpoint};

/// The player, shared with whoever started the viewer, so that it outlives the app whichever way that ends.
#[derive(Resource, Clone)]
pub struct Shared(pub Arc<Mutex<Player>>);

impl Shared {
    pub fn lock(&self) -> MutexGuard<'_, Player> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// How the replays are shown.
#[derive(Resource)]
pub struct View {
    pub orbit: Orbit,
    pub overlays: Vec<Overlay>,
    pub has_panels: bool,
    /// There is a person at the controls. A rendered picture has no buttons.
    pub is_interactive: bool,
}

impl View {
    pub fn new(viewpoint: Viewpoint, overlays: &[Overlay], has_panels: bool, is_interactive: bool) -> Self {
        Self { orbit: Orbit::new(viewpoint), overlays: overlays.to_vec(), has_panels, is_interactive }
    }

    pub fn toggle(&mut self, overlay: Overlay) {
        if self.shows(overlay) {
            self.overlays.retain(|other| *other != overlay);
        } else {
            self.overlays.push(overlay);
        }
    }

    pub fn shows(&self, overlay: Overlay) -> bool {
        self.overlays.contains(&overlay)
    }
}

/// Where a stage stands in Bevy's world: far enough from the other that neither camera sees both.
pub fn stage_origin(stage: usize) -> Vec3 {
    Vec3::X * 500.0 * stage as f32
}
