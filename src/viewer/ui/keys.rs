//! The keyboard, and its list on screen.

use bevy::math::Vec2;
use bevy_egui::egui::{self, Key, RichText};

use super::theme;
use crate::base::time::Time;
use crate::cell::Task;
use crate::replay::{Overlay, Player, Viewpoint};
use crate::twin::{Command, NO_CONTROLLER, VISITOR};
use crate::viewer::orbit::{Lens, Orbit};
use crate::viewer::state::View;

pub const VIEWPOINTS: [(Viewpoint, &str, Key); 3] = [
    (Viewpoint::Front, "Front", Key::Num1),
    (Viewpoint::Top, "Top", Key::Num2),
    (Viewpoint::Eye, "Operator's eye", Key::Num3),
];

pub const OVERLAYS: [(Overlay, &str, Key); 6] = [
    (Overlay::Names, "Names", Key::Num4),
    (Overlay::Beams, "Beams", Key::Num5),
    (Overlay::Scanner, "Scanner", Key::Num6),
    (Overlay::Separation, "Separation", Key::Num7),
    (Overlay::Colliders, "Colliders", Key::Num8),
    (Overlay::Paths, "Paths", Key::Num9),
];

const PLAYBACK_HELP: &str = "Space play/pause · Left/Right tick, with Shift second · Home/End · Up/Down speed · N next violation · \
                             C controller · V side by side · H hands-on · 1-3 camera · 4-9 overlays · Q quit";
const MOUSE_HELP: &str = "Drag to orbit · right-drag or Shift-drag to pan · wheel to zoom";
const HANDS_ON_HELP: &str = "You are the operator: W A S D or a click on the floor to walk · R reach or withdraw · L load a part · U unload one";

#[derive(PartialEq, Eq)]
pub enum Wish {
    Stay,
    Quit,
}

/// The way that the held walking keys point, with y up the picture.
#[derive(Default)]
pub struct Steering(Vec2);

pub fn show(ui: &mut egui::Ui, player: &Player) {
    ui.label(RichText::new(PLAYBACK_HELP).small().color(theme::MUTED));
    ui.horizontal(|ui| {
        ui.label(RichText::new(MOUSE_HELP).small().color(theme::MUTED));
        if player.is_hands_on() {
            ui.label(RichText::new(HANDS_ON_HELP).small().background_color(theme::HIGHLIGHT));
        }
    });
}

pub fn handle(
    context: &egui::Context,
    player: &mut Player,
    view: &mut View,
    lens: &Lens,
    steering: &mut Steering,
) -> Wish {
    if context.text_edit_focused() {
        return Wish::Stay;
    }
    let mut presses = Vec::new();
    // The keys are taken from egui, or the space bar would also press whichever button was clicked last.
    context.input_mut(|input| {
        input.events.retain(|event| match event {
            egui::Event::Key { key, pressed: true, modifiers, .. } if !modifiers.any() || modifiers.shift_only() => {
                presses.push((*key, modifiers.shift));
                matches!(key, Key::Tab | Key::Enter | Key::Escape)
            }
            _ => true,
        });
    });
    for (key, is_shifted) in presses {
        let stride = if is_shifted { Time::from_seconds(1.0).nanos() / player.replays()[0].tick().nanos() } else { 1 };
        match key {
            Key::Q => return Wish::Quit,
            Key::Space => player.toggle_playing(),
            Key::ArrowRight => player.step(stride),
            Key::ArrowLeft => player.step(-stride),
            Key::Home => player.seek(Time::ZERO),
            Key::End => player.seek(player.duration()),
            Key::ArrowUp | Key::Plus | Key::Equals => player.change_speed(true),
            Key::ArrowDown | Key::Minus => player.change_speed(false),
            Key::N => player.next_mark(),
            Key::C => player.attempt(|player| {
                let next = player.chosen(0).map_or(0, |chosen| (chosen + 1) % player.choices.len());
                player.choose(next, player.replays()[0].setup.on_unmodelled)
            }),
            Key::V => player.attempt(|player| {
                let unprotected = player.choices.iter().position(|choice| choice.name == NO_CONTROLLER);
                let other = if player.chosen(0) == unprotected { Some(0) } else { unprotected };
                player.compare_with(other.filter(|_| player.chosen(1).is_none()))
            }),
            Key::H => player.attempt(|player| player.set_hands_on(!player.is_hands_on())),
            Key::R | Key::L | Key::U => {
                if let Some(command) = station_command(player, key) {
                    player.command(command);
                }
            }
            _ => {
                if let Some((viewpoint, ..)) = VIEWPOINTS.into_iter().find(|(_, _, shortcut)| *shortcut == key) {
                    view.orbit = Orbit::new(viewpoint);
                }
                if let Some((overlay, ..)) = OVERLAYS.into_iter().find(|(_, _, shortcut)| *shortcut == key) {
                    view.toggle(overlay);
                }
            }
        }
    }

    let held = |key| f32::from(context.input(|input| input.key_down(key)));
    let way = Vec2::new(held(Key::D) - held(Key::A), held(Key::W) - held(Key::S));
    if way != steering.0 {
        steering.0 = way;
        player.command(if way == Vec2::ZERO {
            Command::Halt
        } else {
            Command::Steer((lens.heading() + Vec2::Y.angle_to(way)).into())
        });
    }
    Wish::Stay
}

/// Reaching is for the nearest station; loading and unloading are for the first that a program takes from and puts to.
fn station_command(player: &Player, key: Key) -> Option<Command> {
    let replay = &player.replays()[0];
    let cell = &replay.setup.scenario.cell;
    let posture = replay.snapshots.last()?.people.get(VISITOR)?.posture;
    let distance = |station: &usize| cell.stations.hand_target(*station).truncate().distance(posture.position);
    let mut steps = cell.robots.iter().flat_map(|robot| &robot.program.steps);
    match key {
        Key::R if posture.reach.is_some() => Some(Command::Withdraw),
        Key::R => (0..cell.stations.count()).min_by(|a, b| distance(a).total_cmp(&distance(b))).map(Command::Reach),
        _ => steps.find_map(|step| match (key, &step.task) {
            (Key::L, Task::Grip { station, .. }) => Some(Command::Load(*station)),
            (Key::U, Task::Release { station, .. }) => Some(Command::Unload(*station)),
            _ => None,
        }),
    }
}
