//! Makes a campaign's runs, from the start or from where it was interrupted.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::folder::{Finished, Folder};
use super::journal::{self, Header, JOURNAL_FILE};
use super::judged_run::JudgedRun;
use super::record::Record;
use super::results::{Results, Totals};
use super::sampling::draw_case;
use super::search::Director;
use super::terms::{Sampling, Terms};
use super::writers::{PreparedLog, Writers};
use crate::base::parallel::in_order;
use crate::base::source::{Error, Overwrite, Result};
use crate::twin::{Case, Setup};

/// A campaign under way: [`open`](Self::open) it, [`run`](Self::run) it, and [`finish`](Self::finish) it.
pub struct Campaign<'a> {
    setup: &'a Arc<Setup>,
    terms: Terms,
    folder: Folder<'a>,
    results: Results,
    /// Only for directed sampling.
    director: Option<Director<'a>>,
    is_resumed: bool,
}

/// What a worker hands back.
struct FinishedRun {
    record: Record,
    /// Of a failing run, for as long as more logs are wanted.
    log: Option<Result<Box<dyn PreparedLog>>>,
}

impl<'a> Campaign<'a> {
    /// Claims the folder, or a new one. If the same campaign was interrupted there, it goes on, unless it is overwritten.
    pub fn open(
        setup: &'a Arc<Setup>,
        terms: Terms,
        folder: Option<&Path>,
        overwrite: Overwrite,
        writers: &'a dyn Writers,
    ) -> Result<Self> {
        if terms.runs_in_shard() == 0 {
            return Err(Error::new(format!("with only {} runs, this shard has none", terms.runs)));
        }
        let mut campaign = Self {
            setup,
            folder: Folder::claim(folder, writers)?,
            results: Results::new(setup, terms.clone()),
            director: (terms.sampling == Sampling::Directed).then(|| Director::new(&setup.scenario, terms.seed)),
            terms,
            is_resumed: false,
        };
        campaign.start_or_resume(overwrite)?;
        Ok(campaign)
    }

    fn start_or_resume(&mut self, overwrite: Overwrite) -> Result<()> {
        let header = Header::new(self.setup, self.terms.clone());
        let mut in_the_way = None;
        if overwrite == Overwrite::Refuse && self.folder.holds_unfinished_campaign() {
            let (reader, earlier) = journal::Reader::open(&self.folder.path.join(JOURNAL_FILE))?;
            let other_shard = (earlier.terms.shard != self.terms.shard).then_some("--shard");
            match header.difference(&earlier).or(other_shard) {
                None => return self.resume(reader),
                Some(difference) => in_the_way = Some(format!("an unfinished campaign with another {difference}")),
            }
        }
        self.folder.clear(overwrite, in_the_way)?;
        self.folder.journal.add(&header)
    }

    /// Counts the runs that are in the journal.
    fn resume(&mut self, mut reader: journal::Reader) -> Result<()> {
        for case in self.terms.cases() {
            let Some(record) = reader.record(self.setup, case)? else { break };
            self.count(record);
        }
        self.is_resumed = true;
        tracing::info!(runs = self.totals().runs, "resuming from the journal");
        self.folder.journal.keep_lines_read_by(reader)
    }

    pub fn is_resumed(&self) -> bool {
        self.is_resumed
    }

    /// Of the runs so far.
    pub fn totals(&self) -> &Totals {
        &self.results.totals
    }

    /// Makes the runs that are left, until `should_stop` says so. `progress` hears of each.
    pub fn run(
        &mut self,
        jobs: NonZeroUsize,
        should_stop: impl Fn() -> bool,
        progress: impl Fn(&Totals),
    ) -> Result<()> {
        let runs = self.terms.runs_in_shard();
        let _span = tracing::info_span!("campaign", runs, sampling = ?self.terms.sampling, jobs = jobs.get()).entered();
        let worker = Worker {
            setup: self.setup,
            writers: self.folder.writers,
            is_directed: self.director.is_some(),
            wants_logs: AtomicBool::new(self.results.wants_more_logs()),
        };
        while self.totals().runs < runs && !should_stop() {
            let cases = self.next_cases();
            let take = |run| {
                self.keep(run)?;
                worker.wants_logs.store(self.results.wants_more_logs(), Ordering::Relaxed);
                progress(self.totals());
                Ok(if should_stop() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
            };
            in_order(cases, jobs, |case| worker.run(case), take)?;
        }
        Ok(())
    }

    /// The cases that can be run without waiting for each other: the rest of a directed batch, or else all that are left.
    fn next_cases(&self) -> Box<dyn Iterator<Item = Case> + 'a> {
        let indices = self.terms.cases().skip(self.totals().runs as usize);
        if let Some(director) = &self.director {
            let batch: Vec<Case> =
                indices.take(director.left_in_batch()).map(|index| director.propose(index)).collect();
            return Box::new(batch.into_iter());
        }
        let scenario = &self.setup.scenario;
        let seed = self.terms.seed;
        Box::new(indices.map(move |index| draw_case(scenario, seed, index)))
    }

    /// The log goes first, so that no run in the journal lacks its log.
    fn keep(&mut self, run: FinishedRun) -> Result<()> {
        if let Some(name) = self.results.log_for(&run.record)
            && let Some(log) = run.log
        {
            log?.write(&self.folder.path.join(name), Overwrite::Allow)?;
        }
        self.folder.journal.add(&run.record)?;
        self.count(run.record);
        Ok(())
    }

    fn count(&mut self, record: Record) {
        let log = self.results.log_for(&record);
        self.results.add(self.setup, &record, log);
        if let Some(director) = &mut self.director {
            director.add(record);
        }
    }

    /// Writes the results of the runs so far, and their reports.
    pub fn finish(mut self, is_strict: bool) -> Result<Finished> {
        self.results.strict = is_strict;
        self.results.finish(self.setup);
        self.folder.finish(self.setup.clone(), self.results)
    }
}

/// What the threads that make the runs share.
struct Worker<'a> {
    setup: &'a Arc<Setup>,
    writers: &'a dyn Writers,
    is_directed: bool,
    wants_logs: AtomicBool,
}

impl Worker<'_> {
    fn run(&self, case: Case) -> FinishedRun {
        let mut run = JudgedRun::new(self.setup, case);
        if self.is_directed {
            run.record.gaps = Director::gaps(&self.setup.scenario, &run.trace);
        }
        let is_kept = !run.record.has_passed() && self.wants_logs.load(Ordering::Relaxed);
        let log = is_kept.then(|| self.writers.prepare_log(self.setup, &run));
        FinishedRun { record: run.record, log }
    }
}
