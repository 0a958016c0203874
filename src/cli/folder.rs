//! A campaign's folder: claiming it, and writing the results and reports into it.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Exit, print, summary};
use crate::campaign::{JOURNAL, Results, Writer, log_name};
use crate::playback::record_path;
use crate::report;
use crate::source::{Error, Overwrite, Result, new_folder, write_file};
use crate::twin::Setup;

const RESULTS: &str = "results.json";
const REPORT: &str = "report.html";
const JUNIT: &str = "junit.xml";

pub struct Folder {
    pub path: PathBuf,
    pub journal: Writer,
}

impl Folder {
    /// Makes sure, before any run, that the folder can be written and that no other campaign is at work there.
    pub fn claim(path: Option<&Path>) -> Result<Self> {
        let path = path.map_or_else(|| new_folder(Path::new("results"), "campaign"), |path| Ok(path.into()))?;
        let writable = fs::create_dir_all(&path).and_then(|()| tempfile::tempfile_in(&path));
        writable.map_err(|cause| Error::io("write to the folder", &path, &cause))?;
        Ok(Self { journal: Writer::claim(&path.join(JOURNAL))?, path })
    }

    fn outputs(&self) -> Result<Vec<PathBuf>> {
        let is_output = |path: &PathBuf| {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let log = name.trim_matches(|c: char| !c.is_ascii_digit()).parse().map(log_name);
            [RESULTS, REPORT, JUNIT].contains(&&*name)
                || log.is_ok_and(|log| name == log || Path::new(&*name) == record_path(log.as_ref()))
        };
        let entries = fs::read_dir(&self.path).map_err(|cause| Error::io("read", &self.path, &cause))?;
        Ok(entries.flatten().map(|entry| entry.path()).filter(is_output).collect())
    }

    /// Removes earlier results if `force` allows it. `why` tells why they can't be gone on from.
    pub fn clear(&mut self, force: bool, why: Option<String>) -> Result<()> {
        let outputs = self.outputs()?;
        if !force && (!outputs.is_empty() || !self.journal.is_empty()) {
            if self.journal.is_empty() {
                // It was made only to be claimed.
                _ = fs::remove_file(self.path.join(JOURNAL));
            }
            let message = format!(
                "{} already holds results{}",
                self.path.display(),
                why.map_or(String::new(), |why| format!(": {why}"))
            );
            return Err(
                Error::new(message).with_help("choose another folder, or pass --force to replace them".to_owned())
            );
        }
        outputs.iter().try_for_each(|path| fs::remove_file(path).map_err(|cause| Error::io("remove", path, &cause)))?;
        self.journal.cut(None)
    }

    /// Whether the campaign here got to write results that it did not call interrupted.
    pub fn is_finished(&self) -> bool {
        let results = fs::read(self.path.join(RESULTS))
            .ok()
            .and_then(|bytes| serde_json::from_slice::<serde_json::Value>(&bytes).ok());
        results.is_some_and(|results| results["interrupted"] == false)
    }

    /// `results.json` comes last, so a folder with a finished one is whole.
    pub fn write(&self, setup: &Arc<Setup>, results: &Results) -> Result<()> {
        let files = [
            (REPORT, report::html(setup, results)),
            (JUNIT, report::junit(results)),
            (RESULTS, print::to_json(results) + "\n"),
        ];
        files.iter().try_for_each(|(name, text)| write_file(&self.path.join(name), text.as_bytes(), Overwrite::Allow))
    }

    pub fn announce(&self, setup: &Setup, results: &Results, json: bool) -> Result<Exit> {
        summary::warn(setup, results);
        if json {
            print::json(results)?;
        } else {
            let [report, file] = [REPORT, RESULTS].map(|name| self.path.join(name));
            print::text(format_args!(
                "{}\nReport: {}\nResults: {}",
                summary::of_campaign(setup, results),
                report.display(),
                file.display()
            ))?;
        }
        Ok(if results.interrupted { Exit::Interrupted } else { Exit::held_if(results.has_passed()) })
    }
}
