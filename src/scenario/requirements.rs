//! What must hold in every run: properties, and the phases and definitions that they speak of.

use serde::Deserialize;

use crate::base::source::{Entries, Format, Result, Source, Text};
use crate::cell::{CONTROLLER, Signals};
use crate::controller::{Access, phase_type};
use crate::monitor::mtl::Formula;

/// What several scenarios of a cell share. A scenario may add to each field.
#[derive(Deserialize)]
#[serde(rename = "Requirements", deny_unknown_fields)]
pub(super) struct RequirementsFile {
    #[serde(rename = "format")]
    _format: Format,
    #[serde(default)]
    pub phases: Vec<Text>,
    #[serde(default)]
    pub definitions: Entries<Text>,
    pub properties: Vec<PropertyFile>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct PropertyFile {
    name: Text,
    formula: Text,
    hazard: Option<String>,
    requirement: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Property {
    pub name: String,
    pub text: String,
    pub formula: Formula,
    /// What the property is there for, in words, for the report.
    pub hazard: Option<String>,
    pub requirement: Option<String>,
}

pub(super) fn declare(
    source: &Source,
    phases: &[Text],
    definitions: &Entries<Text>,
    signals: &mut Signals,
) -> Result<()> {
    for name in phases {
        signals.add_named::<usize>(source, CONTROLLER, name, phase_type(), Access::None)?;
    }
    signals.scope.define(source, definitions)
}

/// Adds the properties of one file to `properties`.
pub(super) fn compile(
    source: &Source,
    files: &[PropertyFile],
    signals: &Signals,
    properties: &mut Vec<Property>,
) -> Result<()> {
    source.require_short("properties", files, 10_000)?;
    for PropertyFile { name, formula: text, hazard, requirement } in files {
        if properties.iter().any(|other| other.name == **name) {
            return Err(source.error_at(name, format!("there is already a property `{name}`")));
        }
        let formula = Formula::compile_in(source, text, &signals.scope)?;
        properties.push(Property {
            name: name.to_string(),
            text: text.to_string(),
            formula,
            hazard: hazard.clone(),
            requirement: requirement.clone(),
        });
    }
    Ok(())
}
