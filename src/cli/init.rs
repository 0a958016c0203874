//! `cobotwin init`.

use std::path::PathBuf;

use super::exit::Exit;
use super::print;
use super::synth::with_progress_bar;
use crate::base::source::{Overwrite, Result, shell_word};
use crate::synthesis::starter;

/// Write a commented starter project
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin init my-cell --from machine-tending")]
pub struct Arguments {
    /// The folder, which is made if it isn't there
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The cell to start from. The default comes with models, and its controller is synthesised; the others are wired
    #[arg(long, value_name = "NAME", default_value = starter::TEMPLATES[0], value_parser = starter::TEMPLATES)]
    from: String,
    /// Replace the project's files if they exist
    #[arg(long)]
    force: bool,
}

impl Arguments {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let overwrite = Overwrite::if_forced(self.force);
        let starter = with_progress_bar(|progress| starter::write(&self.folder, &self.from, overwrite, progress))?;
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
