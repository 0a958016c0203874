//! The shipped cells that run under `wired`: they are safe, they would not be without it, and they finish their job.

use super::*;

const CELLS: [&str; 3] = ["machine-tending", "assembly", "guarded-welding"];

#[test]
fn each_passes_with_people_who_roam_and_come_near() {
    let dir = WorkDir::new();
    for cell in CELLS {
        let results = dir.json(&format!("campaign {cell} --runs 40"), 0);
        assert_eq!(counts(&results, ["passed", "completed", "mishaps", "restarts_inside"]), [40, 40, 0, 0], "{cell}");
        for property in non_empty_list(&results["properties"]) {
            assert_above(count(&property["triggered"]), 20);
        }
    }
}

#[test]
fn without_a_controller_each_hazard_hurts_someone() {
    let dir = WorkDir::new();
    for (cell, runs, hazards) in [("machine-tending", 40, 3), ("assembly", 40, 1), ("guarded-welding", 200, 3)] {
        let results = dir.json(&format!("campaign {cell} --runs {runs} --controller none --max-logs 0"), 1);
        let injuries = list(&results["properties"])
            .iter()
            .filter(|property| string(&property["name"]).starts_with("nobody is hurt"));
        assert_eq!(injuries.filter(|property| count(&property["failed"]) > 0).count(), hazards, "{cell}");
    }
}

#[test]
fn the_campaign_notices_a_missing_reset_and_a_missing_lock() {
    let dir = WorkDir::new();
    dir.run("init no-reset --from guarded-welding", 0);
    dir.edit("no-reset/cell.ron", r#"role: Stop(restart: Reset("panel")),"#, "");
    let results = dir.json("campaign no-reset --runs 20 --max-logs 0", 1);
    assert_above(count(&property(&results, "no restart with a person inside")["failed"]), 2);

    dir.run("init no-lock --from guarded-welding", 0);
    dir.edit("no-lock/cell.ron", "locked_until_still: true", "locked_until_still: false");
    let results = dir.json("campaign no-lock --runs 300 --max-logs 0", 1);
    assert_above(count(&property(&results, "nobody is hurt by the welder's hot weld")["failed"]), 0);
}

#[test]
fn a_cell_stands_for_a_scenario_whose_runs_repeat_and_merge() {
    let dir = WorkDir::new();
    dir.run("init mine --from minimal", 0);
    assert_below(dir.read("mine/cell.ron").lines().count(), 40);
    let of_the_cell = dir.json("campaign mine/cell.ron --runs 5 --out cell", 0);
    assert_eq!(of_the_cell["controller"], "wired");
    assert_eq!(field(&dir.json("campaign mine --runs 5", 0), "properties"), &of_the_cell["properties"]);
    assert_eq!(dir.json("merge cell --out merged", 0)["passed"], 5);

    let unguarded = dir.json("campaign mine/cell.ron --runs 60 --controller none", 1);
    assert_above(count(&unguarded["mishaps"]), 0);
    dir.run(repeat_command(&unguarded["failures"][0]), 1);
    dir.run_to_verdict("campaign welding-cell --runs 2");
    dir.refuse("init other --from nowhere", "machine-tending");
}

#[test]
fn wired_is_an_ordinary_table() {
    let dir = WorkDir::new();
    dir.run("wire guarded-welding --out table.ron", 0);
    dir.run("run guarded-welding --case 3 --log built-in.csv", 0);
    dir.run("run guarded-welding --case 3 --controller table.ron --log written.csv", 0);
    dir.assert_same_file("built-in.csv", "written.csv");
    dir.run("export table.ron --lang c --steps 100 --out code", 0);
    dir.refuse("wire assembly --out table.ron", "--force");
    assert_contains(&caveat_text(&dir.json("campaign assembly --runs 1", 0), "unverified"), "roles");
}

#[test]
fn a_recording_has_every_safeguard() {
    let dir = WorkDir::new();
    dir.run("run guarded-welding --case 3 --log run.mcap", 0);
    dir.run("monitor run.mcap --settling 1 --formula 'F(emergency & F(panelLamp & F reset))' --formula 'F gate.open & F approach.near'", 0);
}
