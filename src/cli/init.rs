//! `cobotwin init`.

use std::path::PathBuf;

use super::exit::Exit;
use super::print;
use super::synth::with_progress_bar;
use crate::base::source::{Overwrite, Result, shell_word};
use crate::synthesis::starter;

/// Write a commented starter project, with its controller synthesised
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin init my-cell")]
pub struct Arguments {
    /// The folder, which is made if it isn't there
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Replace the project's files if they exist
    #[arg(long)]
    force: bool,
}

impl Arguments {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let overwrite = Overwrite::if_forced(self.force);
        let starter = with_progress_bar(|progress| starter::write(&self.folder, overwrite, progress))?;
        let paths: Vec<_> = starter.files.iter().map(|path| path.display().to_string()).collect();
        if json {
            print::json(&serde_json::json!({ "files": paths }))?;
        } else {
            let scenario = shell_word(&starter.scenario.display().to_string());
            print::text(format_args!("{}\nTest it with: cobotwin campaign {scenario}", paths.join("\n")))?;
        }
        Ok(Exit::Held)
    }
}
