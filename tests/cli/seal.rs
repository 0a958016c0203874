//! Which tables count as verified, and `synth --verify --seal`.

use super::*;

const TABLE: &str = "controllers/one-operator.ron";

/// A change to the table's text.
struct Edit {
    old: &'static str,
    new: &'static str,
}

const NO_POWER_LIMIT: Edit = Edit { old: r#""safmod": "pflim""#, new: r#""safmod": "normal""# };
const WIDER_ENVELOPE: Edit = Edit { old: "envelope: [", new: r#"envelope: ["true","# };
const MILDER_FAIL_SAFE: Edit =
    Edit { old: r#"fail_safe: {"safmod": "stopped""#, new: r#"fail_safe: {"safmod": "srmst""# };

/// The words by which an output claims that its table is verified.
const CLAIMS: [&str; 3] = ["then verified", "verified time", "recorded results"];

fn without_seal(table: &str) -> String {
    let lines: Vec<_> = table.lines().filter(|line| !line.trim().starts_with("seal:")).collect();
    assert_eq!(lines.len() + 1, table.lines().count(), "the table has one seal");
    lines.join("\n")
}

/// The results of a run under a table, whether it passes or not.
fn results_under(dir: &WorkDir, table: &str) -> Value {
    dir.json_of_verdict(&format!("run --controller {table} --log a.csv --force"))
}

/// All that is written in a folder for people to read, which leaves out a campaign's journal.
fn readable_text(dir: &WorkDir, folder: &str) -> String {
    let files = dir.files(folder).into_iter().filter(|(name, _)| name != "runs.jsonl");
    files.map(|(_, bytes)| String::from_utf8(bytes).unwrap()).collect()
}

#[test]
fn an_edited_table_is_not_verified_anywhere() {
    let dir = WorkDir::new();
    dir.copy_edited(TABLE, "    rows: [", "    // Reviewed.\n    rows: [");
    assert_eq!(results_under(&dir, TABLE)["verified"], true);
    assert_eq!(dir.json(&format!("export {TABLE} --lang c --steps 1 --out intact"), 0)["verified"], true);

    for Edit { old, new } in [NO_POWER_LIMIT, WIDER_ENVELOPE, MILDER_FAIL_SAFE] {
        dir.copy_edited(TABLE, old, new);
        let results = results_under(&dir, TABLE);
        assert_eq!(results["verified"], false, "{new}");
        assert_contains(&caveat_text(&results, "unverified"), "edited after its verification");
    }
    let summary = dir.run(&format!("campaign --controller {TABLE} --runs 1 --out out"), 0).stdout;
    assert_eq!(dir.json(&format!("export {TABLE} --lang c --steps 1 --out c"), 0)["verified"], false);
    dir.run(&format!("export {TABLE} --lang csharp --steps 1 --out cs"), 0);

    let intact = readable_text(&dir, "intact");
    assert!(CLAIMS.iter().any(|claim| intact.contains(claim)), "the intact table's code claims nothing");
    for text in [summary, readable_text(&dir, "out"), readable_text(&dir, "c"), readable_text(&dir, "cs")] {
        assert_contains(&text, "NOT VERIFIED");
        for claim in CLAIMS {
            assert_lacks(&text, claim);
        }
    }
}

#[test]
fn a_table_from_before_the_seal_is_checked_again_if_its_models_are_at_hand() {
    let dir = WorkDir::new();
    let unsealed = without_seal(&read_shipped(TABLE));
    dir.write("old.ron", &unsealed);
    assert_eq!(results_under(&dir, "old.ron")["verified"], true);
    for (edit, reason) in [
        (NO_POWER_LIMIT, "fails when it is checked again"),
        (WIDER_ENVELOPE, "not the table that"),
        (MILDER_FAIL_SAFE, "not the table that"),
    ] {
        dir.write("old.ron", replace_first(&unsealed, edit.old, edit.new));
        let told = caveat_text(&results_under(&dir, "old.ron"), "unverified");
        assert_contains(&told, reason);
        assert_ends_with(&told, "cobotwin synth one-operator --verify old.ron --seal");
    }

    dir.run("init own", 0);
    dir.append("own/project.ron", "// Ours.\n");
    dir.run("synth own --table own/table.ron --force", 0);
    dir.write("own/table.ron", without_seal(&dir.read("own/table.ron")));
    dir.write("moved.ron", dir.read("own/table.ron"));
    assert_eq!(dir.json("run own --log b.csv", 0)["verified"], true);
    let moved = dir.json("run own --controller moved.ron --log b.csv", 0);
    assert_eq!(moved["verified"], false);
    assert_contains(&caveat_text(&moved, "unverified"), "its models are not at hand");
}

#[test]
fn only_a_table_that_passes_its_check_is_sealed() {
    let dir = WorkDir::new();
    dir.copy_edited(TABLE, NO_POWER_LIMIT.old, NO_POWER_LIMIT.new);
    let before = dir.read(TABLE);
    assert_eq!(dir.json(&format!("synth one-operator --verify {TABLE} --seal"), 1)["sealed"], false);
    assert_eq!(dir.read(TABLE), before);

    dir.copy_edited(TABLE, MILDER_FAIL_SAFE.old, &format!("// No power cut, as agreed.\n    {}", MILDER_FAIL_SAFE.new));
    assert_eq!(dir.json(&format!("synth one-operator --verify {TABLE} --seal"), 0)["sealed"], true);
    assert_contains(&dir.read(TABLE), "// No power cut, as agreed.");
    assert_eq!(results_under(&dir, TABLE)["verified"], true);
    dir.refuse("synth one-operator --verify one-operator --seal", "seal a copy of it");
}

#[test]
fn a_sealed_table_whose_model_has_changed_is_not_verified() {
    let dir = WorkDir::new();
    dir.run("init own", 0);
    assert_eq!(dir.json("run own --log a.csv", 0)["verified"], true);
    dir.append("own/process.pm", "// Changed.\n");
    let results = dir.json("run own --log a.csv", 0);
    assert_eq!(results["verified"], false);
    assert_contains(&caveat_text(&results, "unverified"), "process.pm has changed");
}
