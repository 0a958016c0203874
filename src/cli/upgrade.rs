//! `cobotwin upgrade`.

use std::path::PathBuf;

use super::exit::Exit;
use super::print;
use crate::base::source::{Format, Overwrite, Result};
use crate::cell::upgrade;

/// Write a copy of a file, or of a project's folder, in the current format
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin upgrade my-cell --out my-cell-2\n\nOlder files keep working without this.")]
pub struct Arguments {
    /// A folder, or one cell, scenario, table or the like
    #[arg(value_name = "FOLDER|FILE")]
    input: PathBuf,
    /// The folder for the copy. The files keep their names and their comments
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
}

impl Arguments {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let files = upgrade(&self.input, &self.out, Overwrite::if_forced(self.force))?;
        let paths: Vec<String> = files.iter().map(|file| file.path.display().to_string()).collect();
        if json {
            print::json(&serde_json::json!({ "files": paths }))?;
            return Ok(Exit::Held);
        }
        for (file, path) in files.iter().zip(&paths) {
            print::text(format_args!("{}  {path}", if file.has_changed() { "upgraded" } else { "copied  " }))?;
        }
        let changed = files.iter().filter(|file| file.has_changed()).count();
        print::text(format_args!("Files upgraded to format {}: {changed} of {}.", Format::CURRENT, files.len()))?;
        Ok(Exit::Held)
    }
}
