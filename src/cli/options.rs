//! The arguments that say what to run, which all commands that use the twin share.

use std::num::NonZeroUsize;
use std::sync::Arc;

use crate::base::source::{FileKind, Library, Result};
use crate::base::time::Time;
use crate::cell::Cell;
use crate::controller::OnUnmodelled;
use crate::scenario::Scenario;
use crate::twin::Setup;

pub const DEFAULT_SCENARIO: &str = "use-case";
pub const DEFAULT_SEED: u64 = 1;

#[derive(clap::Args)]
pub struct SetupOptions {
    /// A scenario file, or a built-in name: use-case, two-operators, sensor-faults, free-roaming, palletiser
    #[arg(default_value = DEFAULT_SCENARIO)]
    pub scenario: String,
    /// A table file, a built-in name (one-operator, two-operators, stop-only, palletiser), or `none` [default: the scenario's]
    #[arg(long, value_name = "TABLE")]
    pub controller: Option<String>,
    /// What the controller does outside its table's envelope
    #[arg(long, value_enum, default_value_t, value_name = "ACTION")]
    pub on_unmodelled: OnUnmodelled,
    /// The same files and seed give the same runs
    #[arg(long, default_value_t = DEFAULT_SEED)]
    pub seed: u64,
}

impl SetupOptions {
    pub fn load(&self) -> Result<Arc<Setup>> {
        self.read().map(Arc::new)
    }

    pub fn read(&self) -> Result<Setup> {
        let setup = Setup::load(Library::default(), &self.scenario, self.controller.as_deref(), self.on_unmodelled)?;
        warn_if_stale(setup.changed_models());
        Ok(setup)
    }
}

pub fn warn_if_stale(changed_models: Vec<String>) {
    for file in changed_models {
        super::print::warning(format_args!("the table is stale: {file} has changed since it was made"));
    }
}

#[derive(clap::Args)]
pub struct Jobs {
    /// How many threads to work on [default: one for each core]
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
}

impl Jobs {
    pub fn get(&self) -> NonZeroUsize {
        let asked = self.jobs.and_then(|jobs| NonZeroUsize::new(jobs.into()));
        asked.or(std::thread::available_parallelism().ok()).unwrap_or(NonZeroUsize::MIN)
    }
}

#[derive(clap::Args)]
pub struct Strict {
    /// Fail on any caveat but an assumption
    #[arg(long = "strict")]
    pub is_set: bool,
}

/// The cell of the default scenario.
pub fn default_cell() -> Result<Cell> {
    let mut library = Library::default();
    Ok(Scenario::load(&library.open(FileKind::Scenario, DEFAULT_SCENARIO)?, &mut library)?.cell)
}

/// Reads a time on the command line.
pub fn seconds(text: &str) -> Result<Time, String> {
    text.parse::<f64>().map_err(|_| "expected a number of seconds")?.try_into()
}
