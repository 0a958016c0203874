//! A campaign's folder: its journal, the logs of failing runs, the reports and the results.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::journal::{self, JOURNAL_FILE};
use super::repeat::log_name;
use super::results::Results;
use super::writers::Writers;
use crate::base::source::{Error, Overwrite, Result, new_folder, write_file};
use crate::twin::Setup;

pub const RESULTS_FILE: &str = "results.json";
/// Where a folder is made if the user names none.
pub const DEFAULT_PARENT: &str = "results";

pub struct Folder<'a> {
    pub path: PathBuf,
    pub journal: journal::Writer,
    pub writers: &'a dyn Writers,
}

/// A campaign whose results have been written.
pub struct Finished {
    pub setup: Arc<Setup>,
    pub results: Results,
    pub folder: PathBuf,
}

impl<'a> Folder<'a> {
    /// Makes sure, before any run, that the folder can be written and that no other campaign is at work there.
    pub fn claim(path: Option<&Path>, writers: &'a dyn Writers) -> Result<Self> {
        let path = match path {
            Some(path) => path.to_owned(),
            None => new_folder(Path::new(DEFAULT_PARENT), "campaign")?,
        };
        let unwritable = |cause| Error::io("write to the folder", &path, &cause);
        fs::create_dir_all(&path).map_err(unwritable)?;
        tempfile::tempfile_in(&path).map_err(unwritable)?;
        let journal = journal::Writer::claim(&path.join(JOURNAL_FILE))?;
        Ok(Self { path, journal, writers })
    }

    /// Whether a campaign started here, and wrote no results or called them interrupted.
    pub fn holds_unfinished_campaign(&self) -> bool {
        !self.journal.is_empty() && !self.holds_final_results()
    }

    fn holds_final_results(&self) -> bool {
        let Ok(bytes) = fs::read(self.path.join(RESULTS_FILE)) else { return false };
        let Ok(results) = serde_json::from_slice::<serde_json::Value>(&bytes) else { return false };
        results["interrupted"] == false
    }

    /// Removes earlier results if `overwrite` allows it. `description` tells the user what they are, if it doesn't.
    pub fn clear(&mut self, overwrite: Overwrite, description: Option<String>) -> Result<()> {
        let outputs = self.outputs()?;
        let is_vacant = outputs.is_empty() && self.journal.is_empty();
        if !is_vacant && overwrite == Overwrite::Refuse {
            if self.journal.is_empty() {
                // It was made only to be claimed.
                _ = fs::remove_file(self.path.join(JOURNAL_FILE));
            }
            return Err(self.occupied(description));
        }
        for path in &outputs {
            fs::remove_file(path).map_err(|cause| Error::io("remove", path, &cause))?;
        }
        self.journal.clear()
    }

    fn occupied(&self, description: Option<String>) -> Error {
        let mut message = format!("{} already holds results", self.path.display());
        if let Some(description) = description {
            message += &format!(": {description}");
        }
        Error::new(message).with_help("choose another folder, or pass --force to replace them".to_owned())
    }

    /// The files here that a campaign wrote, apart from the journal. Any others are the user's.
    fn outputs(&self) -> Result<Vec<PathBuf>> {
        let entries = fs::read_dir(&self.path).map_err(|cause| Error::io("read", &self.path, &cause))?;
        let outputs = entries.flatten().filter(|entry| self.is_output(&entry.file_name().to_string_lossy()));
        Ok(outputs.map(|entry| entry.path()).collect())
    }

    fn is_output(&self, name: &str) -> bool {
        if name == RESULTS_FILE || self.writers.report_names().contains(&name) {
            return true;
        }
        let number_in_name = name.trim_matches(|character: char| !character.is_ascii_digit());
        let Ok(case) = number_in_name.parse() else { return false };
        let log = log_name(case);
        name == log || Path::new(name) == self.writers.replay_path(Path::new(&log))
    }

    /// Writes the reports and the results. `results.json` comes last, so a folder with a finished one is whole.
    pub fn finish(self, setup: Arc<Setup>, results: Results) -> Result<Finished> {
        self.writers.write_reports(&self.path, &setup, &results)?;
        let json = serde_json::to_string_pretty(&results).expect("results have only strings as keys") + "\n";
        write_file(&self.path.join(RESULTS_FILE), json.as_bytes(), Overwrite::Allow)?;
        tracing::info!(
            folder = %self.path.display(),
            runs = results.totals.runs,
            failed = results.totals.failed,
            "wrote the results"
        );
        Ok(Finished { setup, results, folder: self.path })
    }
}
