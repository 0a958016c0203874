//! `layout`.

use super::*;

const CELL: &str = "scenes/cells/welding-cell.ron";

#[test]
fn the_shipped_cell_falls_short_and_the_plan_shows_where() {
    let dir = WorkDir::new();
    let report = dir.json("layout --out plan.svg", 1);
    assert_eq!(report["met"], false);
    assert_above(number(&report["blind_area"]), 0.5);

    let rows = list(&report["rows"]);
    assert_eq!(rows[0]["safeguard"], "barrier");
    assert_eq!(rows[0]["hazard"], "arm's sweep");
    assert_eq!(rows[0]["met"], false);
    for row in rows {
        let is_far_enough = number(&row["actual"]) >= number(&row["required"]);
        assert_eq!(row["met"], is_far_enough, "{row}");
    }

    let short = rows.iter().filter(|row| row["met"] == false).count();
    assert_eq!(dir.read("plan.svg").matches("FALLS SHORT").count(), short);
    assert_eq!(dir.run("layout welding-cell", 1).stdout.matches("SHORT").count(), short);
}

#[test]
fn a_cell_with_room_enough_exits_0() {
    let dir = WorkDir::new();
    let mut text = read_shipped(CELL);
    for (from, to, new) in [
        ("fixtures: [", "places: {", "fixtures: [],"),
        ("Barrier(", "Scanner(", ""),
        ("field_of_view", ", step", "field_of_view: 360"),
        ("fields: [(", "],", r#"fields: [(name: "near", below: 5)"#),
    ] {
        text = replace_span(&text, from, to, new);
    }
    dir.write("open.ron", text);
    assert_eq!(dir.json("layout open.ron", 0)["blind_area"], 0.0);
}

#[test]
fn a_file_in_the_way_is_replaced_only_by_force() {
    let dir = WorkDir::new();
    dir.write("plan.svg", "mine");
    dir.refuse("layout --out plan.svg", "--force");
    assert_eq!(dir.read("plan.svg"), "mine");
    dir.run("layout --out plan.svg --force", 1);
    assert_starts_with(&dir.read("plan.svg"), "<svg ");
}

#[test]
fn bad_cells_exit_2() {
    let dir = WorkDir::new();
    dir.copy_edited(CELL, "pitch: 0.03", "pitch: -1");
    dir.refuse(&format!("layout {CELL}"), "welding-cell.ron:");
    dir.refuse(&format!("layout {CELL}"), "a size must be from");
    dir.refuse("layout missing.ron", "missing.ron");
}

#[test]
fn a_cell_with_a_scanner_overhead_runs_and_falls_short_by_its_height() {
    let dir = WorkDir::new();
    dir.copy("scenes/use-case.ron");
    dir.copy_edited(CELL, "at: (0, 1.9, 0.3)", "at: (0, 1.9, 2.5)");
    assert_contains(&dir.run(&format!("layout {CELL}"), 1).stdout, "doesn't count: its height is 2.5 m");
    assert_eq!(dir.json("campaign scenes/use-case.ron --runs 3", 1)["runs"], 3);
}
