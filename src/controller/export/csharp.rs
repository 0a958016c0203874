//! C# 4, which every Unity compiles. Users' names are written with `@`, so none is a keyword.

use super::escape::{Namespace, ascii_word};
use super::spelling::{SpelledVariable, Spelling, role_comment};
use super::template::{ExportedFile, MAX_STEPS};
use crate::controller::table::Table;

/// The compiler keeps this name for itself in every enum.
const ENUM_FIELD: &str = "value__";

pub fn files(table: &Table, banner: &str) -> Vec<ExportedFile> {
    let class = class_name(&table.name);
    let mut signal_names = Namespace::without(ENUM_FIELD);
    // Each type's name gets the ending `Value`, which no name in the template has.
    let mut type_names = Namespace::default();

    let mut spelling = Spelling { variables: Vec::new(), same_function: "Same" };
    let mut signals = String::new();
    let mut types = String::new();
    for variable in table.variables.variables() {
        let signal = signal_names.claim(variable.name);
        let type_name = format!("{}Value", type_names.claim(variable.name));
        let members = enum_members(&variable.ty.values());
        let role = role_comment(variable.name, table.roles[variable.slot]);
        signals += &format!("        @{signal}, {role}\n");
        types += &format!("    public enum {type_name} {{ {} }}\n", members.join(", "));
        spelling.variables.push(SpelledVariable {
            element: format!("v[(int)Signal.@{signal}]"),
            values: members.iter().map(|member| format!("(int){type_name}.{member}")).collect(),
        });
    }
    let facts: String = spelling.facts(table).iter().map(|facts| format!("        new Fact({facts}),\n")).collect();

    let parts = [
        ("banner", banner),
        ("class", &class),
        ("count", &table.variables.len().to_string()),
        ("max steps", &MAX_STEPS.to_string()),
        ("signals", &signals),
        ("types", &types),
        ("facts", &facts),
        ("envelope", &spelling.envelope(table, "        ")),
        ("rows", &spelling.rows(table, "        ")),
    ];
    vec![
        ExportedFile::from_template(format!("{class}.cs"), include_str!("Controller.cs.in"), &parts),
        ExportedFile::from_template("SelfTest.cs".into(), include_str!("SelfTest.cs.in"), &parts),
    ]
}

/// `OneOperatorController` for the table `one-operator`.
fn class_name(table_name: &str) -> String {
    let mut name = String::new();
    for word in ascii_word(table_name).split('_').filter(|word| !word.is_empty()) {
        let (initial, rest) = word.split_at(1);
        name += &initial.to_uppercase();
        name += rest;
    }
    if name.starts_with(char::is_numeric) {
        name.insert(0, '_');
    }
    name + "Controller"
}

fn enum_members(values: &[&str]) -> Vec<String> {
    let mut namespace = Namespace::without(ENUM_FIELD);
    values.iter().map(|value| format!("@{}", namespace.claim(value))).collect()
}
