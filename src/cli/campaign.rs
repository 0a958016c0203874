//! `cobotwin campaign`.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::folder::Folder;
use super::subject::{Jobs, Strict, Subject};
use super::{Exit, interrupt, print};
use crate::campaign::{
    Director, Header, JOURNAL, Reader, Results, Run, Sampling, Shard, Terms, draw_case, runs_to_show,
};
use crate::parallel::in_order;
use crate::playback::LogFiles;
use crate::source::{Error, Overwrite, Result};
use crate::twin::Setup;

pub const DEFAULT_RUNS: u64 = 100;
pub const MAX_RUNS: u64 = 1_000_000_000;

/// Run a scenario many times with random variations, judge each run, and write a report
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin campaign use-case --controller stop-only --runs 500")]
pub struct Arguments {
    #[command(flatten)]
    subject: Subject,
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
    text.parse()
        .ok()
        .filter(|value| (least..1.0).contains(value))
        .ok_or_else(|| format!("expected a number from {least} to just under 1"))
}

/// A campaign under way.
struct Campaign<'a> {
    setup: &'a Arc<Setup>,
    terms: &'a Terms,
    folder: Folder,
    results: Results,
    director: Option<Director<'a>>,
    /// The runs of a batch that the director has yet to learn from.
    unseen: Vec<crate::campaign::Record>,
}

impl Arguments {
    pub fn execute(self, json: bool) -> Result<Exit> {
        if self.sampling == Sampling::Directed && (self.shard.is_some() || self.claim.is_some()) {
            return Err(Error::new(
                "directed runs depend on those before them, so they can't be sharded or show a claim",
            ));
        }
        let runs = self.runs.or(self.claim.map(|rate| runs_to_show(rate, self.confidence))).unwrap_or(DEFAULT_RUNS);
        let Self { shard, sampling, confidence, claim, max_logs, .. } = self;
        let (setup, terms) = (
            self.subject.load()?,
            Terms { seed: self.subject.seed, runs, shard, sampling, confidence, claim, max_logs },
        );
        if terms.own_runs() == 0 {
            return Err(Error::new(format!("with only {runs} runs, this shard has none")));
        }
        let mut campaign = Campaign {
            setup: &setup,
            terms: &terms,
            folder: Folder::claim(self.out.as_deref())?,
            results: Results::new(&setup, terms.clone()),
            director: (sampling == Sampling::Directed).then(|| Director::new(&setup.scenario, terms.seed)),
            unseen: Vec::new(),
        };
        campaign.start_or_resume(self.force)?;
        interrupt::catch();
        let finished = campaign.run(&self.jobs);
        campaign.results.strict = self.strict.is_set;
        campaign.results.finish(&setup);
        finished.and(campaign.folder.write(&setup, &campaign.results))?;
        campaign.folder.announce(&setup, &campaign.results, json)
    }
}

impl Campaign<'_> {
    fn start_or_resume(&mut self, force: bool) -> Result<()> {
        let (header, mut why) = (Header::new(self.setup, self.terms.clone()), None);
        if !force && !self.folder.journal.is_empty() && !self.folder.is_finished() {
            let (mut reader, earlier) = Reader::open(&self.folder.path.join(JOURNAL))?;
            let difference =
                header.difference(&earlier).or((earlier.terms.shard != self.terms.shard).then(|| "--shard".into()));
            if difference.is_none() {
                for case in self.terms.cases() {
                    let Some(record) = reader.record(self.setup, case)? else { break };
                    self.count(record);
                }
                print::note(format_args!("going on after {} runs", self.results.totals.runs));
                return self.folder.journal.cut(Some(reader));
            }
            why = difference.map(|what| format!("an unfinished campaign with another {what}"));
        }
        self.folder.clear(force, why)?;
        self.folder.journal.add(&header)
    }

    fn count(&mut self, record: crate::campaign::Record) {
        self.results.add(self.setup, &record, self.results.log_for(&record));
        if let Some(director) = &mut self.director {
            self.unseen.push(record);
            if self.unseen.len() as u64 == Director::BATCH {
                self.unseen.drain(..).for_each(|record| director.learn(&record));
            }
        }
    }

    fn run(&mut self, jobs: &Jobs) -> Result<()> {
        let (setup, terms, is_directed) = (self.setup, self.terms, self.director.is_some());
        let progress = print::progress(terms.own_runs(), "runs").with_position(self.results.totals.runs);
        // The workers prepare the logs of failing runs, for as long as more of those are wanted.
        let wants_logs = AtomicBool::new(self.results.totals.failed < terms.max_logs);
        let work = |case| {
            let mut run = Run::new(setup, case);
            run.record.gaps = if is_directed { Director::gaps(&setup.scenario, &run.trace) } else { Vec::new() };
            let is_kept = !run.record.has_passed() && wants_logs.load(Ordering::Relaxed);
            let files = is_kept.then(|| LogFiles::new(setup, &run.outcome.case, None, &run.log));
            (run.record, files)
        };
        let mut finished = Ok(());
        while finished.is_ok() && self.results.totals.runs < terms.own_runs() && !interrupt::has_come() {
            let left = terms.cases().skip(self.results.totals.runs as usize);
            let cases: Box<dyn Iterator<Item = _>> = match &self.director {
                Some(director) => Box::new(
                    left.take(Director::BATCH as usize - self.unseen.len())
                        .map(|index| director.propose(index))
                        .collect::<Vec<_>>()
                        .into_iter(),
                ),
                None => Box::new(left.map(|index| draw_case(&setup.scenario, terms.seed, index))),
            };
            finished = in_order(cases, jobs.get(), work, |(record, files)| {
                // The log goes first, so that no run in the journal lacks its log.
                if let Some((name, files)) = self.results.log_for(&record).zip(files) {
                    files?.save(&self.folder.path.join(name), Overwrite::Allow)?;
                }
                self.folder.journal.add(&record)?;
                self.count(record);
                wants_logs.store(self.results.totals.failed < terms.max_logs, Ordering::Relaxed);
                if self.results.totals.failed > 0 {
                    progress.set_message(format!("runs, {} failed", self.results.totals.failed));
                }
                progress.inc(1);
                Ok(if interrupt::has_come() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
            });
        }
        progress.finish_and_clear();
        finished
    }
}
