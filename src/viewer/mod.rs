//! The 3D viewer: draws a [`Player`]'s replays with Bevy, and their panels with egui.
//!
//! It only reads snapshots and traces. Each replay has a *stage*: its own copy of the cell, with a camera that draws
//! into a texture, which the panels then place. So a window and a file get the very same picture.

mod app;
mod camera;
mod export;
mod graphics;
mod offscreen;
mod orbit;
mod overlays;
mod scenery;
mod state;
mod ui;
mod window;

pub use export::{Encoder, Medium};
pub use offscreen::Rendering;
pub use window::show;
