//! `cobotwin render`.

use std::path::PathBuf;

use super::exit::Exit;
use super::replay_options::{self, ReplayOptions};
use crate::base::source::{Error, Result};
use crate::base::time::Time;
use crate::replay::Player;

/// Write a picture or an animation of a scenario or a log, with no window or display
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin render use-case --at 8 --out cell.png")]
pub struct Arguments {
    #[command(flatten)]
    replay: ReplayOptions,
    /// A .png, a .gif, or a .mp4 (which needs ffmpeg)
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// The time of a picture [default: the first violation, or else the middle of the run]
    #[arg(long, value_name = "SECONDS", value_parser = super::options::seconds, conflicts_with_all = ["from", "to"])]
    at: Option<Time>,
    /// The start of an animation [default: that of the run]
    #[arg(long, value_name = "SECONDS", value_parser = super::options::seconds)]
    from: Option<Time>,
    /// The end of an animation [default: that of the run]
    #[arg(long, value_name = "SECONDS", value_parser = super::options::seconds)]
    to: Option<Time>,
    /// An animation's frames a second
    #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..=50))]
    fps: u32,
    /// In pixels
    #[arg(long, default_value = "1280x720", value_name = "WxH", value_parser = size)]
    size: (u32, u32),
    /// Leave out the panels and the timeline
    #[arg(long)]
    no_panels: bool,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

fn size(text: &str) -> Result<(u32, u32), &'static str> {
    let side = |text: &str| text.trim().parse().ok().filter(|pixels| (160..=4096).contains(pixels));
    let size = text.split_once(['x', 'X', '×']).and_then(|(width, height)| side(width).zip(side(height)));
    size.ok_or("expected a width and a height from 160 to 4096, such as 1280x720")
}

impl Arguments {
    #[cfg(not(feature = "viewer"))]
    pub fn execute(self, _json: bool) -> Result<Exit> {
        Err(replay_options::no_viewer("render"))
    }

    #[cfg(feature = "viewer")]
    pub fn execute(self, json: bool) -> Result<Exit> {
        use super::print;
        use crate::base::source::{Overwrite, require_vacant, write_file};
        use crate::viewer::{Encoder, Medium, Rendering};

        let medium = Medium::of(&self.out)?;
        let player = self.replay.load()?;
        let overwrite = Overwrite::if_forced(self.force);
        let times = if medium == Medium::Png { vec![self.still_time(&player)?] } else { self.frame_times(&player)? };
        // A picture is quick to make, and may turn out the same as the one that is there.
        require_vacant(&self.out, if medium == Medium::Png { Overwrite::Allow } else { overwrite })?;

        let mut encoder = Encoder::new(medium, self.size, self.fps)?;
        let progress = if times.len() > 1 {
            print::progress(times.len() as u64, "frames")
        } else {
            indicatif::ProgressBar::hidden()
        };
        let rendering = Rendering {
            size: self.size,
            viewpoint: self.replay.camera,
            overlays: &self.replay.show,
            has_panels: !self.no_panels,
        };
        let rendered = rendering.render(player, &times, |frame| {
            progress.inc(1);
            encoder.add(frame)
        });
        progress.finish_and_clear();
        write_file(&self.out, &rendered.and_then(|()| encoder.finish())?, overwrite)?;

        let file = self.out.display().to_string();
        let frames = times.len();
        let from = times[0];
        let to = times[frames - 1];
        if json {
            let (width, height) = self.size;
            print::json(
                &serde_json::json!({"file": file, "frames": frames, "from": from.seconds(), "to": to.seconds(), "width": width, "height": height}),
            )?;
        } else if medium == Medium::Png {
            print::text(format_args!("Picture at {from} s: {file}"))?;
        } else {
            print::text(format_args!("{frames} frames from {from} to {to} s: {file}"))?;
        }
        Ok(Exit::Held)
    }

    fn still_time(&self, player: &Player) -> Result<Time> {
        if self.from.is_some() || self.to.is_some() {
            return Err(Error::new("--from and --to are for animations")
                .with_help("give a picture's time with --at".to_owned()));
        }
        let first_mark = player.replays().iter().flat_map(|replay| replay.marks()).map(|(time, _)| time).min();
        let default = first_mark.unwrap_or(Time::from_nanos(player.duration().nanos() / 2));
        self.at.map_or(Ok(default), |time| replay_options::within(player, "--at", time))
    }

    fn frame_times(&self, player: &Player) -> Result<Vec<Time>> {
        if self.at.is_some() {
            return Err(Error::new("--at is for pictures")
                .with_help("give an animation's times with --from and --to".to_owned()));
        }
        let from = replay_options::within(player, "--from", self.from.unwrap_or_default())?;
        let to = replay_options::within(player, "--to", self.to.unwrap_or(player.duration()))?;
        if to < from {
            return Err(Error::new(format!("--to {to} is before --from {from}")));
        }
        let times =
            (0_u32..).map(|frame| from + Time::from_seconds(f64::from(frame) * player.speed / f64::from(self.fps)));
        Ok(times.take_while(|time| *time <= to).collect())
    }
}
