//! What a table's file records of where it came from and how it was checked, under a seal.

use std::path::Path;

use indexmap::IndexMap;

use super::reading::Job;
use crate::base::source::{Error, Opened, Overwrite, Result, path_between, require_vacant, write_file};
use crate::controller::{Heading, Table};
use crate::synthesis::candidate::Candidate;
use crate::synthesis::tables::Verified;

impl Job {
    /// The text of a candidate's table, for a file at `path`.
    pub fn table_text(&self, candidate: &Candidate, table: &Verified, path: &Path) -> Result<String> {
        // This makes the folder, without which the way from it to the models can't be told.
        require_vacant(path, Overwrite::Allow)?;
        let parameters = self.problem().settings(&candidate.parameters);
        table.sealed_text(&self.heading("Synthesised, and then verified", parameters, table, path))
    }

    /// Records in a table's own file that it has passed its verification.
    pub(super) fn seal(&self, file: &Opened, table: &Table, verified: &Verified) -> Result<()> {
        let Some(path) = file.origin.path() else {
            return Err(Error::new("a built-in table can't be written to: seal a copy of it"));
        };
        let parameters = table.provenance.parameters.iter().map(|(name, value)| (name.to_string(), value.to_string()));
        let text = self.heading("Verified", parameters.collect(), verified, path).seal(&file.source)?;
        write_file(path, text.as_bytes(), Overwrite::Allow)
    }

    /// `opening` is how its statement starts, and `path` is the table's.
    fn heading(&self, opening: &str, parameters: Vec<(String, String)>, table: &Verified, path: &Path) -> Heading {
        // A file that was read twice is listed once.
        let mut hashes = IndexMap::new();
        for file in &self.inputs.files {
            let name = match &file.path {
                Some(file_path) => path_between(path, file_path),
                None => file.source.name().to_owned(),
            };
            hashes.insert(name, file.source.sha256());
        }
        Heading {
            name: self.name.clone(),
            statement: format!(
                "{opening} as this table: in the process model, with its rows fired as the runtime does, on {} states.",
                table.states
            ),
            files: hashes.into_iter().collect(),
            parameters,
            verified: table.results.iter().map(|result| (result.goal.name.clone(), result.show())).collect(),
        }
    }
}
