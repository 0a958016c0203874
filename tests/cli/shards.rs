//! `--shard`, `merge`, and going on after a kill.

use super::*;

const CAMPAIGN: &str = "campaign sensor-faults --runs 61 --seed 4 --max-logs 2";

#[test]
fn three_shards_merge_to_the_bytes_of_the_unsharded_campaign() {
    let dir = WorkDir::new();
    let whole = dir.json(&format!("{CAMPAIGN} --out whole"), 1);
    assert_above(count(&whole["failed"]), 2);
    assert_above(count(&whole["passed"]), 0);
    for shard in 1..=3 {
        dir.run_to_verdict(&format!("{CAMPAIGN} --shard {shard}/3 --jobs {shard} --out s{shard}"));
    }
    assert_eq!(dir.json("merge s3 s1 s2 --out merged", 1), whole);
    dir.assert_same_folder("merged", "whole");
}

#[test]
fn merge_names_what_is_missing_repeated_different_or_unfinished() {
    let dir = WorkDir::new();
    dir.copy_edited("controllers/one-operator.ron", "name: \"one-operator\"", "name: \"other\"");
    for (folder, options) in [
        ("a", "--shard 1/4"),
        ("b", "--shard 2/4"),
        ("c", "--shard 3/4"),
        ("d", "--shard 4/4"),
        ("seed", "--shard 2/4 --seed 2"),
        ("table", "--shard 2/4 --controller controllers/one-operator.ron"),
        ("halves", "--shard 2/2"),
    ] {
        dir.run(&format!("campaign --runs 8 {options} --out {folder}"), 0);
    }
    dir.refuse("merge a c --out m", "these shards are missing: 2/4, 4/4");
    dir.refuse("merge a b c d b --out m", "shard 2/4 is given twice");
    dir.refuse("merge a seed c d --out m", "it has another --seed");
    dir.refuse("merge a table c d --out m", "it has another controller");
    dir.refuse("merge a halves --out m", "another number of shards");
    dir.refuse("merge a b c d --out a --force", "must not be one of the shards");
    dir.refuse("merge a nowhere --out m", "cannot read");
    let journal = dir.read("d/runs.jsonl");
    dir.write("d/runs.jsonl", &journal[..journal.len() - 9]);
    dir.refuse("merge a b c d --out m", "d is unfinished: it has 1 of its 2 runs");
    dir.write("d/runs.jsonl", journal.replace("\"met\":[", "\"met\":[999,"));
    dir.refuse("merge a b c d --out m", "runs.jsonl:2: expected run 3");
    dir.refuse("campaign --shard 0/3", "from 1 to N");
    dir.refuse("campaign --runs 2 --shard 3/3", "this shard has none");
    assert!(!dir.has("m"));
}

#[test]
fn a_killed_campaign_goes_on_to_the_same_bytes() {
    for campaign in [&CAMPAIGN.replace("61", "300"), "campaign --sampling directed --runs 300"] {
        let dir = WorkDir::new();
        let whole = dir.run_to_verdict(&format!("{campaign} --out whole"));
        let mut child = dir.command(&format!("{campaign} --jobs 1 --out cut")).spawn().unwrap();
        let journal_lines = || fs::read_to_string(dir.path("cut/runs.jsonl")).map_or(0, |text| text.lines().count());
        let has_started = wait_until(|| journal_lines() >= 7);
        kill(&mut child);
        assert!(has_started, "the campaign wrote too few runs");
        assert_in_range(journal_lines(), 7..300);
        assert!(!dir.has("cut/results.json"));
        // As if the kill had come in the middle of a line.
        dir.append("cut/runs.jsonl", "{\"case\":");

        dir.refuse(
            &format!("{campaign} --on-unmodelled hold --out cut"),
            "an unfinished campaign with another --on-unmodelled",
        );
        assert_contains(&dir.run(&format!("{campaign} --out cut"), whole.status).stderr, "going on after");
        dir.assert_same_folder("cut", "whole");
        dir.refuse(&format!("{campaign} --out cut"), "already holds results");
    }
}
