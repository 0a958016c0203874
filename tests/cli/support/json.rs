//! Reads what `--json` prints, and fails the test if a field is missing.
//!
//! `value["name"]` is null for a field that isn't there. So `value["name"] != 0` would pass without the field, as would
//! `value["name"].is_null()` and `one["name"] == other["name"]`. Compare with a literal, or read through these functions.

use serde_json::{Map, Value};

#[track_caller]
pub fn parse_json(text: &str) -> Value {
    match serde_json::from_str(text) {
        Ok(value) => value,
        Err(error) => panic!("this is not JSON ({error}):\n{text}"),
    }
}

/// A field that must be there, though it may be null.
#[track_caller]
pub fn field<'a>(object: &'a Value, name: &str) -> &'a Value {
    let Some(found) = object.get(name) else { panic!("`{name}` is missing from {object}") };
    found
}

#[track_caller]
pub fn assert_null(object: &Value, name: &str) {
    assert_eq!(field(object, name), &Value::Null, "`{name}`");
}

#[track_caller]
pub fn count(value: &Value) -> u64 {
    let Some(found) = value.as_u64() else { panic!("expected a count, but found {value}") };
    found
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    let Some(found) = value.as_f64() else { panic!("expected a number, but found {value}") };
    found
}

#[track_caller]
pub fn boolean(value: &Value) -> bool {
    let Some(found) = value.as_bool() else { panic!("expected true or false, but found {value}") };
    found
}

#[track_caller]
pub fn string(value: &Value) -> &str {
    let Some(found) = value.as_str() else { panic!("expected a string, but found {value}") };
    found
}

#[track_caller]
pub fn list(value: &Value) -> &[Value] {
    let Some(found) = value.as_array() else { panic!("expected a list, but found {value}") };
    found
}

/// For a loop or an `all`, which would check nothing in an empty list.
#[track_caller]
pub fn non_empty_list(value: &Value) -> &[Value] {
    let items = list(value);
    assert!(!items.is_empty(), "the list is empty");
    items
}

#[track_caller]
pub fn non_empty_object(value: &Value) -> &Map<String, Value> {
    let Some(fields) = value.as_object() else { panic!("expected an object, but found {value}") };
    assert!(!fields.is_empty(), "the object is empty");
    fields
}

/// The first item of a list whose field `key` is `wanted`.
#[track_caller]
pub fn item_with<'a>(items: &'a Value, key: &str, wanted: &str) -> &'a Value {
    let found = list(items).iter().find(|item| item[key] == wanted);
    let Some(item) = found else { panic!("no item has the {key} `{wanted}` in {items}") };
    item
}

/// The string that each item of a list has in its field `key`.
#[track_caller]
pub fn strings_of<'a>(items: &'a Value, key: &str) -> Vec<&'a str> {
    list(items).iter().map(|item| string(field(item, key))).collect()
}

#[track_caller]
pub fn counts<const N: usize>(object: &Value, names: [&str; N]) -> [u64; N] {
    names.map(|name| count(field(object, name)))
}

/// How one property fared in a campaign.
#[track_caller]
pub fn property<'a>(results: &'a Value, name: &str) -> &'a Value {
    item_with(&results["properties"], "name", name)
}

#[track_caller]
pub fn caveat_kinds(results: &Value) -> Vec<&str> {
    strings_of(&results["caveats"], "kind")
}

/// The texts of the caveats of one kind, one on each line. There must be at least one.
#[track_caller]
pub fn caveat_text(results: &Value, kind: &str) -> String {
    let of_kind = list(&results["caveats"]).iter().filter(|caveat| caveat["kind"] == kind);
    let texts: Vec<_> = of_kind.map(|caveat| string(&caveat["text"])).collect();
    assert!(!texts.is_empty(), "there is no `{kind}` caveat in {}", results["caveats"]);
    texts.join("\n")
}

/// The messages of the violations in the first run that failed, one on each line.
#[track_caller]
pub fn first_failure_messages(results: &Value) -> String {
    strings_of(&results["failures"][0]["violations"], "message").join("\n")
}

/// The command that repeats a run, without the program's name.
#[track_caller]
pub fn repeat_command(failure: &Value) -> &str {
    string(&failure["command"]).strip_prefix("cobotwin ").expect("the command starts with the program's name")
}
