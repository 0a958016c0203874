//! `cobotwin export`.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Exit, print};
use crate::controller::{Depth, Language, Role, Standing, Table, Vectors, export};
use crate::source::{FileKind, Library, Overwrite, Result, write_files};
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
        if table.slots(Role::Output).next().is_none() {
            return Err(file
                .source
                .error_at(&table.name, "this table has no output of its own, so it could never fail safe"));
        }
        super::subject::warn_if_stale(table.changed_models(&file));
        let standing = standing_of(&table, &file, &super::subject::default_cell()?);
        if let Standing::Unverified(reason) = &standing {
            print::warning(format_args!("the table is not verified: {reason}"));
        }
        let Vectors { text, rows_fired, observations } =
            Vectors::new(&table, Depth { random_steps: self.steps, is_exhaustive: self.exhaustive })?;
        let mut files = export(&table, &file.source.sha256(), &standing, self.lang);
        files.push(("vectors.txt".into(), text));
        let files: Vec<_> = files.into_iter().map(|(name, text)| (self.out.join(name), text)).collect();
        write_files(&files, Overwrite::if_forced(self.force))?;
        let (paths, rows): (Vec<_>, _) =
            (files.iter().map(|(path, _)| path.display().to_string()).collect(), table.rows.len());
        if json {
            print::json(&serde_json::json!({
                "files": paths, "rows": rows, "steps": self.steps, "rows_fired": rows_fired, "observations": observations,
                "verified": standing.is_verified(),
            }))?;
        } else {
            let sweep = observations.map(|count| format!(", and all {count} observations of the envelope"));
            print::text(format_args!(
                "{}\nThe vectors hold {} random steps, which fire {rows_fired} of {rows} rows{}.",
                paths.join("\n"),
                self.steps,
                sweep.unwrap_or_default()
            ))?;
        }
        Ok(Exit::Held)
    }
}
