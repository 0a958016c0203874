//! The choice of controller, run, camera and overlays.

use bevy_egui::egui::{self, ComboBox, DragValue};

use super::keys::{OVERLAYS, VIEWPOINTS};
use crate::controller::OnUnmodelled;
use crate::replay::Player;
use crate::viewer::orbit::Orbit;
use crate::viewer::state::View;

pub fn show(ui: &mut egui::Ui, player: &mut Player, view: &mut View) {
    ui.spacing_mut().interact_size.y = 20.0;
    ui.horizontal(|ui| {
        controllers(ui, player);
        ui.separator();
        run(ui, player);
        ui.separator();
        for (viewpoint, name, _) in VIEWPOINTS {
            if ui.selectable_label(view.orbit.viewpoint == viewpoint, name).clicked() {
                view.orbit = Orbit::new(viewpoint);
            }
        }
        ui.separator();
        let stays_open =
            egui::containers::menu::MenuConfig::new().close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside);
        egui::containers::menu::MenuButton::new("Overlays").config(stays_open).ui(ui, |ui| {
            for (overlay, name, _) in OVERLAYS {
                if ui.checkbox(&mut view.shows(overlay), name).changed() {
                    view.toggle(overlay);
                }
            }
        });
    });
}

fn controllers(ui: &mut egui::Ui, player: &mut Player) {
    let pick = |ui: &mut egui::Ui, player: &Player, replay: usize| {
        const ALONE: &str = "nothing";
        let mut picked = player.chosen(replay);
        ComboBox::from_id_salt(replay)
            .width(120.0)
            .truncate()
            .selected_text(picked.map_or(ALONE, |_| player.controller_name(replay)))
            .show_ui(ui, |ui| {
                if replay > 0 {
                    ui.selectable_value(&mut picked, None, ALONE);
                }
                for (index, choice) in player.choices.iter().enumerate() {
                    ui.selectable_value(&mut picked, Some(index), &choice.name);
                }
            });
        picked
    };
    ui.label("Controller");
    let first = pick(ui, player, 0);
    ui.label("beside");
    let second = pick(ui, player, 1);
    let mut fails_safe = player.replays()[0].setup.on_unmodelled == OnUnmodelled::Stop;
    let help = "Stop in a situation that the table was not made for. Without this, the controller holds its outputs, as in the paper.";
    let has_switched = ui.checkbox(&mut fails_safe, "Fail-safe").on_hover_text(help).changed();
    if let Some(choice) = first.filter(|_| has_switched || first != player.chosen(0)) {
        player
            .attempt(|player| player.choose(choice, if fails_safe { OnUnmodelled::Stop } else { OnUnmodelled::Hold }));
    } else if second != player.chosen(1) {
        player.attempt(|player| player.compare_with(second));
    }
}

fn run(ui: &mut egui::Ui, player: &mut Player) {
    let case = &player.replays()[0].case;
    let mut seed = case.seed;
    let mut index = case.index;
    let before = (seed, index);
    for (name, number) in [("Seed", &mut seed), ("Run", &mut index)] {
        ui.label(name);
        ui.add(DragValue::new(number).speed(0.1).update_while_editing(false));
    }
    if ui.button("Next run").clicked() {
        index = index.wrapping_add(1);
    }
    if (seed, index) != before {
        player.attempt(|player| player.draw(seed, index));
    }
    let mut is_hands_on = player.is_hands_on();
    if ui.checkbox(&mut is_hands_on, "Hands-on").on_hover_text("Take the operator's place").changed() {
        player.attempt(|player| player.set_hands_on(is_hands_on));
    }
}
