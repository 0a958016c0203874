//! `falsify`, directed sampling and `mutate`.

use super::*;

#[track_caller]
fn assert_violates(found: &Value, property: &str) {
    let violated = strings_of(&found["violations"], "property");
    assert!(violated.contains(&property), "`{property}` is not among {violated:?}");
}

#[test]
fn the_misuse_case_is_found_made_simple_and_saved_as_a_scenario() {
    let dir = WorkDir::new();
    dir.copy("controllers/one-operator.ron");
    let found = dir.json("falsify two-operators --controller controllers/one-operator.ron --on-unmodelled hold --property 'no mishap' --out deep/out", 1);
    assert_eq!(found["found"], true);
    assert_violates(&found, "no mishap");
    let values: Vec<_> = non_empty_object(&found["values"]).values().map(number).collect();
    assert_eq!(values[0], 0.0);
    for value in values {
        assert!(value.to_string().len() <= 5, "{value} was not rounded");
    }

    let again = dir.json(repeat_command(&found), 1);
    let failure = &again["failures"][0];
    assert_eq!(list(&failure["violations"]), list(&found["violations"]));
    dir.assert_same_file(string(&failure["log"]), string(&found["log"]));
    dir.refuse("falsify --out deep/out", "already exists");

    let nothing = dir.json("falsify two-operators --runs 30 --out deep/out --force", 0);
    assert_eq!(nothing["found"], false);
    assert_eq!(nothing["runs"], 30);
    assert!(!dir.has("deep/out/found.ron"));
    dir.refuse("falsify --property 'no mishaps'", "did you mean `no mishap`?");
}

#[test]
fn robustness_leads_to_a_fault_that_random_runs_miss_whatever_the_jobs() {
    let dir = WorkDir::new();
    dir.copy("scenes/two-operators.ron");
    dir.copy_edited("scenes/cells/welding-cell.ron", "release_time: 0.6", "release_time: 0.39");
    dir.run("falsify scenes/two-operators.ron --seed 2 --unguided --runs 400", 0);
    let search = |jobs| {
        dir.json(&format!("falsify scenes/two-operators.ron --seed 2 --runs 400 --jobs {jobs} --out out --force"), 1)
    };
    let found = search(1);
    assert_eq!(found["violations"][0]["property"], "the arm is still beside a person inside");
    assert_eq!(search(3), found);
}

#[test]
fn a_counterexample_of_the_model_checker_becomes_scripts_that_fail_in_the_twin() {
    let dir = WorkDir::new();
    dir.copy_edited("controllers/one-operator.ron", "rloc=sharedTbl & lgtBar & HRWp=inact", "false");
    dir.write("path.json", dir.run("synth --verify controllers/one-operator.ron --json", 1).stdout);
    let found = dir.json("falsify --controller controllers/one-operator.ron --path path.json --runs 20 --out out", 1);
    assert_violates(&found, "HRW is detected");
    assert_contains(&dir.read("out/counterexample.ron"), "Reach(\"right\")");
    dir.run("falsify --path path.json --runs 20", 0);

    dir.write("m.pm", "dtmc module m rngDet : [0..2]; [] rngDet<2 -> (rngDet'=rngDet+1); endmodule");
    dir.write("walk.json", dir.run("check m.pm --property 'A [G rngDet<2]' --json", 1).stdout);
    dir.run("falsify --controller none --path walk.json --runs 20 --out walk", 1);
    assert_contains(&dir.read("walk/counterexample.ron"), "WalkTo([\"welder\"])");
    dir.write("none.json", dir.run("check m.pm --property true --json", 0).stdout);
    dir.refuse("falsify --path none.json", "holds no path");
}

#[test]
fn directed_runs_meet_rare_situations_sooner_and_have_no_interval() {
    let dir = WorkDir::new();
    let edges = r#"(name: "edges", axes: [Conditions(["weld=current & !H[0,0.05] weld=current"]), Conditions(["lgtBar & !H[0,0.05] lgtBar", "!lgtBar & O[0,0.05] lgtBar"])]),"#;
    dir.copy_edited("scenes/use-case.ron", "coverage: [", &format!("coverage: [{edges}"));
    let runs_to_full_coverage = |sampling: &str, seed: u32| {
        let results =
            dir.json(&format!("campaign scenes/use-case.ron --runs 80 --sampling {sampling} --seed {seed}"), 0);
        match field(&results["coverage"], "complete_after") {
            // A campaign that never gets there counts with all its runs.
            Value::Null => 80,
            runs => count(runs),
        }
    };
    let directed: u64 = (1..=5).map(|seed| runs_to_full_coverage("directed", seed)).sum();
    let random: u64 = (1..=5).map(|seed| runs_to_full_coverage("random", seed)).sum();
    assert!(directed < random, "{directed} directed runs, and {random} random ones");

    let failing = dir.json("campaign --controller none --sampling directed --runs 8 --out out", 1);
    assert_null(&failing, "failure_rate");
    assert_null(&failing["properties"][0], "rate");
    assert_contains(&dir.read("out/report.html"), "no interval");
    dir.run(repeat_command(&failing["failures"][7]), 1);
    dir.assert_same_file("run-7.csv", "out/run-7.csv");
    dir.refuse("run --values 1,2 --log x.csv", "--values needs, in this order: wait outside from 0 to 10");
}

#[test]
fn rows_that_never_fire_are_listed() {
    let dir = WorkDir::new();
    dir.copy_edited(
        "controllers/one-operator.ron",
        "rows: [",
        "rows: [(event: \"dead\", guard: \"false\", update: {}),",
    );
    let summary = dir.run("campaign --controller controllers/one-operator.ron --runs 10", 0).stdout;
    let (_, never_fired) = summary.split_once("fired; never: ").expect(&summary);
    let first_row = never_fired.split([',', '\n']).next();
    assert_eq!(first_row, Some("1"), "{summary}");
}

#[test]
fn the_shipped_properties_kill_nine_in_ten_mutants_and_weak_ones_do_not() {
    let dir = WorkDir::new();
    let score = dir.json_of_verdict("mutate");
    let [mutants, killed, equivalent] = counts(&score, ["mutants", "killed", "equivalent"]);
    assert_in_range(mutants, 20..);
    assert!(10 * killed >= 9 * mutants, "only {killed} of {mutants} are killed");
    assert_above(equivalent, 0);

    dir.copy("scenes/use-case.ron");
    let requirements = read_shipped("scenes/requirements/welding-safety.ron");
    let (before_properties, _) = requirements.split_once("properties: [").unwrap();
    dir.write("scenes/requirements/welding-safety.ron", before_properties.to_owned() + "properties: [])");
    let weak_score = dir.json_of_verdict("mutate scenes/use-case.ron --runs 3");
    let weakly_killed = count(&weak_score["killed"]);
    assert!(2 * weakly_killed < mutants, "{weakly_killed} of {mutants} are killed with no properties");
    dir.refuse("mutate --controller none", "no table to damage");
}
