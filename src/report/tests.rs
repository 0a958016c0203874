//! A mistake in a template shows only when its branch is rendered, so these tests go through the branches.

use std::sync::Arc;

use super::{junit, page, templates};
use crate::base::source::Library;
use crate::campaign::{JudgedRun, Results, Sampling, Shard, Terms, draw_case};
use crate::controller::OnUnmodelled;
use crate::twin::Setup;

const HOSTILE_NAME: &str = "<script>\"a\" & 'b'\u{7}/";
const ESCAPED_NAME: &str = "&#60;script&#62;&#34;a&#34; &#38; &#39;b&#39; /";

struct Report {
    page: String,
    junit: String,
}

fn random_runs(runs: u64) -> Terms {
    Terms { seed: 1, runs, shard: None, sampling: Sampling::Random, confidence: 0.95, claim: None, max_logs: 0 }
}

/// Makes the runs, and lets `edit` change their results before they are reported.
fn report(scenario: &str, controller: &str, terms: Terms, edit: impl Fn(&mut Results)) -> Report {
    let setup = Arc::new(Setup::load(Library::default(), scenario, Some(controller), OnUnmodelled::Stop).unwrap());
    let mut results = Results::new(&setup, terms.clone());
    for index in terms.cases() {
        let run = JudgedRun::new(&setup, draw_case(&setup.scenario, terms.seed, index));
        results.add(&setup, &run.record, None);
    }
    results.finish(&setup);
    edit(&mut results);
    Report { page: page::html(&setup, &results).unwrap(), junit: junit::xml(&results).unwrap() }
}

#[track_caller]
fn assert_holds(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is missing");
    }
}

#[test]
fn failures_faults_and_a_claim_are_reported_and_users_text_stays_text() {
    let terms = Terms { claim: Some(0.02), ..random_runs(12) };
    let report = report("sensor-faults", "one-operator", terms, |results| {
        results.scenario = HOSTILE_NAME.into();
        results.kinds[0].example.faults = vec![HOSTILE_NAME.into()];
    });
    for section in ["basis", "requirements", "faults", "failures", "coverage", "distributions", "layout"] {
        assert_holds(&report.page, &[&format!("<h2 id=\"{section}\">")]);
    }
    assert_holds(
        &report.page,
        &[
            &format!("<h1>Campaign report: {ESCAPED_NAME}</h1>"),
            &format!("<td>{ESCAPED_NAME}</td>"),
            &format!("<li>Faults in this run: {ESCAPED_NAME}</li>"),
            "<p class=\"verdict failed\">FAILED: ",
            "With 95% confidence",
            "The claim that at most 2% fail is NOT shown: ",
            "Its recorded results",
            "<td>(no fault)</td>",
            "<figure class=\"plan\">",
            "<figure class=\"layout\"><svg ",
        ],
    );
    assert_holds(&report.junit, &[ESCAPED_NAME, "<failure ", "a failure rate of at most 0.02 is not shown"]);
    assert!(!report.page.contains("<script"));
    assert!(!report.junit.contains("<script"));
}

#[test]
fn a_passing_shard_has_no_section_on_failures() {
    let terms = Terms { shard: Some(Shard { number: 2, count: 2 }), ..random_runs(2) };
    let report = report("use-case", "one-operator", terms, |results| results.stale = vec!["process.pm".into()]);
    assert_holds(&report.page, &["verdict passed", "only shard 2/2", "STALE: process.pm has changed"]);
    assert!(!report.page.contains("id=\"failures\""));
    assert!(!report.junit.contains("<failure "));
}

#[test]
fn chosen_runs_without_a_table_have_no_rate_and_no_rows() {
    let report = report("use-case", "none", Terms::chosen(1, 1), |_| ());
    assert_holds(&report.page, &["no interval for the failure rate", "<td>none</td>"]);
    assert!(!report.page.contains("Its parameters"));
    assert!(!report.page.contains("Runs in which it fired"));
}

#[test]
fn an_unknown_name_in_a_template_is_an_error() {
    let no_variables = serde_json::json!({});
    assert!(templates::render("distributions.html", &no_variables).is_err());
}
