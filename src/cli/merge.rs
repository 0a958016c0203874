//! `cobotwin merge`.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Exit;
use super::folder::Folder;
use super::subject::Strict;
use crate::campaign::{Header, JOURNAL, Reader, Results, Shard, Terms};
use crate::playback::record_path;
use crate::source::{Error, Overwrite, Result, write_file};

/// The most missing shards that are named.
const MAX_NAMED: usize = 20;

/// Put the shards of a campaign together, to the results that it has unsharded
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin merge shards/1 shards/2 shards/3 --out results/all")]
pub struct Arguments {
    /// The folder of each shard, in any order
    #[arg(required = true, value_name = "DIR")]
    shards: Vec<PathBuf>,
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Replace the results that are in the folder
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    strict: Strict,
}

impl Arguments {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let (shards, mut header) = self.gather()?;
        let first = shards[0].0.join(JOURNAL);
        let setup = Arc::new(header.restore(&first.display().to_string())?);
        header.terms.shard = None;
        // Every shard is read through once before anything is written.
        for (path, terms) in &shards {
            let (mut reader, mut done) = (Reader::open(&path.join(JOURNAL))?.0, 0);
            for case in terms.cases() {
                let unfinished = || {
                    Error::new(format!(
                        "{} is unfinished: it has {done} of its {} runs",
                        path.display(),
                        terms.own_runs()
                    ))
                };
                reader
                    .record(&setup, case)?
                    .ok_or_else(|| unfinished().with_help("run its command again, and it goes on".to_owned()))?;
                done += 1;
            }
        }
        if shards.iter().any(|(path, _)| fs::canonicalize(path).ok() == fs::canonicalize(&self.out).ok()) {
            return Err(Error::new("--out must not be one of the shards"));
        }

        let mut folder = Folder::claim(Some(&self.out))?;
        folder.clear(self.force, None)?;
        folder.journal.add(&header)?;
        let mut readers =
            shards.iter().map(|(path, _)| Ok(Reader::open(&path.join(JOURNAL))?.0)).collect::<Result<Vec<_>>>()?;
        let mut results = Results::of_judge(&setup, header.terms.clone(), header.judge);
        results.strict = self.strict.is_set;
        results.stale.clone_from(&header.stale);
        for (case, shard) in header.terms.cases().zip((0..shards.len()).cycle()) {
            let Some(record) = readers[shard].record(&setup, case)? else { break };
            let log = results.log_for(&record).filter(|name| shards[shard].0.join(name).exists());
            for name in log.iter().flat_map(|name| [PathBuf::from(name), record_path(name.as_ref())]) {
                let from = shards[shard].0.join(&name);
                write_file(
                    &folder.path.join(&name),
                    &fs::read(&from).map_err(|cause| Error::io("read", &from, &cause))?,
                    Overwrite::Allow,
                )?;
            }
            folder.journal.add(&record)?;
            results.add(&setup, &record, log);
        }
        results.finish(&setup);
        folder.write(&setup, &results)?;
        folder.announce(&setup, &results, json)
    }

    /// Each shard's folder and terms in the shards' order, and the first one's header.
    fn gather(&self) -> Result<(Vec<(&Path, Terms)>, Header)> {
        let (reference, whole) = (Reader::open(&self.shards[0].join(JOURNAL))?.1, Shard { number: 1, count: 1 });
        let (count, mut shards, mut first) = (reference.terms.shard.unwrap_or(whole).count, BTreeMap::new(), None);
        for path in &self.shards {
            let header = Reader::open(&path.join(JOURNAL))?.1;
            let shard = header.terms.shard.unwrap_or(whole);
            if let Some(what) =
                header.difference(&reference).or((shard.count != count).then(|| "number of shards".into()))
            {
                return Err(Error::new(format!(
                    "{} is not of the same campaign as {}: it has another {what}",
                    path.display(),
                    self.shards[0].display()
                )));
            } else if let Some((other, _)) = shards.insert(shard.number, (path.as_path(), header.terms.clone())) {
                return Err(Error::new(format!(
                    "shard {shard} is given twice: {} and {}",
                    other.display(),
                    path.display()
                )));
            }
            first = first.or((shard.number == 1).then_some(header));
        }
        // A shard beyond the number of runs has none.
        let missing =
            (1..=u64::from(count).min(reference.terms.runs) as u32).filter(|number| !shards.contains_key(number));
        let named: Vec<_> = missing
            .take(MAX_NAMED + 1)
            .enumerate()
            .map(|(at, number)| if at < MAX_NAMED { Shard { number, count }.to_string() } else { "...".into() })
            .collect();
        match first.filter(|_| named.is_empty()) {
            Some(header) => Ok((shards.into_values().collect(), header)),
            None => Err(Error::new(format!("these shards are missing: {}", named.join(", ")))),
        }
    }
}
