//! What the check of a log found. The fields, in their order, are those of `cobotwin monitor --json`.

use indexmap::IndexMap;
use serde::Serialize;
use serde_json::Value;

use super::mtl::Verdict;
use crate::base::time::Time;

/// Times are in seconds.
#[derive(Serialize)]
pub struct Report<'a> {
    pub rows: usize,
    pub start: f64,
    pub end: f64,
    pub results: Vec<PropertyResult<'a>>,
    pub warnings: Vec<String>,
}

impl Report<'_> {
    pub fn all_hold(&self) -> bool {
        self.results.iter().all(|result| result.holds)
    }
}

#[derive(Serialize)]
pub struct PropertyResult<'a> {
    pub name: Option<&'a str>,
    pub formula: &'a str,
    /// The time at which it is judged.
    from: f64,
    holds: bool,
    vacuous: bool,
    cut_short: bool,
    /// Of the violation.
    time: Option<f64>,
    /// The signals of the failing part, at that time.
    values: IndexMap<String, String>,
    pub message: String,
    /// A number, or a word for an infinite one, which JSON has no number for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub robustness: Option<Value>,
}

impl<'a> PropertyResult<'a> {
    pub(super) fn new(name: Option<&'a str>, formula: &'a str, from: Time, verdict: Verdict) -> Self {
        let violation = verdict.violation.as_ref();
        Self {
            name,
            formula,
            from: from.seconds(),
            holds: verdict.holds(),
            vacuous: verdict.is_vacuous,
            cut_short: verdict.is_cut_short,
            time: violation.map(|violation| violation.time.seconds()),
            values: violation.map(|violation| violation.values.iter().cloned().collect()).unwrap_or_default(),
            message: verdict.to_string(),
            robustness: None,
        }
    }

    pub(super) fn set_robustness(&mut self, margin: f64) {
        self.robustness = Some(match margin {
            f64::INFINITY => Value::from("Infinity"),
            f64::NEG_INFINITY => Value::from("-Infinity"),
            finite => Value::from(finite),
        });
    }
}
