//! Colours and type. Every state also has a word or a shape, so none rests on its colour.

use bevy_egui::egui::{self, Color32, FontId, Margin, TextStyle};

use crate::scenario::Tone;

pub const PAPER: Color32 = Color32::from_rgb(247, 248, 250);
pub const INK: Color32 = Color32::from_rgb(18, 24, 33);
pub const MUTED: Color32 = Color32::from_rgb(78, 88, 102);
pub const RULE: Color32 = Color32::from_rgb(214, 219, 226);
pub const GOOD: Color32 = Color32::from_rgb(10, 110, 60);
pub const BAD: Color32 = Color32::from_rgb(190, 22, 22);
pub const BLUE: Color32 = Color32::from_rgb(20, 90, 190);
pub const HIGHLIGHT: Color32 = Color32::from_rgb(255, 214, 102);

pub const PANEL: egui::Frame = egui::Frame { fill: PAPER, inner_margin: Margin::symmetric(10, 4), ..egui::Frame::NONE };

pub fn apply(context: &egui::Context) {
    context.set_theme(egui::Theme::Light);
    context.all_styles_mut(|style| {
        for (text, size) in [(TextStyle::Small, 12.0), (TextStyle::Body, 13.5), (TextStyle::Button, 13.5)] {
            style.text_styles.insert(text, FontId::proportional(size));
        }
        // egui's own font is a light one. This thickens it enough for a projector.
        style.visuals.text_options.color_transfer_function = egui::epaint::FontColorTransferFunction::Gamma(0.5);
        style.visuals.override_text_color = Some(INK);
        style.spacing.item_spacing = egui::vec2(6.0, 2.0);
        style.spacing.interact_size.y = 16.0;
        style.interaction.selectable_labels = false;
        style.animation_time = 0.0;
    });
}

/// A caption's fill, its text's colour, and the sign before it.
pub fn tone(tone: Tone) -> (Color32, Color32, &'static str) {
    match tone {
        Tone::Calm => (INK, Color32::WHITE, ""),
        Tone::Caution => (HIGHLIGHT, INK, "⚠  "),
        Tone::Alarm => (BAD, Color32::WHITE, "✖  "),
    }
}
