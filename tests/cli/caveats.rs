//! What a verdict says that it leaves out, `--strict`, and claims.

use super::*;

/// A scenario in the shipped palletising cell under its table, with one person and one property.
fn visit(script: &str) -> String {
    format!(
        r#"Scenario(format: 1, name: "visit", cell: "palletiser-cell", controller: "palletiser", time_limit: 90,
            places: {{"behind the fence": (at: (-0.6, 0.6), facing: 90)}},
            process: (start: 0, loaded: ["infeed1", "infeed2"], cycles: 1),
            operators: [(name: "fitter", start: "at the door", stature: 1.755, walking_speed: 1.4, script: [{script}])],
            properties: [(name: "the door stops it", formula: "G(doorOpen -> F[0,1ms] safmod=stopped)")])"#
    )
}

#[test]
fn every_output_names_the_caveats_and_only_strict_fails_for_them() {
    let dir = WorkDir::new();
    let results = dir.json("campaign --out lax", 0);
    assert_eq!(caveat_kinds(&results), ["restart", "layout", "assumed", "assumed"]);
    assert_eq!(results["verified"], true);
    assert_eq!(results["strict"], false);
    let words = "safety distances fall short";
    assert_contains(&caveat_text(&results, "layout"), words);
    assert_contains(&caveat_text(&results, "assumed"), "stops were not measured");
    for file in ["lax/report.html", "lax/junit.xml", "lax/results.json"] {
        assert!(dir.read(file).contains(words), "{file}");
    }
    for line in ["campaign --runs 2", "run --log a.csv", "compare --controllers stop-only --runs 2", "falsify --runs 2"]
    {
        assert!(dir.run(line, 0).stdout.contains(words), "{line}");
    }

    assert_contains(&dir.run("campaign --strict --out strict", 1).stdout, "FAILED: 100 of 100 runs passed, with");
    assert_contains(&dir.read("lax/junit.xml"), r#"failures="0""#);
    assert_contains(&dir.read("strict/junit.xml"), r#"failures="1""#);
    dir.run("run --strict --log a.csv", 1);
    dir.run("merge lax --out merged", 0);
    dir.run("merge lax --strict --out merged --force", 1);
}

#[test]
fn assumptions_alone_pass_a_strict_verdict() {
    let dir = WorkDir::new();
    let script = r#"Wait(2), WalkTo(["behind the door"]), WalkTo(["at the door"])"#;
    dir.write("visit.ron", visit(script));
    let results = dir.json("campaign visit.ron --runs 2 --strict", 0);
    for caveat in non_empty_list(&results["caveats"]) {
        assert_eq!(caveat["kind"], "assumed", "{caveat}");
    }
}

#[test]
fn a_restart_behind_a_person_whom_nothing_sees_is_counted_and_told() {
    let dir = WorkDir::new();
    // The fields no longer reach to the front fence.
    let cell = replace_first(&read_shipped("scenes/cells/palletiser-cell.ron"), "below: 3.9", "below: 2.4");
    dir.write("cell.ron", replace_first(&cell, "(-2.2, 0), (0.3, 0),", "(-2.2, 1), (0.3, 1),"));
    let stay_at = |place: &str| {
        let script = format!(
            r#"Wait(2), WalkTo(["behind the door", "{place}"]), Wait(8), WalkTo(["behind the door", "at the door"])"#
        );
        dir.write("visit.ron", visit(&script).replace("palletiser-cell", "cell.ron"));
        dir.json("run visit.ron --log visit.csv --force", 0)
    };
    assert_eq!(counts(&stay_at("by the robot"), ["restarts_inside", "completed"]), [0, 1]);
    let unseen = stay_at("behind the fence");
    assert_eq!(counts(&unseen, ["restarts_inside", "completed"]), [1, 1]);
    assert_contains(&caveat_text(&unseen, "restart"), "starts again while a person is past a safeguard");
}

#[test]
fn bumps_and_unmodelled_runs_are_told_the_gravest_first() {
    let dir = WorkDir::new();
    let roaming = dir.json("campaign free-roaming --runs 20 --max-logs 0", 1);
    assert_eq!(caveat_kinds(&roaming)[..3], ["bump", "restart", "layout"]);
    let told = caveat_text(&roaming, "bump");
    let (_, from_force) = told.split_once("up to ").expect(&told);
    let (newtons, _) = from_force.split_once(" N on the ").expect(&told);
    let force: f64 = newtons.parse().unwrap();
    assert_above(force, 200.0);
    assert_in_range(force, ..=number(&roaming["peak_force"]));

    let two = dir.json("campaign two-operators --controller one-operator --runs 3 --max-logs 0", 1);
    assert_starts_with(&caveat_text(&two, "unmodelled"), "In 3 runs");
}

#[test]
fn settings_that_are_kinder_than_the_cell_are_told() {
    let dir = WorkDir::new();
    dir.copy("scenes/use-case.ron");
    let assumed = || caveat_text(&dir.json("run scenes/use-case.ron --log a.csv --force", 0), "assumed");
    assert_lacks(&assumed(), "ssmon");
    for (old, new, expected) in [
        ("reaction_time: 0.12", "reaction_time: 0.05", "reaction_time is 0.05 s, not 0.114"),
        ("intrusion: 1.08", "intrusion: 1.0", "intrusion is 1 m, not 1.08"),
        ("sensor_uncertainty: 0.1", "sensor_uncertainty: 0.05", "sensor_uncertainty is 0.05 m, not 0.1"),
        ("operator_speed: 1.6", "operator_speed: 1.5", "operator_speed is 1.5 m/s, not 1.6"),
        ("deceleration: ", "deceleration: 1", "deceleration is 1"),
    ] {
        dir.copy_edited("scenes/cells/welding-cell.ron", old, new);
        let told = assumed();
        assert_contains(&told, "ssmon");
        assert_contains(&told, expected);
    }
}

#[test]
fn nothing_is_claimed_for_what_was_never_tested() {
    let dir = WorkDir::new();
    let claim = "--runs 10 --claim 0.5";
    dir.write("away.ron", visit("Wait(1)"));
    let away = dir.json(&format!("campaign away.ron {claim}"), 1);
    assert_eq!(away["claim"]["shown"], false);
    assert_eq!(away["failed"], 0);
    assert_null(property(&away, "the door stops it"), "rate");
    assert_contains(&caveat_text(&away, "untested"), "1 of 1 properties (`the door stops it`)");

    let through = visit(r#"WalkTo(["behind the door"]), WalkTo(["at the door"])"#);
    dir.write("through.ron", &through);
    let tested = dir.json(&format!("campaign through.ron {claim}"), 0);
    assert_eq!(tested["claim"]["shown"], true);
    assert_above(number(&property(&tested, "the door stops it")["rate"]["at_most"]), 0.0);

    let coverage = r#"coverage: [(name: "mat", axes: [Conditions(["matPressed"])])], properties:"#;
    dir.write("gap.ron", through.replace("properties:", coverage));
    let summary = dir.run(&format!("campaign gap.ron {claim}"), 1).stdout;
    assert_contains(&summary, "NOT shown: a situation was never met");
}

#[test]
fn runs_of_different_judges_are_never_put_together() {
    let dir = WorkDir::new();
    for shard in ["1", "2"] {
        dir.run(&format!("campaign --runs 4 --shard {shard}/2 --out new{shard}"), 0);
        // The first judge wrote neither field.
        let journal = dir.read(&format!("new{shard}/runs.jsonl"));
        let old = replace_first(&journal, r#""judge":2,"#, "");
        let old = replace_first(&old, r#""standing":"verified","#, "");
        dir.write(&format!("old{shard}/runs.jsonl"), old);
    }
    dir.refuse("merge old1 new2 --out mixed", "it has another judge");
    dir.refuse("campaign --runs 4 --shard 1/2 --out old1", "an unfinished campaign with another judge");

    let merged = dir.json("merge old1 old2 --out old", 0);
    for name in ["peak_force", "restarts_inside", "verified"] {
        assert_null(&merged, name);
    }
    assert_eq!(caveat_kinds(&merged)[0], "unverified");
    assert_eq!(merged["judge"], 1);
    dir.refuse("merge old new1 --out mixed", "it has another judge");
    dir.run("merge old1 old2 --strict --out strict", 1);

    dir.write("later/runs.jsonl", replace_first(&dir.read("new1/runs.jsonl"), r#""judge":2"#, r#""judge":99"#));
    dir.refuse("merge later new2 --out mixed", "needs a newer cobotwin");
}
