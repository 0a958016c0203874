//! The files that a campaign can't write itself. Replays and reports build on campaigns, so the caller lends them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::judged_run::JudgedRun;
use super::results::Results;
use crate::base::source::{Overwrite, Result};
use crate::twin::Setup;

pub trait Writers: Sync {
    /// Does the slow part of keeping a run's log, so that it can be done on the thread that made the run.
    fn prepare_log(&self, setup: &Arc<Setup>, run: &JudgedRun) -> Result<Box<dyn PreparedLog>>;

    /// The file beside a log, from which the run is played back.
    fn replay_path(&self, log: &Path) -> PathBuf;

    /// The names of the files that [`Self::write_reports`] writes.
    fn report_names(&self) -> &[&str];

    fn write_reports(&self, folder: &Path, setup: &Arc<Setup>, results: &Results) -> Result<()>;
}

pub trait PreparedLog: Send {
    /// Writes the log to `path`, and the file for playing it back beside it.
    fn write(&self, path: &Path, overwrite: Overwrite) -> Result<()>;
}
