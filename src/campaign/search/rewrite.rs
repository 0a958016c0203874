//! Writes scenarios that are derived from another, for another folder.

use std::path::Path;

use ron::value::RawValue;
use serde::Deserialize;

use crate::source::{Error, FileKind, Result, path_between, quoted};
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

/// How a scenario at `path` names one of the set-up's files, in quotes.
pub fn reference(setup: &Setup, kind: FileKind, path: &Path) -> Option<String> {
    let origin = &setup.library.get(kind)?.origin;
    // A name with a folder in it can't be taken for a built-in one.
    Some(quoted(&origin.path().map_or_else(
        || origin.argument(),
        |file| Path::new(".").join(path_between(path, file)).to_string_lossy().replace('\\', "/"),
    )))
}

/// The set-up's scenario with its table, and with every quantity fixed. It is to be saved at `path`, whose folder must exist.
pub fn scenario_of_case(setup: &Setup, values: &[f64], remark: &str, path: &Path) -> Result<String> {
    let (scenario, file) =
        (&setup.scenario, setup.library.get(FileKind::Scenario).ok_or_else(|| Error::new("the scenario has no file"))?);
    let (source, fields): (_, Fields) = (&file.source, file.source.parse_ron()?);
    let fixed =
        scenario.quantities.iter().zip(values).map(|(quantity, value)| {
            format!("        Choice(name: {}, values: [{value:?}]),\n", quoted(&quantity.name))
        });
    let named = |kind| reference(setup, kind, path).unwrap_or_else(|| quoted(NO_CONTROLLER));
    let replacements = [
        (Some(fields.name), quoted(&format!("{}, one case", scenario.name))),
        (Some(fields.cell), named(FileKind::Cell)),
        (Some(fields.controller), named(FileKind::Controller)),
        (fields.requirements, named(FileKind::Requirements)),
        (fields.captions, named(FileKind::Captions)),
        (fields.vary, format!("[\n{}    ]", fixed.collect::<String>())),
    ];
    let mut replacements: Vec<_> =
        replacements.into_iter().filter_map(|(old, new)| Some((source.span_of(old?.trim().get_ron()), new))).collect();
    replacements.sort_by_key(|(span, _)| std::cmp::Reverse(span.start));
    let mut text = source.text().to_owned();
    replacements.into_iter().for_each(|(span, new)| text.replace_range(span.start..span.end, &new));
    Ok(remark.split(['\n', '\r']).map(|line| format!("// {line}\n")).collect::<String>() + "//\n" + &text)
}
