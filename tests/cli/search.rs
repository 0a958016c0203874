//! `falsify`, directed sampling and `mutate`.

use super::*;

fn without_program(command: &Value) -> &str {
    command.as_str().unwrap().strip_prefix("cobotwin ").unwrap()
}

#[test]
fn the_misuse_case_is_found_made_simple_and_saved_as_a_scenario() {
    let desk = Desk::new();
    desk.copy("controllers/one-operator.ron", "", "");
    let found = desk.json("falsify two-operators --controller controllers/one-operator.ron --on-unmodelled hold --property 'no mishap' --out deep/out", 1);
    assert!(found["found"] == true && found["violations"].to_string().contains("no mishap"));
    let values: Vec<_> = found["values"].as_object().unwrap().values().map(|value| value.as_f64().unwrap()).collect();
    assert!(values[0] == 0.0 && values.iter().all(|value| value.to_string().len() <= 5), "{values:?}");
    let again = desk.json(without_program(&found["command"]), 1);
    assert_eq!(again["failures"][0]["violations"], found["violations"]);
    assert!(desk.read(again["failures"][0]["log"].as_str().unwrap()) == desk.read(found["log"].as_str().unwrap()));
    desk.refuse("falsify --out deep/out", "already exists");

    let nothing = desk.json("falsify two-operators --runs 30 --out deep/out --force", 0);
    assert!(nothing["found"] == false && nothing["runs"] == 30 && !desk.path("deep/out/found.ron").exists());
    desk.refuse("falsify --property 'no mishaps'", "did you mean `no mishap`?");
}

#[test]
fn robustness_leads_to_a_fault_that_random_runs_miss_whatever_the_jobs() {
    let desk = Desk::new();
    desk.copy("scenes/two-operators.ron", "", "");
    desk.copy("scenes/cells/welding-cell.ron", "release_time: 0.6", "release_time: 0.39");
    desk.run("falsify scenes/two-operators.ron --seed 2 --unguided --runs 400", 0);
    let search = |jobs| {
        desk.json(&format!("falsify scenes/two-operators.ron --seed 2 --runs 400 --jobs {jobs} --out out --force"), 1)
    };
    let found = search(1);
    assert!(found["violations"][0]["property"] == "the arm is still beside a person inside" && found == search(3));
}

#[test]
fn a_counterexample_of_the_model_checker_becomes_scripts_that_fail_in_the_twin() {
    let desk = Desk::new();
    desk.copy("controllers/one-operator.ron", "rloc=sharedTbl & lgtBar & HRWp=inact", "false");
    desk.write("path.json", desk.run("synth --verify controllers/one-operator.ron --json", 1).stdout);
    let found = desk.json("falsify --controller controllers/one-operator.ron --path path.json --runs 20 --out out", 1);
    assert!(
        found["violations"].to_string().contains("HRW is detected")
            && desk.read("out/counterexample.ron").contains("Reach(\"right\")")
    );
    desk.run("falsify --path path.json --runs 20", 0);

    desk.write("m.pm", "dtmc module m rngDet : [0..2]; [] rngDet<2 -> (rngDet'=rngDet+1); endmodule");
    desk.write("walk.json", desk.run("check m.pm --property 'A [G rngDet<2]' --json", 1).stdout);
    desk.run("falsify --controller none --path walk.json --runs 20 --out walk", 1);
    assert!(desk.read("walk/counterexample.ron").contains("WalkTo([\"welder\"])"));
    desk.write("none.json", desk.run("check m.pm --property true --json", 0).stdout);
    desk.refuse("falsify --path none.json", "holds no path");
}

#[test]
fn directed_runs_meet_rare_situations_sooner_and_have_no_interval() {
    let desk = Desk::new();
    let edges = r#"(name: "edges", axes: [Conditions(["weld=current & !H[0,0.05] weld=current"]), Conditions(["lgtBar & !H[0,0.05] lgtBar", "!lgtBar & O[0,0.05] lgtBar"])]),"#;
    desk.copy("scenes/use-case.ron", "coverage: [", &format!("coverage: [{edges}"));
    let campaign = |sampling: &str, seed: u32| {
        desk.json(&format!("campaign scenes/use-case.ron --runs 80 --sampling {sampling} --seed {seed}"), 0)
    };
    let runs = |sampling| {
        (1..=5).map(|seed| campaign(sampling, seed)["coverage"]["complete_after"].as_u64().unwrap_or(80)).sum::<u64>()
    };
    let (directed, random) = (runs("directed"), runs("random"));
    assert!(directed < random, "{directed} directed runs, and {random} random ones");

    let failing = desk.json("campaign --controller none --sampling directed --runs 8 --out out", 1);
    assert!(
        failing["failure_rate"].is_null()
            && failing["properties"][0]["rate"].is_null()
            && desk.read("out/report.html").contains("no interval")
    );
    desk.run(without_program(&failing["failures"][7]["command"]), 1);
    assert!(desk.read("run-7.csv") == desk.read("out/run-7.csv"));
    desk.refuse("run --values 1,2 --log x.csv", "--values needs, in this order: wait outside from 0 to 10");
}

#[test]
fn rows_that_never_fire_are_listed() {
    let desk = Desk::new();
    desk.copy("controllers/one-operator.ron", "rows: [", "rows: [(event: \"dead\", guard: \"false\", update: {}),");
    let output = desk.run("campaign --controller controllers/one-operator.ron --runs 10", 0);
    assert!(
        output.stdout.contains("fired; never: 1,") || output.stdout.contains("fired; never: 1\n"),
        "{}",
        output.stdout
    );
}

#[test]
fn the_shipped_properties_kill_nine_in_ten_mutants_and_weak_ones_do_not() {
    let desk = Desk::new();
    let score = |arguments: &str| {
        let output = desk.command(&format!("mutate {arguments} --json")).output().unwrap();
        counts(&serde_json::from_slice(&output.stdout).unwrap(), ["mutants", "killed", "equivalent"])
    };
    let [mutants, killed, equivalent] = score("");
    assert!(mutants >= 20 && 10 * killed >= 9 * mutants && equivalent > 0, "{killed} of {mutants}");

    desk.copy("scenes/use-case.ron", "", "");
    let requirements = fs::read_to_string(shipped("scenes/requirements/welding-safety.ron")).unwrap();
    desk.write(
        "scenes/requirements/welding-safety.ron",
        requirements.split("properties: [").next().unwrap().to_owned() + "properties: [])",
    );
    assert!(2 * score("scenes/use-case.ron --runs 3")[1] < mutants);
    desk.refuse("mutate --controller none", "no table to damage");
}
