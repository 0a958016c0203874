//! `campaign` and `run`.

use super::*;

#[test]
fn the_default_campaign_passes_with_full_coverage_and_nothing_vacuous() {
    let dir = WorkDir::new();
    let results = dir.json("campaign", 0);
    assert_eq!(
        counts(&results, ["runs", "passed", "completed", "failed", "mishaps", "unmodelled"]),
        [100, 100, 100, 0, 0, 0]
    );
    assert_eq!(counts(&results["coverage"], ["covered", "total"]), [46, 46]);
    for property in non_empty_list(&results["properties"]) {
        assert!(count(&property["triggered"]) > 0, "this is vacuous: {property}");
        assert_eq!(property["cut_short"], 0, "{property}");
    }
    let situations = list(&results["coverage"]["situations"]);
    let excluded: Vec<_> = situations.iter().filter(|situation| !field(situation, "excluded").is_null()).collect();
    assert_eq!(excluded.len(), 5);
    for situation in excluded {
        assert_eq!(situation["runs"], 0, "this is excluded, but was met: {situation}");
    }
    assert_eq!(parse_json(&dir.read("results/campaign-1/results.json")), results);
}

#[test]
fn without_a_controller_people_get_hurt_and_every_safety_property_can_fail() {
    let results = WorkDir::new().json("campaign --controller none --max-logs 0", 1);
    assert_above(count(&results["mishaps"]), 0);
    assert_eq!(results["completed"], 100);
    for property in non_empty_list(&results["properties"]) {
        let name = string(&property["name"]);
        // Without a table no phase ever starts. `mutate` shows that the properties of the later phases can fail.
        let needs_phases = ["is handled", "as its cause", "until it resumes"].iter().any(|end| name.ends_with(end));
        if needs_phases || name == "the cycle finishes" {
            assert_eq!(property["failed"], 0, "{name}");
        } else {
            assert!(count(&property["failed"]) > 0, "`{name}` never fails");
        }
    }
}

#[test]
fn a_controller_that_never_resumes_fails_handling_or_the_cycle() {
    let dir = WorkDir::new();
    dir.copy_edited("controllers/one-operator.ron", "rngDet=far & HSp=mit2", "false");
    let results = dir.json("campaign --controller controllers/one-operator.ron --runs 20", 1);
    assert_above(count(&property(&results, "the cycle finishes")["failed"]), 0);
    assert_below(count(&results["completed"]), 20);

    dir.copy_edited("controllers/one-operator.ron", "guard: \"HRWp=res\"", "guard: \"false\"");
    let results = dir.json("campaign --controller controllers/one-operator.ron --runs 20", 1);
    assert_above(count(&property(&results, "HRW is handled")["failed"]), 0);
}

#[test]
fn stopping_for_everything_is_safe_too_and_leaves_one_factor_vacuous() {
    let output = WorkDir::new().run("campaign --controller stop-only --runs 30", 0);
    assert_contains(&output.stdout, "30 completed, 0 with a mishap");
    assert_contains(&output.stderr, "`HC is detected` is vacuous");
}

#[test]
fn the_misuse_case_hurts_the_second_operator_unless_the_fail_safe_steps_in() {
    let dir = WorkDir::new();
    let held = dir.json("campaign two-operators --controller one-operator --on-unmodelled hold --runs 20", 1);
    for name in ["HS is detected", "HC is detected", "no current in spark range", "a person at the welder is warned"] {
        let failed = count(&property(&held, name)["failed"]);
        assert!(failed > 10, "`{name}` fails in only {failed} runs");
    }
    assert_eq!(property(&held, "HRW is detected")["triggered"], 20);
    assert_above(count(&held["mishaps"]), 10);

    let stopped = dir.json("campaign two-operators --controller one-operator --runs 20", 1);
    assert_eq!(counts(&stopped, ["unmodelled", "mishaps", "completed"]), [20, 0, 20]);
    assert_eq!(property(&stopped, "a person at the welder is warned")["failed"], 0);
}

#[test]
fn the_bytes_do_not_depend_on_the_jobs_and_each_failures_command_repeats_its_run() {
    let dir = WorkDir::new();
    let results = dir.json("campaign --controller none --runs 9 --seed 5 --jobs 1 --out a", 1);
    dir.run("campaign --controller none --runs 9 --seed 5 --jobs 4 --out b", 1);
    assert_eq!(dir.file_names("a").len(), 22);
    dir.assert_same_folder("a", "b");

    let failure = &results["failures"][7];
    let again = dir.json(repeat_command(failure), 1);
    assert_eq!(again["runs"], 1);
    assert_eq!(list(&again["failures"][0]["violations"]), non_empty_list(&failure["violations"]));
    dir.assert_same_file("run-7.csv", "a/run-7.csv");
    assert!(dir.read("run-7.csv") != dir.read("a/run-6.csv"), "two runs have the same log");
}

#[test]
fn a_mishap_fails_a_run_even_with_no_properties() {
    let dir = WorkDir::new();
    dir.write(
        "bare.ron",
        r#"(format: 1, name: "bare", cell: "welding-cell", controller: "none", time_limit: 30, process: (start: 0, loaded: ["left"], cycles: 1),
            operators: [(name: "p", start: "welder", stature: 1.7, walking_speed: 1, script: [])])"#,
    );
    let output = dir.run("campaign bare.ron --runs 1", 1);
    assert_contains(&output.stdout, "mishap: a person is hurt at");
    assert_contains(&output.stderr, "no properties");
}

#[test]
fn an_edited_copy_of_the_cell_beside_a_scenario_is_the_one_used() {
    let dir = WorkDir::new();
    dir.copy("scenes/use-case.ron");
    dir.run("campaign scenes/use-case.ron --runs 10", 0);
    dir.copy_edited("scenes/cells/welding-cell.ron", "1.06), 0.5)", "1.06), 5)");
    assert_eq!(dir.json("campaign scenes/use-case.ron --runs 10", 1)["mishaps"], 10);
    dir.copy_edited("scenes/cells/welding-cell.ron", "1.06), 0.5)", "1.06), -5)");
    dir.refuse("campaign scenes/use-case.ron", "welding-cell.ron:");
}

#[test]
fn earlier_results_are_never_overwritten_unasked() {
    let dir = WorkDir::new();
    dir.run("campaign --controller none --runs 3 --out out", 1);
    dir.write("out/notes.txt", "mine");
    let before = dir.files("out");
    dir.refuse("campaign --runs 2 --out out", "already holds results");
    assert!(dir.files("out") == before, "the refused campaign changed the folder");
    dir.run("campaign --runs 2 --out out --force", 0);
    assert_eq!(dir.file_names("out"), ["junit.xml", "notes.txt", "report.html", "results.json", "runs.jsonl"]);

    assert_contains(&dir.run("campaign --runs 1", 0).stdout, "campaign-1");
    assert_contains(&dir.run("campaign --runs 1", 0).stdout, "campaign-2");
    dir.run("run --log log.csv", 0);
    dir.refuse("run --case 1 --log log.csv", "already exists");
    dir.run("run --case 1 --log log.csv --force", 0);
}

#[test]
fn bad_usage_exits_2_before_anything_is_written() {
    let dir = WorkDir::new();
    dir.write("file", "");
    dir.refuse("campaign --out file/out", "cannot write to the folder");
    dir.refuse("run --log file/log.csv", "cannot write");
    dir.refuse("campaign use-cse", "did you mean `use-case`?");
    dir.refuse("campaign --controller stop_only", "did you mean `stop-only`?");
    dir.refuse("campaign file", "file:1:1:");
    dir.refuse("campaign --runs 0", "--runs");
    dir.refuse("campaign --jobs 0", "--jobs");
    assert_eq!(dir.file_names("."), ["file"]);
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_the_finished_runs() {
    use std::process::Stdio;

    let dir = WorkDir::new();
    let mut command = dir.command("campaign --controller none --runs 20000 --max-logs 3 --out out --json");
    let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let was_logged = wait_until(|| dir.has("out/run-2.csv"));
    let interrupt = Output::of(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]));
    assert_eq!(interrupt.status, 0, "{}", interrupt.stderr);
    assert_eq!(Output::from(child.wait_with_output().unwrap()).status, 130);
    assert!(was_logged, "the third run was never logged");

    let results = parse_json(&dir.read("out/results.json"));
    assert_eq!(results["interrupted"], true);
    assert_null(&results, "failure_rate");
    let whole = dir.json(&format!("campaign --controller none --runs {} --max-logs 3", count(&results["runs"])), 1);
    for name in ["runs", "failed", "coverage", "measures", "failures"] {
        assert_eq!(field(&results, name), field(&whole, name), "{name}");
    }
}

#[test]
fn a_script_that_the_time_limit_cuts_off_fails_the_run() {
    let dir = WorkDir::new();
    dir.copy_edited("scenes/use-case.ron", "Withdraw,", "Withdraw, Unload(\"left\"),");
    let results = dir.json("campaign scenes/use-case.ron --runs 2", 1);
    assert_eq!(results["failures"][0]["violations"][0]["message"], "`operator` is not done at the time limit of 60 s");
}

#[test]
fn edited_copies_of_the_shipped_table_and_robot_are_used_and_named() {
    let dir = WorkDir::new();
    dir.copy("scenes/use-case.ron");
    dir.copy("scenes/cells/welding-cell.ron");
    dir.copy("assets/robots/ur10.ron");
    dir.copy_edited("controllers/one-operator.ron", "guard: \"safmod=pflim & lgtBar\"", "guard: \"false\"");
    let summary = dir.run("campaign scenes/use-case.ron --runs 5", 1).stdout.replace('\\', "/");
    assert_contains(&summary, "a person at a shared bench is warned: violated");
    assert_contains(&summary, "assets/robots/ur10.ron, controllers/one-operator.ron\nBuilt in: adults,");
}

#[test]
fn a_property_that_is_judged_at_time_0_alone_gets_a_warning() {
    let dir = WorkDir::new();
    dir.copy_edited(
        "scenes/use-case.ron",
        "coverage: [",
        "properties: [(name: \"slip\", formula: \"G RT -> armSpeed=0\")], coverage: [",
    );
    let output = dir.run("campaign scenes/use-case.ron --runs 1", 0);
    assert_contains(&output.stderr, "part of `slip` stands under no temporal operator");
}

#[cfg(not(feature = "viewer"))]
#[test]
fn without_the_viewer_its_commands_say_how_to_get_it() {
    WorkDir::new().refuse("view", "cargo view");
    WorkDir::new().refuse("render --out a.png", "--features viewer");
}
