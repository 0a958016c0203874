//! `cobotwin synth`.

mod text;
mod verification;

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

use text::Summary;
use verification::VerificationReport;

use super::exit::Exit;
use super::options::{Jobs, default_cell};
use super::print;
use crate::base::source::{Overwrite, Result};
use crate::checker::prism::with_deep_stack;
use crate::synthesis::{Destination, Harness, Job, JobOptions, Progress, Search};

const DEFAULT_PROJECT: &str = "one-operator";

/// Find the best controllers of a design space, and write each as a verified table
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin synth two-operators --pick 'time, risk<=0.01' --out results/two")]
pub struct Arguments {
    /// A project file or a built-in name (one-operator, two-operators, stop-only, palletiser); or a model with `evolve` parameters
    // Shell completions show the id.
    #[arg(id = "subject", value_name = "PROJECT|MODEL", default_value = DEFAULT_PROJECT)]
    project_or_model: String,
    /// For a model: its properties, each with its role in a comment above it
    objectives: Option<PathBuf>,
    /// Values for constants and `evolve` parameters; may be given many times
    #[arg(long = "const", value_name = "a=1,b=x")]
    constants: Vec<String>,
    /// Enumerate, with N evenly spaced values of each continuous parameter, both ends included
    #[arg(long, value_name = "N")]
    grid: Option<NonZeroU32>,
    /// With no grid, a space with more candidates than this is searched, with this many
    #[arg(long, default_value_t = Search::DEFAULT_EVALUATIONS, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    evaluations: u32,
    /// The same files and seed give the same search
    #[arg(long, default_value_t = Search::DEFAULT_SEED)]
    seed: u64,
    #[command(flatten)]
    jobs: Jobs,
    /// Which point to choose: objectives to be best in and limits on them, as in 'time, risk<=0.01'
    #[arg(long, value_name = "CHOICE")]
    pick: Option<String>,
    /// The folder for the front and the tables [default: a new one under results/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Also write the chosen table here
    #[arg(long, value_name = "FILE")]
    table: Option<PathBuf>,
    /// Synthesise nothing, but check this table against the models, and whether they have changed since it was made
    #[arg(long, value_name = "TABLE", conflicts_with_all = ["out", "table", "pick", "grid"])]
    verify: Option<String>,
    /// If the table passes that check, record the results in it and seal it, so that it counts as verified
    #[arg(long, requires = "verify")]
    seal: bool,
    /// The cell that the tables are for [default: the project's, or that of the use case]
    #[arg(long)]
    cell: Option<String>,
    /// The variables that hold the phases, least critical first [default: a project's by severity, or those named like HSp]
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    phases: Vec<String>,
    /// The prefixes of the controller's actions
    #[arg(long, value_delimiter = ',', default_value = Harness::PREFIXES, value_name = "A,B")]
    actions: Vec<String>,
    /// Stop if a model has more states than this
    #[arg(long, value_name = "N", default_value_t = JobOptions::DEFAULT_MAX_STATES, value_parser = clap::value_parser!(u32).range(1..=2_000_000_000))]
    max_states: u32,
    /// Replace the results that are in the folder, and the table
    #[arg(long)]
    force: bool,
}

impl Arguments {
    pub fn execute(self, json: bool) -> Result<Exit> {
        with_deep_stack(|| {
            let job = self.read()?;
            for warning in job.warnings() {
                print::warning(warning);
            }
            let exit = match &self.verify {
                Some(table) => self.verify(&job, table, json),
                None => self.synthesise(&job, json),
            };
            exit.map_err(|error| job.relocate(error))
        })
    }

    fn read(&self) -> Result<Job> {
        let search =
            Search { grid: self.grid, evaluations: self.evaluations as usize, seed: self.seed, jobs: self.jobs.get() };
        let options = JobOptions {
            constants: self.constants.clone(),
            cell: self.cell.clone(),
            pick: self.pick.clone(),
            phases: self.phases.clone(),
            prefixes: self.actions.clone(),
            max_states: self.max_states,
            search,
        };
        match &self.objectives {
            Some(objectives) => Job::from_model(Path::new(&self.project_or_model), objectives, options, default_cell),
            None => Job::from_project(&self.project_or_model, options),
        }
    }

    fn synthesise(&self, job: &Job, json: bool) -> Result<Exit> {
        let overwrite = Overwrite::if_forced(self.force);
        let destination = Destination { folder: self.out.clone(), table: self.table.clone(), overwrite };
        let outcome = with_progress_bar(|progress| job.synthesise(&destination, progress))?;
        let written = job.write(&outcome, &destination)?;

        for warning in &outcome.report.warnings {
            print::warning(warning);
        }
        if json {
            print::json(&outcome.report)?;
        } else {
            print::text(Summary { problem: job.problem(), outcome: &outcome, written: &written })?;
        }
        Ok(Exit::held_if(outcome.report.failures.is_empty()))
    }

    fn verify(&self, job: &Job, table: &str, json: bool) -> Result<Exit> {
        let check = job.check_table(table, self.seal)?;
        let report = VerificationReport::new(&check);
        if json {
            print::json(&report)?;
        } else {
            print::text(&report)?;
        }
        Ok(Exit::held_if(check.passed()))
    }
}

/// Shows a bar that counts candidates while `work` runs.
pub(super) fn with_progress_bar<T>(work: impl FnOnce(Progress) -> T) -> T {
    let bar = print::progress(0, "candidates");
    let result = work(&|total| {
        if bar.position() == 0 {
            bar.set_length(total as u64);
        }
        bar.inc(1);
    });
    bar.finish_and_clear();
    result
}
