//! Writes what a table says about itself: its name and its provenance.

use std::sync::Arc;

use ron::value::RawValue;
use serde::Deserialize;

use super::table::Table;
use crate::base::source::{Format, Result, Source, quoted};

/// The start of a table's file.
#[derive(Default)]
pub struct Heading {
    pub name: String,
    pub statement: String,
    /// Names of files with their hashes.
    pub files: Vec<(String, String)>,
    /// The constants of the model with their values.
    pub parameters: Vec<(String, String)>,
    /// Properties with their values for this very table.
    pub verified: Vec<(String, String)>,
}

/// Reads only the provenance of a table, as text, to find where it stands in the file.
#[derive(Deserialize)]
#[serde(rename = "Table")]
struct ProvenanceText<'a> {
    #[serde(borrow)]
    provenance: &'a RawValue,
}

impl Heading {
    /// A whole table as RON, with no seal. `rest` is what [`Draft::to_ron`](super::Draft::to_ron) gives.
    pub fn with(&self, rest: &str) -> String {
        let format = Format::CURRENT;
        let name = quoted(&self.name);
        let provenance = self.provenance(None);
        format!("Table(\n    format: {format},\n    name: {name},\n    provenance: {provenance},\n{rest}")
    }

    /// The text of a table that has just passed its verification, with this provenance and a seal in the place of
    /// its own.
    pub fn seal(&self, table: &Source) -> Result<String> {
        let old: ProvenanceText = table.parse_ron()?;
        let span = table.span_of(old.provenance.trim().get_ron());
        let with_seal = |seal: Option<&str>| {
            let mut text = table.text().to_owned();
            text.replace_range(span.start..span.end, &self.provenance(seal));
            text
        };
        let unsealed = Table::load(&Arc::new(Source::new(table.name(), with_seal(None))))?;
        Ok(with_seal(Some(&unsealed.fingerprint.seal)))
    }

    fn provenance(&self, seal: Option<&str>) -> String {
        let mut ron = format!("(\n        statement: {},\n", quoted(&self.statement));
        ron += &map_field("files", &self.files);
        ron += &map_field("parameters", &self.parameters);
        ron += &map_field("verified", &self.verified);
        if let Some(seal) = seal {
            ron += &format!("        seal: {},\n", quoted(seal));
        }
        ron + "    )"
    }
}

/// A field of the provenance that holds a map. An empty one is left out.
fn map_field(field: &str, entries: &[(String, String)]) -> String {
    if entries.is_empty() {
        return String::new();
    }
    let mut ron = format!("        {field}: {{\n");
    for (key, value) in entries {
        ron += &format!("            {}: {},\n", quoted(key), quoted(value));
    }
    ron + "        },\n"
}
