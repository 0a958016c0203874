//! Writes scenarios that are derived from another, for another folder.

use std::cmp::Reverse;
use std::path::Path;

use ron::value::RawValue;
use serde::Deserialize;

use crate::base::source::{Error, FileKind, Result, Source, Span, path_between, quoted};
use crate::scenario::Scenario;
use crate::twin::{NO_CONTROLLER, Setup};

/// The fields that a derived scenario replaces, as slices of the original's text.
#[derive(Deserialize)]
#[serde(rename = "Scenario")]
struct Fields<'a> {
    #[serde(borrow)]
    name: &'a RawValue,
    cell: &'a RawValue,
    controller: &'a RawValue,
    requirements: Option<&'a RawValue>,
    captions: Option<&'a RawValue>,
    vary: Option<&'a RawValue>,
}

/// Changes to the values of a file's fields. The rest of its text, comments too, stays as it is.
struct Edits<'a> {
    source: &'a Source,
    replacements: Vec<Replacement>,
}

struct Replacement {
    span: Span,
    text: String,
}

/// The set-up's scenario with its table, and with every quantity fixed. It is to be saved at `path`, whose folder must exist.
pub fn scenario_of_case(setup: &Setup, values: &[f64], remark: &str, path: &Path) -> Result<String> {
    let file = setup.library.get(FileKind::Scenario).ok_or_else(|| Error::new("the scenario has no file"))?;
    let fields: Fields = file.source.parse_ron()?;
    let reference_to = |kind| reference(setup, kind, path).unwrap_or_else(|| quoted(NO_CONTROLLER));

    let mut edits = Edits { source: &file.source, replacements: Vec::new() };
    edits.replace(fields.name, quoted(&format!("{}, one case", setup.scenario.name)));
    edits.replace(fields.cell, reference_to(FileKind::Cell));
    edits.replace(fields.controller, reference_to(FileKind::Controller));
    if let Some(requirements) = fields.requirements {
        edits.replace(requirements, reference_to(FileKind::Requirements));
    }
    if let Some(captions) = fields.captions {
        edits.replace(captions, reference_to(FileKind::Captions));
    }
    if let Some(vary) = fields.vary {
        edits.replace(vary, fixed_quantities(&setup.scenario, values));
    }

    let comment: String = remark.split(['\n', '\r']).map(|line| format!("// {line}\n")).collect();
    Ok(format!("{comment}//\n{}", edits.apply()))
}

/// How a scenario at `path` names one of the set-up's files, in quotes.
pub fn reference(setup: &Setup, kind: FileKind, path: &Path) -> Option<String> {
    let origin = &setup.library.get(kind)?.origin;
    let name = match origin.path() {
        // A name with a folder in it can't be taken for a built-in one.
        Some(file) => Path::new(".").join(path_between(path, file)).to_string_lossy().replace('\\', "/"),
        None => origin.argument(),
    };
    Some(quoted(&name))
}

/// A list for `vary` in which each quantity is a choice of one value.
fn fixed_quantities(scenario: &Scenario, values: &[f64]) -> String {
    let mut list = String::from("[\n");
    for (quantity, value) in scenario.quantities.iter().zip(values) {
        list += &format!("        Choice(name: {}, values: [{value:?}]),\n", quoted(&quantity.name));
    }
    list + "    ]"
}

impl Edits<'_> {
    fn replace(&mut self, value: &RawValue, text: String) {
        self.replacements.push(Replacement { span: self.source.span_of(value.trim().get_ron()), text });
    }

    /// From the end backwards, so that no replacement moves the span of another.
    fn apply(mut self) -> String {
        self.replacements.sort_by_key(|replacement| Reverse(replacement.span.start));
        let mut edited = self.source.text().to_owned();
        for Replacement { span, text } in self.replacements {
            edited.replace_range(span.start..span.end, &text);
        }
        edited
    }
}
