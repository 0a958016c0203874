//! What is on screen and when: one or two films of the same case, and a play head.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Film, Moment, Visit, save_log};
use crate::campaign::draw_case;
use crate::controller::OnUnmodelled;
use crate::source::{Error, FileKind, Opened, Overwrite, Result};
use crate::time::Time;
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
    films: Vec<Film>,
    /// Counts the changes of film, for whoever has built something from one.
    pub generation: u64,
    pub choices: Vec<Choice>,
    /// By film: its controller among `choices`.
    chosen: Vec<usize>,
    time: Time,
    pub is_playing: bool,
    pub speed: f64,
    /// A visitor is in control, and the films grow as they play.
    is_hands_on: bool,
    /// The log that the first film is the run of, as long as it is.
    pub replay_of: Option<PathBuf>,
    /// For the user's eyes.
    pub notices: Vec<String>,
    /// Where hands-on runs are logged, and the logs written so far.
    pub visits_folder: PathBuf,
    pub saved: Vec<PathBuf>,
}

impl Player {
    pub fn new(film: Film) -> Self {
        let built_in = FileKind::Controller
            .built_in()
            .map(|(name, _)| (name, Opened::built_in(FileKind::Controller, name)))
            .filter(|(_, table)| with_table(&film.setup, table.clone(), film.setup.on_unmodelled).is_ok());
        let choices = built_in.chain([(NO_CONTROLLER, None)]).map(|(name, table)| Choice { name: name.into(), table });
        let mut player = Self {
            films: Vec::new(),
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
        player.chosen = vec![player.offer(film.setup.library.get(FileKind::Controller).cloned())];
        player.films = vec![film];
        player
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

    pub fn films(&self) -> &[Film] {
        &self.films
    }

    /// Each film at the play head.
    pub fn moments(&self) -> impl Iterator<Item = Moment<'_>> {
        self.films.iter().map(|film| film.at(self.time))
    }

    /// The place among the choices of a film's controller.
    pub fn chosen(&self, film: usize) -> Option<usize> {
        self.chosen.get(film).copied()
    }

    pub fn controller_name(&self, film: usize) -> &str {
        &self.choices[self.chosen[film]].name
    }

    /// The time of the tick that is shown.
    pub fn time(&self) -> Time {
        let tick = self.films[0].tick();
        tick * (self.time.nanos() / tick.nanos()) as u32
    }

    pub fn duration(&self) -> Time {
        self.films.iter().map(Film::duration).max().unwrap_or_default()
    }

    pub fn seek(&mut self, time: Time) {
        self.time = time.clamp(Time::ZERO, self.duration());
    }

    /// Pauses, and goes on or back by whole ticks.
    pub fn step(&mut self, ticks: i64) {
        self.is_playing = false;
        self.move_to(self.time() + Time::from_nanos(self.films[0].tick().nanos() * ticks));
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
            self.is_playing = wanted < self.duration() + self.films[0].tick() * u32::from(self.is_hands_on);
        }
    }

    fn move_to(&mut self, time: Time) {
        if !self.is_hands_on {
            return self.seek(time);
        }
        self.films.iter_mut().for_each(|film| film.extend_to(time));
        // The part of a tick that is over the end is kept, or slow motion would never reach the next.
        self.time = time.clamp(Time::ZERO, self.duration() + self.films[0].tick() - Time::from_nanos(1));
    }

    /// Pauses at the next violation, going round to the first.
    pub fn next_mark(&mut self) {
        let marks: Vec<Time> = self.films.iter().flat_map(Film::marks).map(|(time, _)| time).collect();
        let later = marks.iter().filter(|time| **time >= self.time() + self.films[0].tick()).min();
        if let Some(time) = later.or(marks.iter().min()) {
            self.pause_at(*time);
        }
    }

    pub fn pause_at(&mut self, time: Time) {
        self.is_playing = false;
        self.seek(time);
    }

    /// Shows the first film under another controller, at the same time.
    pub fn choose(&mut self, choice: usize, on_unmodelled: OnUnmodelled) -> Result<()> {
        let chosen = [&[choice], &self.chosen[1..]].concat();
        self.reshoot(chosen, on_unmodelled, self.films[0].case.clone(), self.films[0].visit.clone())?;
        self.end_replay();
        Ok(())
    }

    /// Shows a second controller beside the first, on the same case; or none.
    pub fn compare_with(&mut self, choice: Option<usize>) -> Result<()> {
        let (first, chosen) = (&self.films[0], self.chosen[..1].iter().copied().chain(choice).collect());
        self.reshoot(chosen, first.setup.on_unmodelled, first.case.clone(), first.visit.clone())
    }

    /// Plays another run of the scenario from its start.
    pub fn draw(&mut self, seed: u64, index: u64) -> Result<()> {
        self.restart(draw_case(&self.films[0].setup.scenario, seed, index), false)
    }

    pub fn is_hands_on(&self) -> bool {
        self.is_hands_on
    }

    /// Starts a visit, or ends it and goes back to the script.
    pub fn set_hands_on(&mut self, is_hands_on: bool) -> Result<()> {
        if is_hands_on && self.films[0].setup.scenario.operators.is_empty() {
            return Err(Error::new("this scenario has no operator whose place you could take"));
        }
        self.restart(self.films[0].case.clone(), is_hands_on)
    }

    /// Gives the visitor a command. The past can't be changed, so this plays on from the end.
    pub fn command(&mut self, command: Command) {
        if self.is_hands_on {
            self.films.iter_mut().for_each(|film| film.command(command));
            (self.time, self.is_playing) = (self.time.max(self.duration()), true);
        }
    }

    fn restart(&mut self, case: Case, is_hands_on: bool) -> Result<()> {
        let kept = self.keep_visit()?;
        self.reshoot(self.chosen.clone(), self.films[0].setup.on_unmodelled, case, is_hands_on.then(Visit::default))?;
        (self.time, self.is_playing, self.is_hands_on) = (Time::ZERO, true, is_hands_on);
        self.end_replay();
        self.notices.extend(kept.map(|path| format!("Your run is logged as {}.", path.display())));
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

    /// Replaces the films, or on an error leaves all as it was.
    fn reshoot(
        &mut self,
        chosen: Vec<usize>,
        on_unmodelled: OnUnmodelled,
        case: Case,
        visit: Option<Visit>,
    ) -> Result<()> {
        let shoot = |choice: &usize| {
            let setup = with_table(&self.films[0].setup, self.choices[*choice].table.clone(), on_unmodelled)?;
            Film::shoot(Arc::new(setup), case.clone(), visit.clone())
        };
        self.films = chosen.iter().map(shoot).collect::<Result<_>>()?;
        (self.chosen, self.generation) = (chosen, self.generation + 1);
        self.seek(self.time);
        Ok(())
    }

    /// Logs the first film.
    pub fn save(&mut self, path: &Path, overwrite: Overwrite) -> Result<()> {
        let Film { setup, case, visit, log, .. } = &self.films[0];
        save_log(path, setup, case, visit.as_ref(), log, overwrite)?;
        self.saved.push(path.into());
        Ok(())
    }

    /// Logs a visit that is under way, under a new name. One in which the visitor did nothing isn't kept.
    pub fn keep_visit(&mut self) -> Result<Option<PathBuf>> {
        if !self.is_hands_on || self.films[0].visit.as_ref().is_none_or(|visit| visit.commands.is_empty()) {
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
    table.into_iter().for_each(|file| library.insert(file));
    // The library already holds the scenario, so it needs no name.
    Setup::load(library, "", Some(&reference), on_unmodelled)
}
