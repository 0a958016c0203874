//! The page's section on what the results rest on: the input files, and where the table came from.

use serde::Serialize;

use crate::campaign::Results;
use crate::controller::Table;
use crate::twin::Setup;

#[derive(Default, Serialize)]
pub struct Basis<'a> {
    files: Vec<FileRow<'a>>,
    /// Of the table, each as `name = value`. Both are empty if there is no table.
    parameters: Vec<String>,
    recorded_results: Vec<String>,
}

#[derive(Serialize)]
struct FileRow<'a> {
    kind: &'static str,
    name: &'a str,
    sha256: &'a str,
}

impl<'a> Basis<'a> {
    pub fn of(setup: &'a Setup, results: &'a Results) -> Self {
        let mut basis = Self::default();
        for file in &results.files {
            basis.files.push(FileRow { kind: file.kind.noun(), name: &file.name, sha256: &file.sha256 });
        }
        if let Some(installed) = &setup.controller {
            basis.add_table(&installed.table);
        }
        basis
    }

    fn add_table(&mut self, table: &'a Table) {
        let provenance = &table.provenance;
        for (name, sha256) in provenance.files.iter() {
            self.files.push(FileRow { kind: "the table's model", name, sha256 });
        }
        for (name, value) in provenance.parameters.iter() {
            self.parameters.push(format!("{name} = {value}"));
        }
        // There are too many conditions to list, so those that are true are only counted.
        let mut true_conditions = 0;
        for (name, value) in provenance.verified.iter() {
            if value == "true" {
                true_conditions += 1;
            } else {
                self.recorded_results.push(format!("{name} = {value}"));
            }
        }
        if true_conditions > 0 {
            self.recorded_results.push(format!("{true_conditions} conditions are true"));
        }
    }
}
