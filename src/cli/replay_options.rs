//! The arguments that say what to show, which `view` and `render` share.

use std::path::Path;
use std::sync::Arc;

use super::options::{DEFAULT_SCENARIO, DEFAULT_SEED};
use super::print;
use crate::base::source::{Error, FileKind, Library, Result};
use crate::base::time::Time;
use crate::campaign::draw_case;
use crate::controller::OnUnmodelled;
use crate::replay::{Overlay, Player, Replay, SPEEDS, Viewpoint, is_log, open_log};
use crate::twin::{NO_CONTROLLER, Setup};

#[derive(clap::Args)]
pub struct ReplayOptions {
    /// A scenario (a file or a built-in name), or a log that `run`, `campaign` or `view` kept
    #[arg(default_value = DEFAULT_SCENARIO, value_name = "SCENARIO|LOG")]
    scenario_or_log: String,
    /// A table file, a built-in name, or `none` [default: the scenario's]
    #[arg(long, value_name = "TABLE")]
    controller: Option<String>,
    /// What the controller does outside its table's envelope [default: stop]
    #[arg(long, value_enum, value_name = "ACTION")]
    on_unmodelled: Option<OnUnmodelled>,
    /// The campaign's seed [default: 1]
    #[arg(long)]
    seed: Option<u64>,
    /// Which run of that campaign, from 0 [default: 0]
    #[arg(long, value_name = "K")]
    case: Option<u64>,
    /// A second controller, shown beside the first on the same run
    #[arg(long, value_name = "TABLE")]
    compare: Option<String>,
    /// Where to look from
    #[arg(long, value_enum, default_value_t)]
    pub camera: Viewpoint,
    /// What to draw over the cell; with no value, nothing
    #[arg(long, value_enum, value_delimiter = ',', num_args = 0..=1, default_value = "names,beams,scanner", value_name = "A,B")]
    pub show: Vec<Overlay>,
    /// The playback speed, from 0.1 to 10
    #[arg(long, default_value_t = 1.0, value_parser = speed)]
    speed: f64,
}

fn speed(text: &str) -> Result<f64, String> {
    let range = SPEEDS[0]..=SPEEDS[SPEEDS.len() - 1];
    text.parse()
        .ok()
        .filter(|speed| range.contains(speed))
        .ok_or_else(|| format!("expected {} to {}", range.start(), range.end()))
}

/// Refuses a time that the run doesn't have.
pub fn within(player: &Player, flag: &str, time: Time) -> Result<Time> {
    if time > player.duration() {
        return Err(Error::new(format!("{flag} {time} is after the end of the run, at {} s", player.duration())));
    }
    Ok(time)
}

/// What a build without the viewer says.
#[cfg(not(feature = "viewer"))]
pub fn no_viewer(command: &str) -> Error {
    let help = format!(
        "in the source folder run `cargo {command}`, or install with `cargo install --path . --features viewer`"
    );
    Error::new(format!("`{command}` needs the viewer, which this build leaves out")).with_help(help)
}

impl ReplayOptions {
    pub fn load(&self) -> Result<Player> {
        let mut player = if is_log(&self.scenario_or_log) { self.replay()? } else { self.live()? };
        player.speed = self.speed;
        if let Some(reference) = &self.compare {
            let table = (reference != NO_CONTROLLER).then(|| Library::default().open(FileKind::Controller, reference));
            let choice = player.offer(table.transpose()?);
            player.compare_with(Some(choice))?;
        }
        Ok(player)
    }

    fn live(&self) -> Result<Player> {
        let setup = Setup::load(
            Library::default(),
            &self.scenario_or_log,
            self.controller.as_deref(),
            self.on_unmodelled.unwrap_or_default(),
        )?;
        let case = draw_case(&setup.scenario, self.seed.unwrap_or(DEFAULT_SEED), self.case.unwrap_or(0));
        Ok(Player::new(Replay::simulate(Arc::new(setup), case, None)?))
    }

    fn replay(&self) -> Result<Player> {
        if self.controller.is_some() || self.on_unmodelled.is_some() || self.seed.is_some() || self.case.is_some() {
            let help = "use --compare to see another controller on the same run".to_owned();
            return Err(Error::new("a log has its own controller, seed and case").with_help(help));
        }
        let (replay, notices) = open_log(Path::new(&self.scenario_or_log))?;
        for notice in &notices {
            print::warning(notice);
        }
        let mut player = Player::new(replay);
        player.replay_of = Some(self.scenario_or_log.as_str().into());
        player.notices = notices;
        Ok(player)
    }
}
