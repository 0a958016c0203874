//! A table as its RON file has it, before any name in it is looked up.

use serde::Deserialize;

use crate::base::expr::Type;
use crate::base::source::{Entries, Format, Result, Source, Text};

/// The most values of one signal. A set of values must fit in the bits of a `u64`.
const MAX_VALUES: usize = 64;

#[derive(Deserialize)]
#[serde(rename = "Table", deny_unknown_fields)]
pub(super) struct TableFile {
    #[serde(rename = "format")]
    _format: Format,
    pub name: Text,
    pub provenance: Provenance,
    pub inputs: Entries<ValueType>,
    pub outputs: Entries<ValueType>,
    pub phases: Vec<Text>,
    #[serde(default)]
    pub initial: Entries<Text>,
    #[serde(default)]
    pub definitions: Entries<Text>,
    pub envelope: Vec<Text>,
    pub fail_safe: Entries<Text>,
    pub rows: Vec<RowFile>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct RowFile {
    pub event: String,
    pub guard: Text,
    pub update: Entries<Text>,
}

/// Where a table came from.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Provenance {
    pub statement: String,
    /// The SHA-256 of each file that the table was made from, by its path from the table's folder.
    #[serde(default)]
    pub files: Entries<String>,
    /// The constants of the model, as `--const` would set them.
    #[serde(default)]
    pub parameters: Entries<Text>,
    /// Properties with their values for this table.
    #[serde(default)]
    pub verified: Entries<String>,
    /// See [`Seal`](super::Seal).
    #[serde(default)]
    pub(super) seal: Option<String>,
}

/// A finite type, as files write it.
#[derive(Clone, Debug, Deserialize)]
pub enum ValueType {
    Bool,
    Enum(Vec<Text>),
}

impl ValueType {
    /// The type of the signal `name`.
    pub fn check(&self, source: &Source, name: &Text) -> Result<Type> {
        let Self::Enum(values) = self else { return Ok(Type::Bool) };
        if !(1..=MAX_VALUES).contains(&values.len()) {
            return Err(source.error_at(name, format!("`{name}` needs from 1 to {MAX_VALUES} values")));
        }
        source.require_distinct("value", values)?;
        for value in values {
            source.require_plain(value)?;
        }
        Ok(Type::enumeration(values))
    }
}
