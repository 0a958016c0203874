//! `synth`.

use serde_json::json;

use super::*;

/// A machine runs for ten steps at a speed, with or without a guard. Each step may hurt, but not at speed 0.
const MACHINE: &str = "dtmc evolve double speed [0..1]; evolve int guard [0..1];
    const double harm = speed * speed / (guard=1 ? 100 : 10);
    module m hurt : bool; [work] !hurt -> harm:(hurt'=true) + 1-harm:true; endmodule
    rewards \"parts\" [work] true : speed * (guard=1 ? 0.8 : 1); endrewards";
const GOALS: &str = "// Objective, max\n\"parts\": R=? [C<=10]\n//objective,min\n\"risk\": P=? [F<=10 hurt]\n// // Constraint, max, 0\n";

/// A folder with the machine's model, and its goals with these added.
fn machine(more_goals: &str) -> WorkDir {
    let dir = WorkDir::new();
    dir.write("m.pm", MACHINE);
    dir.write("m.pctl", format!("{GOALS}{more_goals}"));
    dir
}

/// A folder with a copy of the shipped controllers and their models.
fn shipped_controllers() -> WorkDir {
    let dir = WorkDir::new();
    for folder in ["controllers", "controllers/models"] {
        for name in shipped_file_names(folder) {
            dir.copy(&format!("{folder}/{name}"));
        }
    }
    dir
}

/// The values of the machine's objectives, worked out without the model checker.
struct Objectives {
    parts: f64,
    risk: f64,
}

impl Objectives {
    fn of_machine(speed: f64, is_guarded: bool) -> Self {
        let harm = speed * speed / if is_guarded { 100.0 } else { 10.0 };
        let parts_per_step = speed * if is_guarded { 0.8 } else { 1.0 };
        let unhurt_after = |steps: i32| (1.0 - harm).powi(steps);
        Self { parts: (0..10).map(|step| unhurt_after(step) * parts_per_step).sum(), risk: 1.0 - unhurt_after(10) }
    }
}

#[test]
fn the_shipped_tables_are_what_synthesis_gives_byte_for_byte() {
    let dir = shipped_controllers();
    for (name, jobs) in [("one-operator", 1), ("two-operators", 2), ("stop-only", 3), ("palletiser", 2)] {
        let table = format!("controllers/{name}.ron");
        fs::remove_file(dir.path(&table)).unwrap();
        let found =
            dir.json(&format!("synth controllers/models/{name}.ron --jobs {jobs} --out {name} --table {table}"), 0);
        assert!(dir.read(&table) == read_shipped(&table), "{table} is not what its models give");
        // The design spaces do hold unsafe options, and verification is what keeps them off the front.
        let [evaluated, feasible] = counts(&found, ["evaluated", "feasible"]);
        let are_all_safe = list(&found["rejected"]).is_empty() && feasible == evaluated;
        assert_eq!(are_all_safe, name == "stop-only", "{name}");
        assert_eq!(dir.json(&format!("synth {name} --verify {name}"), 0)["stale"], json!([]));
    }
}

#[test]
fn a_damaged_table_fails_with_a_path_and_a_changed_model_makes_a_table_stale() {
    let dir = shipped_controllers();
    let verify = "synth controllers/models/one-operator.ron --verify controllers/one-operator.ron";
    for (old, new, failure) in [
        ("{\"safmod\": \"pflim\", \"HRWp\": \"mit1\"}", "{\"HRWp\": \"mit1\"}", "the arm is slow at a shared bench"),
        ("rngDet!=far & HSp=inact", "rngDet=close & HSp=inact", "the arm keeps off a person inside"),
        ("guard: \"!lgtBar & HRWp=mit2\"", "guard: \"false\"", "an empty cell works at full speed"),
        ("update: {\"HRWp\": \"inact\"}", "update: {\"HRWp\": \"mit\"}", "the table settles within a tick"),
        ("initial: {\"safmod\": \"normal\"", "initial: {\"safmod\": \"hguid\"", "the table starts as the model does"),
    ] {
        dir.copy_edited("controllers/one-operator.ron", old, new);
        let found = dir.json(verify, 1);
        assert_eq!(found["holds"], false, "{new}");
        let failures: Vec<_> = list(&found["failures"]).iter().map(string).collect();
        assert_contains(&failures.join("\n"), failure);
        // A wrong start needs no path to show it.
        if failure.contains("starts") {
            assert_null(&found, "path");
        } else {
            assert!(!list(&found["path"]["steps"]).is_empty(), "the path to `{failure}` has no steps");
        }
    }
    dir.copy("controllers/one-operator.ron");
    let campaign = "campaign --controller controllers/one-operator.ron --runs 1";
    assert_lacks(&dir.run(campaign, 0).stderr, "stale");
    dir.copy_edited("controllers/models/one-operator.yap", "prob=0.04", "prob=0.05");
    assert_contains(
        &dir.run(verify, 1).stdout,
        "STALE: the table was not made from controllers/models/one-operator.yap",
    );
    assert_contains(&dir.run(campaign, 0).stderr, "the table is stale: models/one-operator.yap has changed");
}

#[test]
fn the_manuals_walk_from_a_new_hazard_to_a_passing_campaign() {
    let manual = read_shipped("docs/synthesis.md");
    let (_, from_walk) = manual.split_once("## Adding a hazard").unwrap();
    let walk = from_walk.split("\n## ").next().unwrap();
    let dir = shipped_controllers();
    dir.append("controllers/models/one-operator.yap", code_blocks(walk, "yap")[0]);
    dir.append("controllers/models/objectives.props", code_blocks(walk, "prism")[0]);

    let mut last_output = String::new();
    for line in code_blocks(walk, "sh").concat().lines() {
        last_output = dir.run(line.strip_prefix("cobotwin ").unwrap(), 0).stdout;
    }
    assert_contains(&last_output, "PASSED: 100 of 100");
    assert_contains(&dir.read("results/mine/table.ron"), "HW is detected");

    // The new requirement does tell the tables apart.
    dir.copy("controllers/models/one-operator.yap");
    assert_contains(&dir.run("synth controllers/models/one-operator.ron", 1).stdout, "no table passes");
}

#[test]
fn reweighted_candidates_have_the_values_of_a_fresh_check_also_where_an_edge_vanishes() {
    let dir = machine("");
    let found = dir.json("synth m.pm m.pctl --grid 6 --out out", 0);
    // For each guard, one structure at speed 0 and one for all other speeds.
    assert_eq!(counts(&found, ["evaluated", "feasible", "structures"]), [12, 12, 4]);
    let front = list(&found["front"]);
    assert_above(front.len(), 4);
    assert!(front.iter().any(|point| point["values"] == json!([0.0, 0.0])), "standing still is not on the front");
    for point in front {
        let speed = number(&point["parameters"]["speed"]);
        let is_guarded = number(&point["parameters"]["guard"]) == 1.0;
        let expected = Objectives::of_machine(speed, is_guarded);
        assert_close(number(&point["values"][0]), expected.parts, 1e-12);
        assert_close(number(&point["values"][1]), expected.risk, 1e-12);
    }
    assert_eq!(dir.read("out/front.csv").lines().count(), front.len() + 1);
    assert_eq!(dir.read("out/front.svg").matches("<title>point ").count(), front.len());
}

#[test]
fn a_parameter_in_a_guard_gets_a_structure_for_each_value() {
    let dir = machine("");
    dir.write("m.pm", MACHINE.replace("[work] !hurt", "[work] !hurt & speed<0.9"));
    let found = dir.json("synth m.pm m.pctl --grid 3 --const guard=0 --out out", 0);
    assert_eq!(found["structures"], 3);
    assert_eq!(found["front"][0]["parameters"]["speed"], 0.5);
}

#[test]
fn a_search_comes_close_to_the_constrained_optimum_and_repeats_with_its_seed() {
    let dir = machine("// Constraint, max, 0.05\nP=? [F<=10 hurt]");
    let search = |arguments: &str| dir.json(&format!("synth m.pm m.pctl --evaluations 1000 {arguments}"), 0);
    let found = search("--jobs 1");
    // With the guard, the risk reaches 0.05 at this harm in each step, and so at this speed.
    let harm = 1.0 - 0.95_f64.powf(0.1);
    let speed = (100.0 * harm).sqrt();
    let most_parts = 0.8 * speed * 0.05 / harm;
    assert_in_range(number(&found["best"][0]), 0.99 * most_parts..=most_parts);
    assert_eq!(found["exhaustive"], false);
    assert_below(count(&found["feasible"]), 1000);
    assert!(search("--jobs 2") == found, "the search depends on the number of jobs");
    assert!(search("--seed 2") != found, "the search doesn't depend on its seed");
}

#[test]
fn distributions_and_modules_evolve() {
    let dir = WorkDir::new();
    dir.write(
        "m.pm",
        "dtmc evolve distribution d [3];
         evolve module m x : [0..3]; [] x=0 -> d:(x'=1) + d:(x'=2) + d:(x'=3); endmodule
         evolve module m x : [0..3]; [] x=0 -> (x'=3); endmodule rewards x=0 : 1+M; endrewards",
    );
    dir.write("m.pctl", "// Objective, max\nP=? [F x=1] * P=? [F x=2]\n// Constraint, max, 1.5\nR=? [C]");
    let enumerated = dir.json("synth m.pm m.pctl --grid 5", 0);
    assert_eq!(counts(&enumerated, ["evaluated", "feasible"]), [30, 15]);
    assert_eq!(enumerated["best"], json!([0.25]));
    let searched = dir.json("synth m.pm m.pctl --evaluations 1000", 0);
    assert_above(number(&searched["best"][0]), 0.249);
}

#[test]
fn a_constraint_is_hard_however_small_the_miss() {
    let dir = shipped_controllers();
    dir.copy_edited("controllers/models/objectives.props", "Constraint, max, 0.05", "Constraint, max, 1e-5");
    let output = dir.run("synth controllers/models/one-operator.ron --out out --table new.ron", 1);
    assert_contains(&output.stdout, "nothing is feasible");
    assert_contains(&output.stdout, "above its limit of 1e-5");
    assert!(!dir.has("new.ron"));
    for name in dir.files("out").keys() {
        assert!(!name.ends_with(".ron"), "the table {name} was written");
    }

    let dir = machine("// Constraint, max, 1e-5\n\"rare\": P=? [X hurt] / 25");
    let found = dir.json("synth m.pm m.pctl --const speed=0.1,guard=0", 1);
    assert_contains(string(&found["failures"][0]), "`rare` is 4e-5, which is 3e-5 above its limit of 1e-5");
}

#[test]
fn a_pick_is_the_best_point_within_its_limits() {
    let dir = machine("");
    for (pick, speed) in [("parts", 1.0), ("risk", 0.0), ("parts, risk<=0.05", 0.6), ("risk,parts>=3", 0.4)] {
        let found = dir.json(&format!("synth m.pm m.pctl --grid 6 --const guard=1 --pick '{pick}'"), 0);
        // Points are numbered from 1.
        let chosen = usize::try_from(count(&found["chosen"])).unwrap() - 1;
        assert_eq!(found["front"][chosen]["parameters"]["speed"], speed, "{pick}");
    }
    assert_contains(&dir.run("synth m.pm m.pctl --grid 6 --pick 'parts>=99'", 1).stdout, "no point meets the pick");
    dir.refuse("synth m.pm m.pctl --pick prats", "did you mean `parts`?");
}

#[test]
fn an_mdps_policies_become_tables_that_are_checked_against_every_behaviour_of_the_process() {
    let dir = WorkDir::new();
    dir.write(
        "m.nm",
        "mdp module m lgtBar : bool; safmod : [0..5]; HRWp : [0..6]; done : bool;
         [reach] !lgtBar -> (lgtBar'=true);
         [s_slow] lgtBar & HRWp=0 -> (safmod'=3) & (HRWp'=3); [s_stop] lgtBar & HRWp=0 -> (safmod'=5) & (HRWp'=3);
         [work] HRWp=3 & !done -> (done'=true); [rush] HRWp=3 & !done -> (done'=true); endmodule
         rewards \"risk\" [work] safmod=3 : 1; [rush] safmod=3 : 4; endrewards rewards \"cost\" [s_stop] true : 9; endrewards",
    );
    let goals =
        "// Objective, min\n\"cost\": R{\"cost\"}min=? [C]\n// Objective, min\n\"risk\": R{\"risk\"}min=? [C]\n";
    dir.write("m.props", goals);
    let found = dir.json("synth m.nm m.props --out out", 0);
    assert_eq!(found["front"][0]["values"], json!([0.0, 1.0]));
    assert_eq!(found["front"][1]["values"], json!([9.0, 0.0]));
    assert_eq!(found["front"][0]["verified"]["risk"], 4.0);
    assert_contains(&dir.read("out/point-1.ron"), "[s_slow]");
    assert_contains(&dir.read("out/point-2.ron"), "[s_stop]");

    // A policy can keep to this limit when slowing, but only by choosing for the process too.
    dir.write("m.props", format!("{goals}// Constraint, max, 2\nR{{\"risk\"}}min=? [C]"));
    dir.refuse("synth m.nm m.props --out out", "already exists");
    let found = dir.json("synth m.nm m.props --out out --force", 0);
    assert_eq!(list(&found["front"]).len(), 1);
    assert_eq!(list(&found["rejected"]).len(), 1);
    assert_contains(&dir.read("out/table.ron"), "[s_stop]");
    assert!(!dir.has("out/point-2.ron"));
}

#[test]
fn bad_input_is_refused_at_its_line() {
    for (goals, words) in [
        ("P=? [F hurt]", "this property has no role"),
        ("// Constraint, most, 1\nP=? [F hurt]", "m.pctl:6:4: this role is malformed"),
        ("// Constraint\nP=? [F hurt]", "needs a limit"),
        ("// Objective, max\nE [F hurt]", "must be a number"),
        ("// Requirement\nE [F hurt]", "the model has no action that starts with si_ or s_"),
    ] {
        machine(goals).refuse("synth m.pm m.pctl --grid 2", words);
    }
    let dir = machine("");
    dir.refuse("synth m.pm m.pctl --grid 100000000", "the limit is 1000000");
    dir.refuse("synth m.pm", "needs its objectives");
    dir.refuse("synth two-operator", "did you mean `two-operators`?");
    dir.write("m.pm", MACHINE.replace("1-harm", "0.999"));
    dir.refuse(
        "synth m.pm m.pctl --grid 2",
        "add up to 0.999, not 1, in state (hurt=false); the parameters were speed=0,guard=0",
    );

    for (file, old, new, words) in [
        ("one-operator.ron", "process.pm", "proces.pm", "one-operator.ron:7:14: cannot read"),
        ("one-operator.yap", "guard \"rngDet=close", "guard \"rngDt=close", "one-operator.yap:"),
        ("process.pm", "late : (turn'=sc)", "2*late : (turn'=sc)", "process.pm:"),
    ] {
        let dir = shipped_controllers();
        dir.copy_edited(&format!("controllers/models/{file}"), old, new);
        dir.refuse("synth controllers/models/one-operator.ron", words);
    }
}
