//! Checks a table from a file against a job's models, and seals it if that is asked for.

use super::reading::Job;
use crate::base::source::{FileKind, Library, Result};
use crate::controller::Table;
use crate::synthesis::tables::Verification;

pub struct TableCheck {
    pub verification: Verification,
    /// The files that are not as they were when the table was made.
    pub stale: Vec<String>,
    /// By this check.
    pub is_sealed: bool,
}

impl Job {
    /// `reference` is a path or a built-in name. Only a table that passes is sealed.
    pub fn check_table(&self, reference: &str, wants_seal: bool) -> Result<TableCheck> {
        let file = Library::default().open(FileKind::Controller, reference)?;
        let harness = self.fit_harness()?.required()?;
        let table = self.cell.fit_table(Table::load(&file.source)?)?;
        let verification = self.problem().verify(&table, &file.source, &harness)?;
        if wants_seal && verification.verified.holds() {
            self.seal(&file, &table, &verification.verified)?;
            // The new provenance names the files as they are now.
            return Ok(TableCheck { verification, stale: Vec::new(), is_sealed: true });
        }
        Ok(TableCheck { verification, stale: self.inputs.unknown_to(&table), is_sealed: false })
    }
}

impl TableCheck {
    pub fn passed(&self) -> bool {
        self.verification.verified.holds() && self.stale.is_empty()
    }
}
