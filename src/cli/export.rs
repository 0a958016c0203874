//! `cobotwin export`.

use std::path::PathBuf;
use std::sync::Arc;

use serde::Serialize;

use super::exit::Exit;
use super::options::{default_cell, warn_if_stale};
use super::print;
use crate::base::source::{FileKind, Library, Overwrite, Result, write_files};
use crate::controller::{Depth, Export, Language, Standing, Table, export};
use crate::synthesis::standing_of;

/// Write a table as C or C#, with test vectors. The code is not certified as a safety component
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin export one-operator --lang c --out firmware")]
pub struct Arguments {
    /// A table file or a built-in name
    table: String,
    /// The language to write
    #[arg(long, value_enum)]
    lang: Language,
    /// The folder for the code, its self-test and the vectors
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// How many random steps the vectors hold
    #[arg(long, default_value_t = 5000, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=2_000_000))]
    steps: u32,
    /// Let the vectors cover every observation too, which can take a minute
    #[arg(long)]
    exhaustive: bool,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
}

impl Arguments {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let file = Library::default().open(FileKind::Controller, &self.table)?;
        let table = Arc::new(Table::load(&file.source)?);
        table.require_own_output()?;
        warn_if_stale(table.changed_models(&file));
        let standing = standing_of(&table, &file, &default_cell()?);
        if let Standing::Unverified(reason) = &standing {
            print::warning(format_args!("the table is not verified: {reason}"));
        }

        let depth = Depth { random_steps: self.steps, is_exhaustive: self.exhaustive };
        let Export { files, rows_fired, observations } =
            export(&table, &file.source.sha256(), &standing, self.lang, depth)?;
        let files: Vec<_> = files.into_iter().map(|file| (self.out.join(file.name), file.text)).collect();
        write_files(&files, Overwrite::if_forced(self.force))?;

        let report = Report {
            files: files.iter().map(|(path, _)| path.display().to_string()).collect(),
            rows: table.rows.len(),
            steps: self.steps,
            rows_fired,
            observations,
            verified: standing.is_verified(),
        };
        if json {
            print::json(&report)?;
        } else {
            print::text(report.text())?;
        }
        Ok(Exit::Held)
    }
}

#[derive(Serialize)]
struct Report {
    files: Vec<String>,
    rows: usize,
    steps: u32,
    rows_fired: usize,
    observations: Option<u64>,
    verified: bool,
}

impl Report {
    fn text(&self) -> String {
        let Self { rows, steps, rows_fired, .. } = self;
        let files = self.files.join("\n");
        let sweep = match self.observations {
            Some(count) => format!(", and all {count} observations of the envelope"),
            None => String::new(),
        };
        format!("{files}\nThe vectors hold {steps} random steps, which fire {rows_fired} of {rows} rows{sweep}.")
    }
}
