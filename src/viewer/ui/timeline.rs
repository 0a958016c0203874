//! The transport, and a timeline with a lane for each phase and the mode, and marks for violations.

use bevy_egui::egui::{self, Align2, Color32, FontId, Painter, Rangef, Rect, RichText, Sense, Stroke, Ui, pos2, vec2};

use super::theme;
use crate::base::expr::Variable;
use crate::base::number::round_step;
use crate::base::time::Time;
use crate::replay::{Player, Replay, SPEEDS};

const NAMES_WIDTH: f32 = 138.0;
const LANE_HEIGHT: f32 = 16.0;
/// Light enough for dark text, by a value's place in its type.
const FILLS: [Color32; 6] = [
    Color32::from_rgb(206, 184, 240),
    Color32::from_rgb(255, 190, 130),
    theme::HIGHLIGHT,
    Color32::from_rgb(150, 200, 250),
    Color32::from_rgb(255, 160, 150),
    Color32::from_rgb(190, 196, 204),
];

/// Turns times into places on the screen and back.
struct Axis {
    span: Rangef,
    seconds: f64,
}

impl Axis {
    fn x(&self, time: Time) -> f32 {
        egui::lerp(self.span, (time.seconds() / self.seconds) as f32)
    }

    fn time(&self, x: f32) -> Time {
        Time::from_seconds(f64::from((x - self.span.min) / self.span.span()) * self.seconds)
    }
}

pub fn show(ui: &mut Ui, player: &mut Player, is_interactive: bool) {
    if is_interactive {
        transport(ui, player);
    }
    let rows: usize = player.replays().iter().map(|replay| replay.controller_signals().count() + 1).sum();
    // Many factors get thinner lanes, so that the picture keeps its room.
    let height = LANE_HEIGHT.min(200.0 / rows as f32);
    let (rect, response) = ui.allocate_exact_size(
        vec2(ui.available_width(), height * rows as f32 + LANE_HEIGHT),
        Sense::CLICK | Sense::DRAG,
    );
    // A visit grows, so its axis keeps some room ahead.
    let seconds = if player.is_hands_on() {
        (player.duration().seconds() / 30.0).floor() * 30.0 + 30.0
    } else {
        player.duration().seconds().max(0.01)
    };
    let axis = Axis { span: Rangef::new(rect.left() + NAMES_WIDTH, rect.right() - 6.0), seconds };
    let painter = ui.painter().clone();
    let mut lanes =
        (0..).map(|row| Rect::from_min_size(rect.min + vec2(0.0, height * row as f32), vec2(rect.width(), height)));
    let mut clicked_mark = None;
    for (index, replay) in player.replays().iter().enumerate() {
        let Some(row) = lanes.next() else { break };
        let title = if player.replays().len() > 1 { player.controller_name(index) } else { "Violations" };
        name(&painter, row, title, theme::BLUE);
        clicked_mark = clicked_mark.or(marks(ui, row, &axis, replay));
        for (signal, row) in replay.controller_signals().zip(&mut lanes) {
            lane(&painter, row, &axis, replay, signal);
        }
    }

    let step = round_step(seconds / 12.0);
    for second in (0..).map(|tick| f64::from(tick) * step).take_while(|second| *second <= seconds - step / 4.0) {
        let at = pos2(axis.x(Time::from_seconds(second)), rect.bottom() - LANE_HEIGHT);
        painter.vline(at.x, at.y..=at.y + 4.0, (1.0, theme::MUTED));
        painter.text(
            at + vec2(2.0, 2.0),
            Align2::LEFT_TOP,
            format!("{} s", Time::from_seconds(second)),
            FontId::proportional(12.0),
            theme::MUTED,
        );
    }
    painter.text(
        rect.left_bottom(),
        Align2::LEFT_BOTTOM,
        format!("Time {:.2} s", player.time().seconds()),
        FontId::proportional(13.5),
        theme::INK,
    );
    painter.vline(axis.x(player.time()), rect.top()..=rect.bottom() - LANE_HEIGHT + 3.0, (2.0, theme::INK));

    // Letting go moves nothing: the axis may have changed in the same frame.
    let is_held = response.is_pointer_button_down_on()
        || ui.input(|input| input.pointer.any_pressed() || input.pointer.delta().x != 0.0);
    if let Some(time) = clicked_mark {
        player.pause_at(time);
    } else if let Some(pointer) = response.interact_pointer_pos().filter(|_| is_held) {
        player.seek(axis.time(pointer.x));
    }
}

fn transport(ui: &mut Ui, player: &mut Player) {
    ui.spacing_mut().interact_size.y = 20.0;
    ui.horizontal(|ui| {
        if ui
            .add_sized(
                [NAMES_WIDTH - 6.0, 20.0],
                egui::Button::new(if player.is_playing { "⏸ Pause" } else { "▶ Play" }),
            )
            .clicked()
        {
            player.toggle_playing();
        }
        if ui.button("⏮ Start").clicked() {
            player.seek(Time::ZERO);
        }
        for (text, ticks) in [("−1 tick", -1), ("+1 tick", 1)] {
            if ui.button(text).clicked() {
                player.step(ticks);
            }
        }
        if ui
            .add_enabled(
                player.replays().iter().any(|replay| !replay.marks().is_empty()),
                egui::Button::new("Next violation"),
            )
            .clicked()
        {
            player.next_mark();
        }
        ui.separator();
        ui.label(RichText::new("Speed").color(theme::MUTED));
        for speed in SPEEDS {
            ui.selectable_value(&mut player.speed, speed, format!("{speed}×"));
        }
    });
}

fn name(painter: &Painter, row: Rect, text: &str, colour: Color32) {
    let column = row.with_max_x(row.left() + NAMES_WIDTH - 4.0);
    painter.with_clip_rect(column).text(
        row.left_center(),
        Align2::LEFT_CENTER,
        text,
        FontId::proportional(12.5_f32.min(row.height())),
        colour,
    );
}

/// A bar for each stretch in which a signal has any value but its first, with the value in words where they fit.
fn lane(painter: &Painter, row: Rect, axis: &Axis, replay: &Replay, signal: Variable) {
    let captions = &replay.setup.scenario.captions;
    name(painter, row, captions.signal(signal.name), theme::MUTED);
    painter.hline(axis.span.min..=axis.x(replay.duration()), row.center().y, (1.0, theme::RULE));
    let changes = replay.trace.signals[signal.slot].changes();
    let ends = changes.iter().skip(1).map(|(time, _)| *time).chain([replay.duration()]);
    for ((start, value), end) in changes
        .iter()
        .zip(ends)
        .filter(|((start, value), end)| *value != 0.0 && *end - *start >= Time::from_nanos(replay.tick().nanos() / 2))
    {
        let bar =
            Rect::from_x_y_ranges(axis.x(*start)..=axis.x(end).max(axis.x(*start) + 2.0), row.y_range().shrink(1.0));
        painter.rect(
            bar,
            2.0,
            FILLS[(*value as usize - 1) % FILLS.len()],
            Stroke::new(0.5, theme::MUTED),
            egui::StrokeKind::Inside,
        );
        let value = signal.ty.show(*value).to_string();
        let plain = captions.value(signal.name, &value).unwrap_or(&value);
        let words = [plain, &value, &plain[..plain.ceil_char_boundary(1)]];
        let galleys = words.map(|text| {
            painter.layout_no_wrap(text.into(), FontId::proportional(12.0_f32.min(bar.height())), theme::INK)
        });
        if let Some(galley) = galleys.into_iter().find(|galley| galley.size().x + 2.0 < bar.width()) {
            painter.galley(bar.center() - galley.size() / 2.0, galley, theme::INK);
        }
    }
}

/// Returns the time of a mark that was clicked. Marks that would overlap are drawn as their first.
fn marks(ui: &mut Ui, row: Rect, axis: &Axis, replay: &Replay) -> Option<Time> {
    let marks = replay.marks();
    let mut clicked = None;
    if marks.is_empty() {
        ui.painter().text(
            pos2(axis.span.min + 6.0, row.center().y),
            Align2::LEFT_CENTER,
            "no violation",
            FontId::proportional(12.0),
            theme::GOOD,
        );
    }
    let mut rest = &marks[..];
    while let Some((time, _)) = rest.first() {
        let (group, later) = rest.split_at(rest.partition_point(|(other, _)| axis.x(*other) < axis.x(*time) + 12.0));
        let place = Rect::from_center_size(pos2(axis.x(*time), row.center().y), vec2(12.0, row.height()));
        ui.painter().text(place.center(), Align2::CENTER_CENTER, "✖", FontId::proportional(14.0), theme::BAD);
        let lines: Vec<_> = group.iter().map(|(time, what)| format!("{time} s: {what}")).collect();
        let response = ui.interact(place, ui.id().with((row.top() as i32, time.nanos())), Sense::CLICK);
        if response.on_hover_cursor(egui::CursorIcon::PointingHand).on_hover_text(lines.join("\n")).clicked() {
            clicked = Some(*time);
        }
        rest = later;
    }
    clicked
}
