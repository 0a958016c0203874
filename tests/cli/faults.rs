//! Scenarios with faults, human errors and roaming operators.

use super::*;

const SCENARIO: &str = "scenes/sensor-faults.ron";

#[test]
fn faults_fail_some_runs_and_never_get_past_the_watchdog_in_silence() {
    let results = WorkDir::new().json("campaign sensor-faults --runs 100 --on-unmodelled hold", 1);
    assert_above(count(&results["passed"]), 0);
    assert_above(count(&results["failed"]), 0);
    let watchdog = property(&results, "a silent sensor stops the cell");
    assert_eq!(watchdog["failed"], 0);
    assert_above(count(&watchdog["triggered"]), 0);
}

#[test]
fn a_chance_switches_a_fault_on_and_its_log_repeats_and_can_be_monitored() {
    let dir = WorkDir::new();
    for (probability, formula) in [(1, "F fault.scanner_silent & F watchdog"), (0, "G !fault.scanner_silent")] {
        let chance = format!(r#""scanner silent", probability: {probability}"#);
        dir.copy_edited(SCENARIO, r#""scanner silent", probability: 0.03"#, &chance);
        let first_log = format!("first-{probability}.csv");
        let second_log = format!("second-{probability}.csv");
        for log in [&first_log, &second_log] {
            dir.run_to_verdict(&format!("run {SCENARIO} --log {log}"));
        }
        dir.assert_same_file(&first_log, &second_log);
        dir.run(&format!("monitor {first_log} --formula '{formula}'"), 0);
    }
}

#[test]
fn a_bad_fault_is_refused_with_its_place_and_the_nearest_name() {
    let dir = WorkDir::new();
    for (old, new, words) in [
        (r#"Stuck(sensor: "lidar")"#, r#"Stuck(sensor: "lidr")"#, "did you mean `lidar`?"),
        ("kind: Stuck", "kind: Stuk", "did you mean `Stuck`?"),
        (r#"when: "crawls""#, r#"when: "crawl""#, "did you mean `crawls`?"),
        (r#"Runs(operator: "operator""#, r#"Runs(operator: "operater""#, "did you mean `operator`?"),
        (r#"light: "notif","#, r#"light: "notify","#, "did you mean `notif`?"),
        (r#"["rngDet", "lgtBar"]"#, r#"["rngDt"]"#, "did you mean `rngDet`?"),
        (r#"["rngDet", "lgtBar"]"#, r#"["separation"]"#, "`separation` goes only to the log"),
        (r#"["rngDet", "lgtBar"]"#, "[]", "names no channel"),
        ("share: 0.3", "share: 3", "a share must be from 0 to 1, but this can be 3"),
        ("lasts: 12", "lasts: -1", "a time must be from 0"),
        ("probability: 0.3", "probability: NaN", "needs a probability from 0 to 1"),
        (r#"(name: "runs", when"#, r#"(name: "crawls", when"#, "there is already a fault `crawls`"),
        ("(at: (1.5, 0.757)", "(at: (1.5, 4)", "no way round the fixtures to `behind the robot`"),
    ] {
        dir.copy_edited(SCENARIO, old, new);
        dir.refuse(&format!("campaign {SCENARIO}"), words);
        dir.refuse(&format!("campaign {SCENARIO}"), "sensor-faults.ron:");
    }
    dir.copy(SCENARIO);
    dir.copy_edited("scenes/cells/welding-cell.ron", "watchdog_timeout: 0.1", "watchdog_timeout: 0.02");
    dir.refuse(&format!("campaign {SCENARIO}"), "the watchdog would trip between two scans");
}
