//! The results as JUnit XML, with a test case for each property and one for the verdict.

use serde::Serialize;

use super::templates;
use crate::base::source::Result;
use crate::campaign::{BUILT_IN_CHECKS, Caveat, PropertyCount, Results};

pub fn xml(results: &Results) -> Result<String> {
    let mut cases = vec![TestCase::of_verdict(results)];
    cases.extend(results.properties.iter().map(|property| TestCase::of_property(results, property)));
    let suite = Suite {
        name: format!("{} under {}", results.scenario, results.controller),
        failures: cases.iter().filter(|case| case.failure.is_some()).count(),
        skipped: cases.iter().filter(|case| case.is_skipped).count(),
        cases,
        caveats: results.caveats.iter().map(Caveat::to_string).collect(),
    };
    templates::render("junit.xml", &suite)
}

/// What the template can name.
#[derive(Serialize)]
struct Suite<'a> {
    name: String,
    failures: usize,
    skipped: usize,
    cases: Vec<TestCase<'a>>,
    caveats: Vec<String>,
}

#[derive(Serialize)]
struct TestCase<'a> {
    name: &'a str,
    failure: Option<TestFailure>,
    /// No run triggered its property.
    is_skipped: bool,
}

#[derive(Serialize)]
struct TestFailure {
    message: String,
    details: String,
}

impl<'a> TestCase<'a> {
    /// The verdict needs a case of its own, because it can fail with no property failing.
    fn of_verdict(results: &Results) -> Self {
        let failure = (!results.has_passed())
            .then(|| TestFailure { message: results.headline(), details: other_reasons_to_fail(results).join("\n") });
        Self { name: "the campaign passes", failure, is_skipped: false }
    }

    fn of_property(results: &Results, property: &'a PropertyCount) -> Self {
        let failure = (property.failed > 0).then(|| TestFailure {
            message: format!("failed in {} of {} runs", property.failed, results.totals.runs),
            details: example(results, &property.name).unwrap_or_default(),
        });
        Self { name: &property.name, failure, is_skipped: property.failed == 0 && property.triggered == 0 }
    }
}

/// What fails the verdict besides the scenario's properties.
fn other_reasons_to_fail(results: &Results) -> Vec<String> {
    let mut reasons: Vec<String> = BUILT_IN_CHECKS.iter().filter_map(|check| example(results, check)).collect();
    if let Some(claim) = &results.claim
        && let Some(reason) = claim.reason
    {
        reasons.push(format!("a failure rate of at most {} is not shown: {reason}", claim.rate));
    }
    reasons.extend(results.fatal_caveats().map(Caveat::to_string));
    reasons
}

/// A run in which the property failed, with the command that repeats it. The report's examples are preferred.
fn example(results: &Results, property: &str) -> Option<String> {
    let examples = results.kinds.values().map(|kind| &kind.example);
    for failure in examples.chain(&results.failures) {
        if let Some(violation) = failure.violations.iter().find(|violation| violation.property == property) {
            return Some(format!("run {}: {}\n{}", failure.case, violation.message, failure.command));
        }
    }
    None
}
