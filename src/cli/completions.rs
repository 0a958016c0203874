//! `cobotwin completions`.

use super::exit::Exit;
use super::print;
use crate::base::source::Result;

/// Print the script that completes cobotwin's commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin completions bash > ~/.local/share/bash-completion/completions/cobotwin")]
pub struct Arguments {
    /// The shell to write it for
    shell: clap_complete::Shell,
}

impl Arguments {
    pub fn execute(self, mut program: clap::Command, json: bool) -> Result<Exit> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, env!("CARGO_PKG_NAME"), &mut script);
        let script = String::from_utf8_lossy(&script);
        if json {
            print::json(&serde_json::json!({ "script": script }))?;
        } else {
            print::text(script)?;
        }
        Ok(Exit::Held)
    }
}
