//! The seal of a verified table: a hash of all that the table does, and of the record of its verification.
//!
//! It shows an edit that was made afterwards. It is no signature: whoever means to can seal any table.
//! Sealed tables are stored by users, so what is hashed, and in which form, must never change.

use serde_json::{Value, json};

use super::table_file::{Provenance, RowFile, TableFile, ValueType};
use crate::base::source::{Entries, Text, sha256};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Seal {
    /// The table has never been sealed.
    Missing,
    Intact,
    /// The table has been edited since it was sealed.
    Broken,
}

/// Hashes of a table's content. Comments, layout, the name, the statement and the paths of the models don't enter.
#[derive(Clone, Debug)]
pub struct Fingerprint {
    /// The hash of the signals, the rows, the envelope and the fail-safe.
    pub rules: String,
    /// The hash of `rules`, the models' hashes, the parameters and the results.
    pub seal: String,
}

impl Fingerprint {
    pub(super) fn of(file: &TableFile) -> Self {
        let rules = hash_rules(file);
        let seal = hash_verification(&rules, &file.provenance);
        Self { rules, seal }
    }
}

fn hash_rules(file: &TableFile) -> String {
    let rows: Vec<Value> = file.rows.iter().map(row).collect();
    let rules = json!([
        declarations(&file.inputs),
        declarations(&file.outputs),
        list(&file.phases),
        pairs(&file.initial),
        pairs(&file.definitions),
        list(&file.envelope),
        pairs(&file.fail_safe),
        rows,
    ]);
    sha256(&rules.to_string())
}

fn hash_verification(rules_hash: &str, provenance: &Provenance) -> String {
    let model_hashes: Vec<&String> = provenance.files.iter().map(|(_, hash)| hash).collect();
    let results: Vec<Value> = provenance.verified.iter().map(|(name, value)| json!([name.as_str(), value])).collect();
    let sealed = json!([rules_hash, model_hashes, pairs(&provenance.parameters), results]);
    sha256(&sealed.to_string())
}

fn row(row: &RowFile) -> Value {
    json!([row.event, without_spaces(&row.guard), pairs(&row.update)])
}

fn declarations(entries: &Entries<ValueType>) -> Vec<Value> {
    entries.iter().map(|(name, ty)| declaration(name, ty)).collect()
}

fn declaration(name: &str, ty: &ValueType) -> Value {
    match ty {
        ValueType::Bool => json!([name]),
        ValueType::Enum(values) => json!([name, list(values)]),
    }
}

fn pairs(entries: &Entries<Text>) -> Vec<[String; 2]> {
    entries.iter().map(|(name, value)| [without_spaces(name), without_spaces(value)]).collect()
}

fn list(texts: &[Text]) -> Vec<String> {
    texts.iter().map(without_spaces).collect()
}

fn without_spaces(text: &Text) -> String {
    text.split_whitespace().collect()
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::base::source::{FileKind, Source, shipped};
    use crate::controller::Table;

    fn seal_after(old: &str, new: &str) -> Seal {
        let text = shipped("controllers/one-operator.ron");
        assert!(text.contains(old), "{old}");
        Table::load(&Arc::new(Source::new("", text.replacen(old, new, 1)))).unwrap().seal()
    }

    #[test]
    fn every_shipped_table_is_sealed() {
        for (name, text) in FileKind::Controller.built_in() {
            assert_eq!(Table::load(&Arc::new(Source::new(name, text))).unwrap().seal(), Seal::Intact, "{name}");
        }
    }

    #[test]
    fn any_edit_of_what_a_table_does_or_claims_breaks_its_seal() {
        for (old, new) in [
            (r#""safmod": "pflim""#, r#""safmod": "normal""#),
            (r#"guard: ""#, r#"guard: "!lgtBar & "#),
            ("envelope: [", r#"envelope: ["true","#),
            (r#"fail_safe: {"safmod": "stopped""#, r#"fail_safe: {"safmod": "srmst""#),
            (r#"initial: {"safmod": "normal""#, r#"initial: {"safmod": "pflim""#),
            (r#""alarm": "0.8""#, r#""alarm": "0.9""#),
            ("verified: {", r#"verified: {"nobody is ever hurt": "true","#),
        ] {
            assert_eq!(seal_after(old, new), Seal::Broken, "{new}");
        }
    }

    #[test]
    fn comments_layout_and_names_leave_the_seal_intact() {
        for (old, new) in [
            ("    rows: [", "\n// Reviewed.\nrows:["),
            (" & ", "&"),
            (r#"name: "one-operator""#, r#"name: "line 4""#),
            ("models/process.pm", "../process.pm"),
        ] {
            assert_eq!(seal_after(old, new), Seal::Intact, "{new}");
        }
    }
}
