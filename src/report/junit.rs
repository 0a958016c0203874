//! The results as JUnit XML, with a test case for each property.

use crate::campaign::{Caveat, OWN_CHECKS, Results};
use crate::source::escape_xml;

enum Case {
    Passed,
    Skipped(&'static str),
    /// A message, and the details.
    Failed(String, String),
}

pub fn junit(results: &Results) -> String {
    let totals = &results.totals;
    let example = |name: &str| {
        let failures = results.kinds.values().map(|kind| &kind.example).chain(&results.failures);
        let mut found = failures
            .filter_map(|failure| Some((failure, failure.violations.iter().find(|finding| finding.property == name)?)));
        found.next().map(|(failure, finding)| format!("run {}: {}\n{}", failure.case, finding.message, failure.command))
    };
    let properties = results.properties.iter().map(|property| {
        let case = match (property.failed, property.triggered) {
            (0, 0) => Case::Skipped("no run triggered it"),
            (0, _) => Case::Passed,
            (failed, _) => Case::Failed(
                format!("failed in {failed} of {} runs", totals.runs),
                example(&property.name).unwrap_or_default(),
            ),
        };
        (&*property.name, case)
    });
    // This case carries the verdict, which can fail with no property failing.
    let whole = match results.has_passed() {
        true => Case::Passed,
        false => {
            let claim = results.claim.iter().filter_map(|claim| {
                Some(format!("a failure rate of at most {} is not shown: {}", claim.rate, claim.reason?))
            });
            let caveats = results.fatal_caveats().map(Caveat::to_string);
            let details: Vec<_> = OWN_CHECKS.into_iter().filter_map(example).chain(claim).chain(caveats).collect();
            Case::Failed(results.headline(), details.join("\n"))
        }
    };
    let cases: Vec<_> = [("the campaign passes", whole)].into_iter().chain(properties).collect();
    let suite = escape_xml(&format!("{} under {}", results.scenario, results.controller));
    let line = |(name, case): &(&str, Case)| {
        let inside = match case {
            Case::Passed => String::new(),
            Case::Skipped(why) => format!(r#"<skipped message="{why}"/>"#),
            Case::Failed(message, details) => {
                format!(r#"<failure message="{}">{}</failure>"#, escape_xml(message), escape_xml(details))
            }
        };
        format!("    <testcase classname=\"{suite}\" name=\"{}\">{inside}</testcase>\n", escape_xml(name))
    };
    let count = |is_counted: fn(&Case) -> bool| cases.iter().filter(|(_, case)| is_counted(case)).count();
    let (failures, skipped) =
        (count(|case| matches!(case, Case::Failed(..))), count(|case| matches!(case, Case::Skipped(_))));
    let counts = format!(r#"tests="{}" failures="{failures}" errors="0" skipped="{skipped}""#, cases.len());
    let lines: String = cases.iter().map(line).collect();
    // Tools differ in which of the two they show, so the caveats are both properties and output.
    let mut properties = String::new();
    let mut output = String::new();
    for (number, caveat) in (1..).zip(&results.caveats) {
        let text = escape_xml(&caveat.to_string());
        properties += &format!("      <property name=\"caveat {number}\" value=\"{text}\"/>\n");
        output += &format!("Caveat, {text}\n");
    }
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<testsuites {counts}>
  <testsuite name="{suite}" {counts}>
    <properties>
{properties}    </properties>
{lines}    <system-out>{output}</system-out>
  </testsuite>
</testsuites>
"#
    )
}
