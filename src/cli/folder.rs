//! A campaign's folder: lends it the writers of replays and reports, and tells the user what is in it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::exit::Exit;
use super::{print, summary};
use crate::base::source::{Overwrite, Result};
use crate::campaign::{Finished, JudgedRun, PreparedLog, RESULTS_FILE, Results, Writers};
use crate::replay::{LogFiles, record_path};
use crate::report;
use crate::twin::Setup;

pub fn announce(finished: &Finished, json: bool) -> Result<Exit> {
    let Finished { setup, results, folder } = finished;
    summary::warn(setup, results);
    if json {
        print::json(results)?;
    } else {
        print::text(format_args!(
            "{}\nReport: {}\nResults: {}",
            summary::of_campaign(setup, results),
            folder.join(report::PAGE_FILE).display(),
            folder.join(RESULTS_FILE).display()
        ))?;
    }
    Ok(if results.interrupted { Exit::Interrupted } else { Exit::held_if(results.has_passed()) })
}

pub struct ReplaysAndReports;

impl Writers for ReplaysAndReports {
    fn prepare_log(&self, setup: &Arc<Setup>, run: &JudgedRun) -> Result<Box<dyn PreparedLog>> {
        Ok(Box::new(LogFiles::new(setup, &run.outcome.case, None, &run.log)?))
    }

    fn replay_path(&self, log: &Path) -> PathBuf {
        record_path(log)
    }

    fn report_names(&self) -> &[&str] {
        &[report::PAGE_FILE, report::JUNIT_FILE]
    }

    fn write_reports(&self, folder: &Path, setup: &Arc<Setup>, results: &Results) -> Result<()> {
        report::write(folder, setup, results)
    }
}

impl PreparedLog for LogFiles {
    fn write(&self, path: &Path, overwrite: Overwrite) -> Result<()> {
        self.save(path, overwrite)
    }
}
