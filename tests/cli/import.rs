//! `import`.

use super::*;

/// A policy that stops the cell while the scanner sees anyone. It has never met a broken light barrier.
fn dir_with_policy() -> WorkDir {
    let dir = WorkDir::new();
    for extension in ["tra", "sta", "lab"] {
        dir.copy(&format!("tests/data/door.{extension}"));
    }
    dir
}

#[test]
fn an_imported_policy_runs_in_the_twin() {
    let dir = dir_with_policy();
    let imported = dir.json("import tests/data/door.tra --phases HSp --out door.ron", 0);
    assert_eq!(counts(&imported, ["states", "envelope", "observations", "rows"]), [7, 7, 4, 4]);
    assert_eq!(imported["hidden"][0], "visitorInside");
    assert_contains(&dir.read("door.ron"), "not synthesised or verified");

    let results = dir.json("campaign --controller door.ron --runs 10", 1);
    assert_eq!(counts(&results, ["completed", "mishaps", "unmodelled"]), [10, 0, 10]);
    assert_eq!(counts(property(&results, "HS is detected"), ["failed", "triggered"]), [0, 10]);
    assert_above(count(&property(&results, "HRW is detected")["failed"]), 0);
}

#[test]
fn a_refused_policy_writes_no_table() {
    let dir = dir_with_policy();
    dir.refuse("import tests/data/door.tra --phases HSP --out door.ron", "did you mean `HSp`?");
    // The scanner now also sees someone who isn't inside, and the policy ignores that person.
    dir.copy_edited("tests/data/door.sta", "6:", "7:(false,false,1,0,0,0)\n6:");
    dir.copy_edited("tests/data/door.tra", "7 8 9\n0 0 0 0.5 wait", "8 9 10\n0 0 7 0.5 wait\n7 0 7 1 s_idle");
    dir.refuse("import tests/data/door.tra --phases HSp --out door.ron", "door.tra:5:1: the policy needs ground truth");
    fs::remove_file(dir.path("tests/data/door.sta")).unwrap();
    dir.refuse("import tests/data/door.tra --phases HSp --out door.ron", "door.sta");
    assert!(!dir.has("door.ron"));
}
