use super::*;

#[test]
fn the_use_cases_operator_is_done_within_20_seconds() {
    let no_offset = (FileKind::Scenario, "min: -10, max: 10", "min: 0, max: 0");
    let slowest = load(&[no_offset, (FileKind::Scenario, "min: 1.3, max: 1.5", "min: 1.3, max: 1.3")]).unwrap();
    for case in 0..10 {
        Ran::new(slowest.clone(), case).check(&["F[19,20] operator.action=done", "G[0,19] operator.action!=done"]);
    }
}

#[test]
fn an_operator_loads_and_unloads_the_bench_for_two_cycles() {
    let script = r#"Load("left"), Wait(6), Load("left"), WalkTo(["bench"]), Unload("right"), Unload("right")"#;
    let process = "start: 0, loaded: [], cycles: 2";
    let ran = Trial {
        operators: &[("left of bench", script)],
        rows: &[("lgtBar", "srmst"), ("true", "normal")],
        process,
        ..TRIAL
    }
    .run();
    ran.check(&["(armSpeed=0 U left=raw) & F(final & p0.action=done)", "G !mishap"]);
    let contents = |station| ran.changes(station).iter().map(|(_, content)| *content).collect::<Vec<_>>();
    assert_eq!((contents("left"), contents("right")), (vec![0.0, 1.0, 0.0, 1.0, 0.0], vec![0.0, 2.0, 0.0, 2.0, 0.0]));
}

#[test]
fn a_walker_meets_a_standing_arm_in_one_contact_that_begins_and_ends() {
    let operators = &[("far corner", r#"WalkTo(["by the robot"]), Wait(1), WalkTo(["far corner"])"#)];
    let reaching_out = (FileKind::Cell, "home: (0, -110, 110", "home: (20, -65, 80");
    let ran = Trial { operators, rows: &[("true", "srmst")], edits: &[reaching_out], ..TRIAL }.run();
    assert_eq!(ran.changes("RT").iter().map(|(_, value)| *value).collect::<Vec<_>>(), [0.0, 1.0, 0.0]);
    ran.check(&["G(RT -> separation=0)", "F(bump & contactForce>280)", "G !RC"]);
}

#[test]
fn a_swing_into_a_chest_is_harsh_at_full_speed_and_a_touch_when_slow() {
    let operators = &[("in the swing", r#"Wait(12), WalkTo(["far corner"])"#)];
    Trial { operators, ..TRIAL }.run().check(&["F(RC & RT & mishap & contactForce>280)"]);
    Trial { operators, rows: &[("true", "pflim")], edits: &[FREE_CONTACTS_ONLY], ..TRIAL }.run().check(&[
        "F(RT & contactForce>50)",
        "G !RC",
        "G(H[0,0.3] RT -> armSpeed=0)",
        "F final",
    ]);
}

#[test]
fn sparks_injure_only_within_their_radius_and_only_under_current() {
    Trial { operators: &[("welder", "")], ..TRIAL }.run().check(&[
        "G inSparkRange",
        "G(WS <-> weld=current)",
        "F(WS & mishap)",
    ]);
    Trial { operators: &[("aisle", "")], ..TRIAL }.run().check(&["G !WS", "F weld=current"]);
}

#[test]
fn ground_truth_sees_what_a_blind_sensor_does_not() {
    let blind = (
        FileKind::Cell,
        "at: (0, 1.9, 0.3), facing: -90,\n            field_of_view: 275",
        "at: (0, 1.9, 0.3), facing: 0, field_of_view: 10",
    );
    let operators = &[("gap", r#"WalkTo(["aisle", "welder"])"#), ("bench", r#"Reach("right"), Wait(9), Withdraw"#)];
    Trial { operators, rows: &[("rngDet!=far", "stopped")], edits: &[blind], ..TRIAL }.run().check(&[
        "G rngDet=far",
        "p0.hloc=atTable U (p0.hloc=inCell U p0.hloc=atWeldSpot)",
        "F(in_sharedTbl & in_atWeldSpot & hloc=atWeldSpot & p1.hloc=sharedTbl)",
        "F WS",
    ]);
}

#[test]
fn a_person_inside_can_reach_over_the_bench_too() {
    Trial {
        operators: &[("by the robot", r#"Wait(1), Reach("left")"#)],
        process: "start: 0, loaded: [], cycles: 1",
        ..TRIAL
    }
    .run()
    .check(&["!in_sharedTbl & F(in_sharedTbl & in_inCell & hloc=inCell)"]);
}
