//! The second cell, and the starter project that `init` makes of it.

use super::*;

#[test]
fn the_palletiser_is_safe_and_finishes_with_its_controller_and_hurts_people_without() {
    let dir = WorkDir::new();
    let results = dir.json("campaign palletiser", 0);
    assert_eq!(counts(&results, ["passed", "completed", "mishaps", "unmodelled"]), [100, 100, 0, 0]);
    assert_eq!(counts(&results["coverage"], ["covered", "total"]), [17, 17]);

    let uncontrolled = dir.json("campaign palletiser --controller none --max-logs 0", 1);
    assert_above(count(&uncontrolled["harsh_collisions"]), 0);
    for property in non_empty_list(&uncontrolled["properties"]) {
        if property["name"] != "the boxes get stacked" {
            assert!(count(&property["failed"]) > 0, "this never fails: {property}");
        }
    }
}

#[test]
fn mats_and_doors_sense_where_people_are_and_can_fail() {
    let dir = WorkDir::new();
    let run = "run scenes/palletiser.ron --values 0,2,3,2,1.755,1.4 --log run.csv --force";
    dir.copy("scenes/palletiser.ron");
    dir.run(run, 0);
    // The fitter starts 1.4 m from the door, which opens at 0.4 m; the driver 0.8 m from the mat, 3 s later.
    dir.run(
        "monitor run.csv --formula 'G[0,0.3] !doorOpen & G[1,2.3] doorOpen & G[3,5] !doorOpen & F[6,9] doorOpen'",
        0,
    );
    dir.run("monitor run.csv --formula 'G[0,3.3] !matPressed & G[4.2,6.5] matPressed & G[9,inf) !matPressed'", 0);

    let faults = r#"faults: [(name: "a", kind: Stuck(sensor: "door")), (name: "b", from: 2, lasts: 1, kind: Silent(sensor: "mat"))], operators: ["#;
    dir.copy_edited("scenes/palletiser.ron", "operators: [", faults);
    dir.run(run, 0);
    dir.run("monitor run.csv --formula 'G !doorOpen & G[0,2] !watchdog & G[2.2,3) watchdog & G[3.1,inf) !watchdog'", 0);

    dir.copy_edited("scenes/cells/palletiser-cell.ron", "(2.2, 0.9)", "(1.1, 0.9)");
    dir.refuse(run, "this mat has no area");
}

#[test]
fn a_new_project_synthesises_and_passes_as_it_is_by_the_commands_of_its_readme() {
    let dir = WorkDir::new();
    dir.run("init .", 0);
    let table = dir.read("table.ron");
    let readme = dir.read("README.md");
    let commands: Vec<_> = readme.lines().filter_map(|line| line.strip_prefix("cobotwin ")).collect();
    assert_eq!(commands.len(), 5);
    for (command, status) in commands.iter().zip([0, 0, 1, 0, 0]) {
        assert_lacks(&dir.run(command, status).stderr, "stale");
    }
    assert_eq!(dir.read("table.ron"), table);
    dir.refuse("init .", "already exists");

    dir.run("init 'my céll'", 0);
    assert_contains(&dir.run("campaign 'my céll' --runs 5", 0).stdout, "\nBuilt in: adults, ur5e\n");
    dir.run("synth 'my céll' --verify 'my céll'", 0);
    dir.write("my céll/risks.yap", dir.read("my céll/risks.yap").replace("sev=3", "sev=2"));
    assert_contains(&dir.run("campaign 'my céll' --runs 5", 0).stderr, "risks.yap has changed");
}
