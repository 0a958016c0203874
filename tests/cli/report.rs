//! The report, JUnit XML, statistics and `compare`.

use super::*;

const NAME: &str = r#"<script>document.title='owned'</script> "a" & 'b'"#;

/// Runs a campaign with faults, failures and a hostile name into `out`, and returns its results.
fn hostile_campaign(dir: &WorkDir) -> Value {
    dir.copy_edited("scenes/sensor-faults.ron", "name: \"sensor-faults\"", &format!("name: {NAME:?}"));
    dir.json("campaign scenes/sensor-faults.ron --runs 120 --out out", 1)
}

#[test]
fn the_page_and_the_junit_file_hold_the_results_and_users_text_stays_text() {
    let dir = WorkDir::new();
    let results = hostile_campaign(&dir);
    let page = dir.read("out/report.html");
    let junit = dir.read("out/junit.xml");
    for markup in ["<script", "src=", "href="] {
        assert_lacks(&page, markup);
    }
    assert_lacks(&junit, "<script");
    assert_contains(&page, &format!("FAILED: {} of 120 runs passed", count(&results["passed"])));

    let kinds = non_empty_object(&results["kinds"]);
    for (name, kind) in kinds {
        assert_contains(&page, &format!("{name}: first to fail in {} run", count(&kind["runs"])));
        assert_contains(&page, string(&kind["example"]["command"]));
    }
    assert_eq!(page.matches("<figure class=\"plan\">").count(), kinds.len());
    for file in non_empty_list(&results["files"]) {
        assert_contains(&page, string(&file["sha256"]));
    }

    let failing = list(&results["properties"]).iter().filter(|property| count(&property["failed"]) > 0).count();
    assert_above(failing, 0);
    // The verdict is a test case too.
    assert_eq!(junit.matches("<failure ").count(), failing + 1);

    let (without_fault, faults) = list(&results["faults"]).split_last().unwrap();
    assert_null(without_fault, "name");
    assert_above(count(&without_fault["runs"]), 0);
    assert_eq!(without_fault["failed"], 0);
    let fails_runs_alone = |fault: &Value| !fault["failed_alone"].as_object().unwrap().is_empty();
    assert!(faults.iter().any(fails_runs_alone), "no fault fails a run by itself: {faults:?}");

    dir.run("campaign --runs 5 --out green", 0);
    let green_junit = dir.read("green/junit.xml");
    assert_contains(&green_junit, "<testcase ");
    assert_lacks(&green_junit, "<failure");
    assert_contains(&dir.read("green/report.html"), "PASSED: 5 of 5");
}

/// Replaces a page's body by JSON that says what the browser made of the page, and of the XML in the place of `JUNIT`.
const PROBE: &str = "<script>const all = query => document.querySelectorAll(query);
        const drawn = [...all('svg')].filter(svg => svg.getBoundingClientRect().height > 20).length;
        const xml = new DOMParser().parseFromString(JUNIT, 'application/xml');
        document.body.textContent = JSON.stringify({title: document.title, heading: all('h1')[0].innerText, text: document.body.innerText,
            scripts: all('script').length, sections: [...all('h2')].map(h => h.id), drawn, svgs: all('svg').length,
            overflow: document.documentElement.scrollWidth > innerWidth, requests: performance.getEntriesByType('resource').length,
            suite: xml.querySelector('testsuite').getAttribute('name'), broken: xml.querySelector('parsererror') != null}).replace(/[<>&\\u00a0]/g, c => '\\\\u' + c.charCodeAt(0).toString(16).padStart(4, 0));</script>";

const CHROMIUM_FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync --window-size=1100,900 --dump-dom";

/// The report in `out`, with the probe at its end.
fn probed_report(dir: &WorkDir) -> String {
    let page = dir.read("out/report.html");
    // The page's own policy would stop a script too. Without it, the escaping alone is on trial.
    let lines: Vec<_> = page.lines().filter(|line| !line.contains("Content-Security-Policy")).collect();
    let junit_literal = Value::from(dir.read("out/junit.xml")).to_string().replace('<', "\\u003c");
    lines.join("\n") + &PROBE.replace("JUNIT", &junit_literal)
}

/// The body of a page, once Chromium has run its scripts.
fn body_in_chromium(dir: &WorkDir, page: &str) -> String {
    let mut chromium = Command::new("chromium");
    chromium.args(CHROMIUM_FLAGS.split(' '));
    // Chromium refuses to start as root with its sandbox on.
    let is_root = Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n");
    if is_root {
        chromium.arg("--no-sandbox");
    }
    chromium.arg(format!("--user-data-dir={}", dir.path("profile").display()));
    chromium.arg(format!("file://{}", dir.path(page).display()));

    let document = Output::of(&mut chromium).stdout;
    let (_, from_body) = document.split_once("<body>").expect(&document);
    let (body, _) = from_body.split_once("</body>").expect(&document);
    body.to_owned()
}

#[test]
#[ignore = "needs Chromium on the path; .ci/run installs it"]
fn chromium_shows_the_report_and_runs_nothing_of_the_scenarios_name() {
    let dir = WorkDir::new();
    let results = hostile_campaign(&dir);
    dir.write("probe.html", probed_report(&dir));
    let seen = parse_json(&body_in_chromium(&dir, "probe.html"));

    let title = format!("Campaign report: {NAME}");
    assert_eq!(seen["title"], title);
    assert_eq!(seen["heading"], title);
    assert_eq!(seen["suite"], format!("{NAME} under one-operator"));
    assert_eq!(seen["scripts"], 1, "the probe is the only script");
    assert_eq!(seen["requests"], 0);
    assert_eq!(seen["overflow"], false);
    assert_eq!(seen["broken"], false);
    assert_above(count(&seen["svgs"]), 8);
    assert_eq!(count(&seen["drawn"]), count(&seen["svgs"]));
    assert_eq!(
        seen["sections"],
        serde_json::json!(["basis", "requirements", "faults", "failures", "coverage", "distributions", "layout"])
    );
    for words in [
        &format!("FAILED: {} of 120", count(&results["passed"])),
        "Clopper-Pearson",
        "Synthesised, and then verified",
        "cobotwin run scenes/sensor-faults.ron",
    ] {
        assert_contains(string(&seen["text"]), words);
    }
}

#[test]
fn a_claim_sets_the_number_of_runs_and_fails_if_it_is_not_shown() {
    let dir = WorkDir::new();
    let shown = dir.json("campaign --claim 0.02 --confidence 0.9", 0);
    assert_eq!(shown["runs"], 114);
    assert_eq!(shown["claim"]["shown"], true);
    // With no failure in n runs, the bound p solves (1 - p)^n = 1 - confidence.
    let bound = 1.0 - 0.1_f64.powf(1.0 / 114.0);
    assert_close(number(&shown["failure_rate"]["at_most"]), bound, 1e-12);
    assert_contains(&dir.run("campaign --claim 0.02 --confidence 0.9 --runs 113", 1).stdout, "is NOT shown");
    dir.refuse("campaign --confidence 95", "from 0.5 to just under 1");
    dir.refuse("campaign --claim 0.1 --sampling directed", "can't be sharded or show a claim");
}

#[track_caller]
fn measure<'a>(controller: &'a Value, name: &str) -> &'a Value {
    item_with(&controller["measures"], "name", name)
}

#[test]
fn controllers_are_compared_on_the_same_runs() {
    let dir = WorkDir::new();
    let found = dir.json("compare two-operators --controllers two-operators,stop-only,none --runs 12", 1);
    let [two_operators, stop_only, none] = list(&found["controllers"]) else { panic!("expected three: {found}") };

    assert_eq!(two_operators["passed"], 12);
    assert_above(number(&measure(two_operators, "time in pflim")["spread"]["min"]), 0.0);
    assert_below(number(&measure(two_operators, "reaction time")["spread"]["max"]), 0.6);

    // Stopping for everything costs time.
    assert_eq!(stop_only["passed"], 12);
    assert_above(number(&measure(stop_only, "cycle time")["difference"]["mean"]), 2.0);
    assert_eq!(measure(stop_only, "time in pflim")["spread"]["max"], 0.0);
    assert_in_range(number(&measure(stop_only, "stops")["spread"]["min"]), 1.0..);

    // Having no controller saves time.
    assert_eq!(none["passed"], 0);
    assert_below(number(&measure(none, "cycle time")["difference"]["max"]), 0.0);
    assert_eq!(measure(none, "stops")["spread"]["max"], 0.0);
    assert_null(measure(none, "reaction time"), "spread");
}
