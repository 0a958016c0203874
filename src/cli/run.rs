//! `cobotwin run`.

use std::path::{Path, PathBuf};

use super::exit::Exit;
use super::options::{SetupOptions, Strict};
use super::{print, summary};
use crate::base::source::{Overwrite, Result, has_extension, write_file};
use crate::campaign::{JudgedRun, Results, choose_case, draw_case};
use crate::link::record_mcap;
use crate::replay::save_log;
use crate::twin::Setup;

/// Make one run of a campaign, keep its log, and judge it
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin run use-case --case 7 --log run-7.csv")]
pub struct Arguments {
    #[command(flatten)]
    setup: SetupOptions,
    /// Which run of the campaign with this seed, from 0
    #[arg(long, default_value_t = 0, value_name = "K")]
    case: u64,
    /// The scenario's quantities in their order, in place of those that are drawn
    #[arg(long, value_delimiter = ',', allow_hyphen_values = true, value_name = "A,B")]
    values: Option<Vec<f64>>,
    /// Where to write the log: as CSV, or as MCAP if the name ends in .mcap
    #[arg(long, value_name = "FILE")]
    log: PathBuf,
    /// Replace the log if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    strict: Strict,
}

impl Arguments {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let setup = self.setup.load()?;
        let case = match &self.values {
            Some(values) => choose_case(&setup.scenario, self.setup.seed, self.case, values)?,
            None => draw_case(&setup.scenario, self.setup.seed, self.case),
        };
        let run = JudgedRun::new(&setup, case.clone());
        let overwrite = Overwrite::if_forced(self.force);
        if has_extension(&self.log, "mcap") {
            write_file(&self.log, &record_mcap(&setup, case, &run.log)?, overwrite)?;
        } else {
            save_log(&self.log, &setup, &case, None, &run.log, overwrite)?;
        }
        announce(&setup, &run, &self.log, &self.strict, json)
    }
}

/// Prints the verdict on a run whose log is at `log`.
pub fn announce(setup: &Setup, run: &JudgedRun, log: &Path, strict: &Strict, json: bool) -> Result<Exit> {
    let mut results = Results::of_run(setup, run.outcome.case.seed, &run.record, Some(log.display().to_string()));
    results.strict = strict.is_set;
    if json {
        print::json(&results)?;
    } else {
        print::text(format_args!("{}\nLog: {}", summary::of_run(setup, &run.outcome, &results), log.display()))?;
    }
    Ok(Exit::held_if(results.has_passed()))
}
