//! C99. Every name that is seen outside the source file starts with `sc_` and the table's name, so none is a keyword.

use super::escape::{Namespace, ascii_word};
use super::spelling::{SpelledVariable, Spelling, role_comment};
use super::template::{ExportedFile, MAX_STEPS};
use crate::controller::table::Table;

/// What the templates themselves declare after that prefix.
const DECLARED: &str = "H SIGNALS MAX_STEPS SETTLED LEFT_ENVELOPE RETURNED WATCHDOG_TRIPPED WATCHDOG_CLEARED \
    signal controller init set set_sensor_silent step settle get in_envelope";

pub fn files(table: &Table, banner: &str) -> Vec<ExportedFile> {
    let prefix = format!("sc_{}", ascii_word(&table.name).to_lowercase());
    let mut namespace = Namespace::without(DECLARED);
    let mut claim = |wanted: &str| format!("{prefix}_{}", namespace.claim(wanted));

    let mut spelling = Spelling { variables: Vec::new(), same_function: "same" };
    let mut signals = Vec::new();
    let mut types = Vec::new();
    for variable in table.variables.variables() {
        let name = variable.name;
        let signal = claim(name);
        let type_name = claim(&format!("{name}_value"));
        let values: Vec<String> = variable.ty.values().iter().map(|value| claim(&format!("{name}_{value}"))).collect();
        let role = role_comment(name, table.roles[variable.slot]);
        signals.push(format!("    {role}\n    {signal}"));
        types.push(format!("typedef enum {{\n    {}\n}} {type_name};", values.join(",\n    ")));
        spelling.variables.push(SpelledVariable { element: format!("v[{signal}]"), values });
    }
    let facts: String = spelling.facts(table).iter().map(|facts| format!("    {{{facts}}},\n")).collect();

    let parts = [
        ("banner", banner),
        ("p", &prefix),
        ("count", &table.variables.len().to_string()),
        ("max steps", &MAX_STEPS.to_string()),
        ("signals", &signals.join(",\n")),
        ("types", &types.join("\n\n")),
        ("facts", &facts),
        ("envelope", &spelling.envelope(table, "    ")),
        ("rows", &spelling.rows(table, "    ")),
    ];
    vec![
        ExportedFile::from_template(format!("{prefix}.h"), include_str!("controller.h.in"), &parts),
        ExportedFile::from_template(format!("{prefix}.c"), include_str!("controller.c.in"), &parts),
        ExportedFile::from_template("self_test.c".into(), include_str!("self_test.c.in"), &parts),
    ]
}
