//! `cobotwin falsify`.

use std::path::PathBuf;

use indexmap::IndexMap;
use serde::Serialize;

use super::campaign::MAX_RUNS;
use super::exit::Exit;
use super::folder::ReplaysAndReports;
use super::options::{Jobs, SetupOptions};
use super::{print, summary};
use crate::base::source::{Overwrite, Result, shell_word};
use crate::campaign::{Caveat, Falsification, FalsifyOptions, Finding, Found, Search};
use crate::checker::prism::Type;
use crate::checker::to_json;

/// Search a scenario's varied quantities for a run that fails, and save the simplest as a scenario
#[derive(clap::Args)]
#[command(
    after_help = "Example: cobotwin falsify two-operators --controller one-operator --on-unmodelled hold\n\nThe exit status is 1 if a run fails."
)]
pub struct Arguments {
    #[command(flatten)]
    setup: SetupOptions,
    /// The most runs to search
    #[arg(long, default_value_t = 1000, value_parser = clap::value_parser!(u64).range(1..=MAX_RUNS))]
    runs: u64,
    /// Look only for a failure of this property
    #[arg(long, value_name = "NAME")]
    property: Option<String>,
    /// Search the scripts of a model checker's counterexample, from the --json output of `check` or `synth --verify`
    #[arg(long, value_name = "FILE.json")]
    path: Option<PathBuf>,
    /// Draw every run at random, as a campaign does, to compare with
    #[arg(long)]
    unguided: bool,
    #[command(flatten)]
    jobs: Jobs,
    /// The folder for what is found [default: a new one under results/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace what is in the folder
    #[arg(long)]
    force: bool,
}

impl Arguments {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let options = FalsifyOptions {
            seed: self.setup.seed,
            max_runs: self.runs,
            jobs: self.jobs.get(),
            property: self.property.as_deref(),
            counterexample: self.path.as_deref(),
            is_guided: !self.unguided,
            out: self.out.as_deref(),
            overwrite: Overwrite::if_forced(self.force),
        };
        let falsification = Falsification::prepare(self.setup.load()?, options)?;
        let progress = print::progress(self.runs, "runs");
        let search = falsification.search(|| progress.inc(1));
        progress.finish_and_clear();
        let search = search?;
        let found = falsification.save(&search, &ReplaysAndReports)?;

        if let Some(found) = &found
            && !found.is_reproduced
        {
            print::warning(format_args!(
                "{} doesn't fail as the search did: is there a file beside it that it takes in place of its own?",
                found.scenario.display()
            ));
        }
        let exit = Exit::held_if(found.is_none());
        if json {
            print::json(&Report::new(search, found))?;
        } else if let Some(found) = &found {
            print::text(text_of_failure(&search, found))?;
        } else {
            print::text(text_without_failure(&search))?;
        }
        Ok(exit)
    }
}

/// What `--json` prints.
#[derive(Default, Serialize)]
struct Report {
    found: bool,
    /// Up to the first that failed.
    runs: u64,
    /// By property: the least in any run.
    robustness: IndexMap<String, serde_json::Value>,
    shrinking_runs: u64,
    values: IndexMap<String, f64>,
    violations: Vec<Finding>,
    scenario: Option<String>,
    command: Option<String>,
    log: Option<String>,
    /// Of the search.
    caveats: Vec<Caveat>,
}

impl Report {
    fn new(search: Search, found: Option<Found>) -> Self {
        let robustness = search.least_robustness.into_iter().map(|(name, least)| (name, to_json(least, Type::Double)));
        let of_search =
            Self { runs: search.runs, robustness: robustness.collect(), caveats: search.caveats, ..Self::default() };
        let Some(found) = found else { return of_search };
        Self {
            found: true,
            shrinking_runs: found.shrinking_runs,
            values: found.values,
            violations: found.violations,
            scenario: Some(found.scenario.display().to_string()),
            command: Some(found.command),
            log: Some(found.log.display().to_string()),
            ..of_search
        }
    }
}

fn text_of_failure(search: &Search, found: &Found) -> String {
    let mut text =
        format!("FOUND in run {} of the search, and simplified in {} more:\n", search.runs, found.shrinking_runs);
    for (name, value) in &found.values {
        text += &format!("  {name} = {value}\n");
    }
    text += "\n";
    for violation in &found.violations {
        text += &format!("  {}: {}\n", violation.property, violation.message);
    }
    text += &format!("\nScenario: {}\n", found.scenario.display());
    text += &format!("  $ {}\n", found.command);
    text += &format!("  $ cobotwin view {}", shell_word(&found.log.display().to_string()));
    text
}

fn text_without_failure(search: &Search) -> String {
    let mut text = summary::caveats(&search.caveats);
    text += &format!("No failure in {} searched runs. That gives no bound on the failure rate.", search.runs);
    for (name, least) in &search.least_robustness {
        if least.is_finite() {
            // Adding 0 turns -0 into 0.
            text += &format!("\n  {name}: the least robustness was {:.3}", least + 0.0);
        }
    }
    text
}
