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
    assert_eq!(rows[0]["hazard"], "arm's sweep");
    assert_eq!(rows[0]["met"], false);
    assert_eq!(item_with(&report["rows"], "safeguard", "barrier")["met"], false);
    for row in rows {
        let is_far_enough = number(&row["actual"]) >= number(&row["required"]);
        assert_eq!(row["met"], is_far_enough, "{row}");
    }

    let short = rows.iter().chain(non_empty_list(&report["standing_places"])).filter(|row| row["met"] == false).count();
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

#[test]
fn fix_writes_a_cell_that_meets_the_check_keeps_its_comments_and_passes_a_campaign() {
    let dir = WorkDir::new();
    let shipped = read_shipped("scenes/cells/minimal.ron");
    let small = replace_first(&shipped, "below: 3.2,", "below: /* measured on site */ 1.5, // too small?\n");
    dir.write("small.ron", &small);
    dir.run("layout small.ron", 1);

    let report = dir.json("layout small.ron --fix --out fixed.ron --plan plan.svg", 0);
    assert_eq!((boolean(&report["met"]), list(&report["missing"]).len()), (true, 0));
    assert_above(number(&non_empty_list(&report["changes"])[0]["floor_area"]), 10.0);
    assert_eq!(dir.read("small.ron"), small);
    for comment in [shipped.lines().next().unwrap(), "/* measured on site */", "// too small?"] {
        assert_contains(&dir.read("fixed.ron"), comment);
    }
    assert_lacks(&dir.read("plan.svg"), "FALLS SHORT");
    assert!(!caveat_kinds(&dir.json("campaign fixed.ron --runs 10", 0)).contains(&"layout"));

    assert_contains(&dir.run("layout fixed.ron --fix --out again.ron", 0).stdout, "Nothing was changed");
    dir.assert_same_file("fixed.ron", "again.ron");
}

#[test]
fn fix_replaces_no_file_unasked_and_writes_none_if_one_is_in_the_way() {
    let dir = WorkDir::new();
    dir.write("mine.ron", read_shipped("scenes/cells/minimal.ron"));
    dir.refuse("layout mine.ron --fix", "--out");
    dir.refuse("layout mine.ron --fix --out mine.ron --fields fields.csv", "--force");
    dir.refuse("layout mine.ron --fix --out new.ron --fields fields.txt", "`.csv` or a `.dxf`");
    assert_eq!(dir.file_names("."), ["mine.ron"]);
    dir.run("layout mine.ron --fix --out mine.ron --force", 0);
    assert_contains(&dir.read("mine.ron"), "Polygon([");
}

#[test]
fn a_fixed_cell_in_another_folder_still_finds_its_files() {
    let dir = WorkDir::new();
    dir.write("plant/arms/mine.ron", read_shipped("assets/robots/ur5e.ron"));
    dir.write(
        "plant/cell.ron",
        replace_first(&read_shipped("scenes/cells/minimal.ron"), "\"ur5e\"", "\"arms/mine.ron\""),
    );
    dir.run("layout plant/cell.ron --fix --out new/cells/cell.ron", 0);
    assert_contains(&dir.read("new/cells/cell.ron"), "../../plant/arms/mine.ron");
    dir.run("layout new/cells/cell.ron", 0);
}

#[test]
fn fix_says_what_the_papers_cell_is_missing() {
    let dir = WorkDir::new();
    let report = dir.json("layout welding-cell --fix --out cell.ron", 1);
    let missing: Vec<&str> = non_empty_list(&report["missing"]).iter().map(string).collect();
    assert_contains(&missing.join("\n"), "a reset is missing");
    dir.run("layout cell.ron", 1);
}

#[test]
fn fields_are_written_in_the_scanners_frame_and_in_the_cells() {
    let dir = WorkDir::new();
    dir.run("layout assembly --fields fields.csv --fields fields.dxf", 0);
    // The scanner is at (0, -0.06) and faces the front, so the cell's left is its right.
    assert_starts_with(
        &dir.read("fields.csv"),
        "scanner,field,set,corner,x_mm,y_mm,cell_x_mm,cell_y_mm\napproach,near,usual,1,-60,-4100,-4100,0\n",
    );
    assert_eq!(dir.read("fields.dxf").matches("VERTEX").count(), dir.read("fields.csv").lines().count() - 1);
}

#[test]
#[ignore = "it needs Python's ezdxf"]
fn another_reader_of_dxf_finds_the_same_fields() {
    let dir = WorkDir::new();
    dir.run("layout machine-tending --fix --out cell.ron --fields fields.csv --fields fields.dxf", 0);
    let script = r#"
import csv, ezdxf
drawing = ezdxf.readfile("fields.dxf")
assert not drawing.audit().has_errors
lines = drawing.modelspace().query("POLYLINE")
assert len(lines) == 4 and all(line.is_closed for line in lines)
found = [(line.dxf.layer, point.x, point.y) for line in lines for point in line.points()]
rows = csv.DictReader(open("fields.csv"))
assert found == [("{scanner}-{field}-{set}".format(**row), int(row["cell_x_mm"]), int(row["cell_y_mm"])) for row in rows]
"#;
    let output = Output::of(Command::new("python3").args(["-c", script]).current_dir(dir.path(".")));
    assert_eq!(output.status, 0, "{}", output.stderr);
}
