//! Puts the shards of a campaign together, to the same files that it writes unsharded.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::folder::{Finished, Folder};
use super::journal::{self, Header, JOURNAL_FILE};
use super::results::Results;
use super::terms::Shard;
use super::writers::Writers;
use crate::base::source::{Error, Overwrite, Result, write_file};
use crate::twin::Setup;

/// The most missing shards that are named.
const MAX_NAMED: usize = 20;

pub struct Merge<'a> {
    /// The folder of each shard, in any order. There is at least one.
    pub shards: &'a [PathBuf],
    pub out: &'a Path,
    pub overwrite: Overwrite,
    pub is_strict: bool,
}

struct ShardFolder<'a> {
    path: &'a Path,
    header: Header,
}

impl Merge<'_> {
    pub fn run(&self, writers: &dyn Writers) -> Result<Finished> {
        let _span = tracing::info_span!("merge", shards = self.shards.len()).entered();
        let shards = self.open_shards()?;
        let mut header = shards[0].header.clone();
        header.terms.shard = None;
        let setup = Arc::new(header.restore(&shards[0].journal_path().display().to_string())?);

        // Every shard is read through once before anything is written.
        for shard in &shards {
            shard.require_finished(&setup)?;
        }
        let out = fs::canonicalize(self.out).ok();
        if shards.iter().any(|shard| fs::canonicalize(shard.path).ok() == out) {
            return Err(Error::new("--out must not be one of the shards"));
        }

        let mut folder = Folder::claim(Some(self.out), writers)?;
        folder.clear(self.overwrite, None)?;
        folder.journal.add(&header)?;
        let mut results = interleave(&shards, &header, &setup, &mut folder)?;
        results.strict = self.is_strict;
        results.finish(&setup);
        folder.finish(setup, results)
    }

    /// In the order of their numbers. They must be of one campaign, and all of it.
    fn open_shards(&self) -> Result<Vec<ShardFolder<'_>>> {
        let reference = ShardFolder::open(&self.shards[0])?;
        let mut by_number: BTreeMap<u32, ShardFolder> = BTreeMap::new();
        for path in self.shards {
            let folder = ShardFolder::open(path)?;
            folder.require_same_campaign_as(&reference)?;
            let shard = folder.shard();
            if let Some(earlier) = by_number.get(&shard.number) {
                let message =
                    format!("shard {shard} is given twice: {} and {}", earlier.path.display(), path.display());
                return Err(Error::new(message));
            }
            by_number.insert(shard.number, folder);
        }
        let missing = missing_shards(&reference, &by_number);
        if !missing.is_empty() || !by_number.contains_key(&1) {
            return Err(Error::new(format!("these shards are missing: {}", missing.join(", "))));
        }
        Ok(by_number.into_values().collect())
    }
}

/// The names of the first few, and then `...` if there are more.
fn missing_shards(reference: &ShardFolder, given: &BTreeMap<u32, ShardFolder>) -> Vec<String> {
    let count = reference.shard().count;
    // A shard beyond the number of runs has none.
    let needed = (1..=count).take_while(|number| u64::from(*number) <= reference.header.terms.runs);
    let mut names = Vec::new();
    for number in needed.filter(|number| !given.contains_key(number)) {
        if names.len() == MAX_NAMED {
            names.push("...".into());
            break;
        }
        names.push(Shard { number, count }.to_string());
    }
    names
}

/// Takes a run from each shard in turn, which is their order in the whole campaign, into the folder and the results.
fn interleave(shards: &[ShardFolder], header: &Header, setup: &Setup, folder: &mut Folder) -> Result<Results> {
    let mut readers = shards.iter().map(ShardFolder::reader).collect::<Result<Vec<_>>>()?;
    let mut results = Results::of_judge(setup, header.terms.clone(), header.judge);
    results.stale.clone_from(&header.stale);
    let turns = (0..shards.len()).cycle();
    for (case, turn) in header.terms.cases().zip(turns) {
        let shard = &shards[turn];
        let Some(record) = readers[turn].record(setup, case)? else { break };
        let log = results.log_for(&record).filter(|name| shard.path.join(name).exists());
        if let Some(name) = &log {
            let name = Path::new(name);
            shard.copy_file(name, folder)?;
            shard.copy_file(&folder.writers.replay_path(name), folder)?;
        }
        folder.journal.add(&record)?;
        results.add(setup, &record, log);
    }
    Ok(results)
}

impl<'a> ShardFolder<'a> {
    fn open(path: &'a Path) -> Result<Self> {
        let (_, header) = journal::Reader::open(&path.join(JOURNAL_FILE))?;
        Ok(Self { path, header })
    }

    fn shard(&self) -> Shard {
        self.header.terms.shard_or_whole()
    }

    fn journal_path(&self) -> PathBuf {
        self.path.join(JOURNAL_FILE)
    }

    /// At its first run.
    fn reader(&self) -> Result<journal::Reader> {
        let (reader, _) = journal::Reader::open(&self.journal_path())?;
        Ok(reader)
    }

    fn require_same_campaign_as(&self, other: &ShardFolder) -> Result<()> {
        let other_count = (self.shard().count != other.shard().count).then_some("number of shards");
        match self.header.difference(&other.header).or(other_count) {
            None => Ok(()),
            Some(difference) => Err(Error::new(format!(
                "{} is not of the same campaign as {}: it has another {difference}",
                self.path.display(),
                other.path.display()
            ))),
        }
    }

    fn require_finished(&self, setup: &Setup) -> Result<()> {
        let terms = &self.header.terms;
        let mut reader = self.reader()?;
        for (done, case) in terms.cases().enumerate() {
            if reader.record(setup, case)?.is_none() {
                let due = terms.runs_in_shard();
                let message = format!("{} is unfinished: it has {done} of its {due} runs", self.path.display());
                return Err(Error::new(message).with_help("run its command again, and it goes on".to_owned()));
            }
        }
        Ok(())
    }

    fn copy_file(&self, name: &Path, to: &Folder) -> Result<()> {
        let path = self.path.join(name);
        let content = fs::read(&path).map_err(|cause| Error::io("read", &path, &cause))?;
        write_file(&to.path.join(name), &content, Overwrite::Allow)
    }
}
