//! The report, JUnit XML, statistics and `compare`.

use super::*;

const NAME: &str = r#"<script>document.title='owned'</script> "a" & 'b'"#;

/// A campaign with faults, failures and a hostile name, in `out`.
fn hostile() -> (Desk, Value) {
    let desk = Desk::new();
    desk.copy("scenes/sensor-faults.ron", "name: \"sensor-faults\"", &format!("name: {NAME:?}"));
    let results = desk.json("campaign scenes/sensor-faults.ron --runs 120 --out out", 1);
    (desk, results)
}

#[test]
fn the_page_and_the_junit_file_hold_the_results_and_users_text_stays_text() {
    let (desk, results) = hostile();
    let (page, junit) = (desk.read("out/report.html"), desk.read("out/junit.xml"));
    assert!(
        !page.contains("<script") && !junit.contains("<script") && !page.contains("src=") && !page.contains("href=")
    );
    assert!(page.contains(&format!("FAILED: {} of 120 runs passed", results["passed"])));
    let kinds = results["kinds"].as_object().unwrap();
    for (name, kind) in kinds {
        assert!(
            page.contains(&format!("{name}: first to fail in {} run", kind["runs"]))
                && page.contains(kind["example"]["command"].as_str().unwrap())
        );
    }
    assert_eq!(page.matches("<figure class=\"plan\">").count(), kinds.len());
    assert!(results["files"].as_array().unwrap().iter().all(|file| page.contains(file["sha256"].as_str().unwrap())));
    let failing = results["properties"].as_array().unwrap().iter().filter(|property| property["failed"] != 0).count();
    assert!(failing > 0 && junit.matches("<failure ").count() == failing + 1);

    let faults = results["faults"].as_array().unwrap();
    let (none, real) = faults.split_last().unwrap();
    assert!(none["name"].is_null() && none["runs"] != 0 && none["failed"] == 0);
    assert!(real.iter().any(|fault| !fault["failed_alone"].as_object().unwrap().is_empty()));

    desk.run("campaign --runs 5 --out green", 0);
    assert!(
        !desk.read("green/junit.xml").contains("<failure") && desk.read("green/report.html").contains("PASSED: 5 of 5")
    );
}

#[test]
#[ignore = "needs Chromium on the path; .ci/run installs it"]
fn chromium_shows_the_report_and_runs_nothing_of_the_scenarios_name() {
    let (desk, results) = hostile();
    // The page's own policy would stop a script too. Without it, the escaping alone is on trial.
    let page: Vec<_> = desk
        .read("out/report.html")
        .lines()
        .filter(|line| !line.contains("Content-Security-Policy"))
        .map(str::to_owned)
        .collect();
    let probe = "<script>const all = query => document.querySelectorAll(query);
        const drawn = [...all('svg')].filter(svg => svg.getBoundingClientRect().height > 20).length;
        const xml = new DOMParser().parseFromString(JUNIT, 'application/xml');
        document.body.textContent = JSON.stringify({title: document.title, heading: all('h1')[0].innerText, text: document.body.innerText,
            scripts: all('script').length, sections: [...all('h2')].map(h => h.id), drawn, svgs: all('svg').length,
            overflow: document.documentElement.scrollWidth > innerWidth, requests: performance.getEntriesByType('resource').length,
            suite: xml.querySelector('testsuite').getAttribute('name'), broken: xml.querySelector('parsererror') != null}).replace(/[<>&\\u00a0]/g, c => '\\\\u' + c.charCodeAt(0).toString(16).padStart(4, 0));</script>";
    let junit = Value::from(desk.read("out/junit.xml")).to_string().replace('<', "\\u003c");
    desk.write("probe.html", page.join("\n") + &probe.replace("JUNIT", &junit));

    let mut chromium = Command::new("chromium");
    chromium.args("--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync --window-size=1100,900 --dump-dom".split(' '));
    // Chromium refuses to start as root with its sandbox on.
    let is_root = Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n");
    chromium.args(is_root.then_some("--no-sandbox")).arg(format!("--user-data-dir={}", desk.path("profile").display()));
    let dom =
        Output::from(chromium.arg(format!("file://{}", desk.path("probe.html").display())).output().unwrap()).stdout;
    let seen: Value =
        serde_json::from_str(dom.split("<body>").nth(1).and_then(|rest| rest.split("</body>").next()).expect(&dom))
            .unwrap();

    let title = format!("Campaign report: {NAME}");
    assert_eq!(
        (&seen["title"], &seen["heading"], &seen["suite"]),
        (&title.clone().into(), &title.into(), &format!("{NAME} under one-operator").into())
    );
    assert_eq!(counts(&seen, ["scripts", "requests", "drawn"]), [1, 0, seen["svgs"].as_u64().unwrap()]);
    assert!(seen["overflow"] == false && seen["broken"] == false && seen["svgs"].as_u64() > Some(8));
    assert_eq!(
        seen["sections"],
        serde_json::json!(["basis", "requirements", "faults", "failures", "coverage", "distributions", "layout"])
    );
    for words in [
        &format!("FAILED: {} of 120", results["passed"]),
        "Clopper-Pearson",
        "Synthesised, and then verified",
        "cobotwin run scenes/sensor-faults.ron",
    ] {
        assert!(seen["text"].as_str().unwrap().contains(words), "{words}");
    }
}

#[test]
fn a_claim_sets_the_number_of_runs_and_fails_if_it_is_not_shown() {
    let desk = Desk::new();
    let shown = desk.json("campaign --claim 0.02 --confidence 0.9", 0);
    assert_eq!((&shown["runs"], &shown["claim"]["shown"]), (&114.into(), &true.into()));
    assert!((shown["failure_rate"]["at_most"].as_f64().unwrap() - (1.0 - 0.1f64.powf(1.0 / 114.0))).abs() < 1e-12);
    assert!(desk.run("campaign --claim 0.02 --confidence 0.9 --runs 113", 1).stdout.contains("is NOT shown"));
    desk.refuse("campaign --confidence 95", "from 0.5 to just under 1");
    desk.refuse("campaign --claim 0.1 --sampling directed", "can't be sharded or show a claim");
}

#[test]
fn controllers_are_compared_on_the_same_runs() {
    let desk = Desk::new();
    let found = desk.json("compare two-operators --controllers two-operators,stop-only,none --runs 12", 1);
    let measure = |controller: usize, name: &str, part: &str, field: &str| {
        let measures = found["controllers"][controller]["measures"].as_array().unwrap();
        measures.iter().find(|measure| measure["name"] == name).unwrap()[part][field].as_f64()
    };
    let passed: Vec<_> = (0..3).map(|at| found["controllers"][at]["passed"].as_u64().unwrap()).collect();
    assert_eq!(passed, [12, 12, 0]);
    // Stopping for everything costs time, and having no controller saves it.
    assert!(
        measure(1, "cycle time", "difference", "mean") > Some(2.0)
            && measure(2, "cycle time", "difference", "max") < Some(0.0)
    );
    assert_eq!((measure(2, "stops", "spread", "max"), measure(2, "reaction time", "spread", "max")), (Some(0.0), None));
    assert!(
        measure(0, "time in pflim", "spread", "min") > Some(0.0)
            && measure(1, "time in pflim", "spread", "max") == Some(0.0)
    );
    assert!(
        measure(0, "reaction time", "spread", "max") < Some(0.6) && measure(1, "stops", "spread", "min") >= Some(1.0)
    );
}
