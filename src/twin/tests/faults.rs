//! Technical faults, each beside the same run without it.

use super::*;
use crate::base::source::Library;
use crate::controller::OnUnmodelled;

/// The cell stops for any intrusion, and somebody walks to the welder while it works.
const WALK_IN: Trial = Trial {
    operators: &[("gap", r#"Wait(2), WalkTo(["aisle", "welder"]), Wait(10), Leave(["aisle"])"#)],
    rows: &[("rngDet!=far | lgtBar", "srmst"), ("true", "normal")],
    ..TRIAL
};
const REACH_IN: Trial = Trial { operators: &[("bench", r#"Wait(1), Reach("right"), Wait(2), Withdraw"#)], ..WALK_IN };

#[test]
fn a_fault_is_in_force_for_its_window_which_counts_from_the_start_of_the_scripts() {
    let trial = Trial { process: r#"start: -2, loaded: ["left"], cycles: 1"#, ..TRIAL };
    let ran = trial.with_fault("from: 1, lasts: 0.5, kind: WeakBrakes(strength: 1)");
    assert_eq!(ran.changes("fault.it").iter().map(|(time, _)| time.seconds()).collect::<Vec<_>>(), [0.0, 3.0, 3.5]);
}

#[test]
fn a_stuck_sensor_keeps_its_reading_and_fools_the_watchdog() {
    WALK_IN.run().check(&["F inSparkRange", "G !mishap", "G !watchdog"]);
    WALK_IN.with_fault(r#"kind: Stuck(sensor: "lidar")"#).check(&[
        "G(rngDet=far & lidarRange>2.5)",
        "G !watchdog",
        "F WS",
    ]);
    WALK_IN.with_fault(r#"lasts: 8, kind: Stuck(sensor: "lidar")"#).check(&["rngDet=far U[8,8] rngDet=close"]);
    REACH_IN
        .with_fault(r#"from: 2, lasts: 5, kind: Stuck(sensor: "barrier")"#)
        .check(&["G[2,7) lgtBar & G[5,7] !in_sharedTbl & G[7,9] !lgtBar", "G !watchdog"]);
}

#[test]
fn a_silent_sensor_trips_the_watchdog_and_the_fail_safe_until_it_is_back() {
    WALK_IN.with_fault(r#"from: 1, lasts: 7, kind: Silent(sensor: "lidar")"#).check(&[
        "G[0,1.09] !watchdog & G[1.11,8) (watchdog & safmod=stopped & rngDet=far) & G[8.05,20] !watchdog",
        "G(inSparkRange -> safmod!=normal)",
        "G !mishap & F final",
    ]);
    let patient = &[(FileKind::Cell, "watchdog_timeout: 0.1", "watchdog_timeout: 20")];
    Trial { edits: patient, ..WALK_IN }.with_fault(r#"from: 1, kind: Silent(sensor: "lidar")"#).check(&["F WS"]);
    REACH_IN
        .with_fault(r#"kind: Silent(sensor: "barrier")"#)
        .check(&["G !lgtBar", "!watchdog U[0.11,0.111] G watchdog"]);
}

#[test]
fn a_cell_with_no_timeout_gives_a_slow_scanner_three_scans() {
    let edits = &[(FileKind::Cell, "watchdog_timeout: 0.1,", ""), (FileKind::Cell, "period: 0.03", "period: 0.25")];
    Trial { edits, ..WALK_IN }
        .with_fault(r#"from: 2.1, kind: Silent(sensor: "lidar")"#)
        .check(&["!watchdog U[2.75,2.77] watchdog"]);
}

#[test]
fn a_late_sensor_reports_the_same_changes_later() {
    for (trial, sensor, signal) in [(WALK_IN, "lidar", "rngDet"), (REACH_IN, "barrier", "lgtBar")] {
        let (prompt, late) = (trial.run(), trial.with_fault(&format!(r#"kind: Late(sensor: "{sensor}", by: 0.4)"#)));
        let shifted = prompt.changes(signal)[1..].iter().map(|(time, value)| (*time + Time::from_seconds(0.4), *value));
        assert_eq!(late.changes(signal)[1..], shifted.collect::<Vec<_>>());
        late.check(&["F safmod=srmst", "G !watchdog"]);
    }
}

#[test]
fn a_noisy_sensor_errs_both_ways() {
    let standing = Trial { operators: &[("aisle", "Wait(10)")], process: "start: 0, loaded: [], cycles: 1", ..TRIAL };
    let standing = Trial { edits: &[(FileKind::Cell, "release_time: 0.6", "release_time: 0")], ..standing };
    let truth = standing.run().changes("lidarRange")[0].1;
    standing.with_fault(r#"kind: Noisy(sensor: "lidar", level: 0.2)"#).check(&[
        &format!("F lidarRange<{} & F lidarRange>{}", truth - 0.1, truth + 0.1),
        &format!("G(lidarRange>{} & lidarRange<{})", truth - 0.202, truth + 0.202),
    ]);
    REACH_IN
        .with_fault(r#"kind: Noisy(sensor: "barrier", level: 0.1)"#)
        .check(&["F[0,1] lgtBar", "F(H[0,0.2] in_sharedTbl & !lgtBar)"]);
}

#[test]
fn a_lost_edge_is_not_made_good_and_the_log_still_shows_it() {
    // Only the change to `near` falls in the first window. The controller learns of the person at `close`.
    WALK_IN
        .with_fault(r#"lasts: 3.6, kind: Lost(channels: ["rngDet"], share: 1)"#)
        .check(&["F(H[0,0.3] rngDet=near & safmod=normal)", "G(H[0,1ms] rngDet=close -> safmod=srmst)"]);
    WALK_IN.with_fault(r#"kind: Lost(channels: ["safmod"], share: 1)"#).check(&["F(WS & safmod=srmst)", "G !watchdog"]);
    WALK_IN.with_fault(r#"kind: Lost(channels: ["safmod"], share: 0)"#).check(&["G !WS"]);
}

#[test]
fn a_delayed_message_arrives_late_and_is_not_overtaken() {
    REACH_IN
        .with_fault(r#"kind: Delayed(channels: ["lgtBar"], by: 0.5)"#)
        .check(&["!lgtBar U (lgtBar & (safmod=normal U[0.5,0.501] safmod=srmst))"]);
    // The hand's return is sent after the fault has ended, while its entry is still under way.
    REACH_IN.with_fault(r#"lasts: 2, kind: Delayed(channels: ["lgtBar"], by: 5)"#).check(&[
        "G[0,6] safmod=normal",
        "F[6,7] safmod=srmst",
        "G[7,20] safmod=normal",
    ]);
}

#[test]
fn weak_brakes_lengthen_a_stop_and_leave_the_program_alone() {
    let weak = "kind: WeakBrakes(strength: 0.1)";
    let swing = Trial { operators: &[("bench", r#"Wait(3.9), Reach("right"), Wait(4), Withdraw"#)], ..WALK_IN };
    swing.run().check(&["F(safmod=srmst & armSpeed>0.5)", "G(H[0,0.55] safmod=srmst -> armSpeed=0)"]);
    swing.with_fault(weak).check(&["F(H[0,0.7] safmod=srmst & armSpeed>0)"]);
    assert_eq!(TRIAL.run().changes("armSpeed"), TRIAL.with_fault(weak).changes("armSpeed"));
}

#[test]
fn runs_with_faults_and_roaming_repeat_and_are_the_same_at_either_effort() {
    let load = |name| Arc::new(Setup::load(Library::default(), name, None, OnUnmodelled::Stop).unwrap());
    let (faulty, roaming) = (load("sensor-faults"), load("free-roaming"));
    let with_fault = |fault: &crate::scenario::Fault| {
        let mut case = draw_case(&faulty.scenario, 1, fault.channel.slot() as u64);
        case.values[fault.when.unwrap()] = 1.0;
        (&faulty, case)
    };
    for (setup, case) in
        faulty.scenario.faults.iter().map(with_fault).chain([(&roaming, draw_case(&roaming.scenario, 1, 0))])
    {
        let [lean, plain] =
            [Effort::Lean, Effort::Plain].map(|effort| Twin::new(setup.clone(), case.clone(), effort).run());
        assert!(lean == plain, "{case:?}");
    }
}
