use super::*;
use crate::twin::machines::Robot;

/// Breaks the barrier for about three seconds while the arm swings to the welder.
const REACH_IN_THE_SWING: &[(&str, &str)] = &[("bench", r#"Wait(4.5), Reach("right"), Wait(2), Withdraw"#)];

#[test]
fn a_cycle_takes_a_raw_part_from_the_left_to_the_right_welded() {
    let ran = TRIAL.run();
    ran.check(&[
        "left=raw U (left=empty & right=empty U (right=welded & F final))",
        "G(weld!=idle -> armSpeed=0 & ract=welding & wact=welding & rloc=atWeldSpot)",
        "G armSpeed<=1.001 & F armSpeed>0.95",
        "G(robotAction=grab -> armSpeed<=0.251)",
    ]);
    let weld = &ran.changes("weld")[1..];
    let durations: Vec<_> = weld.windows(2).map(|pair| (pair[0].1, (pair[1].0 - pair[0].0).seconds())).collect();
    assert_eq!(durations, [(1.0, 0.4), (2.0, 0.3), (3.0, 0.2)].repeat(3));
}

#[test]
fn the_joints_keep_to_their_speeds_and_acceleration_even_in_a_stop() {
    let fast = (FileKind::Cell, r#"to: "above right", speed: 1.0"#, r#"to: "above right", speed: 20"#);
    let setup = Trial {
        operators: REACH_IN_THE_SWING,
        rows: &[("lgtBar", "srmst"), ("true", "normal")],
        edits: &[fast],
        ..TRIAL
    }
    .setup();
    let (mut twin, arm) = (twin(&setup, 0, Effort::Lean), &setup.scenario.cell.robots[0].arm);
    let (mut before, mut speeds, mut top_speed) = (None::<[glam::DMat3; 6]>, [0.0; 6], 0.0_f64);
    while !twin.is_over() {
        let frames = twin.world.query::<&Robot>().single(&twin.world).unwrap().frames;
        let joints = std::array::from_fn(|joint| frames[joint].matrix3.transpose() * frames[joint + 1].matrix3);
        for (joint, before) in before.replace(joints).iter().flatten().enumerate() {
            let turn = joints[joint] * before.transpose();
            let speed = turn.x_axis.y.atan2(turn.x_axis.x) / 0.01;
            assert!(speed.abs() <= arm.chain.joints[joint].speed + 1e-6);
            assert!((speed - speeds[joint]).abs() / 0.01 <= 4.19 * 1.01, "joint {joint} at {}", twin.now());
            (speeds[joint], top_speed) = (speed, top_speed.max(speeds[0].abs()));
        }
        twin.step();
    }
    assert!((top_speed.to_degrees() - 120.0).abs() < 1e-3);
}

#[test]
fn a_monitored_stop_brakes_holds_with_power_and_resumes() {
    Trial { operators: REACH_IN_THE_SWING, rows: &[("lgtBar", "srmst"), ("true", "normal")], ..TRIAL }.run().check(&[
        "F(safmod=normal & F[0,10ms] safmod=srmst & G[0,100ms] armSpeed>0.4)",
        "G(H[0,524ms] safmod=srmst -> armSpeed=0)",
        "G robotPower & F final",
    ]);
}

#[test]
fn a_stop_cuts_the_power_after_braking_and_takes_time_to_restart() {
    Trial { operators: REACH_IN_THE_SWING, rows: &[("lgtBar", "stopped"), ("true", "normal")], ..TRIAL }.run().check(
        &[
            "G(H[0,524ms] safmod=stopped -> !robotPower)",
            "G(!robotPower -> armSpeed=0)",
            "G(safmod=stopped & !robotPower -> G[0,0.5] armSpeed=0)",
            "F final",
        ],
    );
}

#[test]
fn force_limiting_caps_the_speed_by_the_body_model() {
    Trial { rows: &[("true", "pflim")], edits: &[FREE_CONTACTS_ONLY], ..TRIAL }.run().check(&[
        "G armSpeed<=0.492",
        "F armSpeed>0.48",
        "F final",
    ]);
}

#[test]
fn separation_monitoring_follows_the_sensed_gap_not_the_true_one() {
    let rows = &[("true", "ssmon")];
    Trial {
        operators: &[("gap", r#"Wait(4), WalkTo(["aisle"]), Wait(2), Leave([]), WalkTo(["bench"])"#)],
        rows,
        ..TRIAL
    }
    .run()
    .check(&[
        "G(H[0,0.5] lidarGap<=1.39 -> armSpeed=0)",
        "G(H[0,0.5] lidarGap<=2 -> armSpeed<=0.479)",
        "F(armSpeed>0.3 & lidarGap<2) & F final",
    ]);
    // The bench hides this person's legs from the scanner.
    Trial { operators: &[("bench", "")], rows, ..TRIAL }
        .run()
        .check(&["G lidarGap=5.5", "F(separation<1 & armSpeed>0.9)"]);
}

#[test]
fn hand_guiding_moves_only_while_led() {
    Trial { operators: &[("by the robot", "Wait(2), Guide(2)")], rows: &[("true", "hguid")], ..TRIAL }.run().check(&[
        "G(H[0,0.3] !p0.leads -> armSpeed=0)",
        "F(p0.leads & armSpeed>0.1)",
        "G armSpeed<=0.251",
    ]);
}

#[test]
fn a_stop_cuts_the_current_and_the_broken_spot_is_done_again() {
    let start = TRIAL.run().changes("weld")[2].0.seconds();
    let script = format!(r#"Wait({}), Reach("right"), Withdraw"#, start - 0.4);
    let ran =
        Trial { operators: &[("bench", &script)], rows: &[("lgtBar", "srmst"), ("true", "normal")], ..TRIAL }.run();
    ran.check(&["G(safmod=srmst & weld=current -> F[0,30ms] weld=idle)", "F right=welded"]);
    assert_eq!(ran.changes("weld").iter().filter(|(_, phase)| *phase == 2.0).count(), 4);
}

#[test]
fn a_table_that_goes_in_circles_stops_the_cell_and_fails_the_run() {
    let circle = (FileKind::Controller, r#"update: {"HRWp": "inact"}"#, r#"update: {"HRWp": "mit"}"#);
    let (outcome, _) = crate::campaign::run_case(
        &load(&[circle, (FileKind::Scenario, "min: -10, max: 10", "min: 0, max: 0")]).unwrap(),
        1,
        2,
    );
    assert!(outcome.overrun.is_some() && outcome.completed.is_none() && !outcome.has_passed());
}
