//! `cobotwin view`.

use std::path::PathBuf;

use super::exit::Exit;
use super::replay_options::{self, ReplayOptions};
use crate::base::source::Result;
use crate::base::time::Time;

/// Watch a scenario or a log in 3D, compare controllers, or take the operator's place
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin view use-case --case 7 --compare none")]
pub struct Arguments {
    #[command(flatten)]
    replay: ReplayOptions,
    /// Start paused at this time
    #[arg(long, value_name = "SECONDS", value_parser = super::options::seconds)]
    at: Option<Time>,
    /// Start in the first operator's place
    #[arg(long, conflicts_with = "at")]
    hands_on: bool,
    /// On closing, log the run that is shown here [default: only hands-on runs are logged, under results/]
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    /// Replace the log if it exists
    #[arg(long)]
    force: bool,
}

impl Arguments {
    #[cfg(not(feature = "viewer"))]
    pub fn execute(self, _json: bool) -> Result<Exit> {
        Err(replay_options::no_viewer("view"))
    }

    #[cfg(feature = "viewer")]
    pub fn execute(self, json: bool) -> Result<Exit> {
        use std::sync::{Arc, Mutex, PoisonError};

        use super::print;
        use crate::base::source::{Overwrite, require_vacant};

        let mut player = self.replay.load()?;
        let overwrite = Overwrite::if_forced(self.force);
        if let Some(time) = self.at {
            player.pause_at(replay_options::within(&player, "--at", time)?);
        }
        if self.hands_on {
            player.set_hands_on(true)?;
        }
        if let Some(path) = &self.log {
            require_vacant(path, overwrite)?;
        }

        let player = Arc::new(Mutex::new(player));
        let shown = crate::viewer::show(&player, self.replay.camera, &self.replay.show);
        let mut player = player.lock().unwrap_or_else(PoisonError::into_inner);
        // What a visitor did is kept even if the window failed.
        match &self.log {
            Some(path) if shown.is_ok() => player.save(path, overwrite)?,
            _ => drop(player.keep_visit()?),
        }
        if json && shown.is_ok() {
            let case = &player.replays()[0].case;
            let logs = player.saved.iter().map(|path| path.display().to_string());
            print::json(&serde_json::json!({
                "controller": player.controller_name(0),
                "seed": case.seed,
                "case": case.index,
                "time": player.time().seconds(),
                "logs": logs.collect::<Vec<_>>(),
            }))?;
        } else {
            for path in &player.saved {
                print::text(format_args!("Log: {}", path.display()))?;
            }
        }
        shown.map(|()| Exit::Held)
    }
}
