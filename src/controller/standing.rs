//! Whether a table counts as verified, and what may be said of it.

use serde::{Deserialize, Serialize};

use super::seal::Seal;
use super::table::Table;
use crate::base::source::{Opened, Source};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Standing {
    Verified,
    /// Why not, and how to mend that.
    Unverified(String),
}

impl Standing {
    pub fn is_verified(&self) -> bool {
        *self == Self::Verified
    }
}

impl Table {
    pub fn seal(&self) -> Seal {
        match &self.provenance.seal {
            None => Seal::Missing,
            Some(seal) if *seal == self.fingerprint.seal => Seal::Intact,
            Some(_) => Seal::Broken,
        }
    }

    /// Whether its provenance says that it was verified. That may no longer be so.
    pub fn claims_verification(&self) -> bool {
        self.seal() != Seal::Missing || !self.provenance.verified.is_empty()
    }

    /// Where it came from, in its own words, unless those would pass it off as verified.
    pub fn statement(&self, standing: &Standing) -> String {
        let statement = &self.provenance.statement;
        if let Standing::Unverified(reason) = standing
            && (sounds_verified(statement) || self.claims_verification())
        {
            return format!("NOT VERIFIED: {reason}");
        }
        statement.clone()
    }

    /// The files that this was made from and that differ now. One that can't be found or read is not listed.
    pub fn changed_models(&self, table_file: &Opened) -> Vec<String> {
        let mut changed = Vec::new();
        for (name, recorded_hash) in self.provenance.files.iter() {
            if let Some(model) = read_model(table_file, name)
                && !model.has_hash(recorded_hash)
            {
                changed.push(name.to_string());
            }
        }
        changed
    }
}

fn sounds_verified(statement: &str) -> bool {
    let statement = statement.to_lowercase();
    statement.contains("verified") && !statement.contains("not synthesised or verified")
}

/// `name` is a path from the table's folder.
fn read_model(table_file: &Opened, name: &str) -> Option<Source> {
    let path = table_file.origin.path()?.with_file_name(name.replace('\\', "/"));
    // A table can name any path, and reading a pipe or a device might never end.
    if !path.is_file() {
        return None;
    }
    let (_, source) = table_file.beside(name).ok()?;
    Some(source)
}
