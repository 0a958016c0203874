//! The panels round the stages: toolbar, state, timeline and keys.

mod keys;
mod labels;
mod panel;
mod plot;
mod stage;
mod theme;
mod timeline;
mod toolbar;

use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiGlobalSettings, EguiPlugin, EguiPrimaryContextPass, egui};

use super::camera::Stage;
use super::state::{Shared, View};

/// The size, in points, that the layout is made for. In less room all of it shrinks.
pub const DESIGN_SIZE: Vec2 = Vec2::new(1280.0, 720.0);

pub(super) fn plugin(app: &mut App) {
    app.insert_resource(EguiGlobalSettings { auto_create_primary_context: false, ..default() })
        .add_plugins(EguiPlugin::default())
        .add_systems(EguiPrimaryContextPass, lay_out);
}

fn lay_out(
    mut contexts: EguiContexts,
    player: Res<Shared>,
    mut view: ResMut<View>,
    mut stages: Query<&mut Stage>,
    mut steering: Local<keys::Steering>,
    mut exit: MessageWriter<AppExit>,
) {
    // There is no context in the frame in which the window closes.
    let Ok(context) = contexts.ctx_mut() else { return };
    let player = &mut *player.lock();
    let view = &mut *view;
    let mut stages: Vec<_> = stages.iter_mut().collect();
    stages.sort_by_key(|stage| stage.index);
    theme::apply(context);
    if view.is_interactive {
        let room = context.viewport_rect().size() * context.zoom_factor();
        let zoom =
            ((Vec2::new(room.x, room.y) / DESIGN_SIZE).min_element().clamp(0.5, 3.0) * 20.0 + 0.01).floor() / 20.0;
        context.set_zoom_factor(zoom);
        if keys::handle(context, player, view, &stages[0].lens, &mut steering) == keys::Wish::Quit {
            exit.write(AppExit::Success);
        }
    }

    let builder = egui::UiBuilder::new().layer_id(egui::LayerId::background()).max_rect(context.viewport_rect());
    let mut screen = egui::Ui::new(context.clone(), "screen".into(), builder);
    if view.has_panels {
        let fixed = |panel: egui::Panel| panel.resizable(false).frame(theme::PANEL);
        if view.is_interactive {
            fixed(egui::Panel::top("toolbar")).show(&mut screen, |ui| toolbar::show(ui, player, view));
            fixed(egui::Panel::bottom("keys")).show(&mut screen, |ui| keys::show(ui, player));
        }
        let width = if player.replays().len() > 1 { 372.0 } else { 340.0 };
        fixed(egui::Panel::right("state")).exact_size(width).show(&mut screen, |ui| panel::show(ui, player));
        fixed(egui::Panel::bottom("timeline")).show(&mut screen, |ui| timeline::show(ui, player, view.is_interactive));
    }
    let room = screen.available_rect_before_wrap();
    let count = player.replays().len();
    let width = (room.width() - 2.0 * (count - 1) as f32) / count as f32;
    screen.painter().rect_filled(room, 0.0, theme::INK);
    for stage in &mut stages[..count] {
        let corner = room.min + egui::vec2(stage.index as f32 * (width + 2.0), 0.0);
        stage::show(
            &mut screen,
            egui::Rect::from_min_size(corner, egui::vec2(width, room.height())),
            player,
            view,
            stage,
        );
    }
}
