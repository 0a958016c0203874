//! Which tables count as verified, and `synth --verify --seal`.

use super::*;

const TABLE: &str = "controllers/one-operator.ron";
const UNLIMITED: (&str, &str) = (r#""safmod": "pflim""#, r#""safmod": "normal""#);
const WIDER: (&str, &str) = ("envelope: [", r#"envelope: ["true","#);
const MILDER: (&str, &str) = (r#"fail_safe: {"safmod": "stopped""#, r#"fail_safe: {"safmod": "srmst""#);

fn without_seal(table: &str) -> String {
    let lines: Vec<_> = table.lines().filter(|line| !line.trim().starts_with("seal:")).collect();
    assert_eq!(lines.len() + 1, table.lines().count());
    lines.join("\n")
}

/// The results of a run under a table, whether it passes or not.
fn results_under(desk: &Desk, table: &str) -> Value {
    let output = desk.command(&format!("run --controller {table} --log a.csv --force --json")).output().unwrap();
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn an_edited_table_is_not_verified_anywhere() {
    let desk = Desk::new();
    desk.copy(TABLE, "    rows: [", "    // Reviewed.\n    rows: [");
    assert_eq!(results_under(&desk, TABLE)["verified"], true);
    assert_eq!(desk.json(&format!("export {TABLE} --lang c --steps 1 --out intact"), 0)["verified"], true);

    for (old, new) in [UNLIMITED, WIDER, MILDER] {
        desk.copy(TABLE, old, new);
        let results = results_under(&desk, TABLE);
        assert_eq!(results["verified"], false, "{new}");
        assert!(caveat(&results, "unverified").contains("edited after its verification"));
    }
    let summary = desk.run(&format!("campaign --controller {TABLE} --runs 1 --out out"), 0).stdout;
    assert_eq!(desk.json(&format!("export {TABLE} --lang c --steps 1 --out c"), 0)["verified"], false);
    desk.run(&format!("export {TABLE} --lang csharp --steps 1 --out cs"), 0);
    let together = |folder: &str| -> String {
        let files = desk.files(folder).into_iter().filter(|(name, _)| name != "runs.jsonl");
        files.map(|(_, bytes)| String::from_utf8(bytes).unwrap()).collect()
    };
    let claims =
        |text: &str| ["then verified", "verified time", "recorded results"].iter().any(|words| text.contains(words));
    assert!(claims(&together("intact")));
    for text in [summary, together("out"), together("c"), together("cs")] {
        assert!(text.contains("NOT VERIFIED") && !claims(&text), "{text}");
    }
}

#[test]
fn a_table_from_before_the_seal_is_checked_again_if_its_models_are_at_hand() {
    let desk = Desk::new();
    let old = without_seal(&fs::read_to_string(shipped(TABLE)).unwrap());
    desk.write("old.ron", &old);
    assert_eq!(results_under(&desk, "old.ron")["verified"], true);
    for ((before, after), reason) in
        [(UNLIMITED, "fails when it is checked again"), (WIDER, "not the table that"), (MILDER, "not the table that")]
    {
        desk.write("old.ron", old.replacen(before, after, 1));
        let told = caveat(&results_under(&desk, "old.ron"), "unverified");
        assert!(
            told.contains(reason) && told.ends_with("cobotwin synth one-operator --verify old.ron --seal"),
            "{told}"
        );
    }

    desk.run("init own", 0);
    desk.write("own/project.ron", desk.read("own/project.ron") + "// Ours.\n");
    desk.run("synth own --table own/table.ron --force", 0);
    desk.write("own/table.ron", without_seal(&desk.read("own/table.ron")));
    desk.write("moved.ron", desk.read("own/table.ron"));
    assert_eq!(desk.json("run own --log b.csv", 0)["verified"], true);
    let moved = desk.json("run own --controller moved.ron --log b.csv", 0);
    assert!(moved["verified"] == false && caveat(&moved, "unverified").contains("its models are not at hand"));
}

#[test]
fn only_a_table_that_passes_its_check_is_sealed() {
    let desk = Desk::new();
    desk.copy(TABLE, UNLIMITED.0, UNLIMITED.1);
    let before = desk.read(TABLE);
    assert_eq!(desk.json(&format!("synth one-operator --verify {TABLE} --seal"), 1)["sealed"], false);
    assert_eq!(desk.read(TABLE), before);

    desk.copy(TABLE, MILDER.0, &format!("// No power cut, as agreed.\n    {}", MILDER.1));
    assert_eq!(desk.json(&format!("synth one-operator --verify {TABLE} --seal"), 0)["sealed"], true);
    assert!(desk.read(TABLE).contains("// No power cut, as agreed."));
    assert_eq!(results_under(&desk, TABLE)["verified"], true);
    desk.refuse("synth one-operator --verify one-operator --seal", "seal a copy of it");
}

#[test]
fn a_sealed_table_whose_model_has_changed_is_not_verified() {
    let desk = Desk::new();
    desk.run("init own", 0);
    assert_eq!(desk.json("run own --log a.csv", 0)["verified"], true);
    desk.write("own/process.pm", desk.read("own/process.pm") + "// Changed.\n");
    let results = desk.json("run own --log a.csv", 0);
    assert!(results["verified"] == false && caveat(&results, "unverified").contains("process.pm has changed"));
}
