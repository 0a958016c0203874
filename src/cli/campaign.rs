//! `cobotwin campaign`.

use std::path::PathBuf;

use super::exit::Exit;
use super::folder::{self, ReplaysAndReports};
use super::options::{Jobs, SetupOptions, Strict};
use super::{interrupt, print};
use crate::base::source::{Error, Overwrite, Result};
use crate::campaign::{Campaign, Sampling, Shard, Terms, runs_to_show};

pub const DEFAULT_RUNS: u64 = 100;
pub const MAX_RUNS: u64 = 1_000_000_000;

/// Run a scenario many times with random variations, judge each run, and write a report
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin campaign use-case --controller stop-only --runs 500")]
pub struct Arguments {
    #[command(flatten)]
    setup: SetupOptions,
    /// How many runs to make [default: 100, or as many as --claim needs]
    #[arg(long, value_parser = clap::value_parser!(u64).range(1..=MAX_RUNS))]
    runs: Option<u64>,
    /// Show that at most this share of runs fails, such as 0.001
    #[arg(long, value_name = "RATE", value_parser = |text: &str| share(text, 1e-8))]
    claim: Option<f64>,
    /// Of the intervals and the claim
    #[arg(long, default_value_t = 0.95, value_parser = |text: &str| share(text, 0.5))]
    confidence: f64,
    /// How the runs are chosen
    #[arg(long, value_enum, default_value_t)]
    sampling: Sampling,
    /// Make only the I-th of N shares of the runs, for `merge` to put together
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    #[command(flatten)]
    jobs: Jobs,
    /// The folder for the results. The same campaign, if it was interrupted there, goes on [default: a new one under results/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Keep the logs of this many failing runs at most
    #[arg(long, default_value_t = 1000, value_name = "N")]
    max_logs: u64,
    /// Replace the results that are in the folder
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    strict: Strict,
}

fn share(text: &str, least: f64) -> Result<f64, String> {
    match text.parse() {
        Ok(share) if (least..1.0).contains(&share) => Ok(share),
        _ => Err(format!("expected a number from {least} to just under 1")),
    }
}

impl Arguments {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let terms = self.terms()?;
        let runs = terms.runs_in_shard();
        let setup = self.setup.load()?;
        let overwrite = Overwrite::if_forced(self.force);
        let mut campaign = Campaign::open(&setup, terms, self.out.as_deref(), overwrite, &ReplaysAndReports)?;
        if campaign.is_resumed() {
            print::note(format_args!("going on after {} runs", campaign.totals().runs));
        }

        interrupt::catch();
        let progress = print::progress(runs, "runs").with_position(campaign.totals().runs);
        let ran = campaign.run(self.jobs.get(), interrupt::has_come, |totals| {
            if totals.failed > 0 {
                progress.set_message(format!("runs, {} failed", totals.failed));
            }
            progress.inc(1);
        });
        progress.finish_and_clear();

        // The results so far are written even if an error ended the runs.
        let finished = campaign.finish(self.strict.is_set);
        ran?;
        folder::announce(&finished?, json)
    }

    fn terms(&self) -> Result<Terms> {
        let Self { shard, sampling, confidence, claim, max_logs, .. } = *self;
        if sampling == Sampling::Directed && (shard.is_some() || claim.is_some()) {
            return Err(Error::new(
                "directed runs depend on those before them, so they can't be sharded or show a claim",
            ));
        }
        let runs_for_claim = claim.map(|rate| runs_to_show(rate, confidence));
        let runs = self.runs.or(runs_for_claim).unwrap_or(DEFAULT_RUNS);
        Ok(Terms { seed: self.setup.seed, runs, shard, sampling, confidence, claim, max_logs })
    }
}
