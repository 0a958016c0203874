//! What is on screen and when: one or two replays of the same case, and a play head.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Moment, Replay, Visit, save_log};
use crate::base::source::{Error, FileKind, Opened, Overwrite, Result};
use crate::base::time::Time;
use crate::campaign::draw_case;
use crate::controller::OnUnmodelled;
use crate::twin::{Case, Command, NO_CONTROLLER, Setup};

/// The steps of the playback speed.
pub const SPEEDS: [f64; 7] = [0.1, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0];

/// A controller that can be chosen.
#[derive(Clone)]
pub struct Choice {
    pub name: String,
    table: Option<Opened>,
}

pub struct Player {
    replays: Vec<Replay>,
    /// Counts the changes of replay, for whoever has built something from one.
    pub generation: u64,
    pub choices: Vec<Choice>,
    /// By replay: its controller among `choices`.
    chosen: Vec<usize>,
    time: Time,
    pub is_playing: bool,
    pub speed: f64,
    /// A visitor is in control, and the replays grow as they play.
    is_hands_on: bool,
    /// The log that the first replay is the run of, as long as it is.
    pub replay_of: Option<PathBuf>,
    /// For the user's eyes.
    pub notices: Vec<String>,
    /// Where hands-on runs are logged, and the logs written so far.
    pub visits_folder: PathBuf,
    pub saved: Vec<PathBuf>,
}

impl Player {
    pub fn new(replay: Replay) -> Self {
        let built_in = FileKind::Controller
            .built_in()
            .map(|(name, _)| (name, Opened::built_in(FileKind::Controller, name)))
            .filter(|(_, table)| with_table(&replay.setup, table.clone(), replay.setup.on_unmodelled).is_ok());
        let choices = built_in.chain([(NO_CONTROLLER, None)]).map(|(name, table)| Choice { name: name.into(), table });
        let mut player = Self {
            replays: Vec::new(),
            generation: 0,
            choices: choices.collect(),
            chosen: Vec::new(),
            time: Time::ZERO,
            is_playing: true,
            speed: 1.0,
            is_hands_on: false,
            replay_of: None,
            notices: Vec::new(),
            visits_folder: "results".into(),
            saved: Vec::new(),
        };
        player.chosen = vec![player.offer(replay.setup.library.get(FileKind::Controller).cloned())];
        player.replays = vec![replay];
        player
    }

    /// Does something that can fail, and shows the user why if it does.
    pub fn attempt(&mut self, change: impl FnOnce(&mut Self) -> Result<()>) {
        if let Err(error) = change(self) {
            self.notices = vec![error.to_string()];
        }
    }

    /// Adds a table to the choices, unless it is among them, and returns its place there.
    pub fn offer(&mut self, table: Option<Opened>) -> usize {
        let text = |table: &Option<Opened>| table.as_ref().map(|file| file.source.sha256());
        self.choices.iter().position(|choice| text(&choice.table) == text(&table)).unwrap_or_else(|| {
            let path = PathBuf::from(table.as_ref().map(|file| file.origin.argument()).unwrap_or_default());
            let mut name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            if self.choices.iter().any(|choice| choice.name == name) {
                name += " (other)";
            }
            self.choices.push(Choice { name, table });
            self.choices.len() - 1
        })
    }

    pub fn replays(&self) -> &[Replay] {
        &self.replays
    }

    /// Each replay at the play head.
    pub fn moments(&self) -> impl Iterator<Item = Moment<'_>> {
        self.replays.iter().map(|replay| replay.at(self.time))
    }

    /// The place among the choices of a replay's controller.
    pub fn chosen(&self, replay: usize) -> Option<usize> {
        self.chosen.get(replay).copied()
    }

    pub fn controller_name(&self, replay: usize) -> &str {
        &self.choices[self.chosen[replay]].name
    }

    /// The time of the tick that is shown.
    pub fn time(&self) -> Time {
        let tick = self.replays[0].tick();
        tick * (self.time.nanos() / tick.nanos()) as u32
    }

    pub fn duration(&self) -> Time {
        self.replays.iter().map(Replay::duration).max().unwrap_or_default()
    }

    pub fn seek(&mut self, time: Time) {
        self.time = time.clamp(Time::ZERO, self.duration());
    }

    /// Pauses, and goes on or back by whole ticks.
    pub fn step(&mut self, ticks: i64) {
        self.is_playing = false;
        self.move_to(self.time() + Time::from_nanos(self.replays[0].tick().nanos() * ticks));
    }

    /// At the end of a finished run, playing starts over.
    pub fn toggle_playing(&mut self) {
        self.is_playing = !self.is_playing;
        if self.is_playing && !self.is_hands_on && self.time >= self.duration() {
            self.time = Time::ZERO;
        }
    }

    /// One step up or down [`SPEEDS`].
    pub fn change_speed(&mut self, is_faster: bool) {
        let next = if is_faster {
            SPEEDS.iter().find(|speed| **speed > self.speed)
        } else {
            SPEEDS.iter().rfind(|speed| **speed < self.speed)
        };
        self.speed = *next.unwrap_or(&self.speed);
    }

    /// Lets `seconds` of the wall clock pass.
    pub fn advance(&mut self, seconds: f64) {
        if self.is_playing {
            let wanted = self.time + Time::from_seconds(seconds * self.speed);
            self.move_to(wanted);
            self.is_playing = wanted < self.duration() + self.replays[0].tick() * u32::from(self.is_hands_on);
        }
    }

    fn move_to(&mut self, time: Time) {
        if !self.is_hands_on {
            return self.seek(time);
        }
        for replay in &mut self.replays {
            replay.extend_to(time);
        }
        // The part of a tick that is over the end is kept, or slow motion would never reach the next.
        self.time = time.clamp(Time::ZERO, self.duration() + self.replays[0].tick() - Time::from_nanos(1));
    }

    /// Pauses at the next violation, going round to the first.
    pub fn next_mark(&mut self) {
        let marks: Vec<Time> = self.replays.iter().flat_map(Replay::marks).map(|(time, _)| time).collect();
        let later = marks.iter().filter(|time| **time >= self.time() + self.replays[0].tick()).min();
        if let Some(time) = later.or(marks.iter().min()) {
            self.pause_at(*time);
        }
    }

    pub fn pause_at(&mut self, time: Time) {
        self.is_playing = false;
        self.seek(time);
    }

    /// Shows the first replay under another controller, at the same time.
    pub fn choose(&mut self, choice: usize, on_unmodelled: OnUnmodelled) -> Result<()> {
        let chosen = [&[choice], &self.chosen[1..]].concat();
        self.simulate_again(chosen, on_unmodelled, self.replays[0].case.clone(), self.replays[0].visit.clone())?;
        self.end_replay();
        Ok(())
    }

    /// Shows a second controller beside the first, on the same case; or none.
    pub fn compare_with(&mut self, choice: Option<usize>) -> Result<()> {
        let first = &self.replays[0];
        let chosen = self.chosen[..1].iter().copied().chain(choice).collect();
        self.simulate_again(chosen, first.setup.on_unmodelled, first.case.clone(), first.visit.clone())
    }

    /// Plays another run of the scenario from its start.
    pub fn draw(&mut self, seed: u64, index: u64) -> Result<()> {
        self.restart(draw_case(&self.replays[0].setup.scenario, seed, index), false)
    }

    pub fn is_hands_on(&self) -> bool {
        self.is_hands_on
    }

    /// Starts a visit, or ends it and goes back to the script.
    pub fn set_hands_on(&mut self, is_hands_on: bool) -> Result<()> {
        if is_hands_on && self.replays[0].setup.scenario.operators.is_empty() {
            return Err(Error::new("this scenario has no operator whose place you could take"));
        }
        self.restart(self.replays[0].case.clone(), is_hands_on)
    }

    /// Gives the visitor a command. The past can't be changed, so this plays on from the end.
    pub fn command(&mut self, command: Command) {
        if self.is_hands_on {
            for replay in &mut self.replays {
                replay.command(command);
            }
            self.time = self.time.max(self.duration());
            self.is_playing = true;
        }
    }

    fn restart(&mut self, case: Case, is_hands_on: bool) -> Result<()> {
        let kept = self.keep_visit()?;
        self.simulate_again(
            self.chosen.clone(),
            self.replays[0].setup.on_unmodelled,
            case,
            is_hands_on.then(Visit::default),
        )?;
        self.time = Time::ZERO;
        self.is_playing = true;
        self.is_hands_on = is_hands_on;
        self.end_replay();
        if let Some(path) = kept {
            self.notices.push(format!("Your run is logged as {}.", path.display()));
        }
        Ok(())
    }

    fn end_replay(&mut self) {
        if self.replay_of.take().is_some() && !self.notices.is_empty() {
            self.notices =
                vec!["This is no longer the logged run, but it still uses the files as they were then.".into()];
        } else {
            self.notices.clear();
        }
    }

    /// Replaces the replays, or on an error leaves all as it was.
    fn simulate_again(
        &mut self,
        chosen: Vec<usize>,
        on_unmodelled: OnUnmodelled,
        case: Case,
        visit: Option<Visit>,
    ) -> Result<()> {
        let simulate = |choice: &usize| {
            let setup = with_table(&self.replays[0].setup, self.choices[*choice].table.clone(), on_unmodelled)?;
            Replay::simulate(Arc::new(setup), case.clone(), visit.clone())
        };
        self.replays = chosen.iter().map(simulate).collect::<Result<_>>()?;
        self.chosen = chosen;
        self.generation += 1;
        self.seek(self.time);
        Ok(())
    }

    /// Logs the first replay.
    pub fn save(&mut self, path: &Path, overwrite: Overwrite) -> Result<()> {
        let Replay { setup, case, visit, log, .. } = &self.replays[0];
        save_log(path, setup, case, visit.as_ref(), log, overwrite)?;
        self.saved.push(path.into());
        Ok(())
    }

    /// Logs a visit that is under way, under a new name. One in which the visitor did nothing isn't kept.
    pub fn keep_visit(&mut self) -> Result<Option<PathBuf>> {
        if !self.is_hands_on || self.replays[0].visit.as_ref().is_none_or(|visit| visit.commands.is_empty()) {
            return Ok(None);
        }
        let names = (1..u32::MAX).map(|number| self.visits_folder.join(format!("hands-on-{number}.csv")));
        let path = names.into_iter().find(|path| !path.exists()).unwrap_or_default();
        self.save(&path, Overwrite::Refuse)?;
        Ok(Some(path))
    }
}

/// The same scenario under another table, or under none. It is an error if the table doesn't fit the cell.
fn with_table(setup: &Setup, table: Option<Opened>, on_unmodelled: OnUnmodelled) -> Result<Setup> {
    let mut library = setup.library.clone();
    library.remove(FileKind::Controller);
    let reference = table.as_ref().map_or(NO_CONTROLLER.into(), |file| file.origin.argument());
    if let Some(file) = table {
        library.add(file);
    }
    // The library already holds the scenario, so it needs no name.
    Setup::load(library, "", Some(&reference), on_unmodelled)
}
