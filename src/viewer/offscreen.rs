//! The viewer without a window: draws given moments into images.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use bevy::app::TerminalCtrlCHandlerPlugin;
use bevy::camera::{ImageRenderTarget, RenderTarget};
use bevy::prelude::*;
use bevy::render::render_resource::{PipelineCache, PollType, TextureFormat};
use bevy::render::renderer::RenderDevice;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use bevy::render::{RenderApp, RenderPlugin};
use bevy::window::ExitCondition;
use bevy::winit::WinitPlugin;
use bevy_egui::PrimaryEguiContext;
use image::RgbImage;

use super::app::add_viewer;
use super::graphics;
use super::state::{Shared, View};
use super::ui::DESIGN_SIZE;
use crate::base::source::{Error, Result};
use crate::replay::{Overlay, Player, Viewpoint};

/// Frames in a row that must start no new pipeline before the picture counts as whole. The panels, the stage's
/// size and its camera each follow the one before by a frame.
const QUIET_FRAMES: u32 = 4;
/// Frames to wait for the renderer at most.
const PATIENCE: u32 = 1000;

pub struct Rendering<'a> {
    /// In pixels.
    pub size: (u32, u32),
    pub viewpoint: Viewpoint,
    pub overlays: &'a [Overlay],
    pub has_panels: bool,
}

impl Rendering<'_> {
    /// Draws a frame for each of `times`, and hands them to `take` in order.
    pub fn render(
        &self,
        player: Player,
        times: &[crate::base::time::Time],
        mut take: impl FnMut(RgbImage) -> Result<()>,
    ) -> Result<()> {
        graphics::require_adapter()?;
        let player = Shared(Arc::new(Mutex::new(player)));
        let run = || {
            let (mut app, target) = self.start(player.clone());
            let stalled = || Error::new("the renderer failed: it gave no picture");
            player.lock().pause_at(times[0]);
            let mut quiet = 0;
            let is_whole = |_| {
                update(&mut app);
                let is_compiling =
                    app.sub_app(RenderApp).world().resource::<PipelineCache>().waiting_pipelines().next().is_some();
                quiet = if is_compiling { 0 } else { quiet + 1 };
                quiet == QUIET_FRAMES
            };
            (0..PATIENCE).position(is_whole).ok_or_else(stalled)?;

            // A frame comes back a few updates after it was asked for, so the next ones are asked for meanwhile.
            let (sender, receiver) = crossbeam_channel::unbounded();
            let mut arrived = BTreeMap::new();
            let mut taken = 0;
            for frame in 0..times.len() + PATIENCE as usize {
                if let Some(time) = times.get(frame) {
                    player.lock().pause_at(*time);
                    let sender = sender.clone();
                    let send =
                        move |captured: On<ScreenshotCaptured>| drop(sender.send((frame, captured.image.clone())));
                    app.world_mut().spawn(Screenshot(target.clone())).observe(send);
                }
                update(&mut app);
                arrived.extend(receiver.try_iter());
                while let Some(image) = arrived.remove(&taken) {
                    take(image.try_into_dynamic().map_err(|_| stalled())?.into_rgb8())?;
                    taken += 1;
                }
                if taken == times.len() {
                    return Ok(());
                }
            }
            Err(stalled())
        };
        graphics::guarded(run, false)
    }

    fn start(&self, player: Shared) -> (App, RenderTarget) {
        let mut app = App::new();
        let plugins = graphics::plugins()
            .set(WindowPlugin { primary_window: None, exit_condition: ExitCondition::DontExit, ..default() })
            .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() });
        app.add_plugins(plugins.disable::<WinitPlugin>().disable::<TerminalCtrlCHandlerPlugin>());
        add_viewer(&mut app, player, View::new(self.viewpoint, self.overlays, self.has_panels, false));

        let (width, height) = self.size;
        let handle = app.world_mut().resource_mut::<Assets<Image>>().add(Image::new_target_texture(
            width,
            height,
            TextureFormat::Rgba8UnormSrgb,
            None,
        ));
        // The layout is the same at every size. Without the panels there is room for larger text.
        let scale_factor = (Vec2::new(width as f32, height as f32) / DESIGN_SIZE).min_element()
            * if self.has_panels { 1.0 } else { 1.35 };
        let target = RenderTarget::Image(ImageRenderTarget { handle, scale_factor });
        app.world_mut().spawn((Camera2d, Msaa::Off, target.clone(), PrimaryEguiContext));
        app.finish();
        app.cleanup();
        (app, target)
    }
}

/// Draws a frame, and waits for the device to finish it.
fn update(app: &mut App) {
    app.update();
    // A device that fails here gives no picture, which the caller reports.
    let _ = app.world().resource::<RenderDevice>().wgpu_device().poll(PollType::wait_indefinitely());
}
