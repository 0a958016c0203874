//! `cobotwin run`.

use std::path::{Path, PathBuf};

use super::subject::{Strict, Subject};
use super::{Exit, print, summary};
use crate::campaign::{Results, Run, draw_case};
use crate::link::record_mcap;
use crate::playback::save_log;
use crate::source::{Error, Overwrite, Result, has_extension, write_file};
use crate::twin::Setup;

/// Make one run of a campaign, keep its log, and judge it
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin run use-case --case 7 --log run-7.csv")]
pub struct Arguments {
    #[command(flatten)]
    subject: Subject,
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
        let setup = self.subject.load()?;
        let mut case = draw_case(&setup.scenario, self.subject.seed, self.case);
        if let Some(values) = &self.values {
            if !setup.scenario.allows(values) {
                let ranges = setup
                    .scenario
                    .quantities
                    .iter()
                    .map(|own| format!("{} from {} to {}", own.name, own.range.start(), own.range.end()));
                return Err(Error::new(format!(
                    "--values needs, in this order: {}",
                    ranges.collect::<Vec<_>>().join(", ")
                )));
            }
            case.values.clone_from(values);
        }
        let (run, overwrite) = (Run::new(&setup, case.clone()), Overwrite::if_forced(self.force));
        if has_extension(&self.log, "mcap") {
            write_file(&self.log, &record_mcap(&setup, case, &run.log)?, overwrite)?;
        } else {
            save_log(&self.log, &setup, &case, None, &run.log, overwrite)?;
        }
        announce(&setup, &run, &self.log, &self.strict, json)
    }
}

pub fn announce(setup: &Setup, run: &Run, log: &Path, strict: &Strict, json: bool) -> Result<Exit> {
    let mut results = Results::of_run(setup, run.outcome.case.seed, &run.record, Some(log.display().to_string()));
    results.strict = strict.is_set;
    if json {
        print::json(&results)?;
    } else {
        print::text(format_args!("{}\nLog: {}", summary::of_run(setup, &run.outcome, &results), log.display()))?;
    }
    Ok(Exit::held_if(results.has_passed()))
}
