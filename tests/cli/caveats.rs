//! What a verdict says that it leaves out, `--strict`, and claims.

use super::*;

/// The shipped palletising cell and its table, with one person and no property but one.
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
    let desk = Desk::new();
    let results = desk.json("campaign --out lax", 0);
    assert_eq!(caveat_kinds(&results), ["restart", "layout", "assumed", "assumed"]);
    assert_eq!((&results["verified"], &results["strict"]), (&Value::Bool(true), &Value::Bool(false)));
    let words = "safety distances fall short";
    assert!(
        caveat(&results, "layout").contains(words) && caveat(&results, "assumed").contains("stops were not measured")
    );
    for file in ["lax/report.html", "lax/junit.xml", "lax/results.json"] {
        assert!(desk.read(file).contains(words), "{file}");
    }
    for line in ["campaign --runs 2", "run --log a.csv", "compare --controllers stop-only --runs 2", "falsify --runs 2"]
    {
        assert!(desk.run(line, 0).stdout.contains(words), "{line}");
    }

    assert!(desk.run("campaign --strict --out strict", 1).stdout.contains("FAILED: 100 of 100 runs passed, with"));
    assert!(desk.read("lax/junit.xml").contains(r#"failures="0""#));
    assert!(desk.read("strict/junit.xml").contains(r#"failures="1""#));
    desk.run("run --strict --log a.csv", 1);
    desk.run("merge lax --out merged", 0);
    desk.run("merge lax --strict --out merged --force", 1);
}

#[test]
fn assumptions_alone_pass_a_strict_verdict() {
    let desk = Desk::new();
    // The arm stands on open floor, in the middle of two wide fields, and the door and the mat are far from it.
    let mut cell = fs::read_to_string(shipped("scenes/cells/palletiser-cell.ron")).unwrap();
    let fixtures = cell.find("        (name: \"left fence\"").unwrap();
    cell.replace_range(fixtures..fixtures + cell[fixtures..].find("\n    ],").unwrap(), "");
    for (old, new) in [
        ("at: (0, 0.9, 0.3)", "at: (0, 2.5, 0.3)"),
        ("at: (1.5, 3.3, 0.3)", "at: (0, 2.5, 0.2)"),
        ("field_of_view: 180", "field_of_view: 360"),
        ("field_of_view: 275", "field_of_view: 360"),
        ("below: 3.4", "below: 4"),
        ("below: 2.4", "below: 4"),
        ("from: (-2.0, 0), to: (-1.0, 0)", "from: (-2.0, -3), to: (-1.0, -3)"),
        ("(1.1, -0.6), (2.2, 0.9)", "(1.1, -4), (2.2, -3)"),
        ("(-1.5, -1.4)", "(-1.5, -4.5)"),
        ("(-1.5, 0.6)", "(-1.5, -2.2)"),
        ("(1.65, -1.4)", "(1.65, -5)"),
    ] {
        assert!(cell.contains(old), "{old}");
        cell = cell.replacen(old, new, 1);
    }
    desk.write("cell.ron", cell);
    let script = r#"Wait(2), WalkTo(["behind the door"]), WalkTo(["at the door"])"#;
    desk.write("visit.ron", visit(script).replace("palletiser-cell", "cell.ron"));
    let results = desk.json("campaign visit.ron --runs 2 --strict", 0);
    assert!(caveat_kinds(&results).iter().all(|kind| *kind == "assumed") && !caveat_kinds(&results).is_empty());
}

#[test]
fn a_restart_behind_a_person_whom_nothing_sees_is_counted_and_told() {
    let desk = Desk::new();
    let stay = |place: &str| {
        let script = format!(
            r#"Wait(2), WalkTo(["behind the door", "{place}"]), Wait(8), WalkTo(["behind the door", "at the door"])"#
        );
        desk.write("visit.ron", visit(&script));
        desk.json("run visit.ron --log visit.csv --force", 0)
    };
    assert_eq!(counts(&stay("by the robot"), ["restarts_inside", "completed"]), [0, 1]);
    let unseen = stay("behind the fence");
    assert_eq!(counts(&unseen, ["restarts_inside", "completed"]), [1, 1]);
    assert!(caveat(&unseen, "restart").contains("starts again while a person is past a safeguard"));
}

#[test]
fn bumps_and_unmodelled_runs_are_told_the_gravest_first() {
    let desk = Desk::new();
    let roaming = desk.json("campaign free-roaming --runs 20 --max-logs 0", 1);
    assert_eq!(caveat_kinds(&roaming)[..3], ["bump", "restart", "layout"]);
    let told = caveat(&roaming, "bump");
    let force: f64 = told.split("up to ").nth(1).unwrap().split(" N on the ").next().unwrap().parse().unwrap();
    assert!(force > 200.0 && force <= roaming["peak_force"].as_f64().unwrap(), "{told}");

    let two = desk.json("campaign two-operators --controller one-operator --runs 3 --max-logs 0", 1);
    assert!(caveat(&two, "unmodelled").starts_with("In 3 runs"));
}

#[test]
fn settings_that_are_kinder_than_the_cell_are_told() {
    let desk = Desk::new();
    desk.copy("scenes/use-case.ron", "", "");
    let assumed = || caveat(&desk.json("run scenes/use-case.ron --log a.csv --force", 0), "assumed");
    assert!(!assumed().contains("ssmon"));
    for (old, new, expected) in [
        ("reaction_time: 0.12", "reaction_time: 0.05", "reaction_time is 0.05 s, not 0.114"),
        ("intrusion: 1.08", "intrusion: 1.0", "intrusion is 1 m, not 1.08"),
        ("sensor_uncertainty: 0.1", "sensor_uncertainty: 0.05", "sensor_uncertainty is 0.05 m, not 0.1"),
        ("operator_speed: 1.6", "operator_speed: 1.5", "operator_speed is 1.5 m/s, not 1.6"),
        ("deceleration: ", "deceleration: 1", "deceleration is 1"),
    ] {
        desk.copy("scenes/cells/welding-cell.ron", old, new);
        assert!(assumed().contains(expected), "{}", assumed());
    }
}

#[test]
fn nothing_is_claimed_for_what_was_never_tested() {
    let desk = Desk::new();
    let claim = "--runs 10 --claim 0.5";
    desk.write("away.ron", visit("Wait(1)"));
    let away = desk.json(&format!("campaign away.ron {claim}"), 1);
    assert_eq!((&away["claim"]["shown"], &away["failed"]), (&Value::Bool(false), &Value::from(0)));
    assert_eq!(property(&away, "the door stops it").get("rate"), Some(&Value::Null));
    assert!(caveat(&away, "untested").contains("1 of 1 properties (`the door stops it`)"));

    let through = visit(r#"WalkTo(["behind the door"]), WalkTo(["at the door"])"#);
    desk.write("through.ron", &through);
    let tested = desk.json(&format!("campaign through.ron {claim}"), 0);
    assert!(tested["claim"]["shown"] == true && property(&tested, "the door stops it")["rate"].is_object());

    let coverage = r#"coverage: [(name: "mat", axes: [Conditions(["matPressed"])])], properties:"#;
    desk.write("gap.ron", through.replace("properties:", coverage));
    let summary = desk.run(&format!("campaign gap.ron {claim}"), 1).stdout;
    assert!(summary.contains("NOT shown: a situation was never met"), "{summary}");
}

#[test]
fn runs_of_different_judges_are_never_put_together() {
    let desk = Desk::new();
    for shard in ["1", "2"] {
        desk.run(&format!("campaign --runs 4 --shard {shard}/2 --out new{shard}"), 0);
        // The first judge wrote neither field.
        let journal = desk.read(&format!("new{shard}/runs.jsonl"));
        let old = journal.replacen(r#""judge":2,"#, "", 1).replacen(r#""standing":"verified","#, "", 1);
        assert!(old.len() < journal.len() - 30);
        desk.write(&format!("old{shard}/runs.jsonl"), old);
    }
    desk.refuse("merge old1 new2 --out mixed", "it has another judge");
    desk.refuse("campaign --runs 4 --shard 1/2 --out old1", "an unfinished campaign with another judge");

    let merged = desk.json("merge old1 old2 --out old", 0);
    for field in ["peak_force", "restarts_inside", "verified"] {
        assert_eq!(merged.get(field), Some(&Value::Null), "{field}");
    }
    assert_eq!((caveat_kinds(&merged)[0], &merged["judge"]), ("unverified", &Value::from(1)));
    desk.refuse("merge old new1 --out mixed", "it has another judge");
    desk.run("merge old1 old2 --strict --out strict", 1);

    desk.write("later/runs.jsonl", desk.read("new1/runs.jsonl").replacen(r#""judge":2"#, r#""judge":99"#, 1));
    desk.refuse("merge later new2 --out mixed", "needs a newer cobotwin");
}
