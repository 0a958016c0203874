//! One stage's picture, with its title, notices and caption, and what the mouse does on it.

use bevy::math::{UVec2, Vec2};
use bevy_egui::egui::{self, Color32, FontId, Pos2, Rect, Sense, pos2, vec2};

use super::{labels, theme};
use crate::replay::Player;
use crate::scenario::{Caption, Tone};
use crate::twin::{Command, NO_CONTROLLER};
use crate::viewer::camera::Stage;
use crate::viewer::state::View;

const CAPTION_HEIGHT: f32 = 40.0;

pub fn show(ui: &mut egui::Ui, mut rect: Rect, player: &mut Player, view: &mut View, stage: &mut Stage) {
    if !player.replays()[0].setup.scenario.captions.lines.is_empty() {
        let band;
        (rect, band) = rect.split_top_bottom_at_y(rect.bottom() - CAPTION_HEIGHT);
        caption(&ui.painter_at(band), player.moments().nth(stage.index).and_then(|moment| moment.caption()));
    }
    let pixels = rect.size() * ui.pixels_per_point();
    stage.size = Vec2::new(pixels.x, pixels.y).round().as_uvec2().clamp(UVec2::ONE, UVec2::splat(8192));
    let painter = ui.painter_at(rect);
    painter.image(stage.texture, rect, Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)), Color32::WHITE);
    follow_mouse(ui, rect, player, view, stage);

    let Some(moment) = player.moments().nth(stage.index) else { return };
    let banner = |corner: Pos2, text: String, size: f32, (fill, ink): (Color32, Color32)| {
        let galley = painter.layout(text, FontId::proportional(size), ink, rect.width() - 44.0);
        let plate = Rect::from_min_size(corner, galley.size() + vec2(20.0, size * 0.6));
        painter.rect_filled(plate, 5.0, fill);
        painter.galley(plate.center() - galley.size() / 2.0, galley, ink);
        plate
    };
    let name = player.controller_name(stage.index);
    let mut title = if name == NO_CONTROLLER { "No safety controller".into() } else { format!("Controller: {name}") };
    if !view.has_panels {
        title += &format!("  ·  {:.1} s", player.time().seconds());
    }
    let mut taken = vec![banner(rect.min + vec2(8.0, 8.0), title, 14.0, (theme::PAPER, theme::INK))];
    for notice in player.notices.iter().filter(|_| stage.index == 0) {
        let below = taken[taken.len() - 1].left_bottom() + vec2(0.0, 4.0);
        taken.push(banner(below, format!("ℹ  {notice}"), 13.5, (theme::BLUE, Color32::WHITE)));
    }
    labels::show(&painter, &moment, view, &stage.lens, taken);
}

/// In a band of its own, so that it hides nothing. Long text is set smaller.
fn caption(painter: &egui::Painter, caption: Option<&Caption>) {
    let band = painter.clip_rect();
    let (fill, ink, sign) = theme::tone(caption.map_or(Tone::Calm, |caption| caption.tone));
    painter.rect_filled(band, 0.0, fill);
    let text = format!("{sign}{}", caption.map_or("", |caption| &caption.text));
    let set = |size: f32| painter.layout(text.clone(), FontId::proportional(size), ink, band.width() - 20.0);
    let galley = [21.0, 18.0, 15.5]
        .into_iter()
        .map(set)
        .find(|galley| galley.size().y < band.height() - 2.0)
        .unwrap_or_else(|| set(12.0));
    painter.galley(band.center() - galley.size() / 2.0, galley, ink);
}

fn follow_mouse(ui: &mut egui::Ui, rect: Rect, player: &mut Player, view: &mut View, stage: &Stage) {
    let response = ui.interact(rect, ui.id().with(("stage", stage.index)), Sense::CLICK | Sense::DRAG);
    let drag = Vec2::new(response.drag_delta().x, response.drag_delta().y);
    if response.dragged_by(egui::PointerButton::Primary) && !ui.input(|input| input.modifiers.shift) {
        view.orbit.turn(drag);
    } else {
        view.orbit.pan(drag / rect.height(), &stage.lens);
    }
    if response.hovered() {
        view.orbit.zoom(ui.input(|input| (input.smooth_scroll_delta.y * 0.003).exp() * input.zoom_delta()));
    }
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.clicked()) {
        let place = (pointer - rect.min) / rect.size();
        if let Some(point) = stage.lens.floor_at(Vec2::new(place.x, place.y)) {
            player.command(Command::Go(point.as_dvec2().into()));
        }
    }
}
