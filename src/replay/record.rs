//! The record beside a log: a copy of all that the run was made from, and its poses, so that it plays anywhere.
//!
//! A replay simulates the run again from the record. If that gives another log, as it may on another platform or in a
//! later version, the recorded poses are shown, provided that the log and the record still belong together.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::logged::{canonical_text, first_difference, in_channels_of};
use super::poses::Poses;
use super::recording::{MAX_TICKS, poses_of};
use super::{Replay, Visit};
use crate::base::source::{
    Error, JsonFormat, Opened, Origin, Overwrite, Result, Source, StoredFile, has_extension, sha256, write_file,
};
use crate::controller::OnUnmodelled;
use crate::monitor::trace::{self, Log, Recording};
use crate::twin::{Case, JUDGE, Setup};

#[derive(Serialize, Deserialize)]
struct Record {
    format: JsonFormat,
    /// Of the cobotwin that made the run.
    version: String,
    seed: u64,
    case: u64,
    /// Of the scenario's quantities, in order.
    values: Vec<f64>,
    on_unmodelled: OnUnmodelled,
    hands_on: Option<Visit>,
    files: Vec<StoredFile>,
    /// The first release wrote none of these three.
    judge: Option<u32>,
    /// See [`Record::digest_with`].
    digest: Option<String>,
    poses: Option<Poses>,
}

/// The two files of a run, ready to be written.
pub struct LogFiles {
    csv: Vec<u8>,
    record: String,
}

/// `run-7.replay.json` for `run-7.csv`.
pub fn record_path(log: &Path) -> PathBuf {
    if has_extension(log, "csv") { log.with_extension("replay.json") } else { log.with_added_extension("replay.json") }
}

/// Whether a command line's word names a log, not a scenario.
pub fn is_log(word: &str) -> bool {
    let path = Path::new(word);
    has_extension(path, "csv") || path.is_file() && record_path(path).is_file()
}

/// Writes a log and its record.
pub fn save_log(
    path: &Path,
    setup: &Arc<Setup>,
    case: &Case,
    visit: Option<&Visit>,
    log: &Log,
    overwrite: Overwrite,
) -> Result<()> {
    LogFiles::new(setup, case, visit, log)?.save(path, overwrite)
}

impl LogFiles {
    /// Simulates the run once more, for its poses.
    pub fn new(setup: &Arc<Setup>, case: &Case, visit: Option<&Visit>, log: &Log) -> Result<Self> {
        let signals = &setup.scenario.signals;
        let csv = log.to_csv(&signals.scope, &signals.actors);
        let mut record = Record {
            format: JsonFormat,
            version: env!("CARGO_PKG_VERSION").into(),
            seed: case.seed,
            case: case.index,
            values: case.values.clone(),
            on_unmodelled: setup.on_unmodelled,
            hands_on: visit.cloned(),
            files: setup.library.files().iter().map(with_absolute_path).collect(),
            judge: Some(JUDGE),
            digest: None,
            poses: Some(poses_of(setup, case, visit)),
        };
        let logged = trace::read(&Source::new("the new log", String::from_utf8_lossy(&csv)))?;
        record.digest = Some(record.digest_with(&logged));
        let record = serde_json::to_string_pretty(&record).expect("a record's paths are text") + "\n";
        Ok(Self { csv, record })
    }

    pub fn save(&self, path: &Path, overwrite: Overwrite) -> Result<()> {
        write_file(path, &self.csv, overwrite)?;
        if !path.symlink_metadata().is_ok_and(|file| file.is_file()) {
            // Nothing belongs beside a pipe or a device.
            return Ok(());
        }
        // The log is the user's to protect; the record goes with it.
        write_file(&record_path(path), self.record.as_bytes(), Overwrite::Allow)
    }
}

fn with_absolute_path(file: &Opened) -> StoredFile {
    let origin = match &file.origin {
        Origin::Path(path) => {
            Origin::Path(std::path::absolute(path).as_ref().unwrap_or(path).to_string_lossy().as_ref().into())
        }
        built_in => built_in.clone(),
    };
    StoredFile { origin, ..file.into() }
}

/// The run that made a log, and notices for the user: of each file that has changed since, and of how it is shown.
pub fn open_log(path: &Path) -> Result<(Replay, Vec<String>)> {
    let log = Source::read_data(path)?;
    if !record_path(path).exists() {
        let help = "`run`, `campaign` and `view` write it beside each log; keep the two together".to_owned();
        return Err(Error::new(format!("{} can't be played back without {}", log.name(), record_path(path).display()))
            .with_help(help));
    }
    let source = Source::read_data(&record_path(path))?;
    let record: Record = source.parse_json()?;
    let damaged = || Error::new(format!("{} is damaged: it doesn't describe a run of its own scenario", source.name()));
    let setup = Arc::new(Setup::restore(record.files.clone(), record.on_unmodelled, source.name())?);
    if !setup.scenario.allows(&record.values) {
        return Err(damaged());
    }
    let case = Case { seed: record.seed, index: record.case, values: record.values.clone() };
    let replay = Replay::simulate(setup.clone(), case.clone(), record.hands_on.clone())?;
    let logged = trace::read(&log)?;
    let mut notices = record.changed_files();

    let Some(difference) = first_difference(&replay, &logged, |_| true) else { return Ok((replay, notices)) };
    let conclusions = setup.scenario.cell.wiring.truth.conclusions();
    let moves_alike = first_difference(&replay, &logged, |slot| !conclusions.contains(&slot)).is_none();
    if moves_alike && record.judge.is_none_or(|judge| judge < JUDGE) {
        notices
            .push(format!("An earlier judge made this log. The same motion is judged afresh here, and {difference}."));
        return Ok((replay, notices));
    }
    match &record.poses {
        Some(poses) if record.digest == Some(record.digest_with(&logged)) => {
            let snapshots = (poses.ticks as usize <= MAX_TICKS + 1).then(|| poses.snapshots(&setup.scenario)).flatten();
            let (snapshots, log) = snapshots.zip(in_channels_of(&setup.scenario, &logged)).ok_or_else(damaged)?;
            notices.push(format!(
                "This is the run as it was recorded. Here the twin simulates it otherwise: {difference}."
            ));
            Ok((Replay::recorded(setup, case, record.hands_on, log, snapshots), notices))
        }
        poses => {
            let help = match poses {
                Some(_) => "one of the two was edited or cut".to_owned(),
                None => format!("the log was edited or cut, or cobotwin {} simulated it differently", record.version),
            };
            Err(Error::new(format!("{} is not the run that {} describes: {difference}", log.name(), source.name()))
                .with_help(format!("{help}; `monitor` still reads the log")))
        }
    }
}

impl Record {
    /// A hash of the log's signals and of the files, which ties the poses to both. It must stay the same in later versions.
    fn digest_with(&self, logged: &Recording) -> String {
        let mut text = canonical_text(logged);
        text.extend(self.files.iter().map(|file| sha256(&file.text)));
        sha256(&text)
    }

    /// A notice for each file that is no longer as the record has it.
    fn changed_files(&self) -> Vec<String> {
        let mut notices = Vec::new();
        for StoredFile { kind, origin, text } in self.files.iter().filter(|file| !file.kind.is_made_from_meshes()) {
            let today = match origin {
                Origin::BuiltIn(name) => Opened::built_in(*kind, name),
                Origin::Derived(_) => continue,
                Origin::Path(path) => path.is_file().then(|| Opened::read(*kind, path.clone()).ok()).flatten(),
            };
            let what = match today {
                Some(file) if file.source.text() == text => continue,
                Some(_) => "has changed since this run",
                None => "is gone",
            };
            notices.push(format!(
                "The {} {} {what}. This is the run as it was, from the copy beside the log.",
                kind.noun(),
                origin.argument()
            ));
        }
        notices
    }
}
