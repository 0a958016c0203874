//! `runs.jsonl`: a campaign's terms and input files on the first line, and then a line for each run.
//!
//! A line is added as each run ends. So a campaign that was killed can go on, and shards can be merged anywhere.

use std::fmt;
use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::record::Record;
use super::terms::Terms;
use crate::base::source::{Error, JsonFormat, Result, StoredFile};
use crate::controller::{OnUnmodelled, Standing};
use crate::twin::{JUDGE, Setup};

pub const JOURNAL_FILE: &str = "runs.jsonl";
/// In bytes.
const MAX_LINE: u64 = 256 << 20;
/// What every header starts with.
const HEADER_START: &[u8] = br#"{"format":"#;

#[derive(Clone, Serialize, Deserialize)]
pub struct Header {
    format: JsonFormat,
    version: String,
    /// The edition of the rules by which the runs were judged. The first wrote no such field.
    #[serde(default = "first_judge")]
    pub judge: u32,
    pub terms: Terms,
    on_unmodelled: OnUnmodelled,
    /// The table's models that had changed since it was made.
    pub stale: Vec<String>,
    /// Of the table, when the runs were made.
    #[serde(default)]
    standing: Option<Standing>,
    files: Vec<StoredFile>,
}

fn first_judge() -> u32 {
    1
}

impl Header {
    pub fn new(setup: &Setup, terms: Terms) -> Self {
        Self {
            format: JsonFormat,
            version: env!("CARGO_PKG_VERSION").into(),
            judge: JUDGE,
            terms,
            on_unmodelled: setup.on_unmodelled,
            stale: setup.changed_models(),
            standing: setup.standing().cloned(),
            files: setup.library.files().iter().map(StoredFile::from).collect(),
        }
    }

    /// What the runs were made from. Errors name `journal_path`.
    pub fn restore(&self, journal_path: &str) -> Result<Setup> {
        let setup = Setup::restore(self.files.clone(), self.on_unmodelled, journal_path)?;
        let standing = match &self.standing {
            Some(standing) => standing.clone(),
            None => Standing::Unverified("the release that made these runs didn't check its tables".into()),
        };
        Ok(setup.with_standing(standing))
    }

    /// What makes the other a different campaign, apart from its shard. Where the files were doesn't count.
    pub fn difference(&self, other: &Self) -> Option<&'static str> {
        if self.judge != other.judge {
            return Some("judge");
        }
        if let Some(file) = self.file_missing_from(other).or_else(|| other.file_missing_from(self)) {
            return Some(file.kind.noun());
        }
        let settings = [
            ("version of cobotwin", self.version != other.version),
            ("--seed", self.terms.seed != other.terms.seed),
            ("--runs", self.terms.runs != other.terms.runs),
            ("--on-unmodelled", self.on_unmodelled != other.on_unmodelled),
            ("--sampling", self.terms.sampling != other.terms.sampling),
            ("--confidence", self.terms.confidence != other.terms.confidence),
            ("--claim", self.terms.claim != other.terms.claim),
            ("--max-logs", self.terms.max_logs != other.terms.max_logs),
        ];
        settings.into_iter().find(|(_, differs)| *differs).map(|(name, _)| name)
    }

    fn file_missing_from(&self, other: &Self) -> Option<&StoredFile> {
        self.files.iter().find(|file| !other.has_copy_of(file))
    }

    fn has_copy_of(&self, file: &StoredFile) -> bool {
        self.files.iter().any(|stored| stored.kind == file.kind && stored.text == file.text)
    }
}

pub struct Reader {
    path: PathBuf,
    file: BufReader<File>,
    /// Both count only whole lines. What follows the last of them was cut off by a kill.
    lines_read: u64,
    bytes_read: u64,
}

impl Reader {
    /// Reads the header, and stops before the first run.
    pub fn open(path: &Path) -> Result<(Self, Header)> {
        let file = File::open(path).map_err(|cause| Error::io("read", path, &cause))?;
        let mut reader = Self { path: path.into(), file: BufReader::new(file), lines_read: 0, bytes_read: 0 };
        let Some(header) = reader.parse_line::<Header>()? else {
            return Err(reader.damaged("it has no first line"));
        };
        if !(0.5..1.0).contains(&header.terms.confidence) {
            return Err(reader.damaged("its confidence is out of range"));
        }
        if header.judge > JUDGE {
            return Err(reader.damaged(format!("judge {} made these runs, which needs a newer cobotwin", header.judge)));
        }
        Ok((reader, header))
    }

    /// The next run, which must be `case`, if there is one more.
    pub fn record(&mut self, setup: &Setup, case: u64) -> Result<Option<Record>> {
        let Some(record) = self.parse_line::<Record>()? else { return Ok(None) };
        if record.case != case || !record.fits(setup) {
            return Err(self.damaged(format!("expected run {case} of this campaign")));
        }
        Ok(Some(record))
    }

    /// None if no whole line is left.
    fn parse_line<T: DeserializeOwned>(&mut self) -> Result<Option<T>> {
        let line = read_line(&mut self.file).map_err(|cause| Error::io("read", &self.path, &cause))?;
        if is_too_long(&line) {
            return Err(self.damaged("the next line is longer than the limit of 256 MiB"));
        }
        if !line.ends_with(b"\n") {
            return Ok(None);
        }
        self.lines_read += 1;
        self.bytes_read += line.len() as u64;
        serde_json::from_slice(&line).map(Some).map_err(|cause| self.damaged(cause))
    }

    fn damaged(&self, cause: impl fmt::Display) -> Error {
        Error::new(format!("{}:{}: {cause}", self.path.display(), self.lines_read.max(1)))
    }
}

/// With its line break, if it has one.
fn read_line(file: &mut BufReader<File>) -> io::Result<Vec<u8>> {
    let mut line = Vec::new();
    file.take(MAX_LINE).read_until(b'\n', &mut line)?;
    Ok(line)
}

fn is_too_long(line: &[u8]) -> bool {
    line.len() as u64 >= MAX_LINE
}

pub struct Writer {
    path: PathBuf,
    file: File,
}

impl Writer {
    /// Takes the journal, so that no other campaign writes to it meanwhile. Nothing in it is changed yet.
    pub fn claim(path: &Path) -> Result<Self> {
        let opened = OpenOptions::new().create(true).append(true).open(path);
        let file = opened.map_err(|cause| Error::io("write", path, &cause))?;
        // Some network file systems have no locks, and then there is no telling.
        if cfg!(unix) && matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
            return Err(Error::new(format!("another campaign is writing {}", path.display())));
        }
        Ok(Self { path: path.into(), file })
    }

    /// Whether it holds nothing, or only the start of a header that a kill or a full disk cut off.
    pub fn is_empty(&self) -> bool {
        let Ok(file) = File::open(&self.path) else { return false };
        let Ok(line) = read_line(&mut BufReader::new(file)) else { return false };
        let starts_as_header = line.starts_with(HEADER_START) || HEADER_START.starts_with(&line);
        starts_as_header && !line.ends_with(b"\n") && !is_too_long(&line)
    }

    pub fn clear(&mut self) -> Result<()> {
        self.truncate(0)
    }

    /// Drops what follows them, such as half a line.
    pub fn keep_lines_read_by(&mut self, reader: Reader) -> Result<()> {
        self.truncate(reader.bytes_read)
    }

    fn truncate(&mut self, length: u64) -> Result<()> {
        let unwritable = |cause| Error::io("write", &self.path, &cause);
        let file = OpenOptions::new().write(true).open(&self.path).map_err(unwritable)?;
        file.set_len(length).map_err(unwritable)
    }

    /// Adds a line.
    pub fn add(&mut self, entry: &impl Serialize) -> Result<()> {
        let mut line = serde_json::to_vec(entry)
            .map_err(|cause| Error::new(format!("cannot write {}: {cause}", self.path.display())))?;
        line.push(b'\n');
        self.file.write_all(&line).map_err(|cause| Error::io("write", &self.path, &cause))
    }
}
