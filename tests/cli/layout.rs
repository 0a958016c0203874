use super::*;

const CELL: &str = "scenes/cells/welding-cell.ron";

#[test]
fn the_shipped_cell_falls_short_and_the_plan_shows_where() {
    let desk = Desk::new();
    let report = desk.json("layout --out plan.svg", 1);
    let rows = report["rows"].as_array().unwrap();
    assert!(rows[0]["safeguard"] == "barrier" && rows[0]["hazard"] == "arm's sweep" && rows[0]["met"] == false);
    assert!(rows.iter().all(|row| row["met"] == (row["actual"].as_f64() >= row["required"].as_f64())));
    assert!(report["met"] == false && report["blind_area"].as_f64() > Some(0.5));
    let short = rows.iter().filter(|row| row["met"] == false).count();
    assert_eq!(desk.read("plan.svg").matches("FALLS SHORT").count(), short);
    assert_eq!(desk.run("layout welding-cell", 1).stdout.matches("SHORT").count(), short);
}

#[test]
fn a_cell_with_room_enough_exits_0() {
    let desk = Desk::new();
    let mut text = fs::read_to_string(shipped(CELL)).unwrap();
    for (from, to, new) in [
        ("fixtures: [", "places: {", "fixtures: [],"),
        ("barriers: [", "scanners: [", ""),
        ("field_of_view", ", step", "field_of_view: 360"),
        ("fields: [(", "],", r#"fields: [(name: "near", below: 5)"#),
    ] {
        let start = text.find(from).unwrap();
        text.replace_range(start..start + text[start..].find(to).unwrap(), new);
    }
    desk.write("open.ron", text);
    assert_eq!(desk.json("layout open.ron", 0)["blind_area"], 0.0);
}

#[test]
fn a_file_in_the_way_is_replaced_only_by_force() {
    let desk = Desk::new();
    desk.write("plan.svg", "mine");
    desk.refuse("layout --out plan.svg", "--force");
    assert_eq!(desk.read("plan.svg"), "mine");
    desk.run("layout --out plan.svg --force", 1);
    assert!(desk.read("plan.svg").starts_with("<svg "));
}

#[test]
fn bad_cells_exit_2() {
    let desk = Desk::new();
    desk.copy(CELL, "pitch: 0.03", "pitch: -1");
    desk.refuse(&format!("layout {CELL}"), "welding-cell.ron:");
    desk.refuse(&format!("layout {CELL}"), "a size must be from");
    desk.refuse("layout missing.ron", "missing.ron");
}

#[test]
fn a_cell_with_a_scanner_overhead_runs_and_falls_short_by_its_height() {
    let desk = Desk::new();
    desk.copy("scenes/use-case.ron", "", "");
    desk.copy(CELL, "at: (0, 1.9, 0.3)", "at: (0, 1.9, 2.5)");
    assert!(desk.run(&format!("layout {CELL}"), 1).stdout.contains("doesn't count: its height is 2.5 m"));
    assert_eq!(desk.json("campaign scenes/use-case.ron --runs 3", 1)["runs"], 3);
}
