//! Cells that are nothing like the paper's: several machines, several robots, and names of their own.

use super::*;

fn test_cells() -> WorkDir {
    let dir = WorkDir::new();
    dir.copy_folder("tests/data/cells", ".");
    dir
}

#[test]
fn two_machines_that_no_code_names_work_stop_and_can_hurt() {
    let dir = test_cells();
    let guarded = dir.json("campaign two-machines-visit.ron --runs 10 --out guarded", 0);
    assert_eq!(counts(&guarded, ["passed", "completed", "mishaps"]), [10, 10, 0]);
    assert_lacks(&dir.read("guarded/report.html").to_lowercase(), "weld");

    let unguarded = dir.json("campaign two-machines-visit.ron --runs 10 --controller none", 1);
    assert_eq!(counts(&unguarded, ["completed", "mishaps"]), [10, 10]);
    assert_contains(&first_failure_messages(&unguarded), "press.ram.injury=true");

    let hazards = dir.json("layout two-machines.ron", 1);
    for hazard in ["oven's heat", "press's ram", "arm's sweep"] {
        assert!(strings_of(&hazards["rows"], "hazard").contains(&hazard), "{hazard}");
    }
}

#[test]
fn a_hazard_that_runs_down_too_slowly_hurts_though_its_machine_has_stopped() {
    let dir = test_cells();
    dir.edit("two-machines-visit.ron", "min: 2, max: 7", "min: 9, max: 10");
    assert_eq!(dir.json("campaign two-machines-visit.ron --runs 5", 0)["mishaps"], 0);
    dir.edit("two-machines.ron", "run_down: 0.2", "run_down: 8");
    assert_eq!(dir.json("campaign two-machines-visit.ron --runs 5", 1)["mishaps"], 5);
}

#[test]
fn two_robots_share_a_job_both_stop_and_the_second_can_hurt() {
    let dir = test_cells();
    let guarded = dir.json("campaign two-robots-visit.ron --runs 10", 0);
    assert_eq!(counts(&guarded, ["passed", "completed", "mishaps"]), [10, 10, 0]);
    assert_contains(&caveat_text(&guarded, "assumed"), "between two arms");

    let unguarded = dir.json("campaign two-robots-visit.ron --runs 10 --controller none --out unguarded", 1);
    assert_eq!(counts(&unguarded, ["completed", "mishaps"]), [10, 10]);
    // The results hold both robots' models.
    assert_eq!(dir.json("merge unguarded --out merged", 1)["mishaps"], 10);
}

#[test]
fn a_mistake_gets_file_line_cause_and_a_suggestion_in_the_users_names() {
    for (old, new, cause, suggestion) in [
        (r#"machine: "oven""#, r#"machine: "ovne""#, "unknown machine `ovne`", "did you mean `oven`?"),
        (r#"live: ["ram"]"#, r#"live: ["rma"]"#, "unknown hazard `rma`", "did you mean `ram`?"),
        (r#"station: "shelf""#, r#"station: "shlef""#, "unknown station `shlef`", "did you mean `shelf`?"),
        (r#"makes: "baked""#, r#"makes: "bakde""#, "unknown kind of part `bakde`", "did you mean `baked`?"),
        ("Scanner(", "Scaner(", "unknown kind of safeguard `Scaner`", "did you mean `Scanner`?"),
        ("samples: 2", "sampels: 2", "`sampels`", "did you mean `samples`?"),
        ("run_down: 1.5", "rundown: 1.5", "`rundown`", "did you mean `run_down`?"),
        (
            r#"name: "oven", station: "shelf","#,
            r#"name: "oven" ,"#,
            "`oven` needs either `at` or `station`",
            "a part lies",
        ),
        (
            r#"hazards: [(name: "ram""#,
            r#"hazards: [(name: "pin", space: Sphere((0, 0, 1), 1), run_down: 0), (name: "ram""#,
            "`pin` is live in no state of `press`",
            r#"add `live: ["pin"]`"#,
        ),
    ] {
        let dir = test_cells();
        dir.edit("two-machines.ron", old, new);
        let line = dir.read("two-machines.ron").lines().position(|line| line.contains(new)).unwrap() + 1;
        let message = dir.run("campaign two-machines-visit.ron", 2).stderr;
        for expected in [&format!("two-machines.ron:{line}:"), cause, suggestion] {
            assert_contains(&message, expected);
        }
    }
}

#[test]
fn no_figure_that_safety_rests_on_has_a_silent_default() {
    for figure in
        [", run_down: 1.5", " reaction_time: 0.05,", " payload: 2,", "clamping_room: 0.05", " output_delay: 0.01,"]
    {
        let dir = test_cells();
        dir.edit("two-machines.ron", figure, "");
        let name = figure.trim_start_matches([',', ' ']).split(':').next().unwrap();
        dir.refuse("layout two-machines.ron", &format!("`{name}`"));
    }
    let dir = test_cells();
    dir.edit("stop-for-the-field.ron", r#"update: {"safmod": "stopped"}"#, r#"update: {"safmod": "pflim"}"#);
    dir.refuse("campaign two-machines-visit.ron", "add `pflim` to the cell's `modes`");
}

#[test]
fn the_manuals_plain_cell_is_short_and_loads() {
    let page = read_shipped("docs/cells.md");
    let cell = code_blocks(&page, "ron")[0];
    assert_below(cell.lines().count(), 40);
    let dir = WorkDir::new();
    dir.write("cell.ron", cell);
    assert_eq!(dir.json("layout cell.ron", 0)["met"], true);
}

/// The bakery with an emergency stop in the place of its scanner. The baker presses it before reaching into the press.
fn bakery_with_an_emergency_stop() -> WorkDir {
    let dir = test_cells();
    let button = r#"EmergencyStop(name: "redButton", signal: "estop", at: (-0.8, 1.1, 1.1), response_time: 0.02),"#;
    dir.write("two-machines.ron", replace_span(&dir.read("two-machines.ron"), "Scanner(", "\n    ],", button));
    let table = dir.read("stop-for-the-field.ron").replace("field=entered", "estop").replace("field=free", "!estop");
    dir.write(
        "stop-for-the-field.ron",
        replace_first(&table, r#""field": Enum(["free", "entered"])"#, r#""estop": Bool"#),
    );
    let steps = r#"Press("redButton"), Wait(1), Reach("die"), Wait(6), Release("redButton"),"#;
    dir.edit("two-machines-visit.ron", r#"Reach("die"), Wait(6),"#, steps);
    dir.edit("two-machines-visit.ron", "min: 2, max: 7", "min: 6, max: 7");
    dir
}

#[test]
fn an_emergency_stop_holds_the_cell_from_a_press_until_a_release() {
    let dir = bakery_with_an_emergency_stop();
    let pressed = dir.json("campaign two-machines-visit.ron --runs 5", 0);
    assert_eq!(counts(&pressed, ["completed", "mishaps"]), [5, 0]);
    dir.run("run two-machines-visit.ron --log run.csv", 0);
    let latches = "!estop U (estop & G[0,8] estop & F G !estop)";
    dir.run(&format!("monitor run.csv --formula '{latches}' --formula 'G(H[0,0.1] estop -> pressState=idle)'"), 0);

    let stuck = r#"faults: [(name: "welded contact", kind: Stuck(sensor: "redButton"))], operators: ["#;
    dir.edit("two-machines-visit.ron", "operators: [", stuck);
    assert_eq!(dir.json("campaign two-machines-visit.ron --runs 5", 1)["mishaps"], 5);
}

#[test]
fn an_emergency_stop_guards_no_distance_and_must_be_within_reach() {
    let dir = bakery_with_an_emergency_stop();
    let layout = dir.json("layout two-machines.ron --out plan.svg", 1);
    for row in non_empty_list(&layout["rows"]) {
        assert_ne!(string(&row["safeguard"]), "redButton");
    }
    assert_eq!(item_with(&layout["rows"], "safeguard", "no safeguard")["met"], false);
    assert_contains(&dir.read("plan.svg"), "redButton");

    dir.edit("two-machines.ron", "(-0.8, 1.1, 1.1)", "(-3, 1.1, 1.1)");
    dir.refuse("campaign two-machines-visit.ron", "`redButton` is out of reach");
}
