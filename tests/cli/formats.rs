//! What users stored: files of every released format, and `upgrade`.
//!
//! `tests/data/format-N` holds a file of each kind, as the release with that format wrote it. They are never edited.

use super::*;

const CAMPAIGN: &str = "campaign scenario.ron --runs 2";
const FALSIFY: &str = "falsify --controller none --path path.json --runs 20";

fn stored_project(format: u32) -> WorkDir {
    let dir = WorkDir::new();
    dir.copy_folder(&format!("tests/data/format-{format}"), ".");
    dir
}

#[test]
fn files_of_every_format_open() {
    for format in [1, 2] {
        let dir = stored_project(format);
        let summary = dir.run(CAMPAIGN, 0).stdout;
        assert_contains(&summary, "PASSED: 2 of 2");
        // Every kind of file is taken from the folder.
        assert_lacks(&summary, "Built in");
        dir.run("synth project.ron --verify table.ron", 0);

        let merged = dir.json("merge . --out merged", 0);
        let stored = parse_json(&dir.read("results.json"));
        for name in non_empty_object(&stored).keys() {
            assert!(merged.get(name).is_some(), "the results have lost their field `{name}`");
        }
        assert_eq!(counts(&merged, ["runs", "passed", "completed"]), counts(&stored, ["runs", "passed", "completed"]));
        for log in ["run.csv", "run.mcap"] {
            let report = dir.json(&format!("monitor {log} --formula 'G[0,0.1] !doorOpen'"), 0);
            assert_eq!(report["warnings"], serde_json::json!([]), "{log}");
        }
        dir.run(FALSIFY, 1);
    }
}

#[test]
fn a_newer_format_is_refused_by_name_whatever_fields_it_has() {
    let dir = stored_project(2);
    let ron = ("format: 2", "format: 3, new: 0");
    for (name, (old, new), command) in [
        ("scenario.ron", ron, CAMPAIGN),
        ("cell.ron", ron, CAMPAIGN),
        ("robot.ron", ron, CAMPAIGN),
        ("people.ron", ron, CAMPAIGN),
        ("requirements.ron", ron, CAMPAIGN),
        ("captions.ron", ron, CAMPAIGN),
        ("table.ron", ron, CAMPAIGN),
        ("project.ron", ron, "synth project.ron"),
        ("cell.ron", ron, "upgrade . --out newer"),
        ("runs.jsonl", (r#""format":1"#, r#""format":3,"new":0"#), "merge . --out newer"),
        ("path.json", (r#""format": 1"#, r#""format": 3, "new": 0"#), FALSIFY),
    ] {
        let original = dir.read(name);
        dir.edit(name, old, new);
        dir.refuse(command, "format 3 needs a newer cobotwin");
        dir.write(name, original);
    }
    assert!(!dir.has("newer"));
}

/// The welding cell as format 1 had it, with the shipped scenario round it.
fn welding_project() -> WorkDir {
    let dir = WorkDir::new();
    dir.write("old/cell.ron", read_shipped("tests/data/cells/welding-format-1.ron"));
    let scenario = replace_first(&read_shipped("scenes/use-case.ron"), r#""welding-cell""#, r#""cell.ron""#);
    dir.write("old/scenario.ron", replace_first(&scenario, "format: 2", "format: 1"));
    dir
}

fn palletiser_project() -> WorkDir {
    let dir = WorkDir::new();
    dir.copy_folder("tests/data/format-1", "old");
    dir
}

fn comments(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter_map(|line| Some(&line[line.find("//")?..]))
}

#[test]
fn an_upgraded_project_keeps_its_files_its_comments_its_seal_and_its_logs() {
    for dir in [welding_project(), palletiser_project()] {
        let written = dir.json("upgrade old --out new", 0);
        assert_eq!(dir.file_names("new"), dir.file_names("old"));
        assert_eq!(list(&written["files"]).len(), dir.file_names("old").len());
        for name in dir.file_names("old").iter().filter(|name| name.ends_with(".ron")) {
            let upgraded = dir.read(&format!("new/{name}"));
            assert_contains(&upgraded, "format: 2");
            for comment in comments(&dir.read(&format!("old/{name}"))) {
                assert_contains(&upgraded, comment);
            }
        }
        for case in 0..4 {
            for folder in ["old", "new"] {
                let run = dir.json(&format!("run {folder}/scenario.ron --case {case} --log {folder}-{case}.csv"), 0);
                assert_eq!(run["verified"], true, "{folder}");
            }
            dir.assert_same_file(&format!("old-{case}.csv"), &format!("new-{case}.csv"));
        }
        dir.run("upgrade new --out again", 0);
        dir.assert_same_folder("new", "again");
    }
}

#[test]
fn the_shipped_welding_cell_does_what_it_did_in_format_1() {
    let dir = welding_project();
    dir.run("run old/scenario.ron --controller none --case 1 --log old.csv", 1);
    dir.run("run use-case --controller none --case 1 --log new.csv", 1);
    dir.assert_same_file("old.csv", "new.csv");
}

#[test]
fn a_mistake_in_format_1_is_shown_in_the_users_own_text() {
    for (old, new, words) in [
        ("spark_radius", "spark_raduis", "did you mean `spark_radius`?"),
        ("spark_radius: 0.5", "spark_radius: -5", "not -5"),
        ("beams: 30", "baems: 30", "did you mean `beams`?"),
        ("grip_offset: 0.12", "grip_offset: far", "cell.ron"),
    ] {
        let dir = welding_project();
        dir.edit("old/cell.ron", old, new);
        let line = dir.read("old/cell.ron").lines().position(|line| line.contains(new)).unwrap() + 1;
        let message = dir.run("layout old/cell.ron", 2).stderr;
        for expected in [&format!("cell.ron:{line}:"), new, words] {
            assert_contains(&message, expected);
        }
    }
}

#[test]
fn upgrade_replaces_nothing_unasked_and_writes_nothing_of_a_broken_project() {
    let dir = welding_project();
    let original = dir.read("old/cell.ron");
    dir.refuse("upgrade old --out old", "--force");
    assert_eq!(dir.read("old/cell.ron"), original);

    dir.edit("old/cell.ron", "bench: (", "bnech: (");
    dir.refuse("upgrade old --out new", "did you mean `bench`?");
    assert!(!dir.has("new"));

    dir.write("old/cell.ron", original);
    dir.run("upgrade old/cell.ron --out old --force", 0);
    assert_contains(&dir.read("old/cell.ron"), "machines: [");
    dir.run("campaign old/scenario.ron --runs 2", 0);
}

#[test]
fn a_new_project_is_in_format_2_with_nothing_of_the_welding_cell() {
    let dir = WorkDir::new();
    dir.run("init mine", 0);
    for name in dir.file_names("mine").iter().filter(|name| name.ends_with(".ron")) {
        let text = dir.read(&format!("mine/{name}"));
        assert_contains(&text, "format: 2");
        assert_lacks(&text, "weld");
    }
}
