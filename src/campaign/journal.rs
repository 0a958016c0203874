//! `runs.jsonl`: a campaign's terms and input files on the first line, and then a line for each run.
//!
//! A line is added as each run ends. So a campaign that was killed can go on, and shards can be merged anywhere.

use std::fmt;
use std::fs::{File, OpenOptions};
use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Record, Terms};
use crate::controller::{OnUnmodelled, Standing};
use crate::source::{Error, Format, Result, StoredFile};
use crate::twin::{JUDGE, Setup};

pub const JOURNAL: &str = "runs.jsonl";
const MAX_LINE: u64 = 1 << 28;

#[derive(Clone, Serialize, Deserialize)]
pub struct Header {
    format: Format,
    pub version: String,
    /// The edition of the rules by which the runs were judged. The first wrote no such field.
    #[serde(default = "first_judge")]
    pub judge: u32,
    pub terms: Terms,
    pub on_unmodelled: OnUnmodelled,
    pub stale: Vec<String>,
    /// Of the table, when the runs were made.
    #[serde(default)]
    pub standing: Option<Standing>,
    pub files: Vec<StoredFile>,
}

fn first_judge() -> u32 {
    1
}

impl Header {
    pub fn new(setup: &Setup, terms: Terms) -> Self {
        let (version, files) =
            (env!("CARGO_PKG_VERSION").into(), setup.library.files().iter().map(StoredFile::from).collect());
        Self {
            format: Format,
            version,
            judge: JUDGE,
            terms,
            on_unmodelled: setup.on_unmodelled,
            stale: setup.changed_models(),
            standing: setup.standing().cloned(),
            files,
        }
    }

    /// What the runs were made from. `place` is the journal's, for errors.
    pub fn restore(&self, place: &str) -> Result<Setup> {
        let setup = Setup::restore(self.files.clone(), self.on_unmodelled, place)?;
        let unknown = || Standing::Unverified("the release that made these runs didn't check its tables".into());
        Ok(setup.with_standing(self.standing.clone().unwrap_or_else(unknown)))
    }

    /// What makes the other a different campaign, apart from its shard. Where the files were doesn't count.
    pub fn difference(&self, other: &Self) -> Option<String> {
        if self.judge != other.judge {
            return Some("judge".into());
        }
        let (ours, theirs) = (&self.terms, &other.terms);
        let lacks = |header: &Self, file: &StoredFile| {
            header.files.iter().all(|own| (own.kind, &own.text) != (file.kind, &file.text))
        };
        let file = self
            .files
            .iter()
            .find(|file| lacks(other, file))
            .or_else(|| other.files.iter().find(|file| lacks(self, file)));
        let options = [
            ("version of cobotwin", self.version != other.version),
            ("--seed", ours.seed != theirs.seed),
            ("--runs", ours.runs != theirs.runs),
            ("--on-unmodelled", self.on_unmodelled != other.on_unmodelled),
            ("--sampling", ours.sampling != theirs.sampling),
            ("--confidence", ours.confidence != theirs.confidence),
            ("--claim", ours.claim != theirs.claim),
            ("--max-logs", ours.max_logs != theirs.max_logs),
        ];
        file.map(|file| file.kind.noun())
            .or(options.into_iter().find(|(_, differs)| *differs).map(|(name, _)| name))
            .map(str::to_owned)
    }
}

pub struct Reader {
    path: PathBuf,
    file: BufReader<File>,
    lines: u64,
    /// Of the whole lines so far. What follows the last of them was cut off by a kill.
    length: u64,
}

impl Reader {
    pub fn open(path: &Path) -> Result<(Self, Header)> {
        let file = BufReader::new(File::open(path).map_err(|cause| Error::io("read", path, &cause))?);
        let mut reader = Self { path: path.into(), file, lines: 0, length: 0 };
        let header: Header = reader.line()?.ok_or_else(|| reader.damaged("it has no first line"))?;
        if !(0.5..1.0).contains(&header.terms.confidence) {
            return Err(reader.damaged("its confidence is out of range"));
        }
        if header.judge > JUDGE {
            return Err(
                reader.damaged(format_args!("judge {} made these runs, which needs a newer cobotwin", header.judge))
            );
        }
        Ok((reader, header))
    }

    fn damaged(&self, cause: impl fmt::Display) -> Error {
        Error::new(format!("{}:{}: {cause}", self.path.display(), self.lines.max(1)))
    }

    fn line<T: serde::de::DeserializeOwned>(&mut self) -> Result<Option<T>> {
        let mut line = Vec::new();
        (&mut self.file)
            .take(MAX_LINE)
            .read_until(b'\n', &mut line)
            .map_err(|cause| Error::io("read", &self.path, &cause))?;
        if line.len() as u64 == MAX_LINE {
            return Err(self.damaged("the next line is longer than the limit of 256 MiB"));
        } else if !line.ends_with(b"\n") {
            return Ok(None);
        }
        (self.lines, self.length) = (self.lines + 1, self.length + line.len() as u64);
        serde_json::from_slice(&line).map(Some).map_err(|cause| self.damaged(cause))
    }

    /// The next run, which must be `case`, if there is one more.
    pub fn record(&mut self, setup: &Setup, case: u64) -> Result<Option<Record>> {
        match self.line::<Record>()? {
            Some(record) if record.case != case || !record.fits(setup) => {
                Err(self.damaged(format_args!("expected run {case} of this campaign")))
            }
            record => Ok(record),
        }
    }
}

pub struct Writer {
    path: PathBuf,
    file: File,
}

impl Writer {
    /// Takes the journal, so that no other campaign writes to it meanwhile. Nothing in it is changed yet.
    pub fn claim(path: &Path) -> Result<Self> {
        let file = OpenOptions::new()
            .create(true)
            .append(true)
            .open(path)
            .map_err(|cause| Error::io("write", path, &cause))?;
        // Some network file systems have no locks, and then there is no telling.
        if cfg!(unix) && matches!(file.try_lock(), Err(std::fs::TryLockError::WouldBlock)) {
            return Err(Error::new(format!("another campaign is writing {}", path.display())));
        }
        Ok(Self { path: path.into(), file })
    }

    /// Whether it holds nothing, or only the start of a header that a kill or a full disk cut off.
    pub fn is_empty(&self) -> bool {
        let mut first = Vec::new();
        let read =
            File::open(&self.path).and_then(|file| BufReader::new(file).take(MAX_LINE).read_until(b'\n', &mut first));
        let starts_as_header = first.iter().zip(br#"{"format":"#).all(|(found, expected)| found == expected);
        read.is_ok_and(|length| (length as u64) < MAX_LINE) && starts_as_header && !first.ends_with(b"\n")
    }

    /// Keeps the lines that `reader` has read, or none.
    pub fn cut(&mut self, reader: Option<Reader>) -> Result<()> {
        let file = OpenOptions::new().write(true).open(&self.path);
        file.and_then(|file| file.set_len(reader.map_or(0, |reader| reader.length)))
            .map_err(|cause| Error::io("write", &self.path, &cause))
    }

    pub fn add(&mut self, line: &impl Serialize) -> Result<()> {
        let mut line = serde_json::to_vec(line)
            .map_err(|cause| Error::new(format!("cannot write {}: {cause}", self.path.display())))?;
        line.push(b'\n');
        self.file.write_all(&line).map_err(|cause| Error::io("write", &self.path, &cause))
    }
}
