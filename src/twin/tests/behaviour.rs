//! Heeding the lights, human errors and roaming.

use super::*;

const WALK_IN: Trial = Trial {
    operators: &[("gap", r#"Wait(2), WalkTo(["aisle", "welder"]), Wait(3), Leave(["aisle"])"#)],
    process: "start: 0, loaded: [], cycles: 1",
    ..TRIAL
};

/// The use case, in which the arm is at the bench when the operator lingers there.
fn heeding(faults: &str) -> Ran {
    let heeds = r#"heeds: [(light: "notif", after: 0.3, response: Leave),
        (light: "notif_leaveWrkb", after: 0.5, response: Withdraw)], script: ["#;
    let faults = format!("faults: [{faults}], operators: [");
    let edits = [
        ("script: [", heeds),
        ("operators: [", &faults),
        ("min: -10, max: 10", "min: 0, max: 0"),
        (r#"Wait("wait outside")"#, "Wait(0.5)"),
        (r#"Wait("wait at bench")"#, "Wait(6)"),
    ];
    Ran::new(load(&edits.map(|(old, new)| (FileKind::Scenario, old, new))).unwrap(), 0)
}

#[test]
fn an_operator_who_heeds_the_lights_backs_off_unless_they_ignore_them() {
    heeding("").check(&[
        "F notif_leaveWrkb & G[4,7] !reaching",
        "F(inside & notif=leaveArea) & G !in_atWeldSpot",
        "F G(operator.action=done & !inside)",
    ]);
    heeding(r#"(name: "it", kind: IgnoresLights(operator: "operator"))"#)
        .check(&["G[2,7] reaching", "F in_atWeldSpot"]);
}

#[test]
fn a_runner_is_there_sooner() {
    WALK_IN.run().check(&["G[0,4.4] p0.action!=done & G[2.1,4.6] p0.action=walk"]);
    WALK_IN
        .with_fault(r#"kind: Runs(operator: "p0", speed: 2.5)"#)
        .check(&["F[4,4.5] (p0.action=wait & in_atWeldSpot)"]);
}

#[test]
fn one_who_turns_back_on_the_way_out_comes_to_the_welder_twice_and_still_leaves() {
    let visits = |ran: &Ran| ran.changes("in_atWeldSpot").len() / 2;
    assert_eq!(visits(&WALK_IN.run()), 1);
    let ran = WALK_IN.with_fault(r#"from: 6, kind: TurnsBack(operator: "p0", after: 1.5)"#);
    assert_eq!(visits(ran.check(&["F G(p0.action=done & hloc=atTable)"])), 2);
}

#[test]
fn a_crawler_gets_under_a_scan_plane_only_if_it_is_above_their_back() {
    let crawls = r#"kind: Crawls(operator: "p0", speed: 0.5)"#;
    WALK_IN.run().check(&["F rngDet=close"]);
    WALK_IN.with_fault(crawls).check(&["F in_atWeldSpot", "G rngDet=far", "F p0.action=done"]);
    let low = Trial { edits: &[(FileKind::Cell, "at: (0, 1.9, 0.3)", "at: (0, 1.9, 0.2)")], ..WALK_IN };
    low.with_fault(crawls).check(&["F rngDet!=far"]);
    let round = Trial { edits: &[(FileKind::People, " prone_depth: 0.255,", "")], ..WALK_IN };
    round.with_fault(crawls).check(&["F rngDet!=far"]);
}

#[test]
fn a_hand_gets_over_a_low_barrier_and_not_over_a_high_one() {
    let over = r#"kind: ReachesOver(operator: "p0", barrier: "barrier")"#;
    let high = Trial { operators: &[("bench", r#"Wait(1), Reach("right"), Wait(2), Withdraw"#)], ..WALK_IN };
    let low = Trial { edits: &[(FileKind::Cell, "beams: 30", "beams: 7")], ..high };
    low.run().check(&["G[2,3.5] lgtBar"]);
    low.with_fault(over).check(&["G[2,3.5] in_sharedTbl", "G !lgtBar"]);
    high.with_fault(over).check(&["G[2,3.5] (in_sharedTbl & lgtBar)"]);
}

#[test]
fn the_robots_pedestal_hides_one_who_stands_behind_it() {
    let places = r#"places: {"shadow": (at: (1.5, 0.757), facing: 143), "corner": (at: (-0.6, 0.65), facing: 0),
        "beside": (at: (1.4, 0.62), facing: 0), "#;
    let stands = r#"from: 1, lasts: 12, kind: StandsAt(operator: "p0", place: "shadow")"#;
    let edit = (FileKind::Scenario, "places: {", places);
    Trial { edits: &[edit], ..WALK_IN }
        .with_fault(stands)
        .check(&["G[8,13] (hloc=inCell & lidarRange=5.5)", "F[13,60] (in_atWeldSpot & F p0.action=done)"]);
    let slim = (FileKind::Cell, "size: (0.26, 0.26, 0.8)", "size: (0.05, 0.05, 0.8)");
    Trial { edits: &[edit, slim], ..WALK_IN }.with_fault(stands).check(&["G[8,13] lidarRange<2"]);
}

#[test]
fn a_roamer_keeps_clear_of_the_fixtures_gets_everywhere_and_leaves() {
    let roams = (FileKind::Scenario, "script: []", "roams: (time: 45, longest_pause: 1, reach_share: 0.3)");
    let setup = Trial { operators: &[("gap", "")], edits: &[roams], ..WALK_IN }.setup();
    let runs = [0, 1, 2].map(|case| {
        let mut twin = twin(&setup, case, Effort::Lean);
        while !twin.is_over() {
            twin.step();
            let here = twin.snapshot().people[0].posture.position;
            assert!(setup.scenario.cell.obstacle(here, here, 1.75).is_none(), "{here}");
        }
        Ran { trace: twin.close().trace(setup.scenario.signals.channels.len()), setup: setup.clone() }
    });
    for ran in &runs {
        ran.check(&[
            "F in_inCell & F p0.action=reach",
            "G[0,45] p0.action!=done",
            "F G(p0.action=done & hloc=atTable)",
        ]);
    }
    assert_ne!(runs[0].changes("hloc"), runs[1].changes("hloc"));
}
