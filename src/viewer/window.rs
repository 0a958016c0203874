//! The viewer in a window.

use std::sync::{Arc, Mutex};

use bevy::prelude::*;
use bevy::window::{PrimaryWindow, WindowResizeConstraints};
use bevy_egui::PrimaryEguiContext;

use super::app::add_viewer;
use super::graphics;
use super::state::{Shared, View};
use crate::base::source::{Error, Result};
use crate::replay::{Overlay, Player, Viewpoint};

/// A frame that took longer than this, in seconds, moves the play head no further.
const LONGEST_FRAME: f64 = 0.5;

/// Shows the player until the window is closed.
pub fn show(player: &Arc<Mutex<Player>>, viewpoint: Viewpoint, overlays: &[Overlay]) -> Result<()> {
    if cfg!(all(unix, not(target_os = "macos"))) && std::env::var_os("DISPLAY").is_none_or(|display| display.is_empty())
    {
        return Err(
            Error::new("there is no display: DISPLAY is not set").with_help(graphics::INSTALL_DISPLAY.to_owned())
        );
    }
    graphics::require_adapter()?;
    let run = || {
        let window = Window {
            title: "cobotwin".into(),
            resolution: (1280, 720).into(),
            resize_constraints: WindowResizeConstraints { min_width: 640.0, min_height: 360.0, ..default() },
            ..default()
        };
        let mut app = App::new();
        app.add_plugins(graphics::plugins().set(WindowPlugin { primary_window: Some(window), ..default() }));
        add_viewer(&mut app, Shared(player.clone()), View::new(viewpoint, overlays, true, true));
        app.world_mut().spawn((Camera2d, Msaa::Off, PrimaryEguiContext));
        match app.add_systems(PreUpdate, (play, entitle).chain()).run() {
            // 130 is Ctrl-C, which closes the window like any other way.
            AppExit::Error(code) if code.get() != 130 => {
                Err(Error::new("the window failed: the graphics device was lost"))
            }
            _ => Ok(()),
        }
    };
    graphics::guarded(run, true)
}

fn play(player: Res<Shared>, time: Res<Time<Real>>) {
    player.lock().advance(time.delta_secs_f64().min(LONGEST_FRAME));
}

/// The title says what is shown, for a task bar or a screen reader.
fn entitle(player: Res<Shared>, mut window: Single<&mut Window, With<PrimaryWindow>>) {
    let player = player.lock();
    let controllers: Vec<_> = (0..player.replays().len()).map(|replay| player.controller_name(replay)).collect();
    let state = if player.is_playing {
        format!("playing at {:.0} s", player.time().seconds().floor())
    } else {
        format!("paused at {} s", player.time())
    };
    let hands_on = if player.is_hands_on() { ", hands-on" } else { "" };
    let title = format!(
        "cobotwin: {}, {}{hands_on}, {state}",
        player.replays()[0].setup.scenario.name,
        controllers.join(" beside ")
    );
    // A title is passed on as a C string.
    let title = title.replace(char::is_control, " ");
    if window.title != title {
        window.title = title;
    }
}
