//! `cobotwin wire`.

use std::path::PathBuf;

use super::exit::Exit;
use super::print;
use crate::base::source::{FileKind, Library, Overwrite, Result, write_file};
use crate::cell::{Cell, wired_table};

/// Write the table that `--controller wired` runs: each safeguard does its role, and no more
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin wire machine-tending --out wired.ron")]
pub struct Arguments {
    /// A cell's file or a built-in name
    cell: String,
    /// The file for the table
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

impl Arguments {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let mut library = Library::default();
        let cell = Cell::load(&library.open(FileKind::Cell, &self.cell)?, &mut library)?;
        write_file(&self.out, wired_table(&cell).as_bytes(), Overwrite::if_forced(self.force))?;
        let file = self.out.display().to_string();
        if json {
            print::json(&serde_json::json!({ "file": file }))?;
        } else {
            print::text(format_args!("Table: {file}"))?;
        }
        Ok(Exit::Held)
    }
}
