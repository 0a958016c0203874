//! What the judge makes of contacts.

use super::*;

/// The hand lies where the part is put down.
const HAND_AT_THE_STATION: &[(&str, &str)] = &[("bench", r#"Reach("right"), Wait(45), Withdraw"#)];

/// A small part that is put down flat on the bench, so that a hand there has no room below it.
const ONTO_THE_BENCH: [Edit; 4] = [
    (FileKind::Cell, "size: (0.36, 0.08, 0.03), grip_offset: 0.12", "size: (0.08, 0.08, 0.02), grip_offset: 0"),
    (FileKind::Cell, "(0.5, 0, 0.935)", "(0.5, 0.12, 0.935)"),
    (FileKind::Cell, "(1.1, 0, 0.935)", "(1.1, 0.12, 0.915)"),
    (FileKind::Cell, r#""right":         (at: (1.1, 0.12, 0.935)"#, r#""right": (at: (1.1, 0.12, 0.915)"#),
];
const NO_WELD: Edit = (FileKind::Cell, r#"(action: "holdInWelder", task: Run(machine: "welder", cycles: 3)),"#, "");
const NO_BENCH_TOP: Edit = (FileKind::Cell, "size: (2.0, 0.6, 0.9)", "size: (2.0, 0.6, 0.5)");

/// The arm puts the part down on a hand, in `mode`.
fn put_down(mode: &str, edits: &[Edit]) -> Ran {
    let edits = [&ONTO_THE_BENCH[..], &[NO_WELD], edits].concat();
    Trial { operators: HAND_AT_THE_STATION, rows: &[("true", mode)], edits: &edits, ..TRIAL }.run()
}

impl Ran {
    fn greatest(&self, signal: &str) -> f64 {
        self.changes(signal).iter().map(|(_, value)| *value).fold(0.0, f64::max)
    }
}

#[test]
fn a_touch_that_is_harmless_to_a_free_hand_crushes_a_clamped_one() {
    put_down("normal", &[NO_BENCH_TOP]).check(&["F(RT & contactForce>20)", "G !mishap", "F final"]);
    put_down("normal", &[]).check(&["F(RC & truth.hitClamped & truth.hitLimit<=160 & truth.hitForce>250)"]);
}

#[test]
fn force_limiting_allows_for_clamping_only_where_it_is_told_to() {
    put_down("pflim", &[FREE_CONTACTS_ONLY]).check(&["F(RC & truth.hitClamped)"]);
    let told = put_down("pflim", &[]);
    told.check(&["F(RT & contactForce>20)", "G !mishap", "F final"]);
    // Clear of the fixtures the arm is over twice as fast as where it comes down on the bench.
    told.check(&["F armSpeed>0.24", "G(RT -> armSpeed<0.12)"]);
}

#[test]
fn travel_after_contact_counts_up_to_the_force_limit() {
    let slow = (FileKind::Cell, r#"Move(to: "right", speed: 0.25)"#, r#"Move(to: "right", speed: 0.08)"#);
    let limited = (FileKind::Cell, "payload: 5,", "payload: 5, force_limit: 120,");
    // The impact alone is within the limit at this speed.
    put_down("normal", &[slow]).check(&["F RT", "G !mishap"]);
    put_down("normal", &[slow, WEAK_BRAKES]).check(&["F(RC & truth.hitClamped)"]);
    put_down("normal", &[slow, WEAK_BRAKES, limited]).check(&["F contactForce=120", "G !mishap"]);
}

const WEAK_BRAKES: Edit =
    (FileKind::Scenario, "operators: [", r#"faults: [(name: "worn", kind: WeakBrakes(strength: 0.02))], operators: ["#);

#[test]
fn on_an_edge_pressure_decides() {
    let with_area = |area: &str| {
        let edge = format!("grip_offset: 0, contact_area: {area}");
        put_down("normal", &[NO_BENCH_TOP, (FileKind::Cell, "grip_offset: 0", &edge)])
    };
    with_area("1.0").check(&["F RT", "G !mishap"]);
    with_area("0.05").check(&["F(RC & !truth.hitClamped & truth.hitLimit<=19)"]);
}

#[test]
fn walking_into_an_arm_is_a_mishap_if_it_moves_at_all_and_a_bump_if_it_stands() {
    let operators = &[("far corner", r#"WalkTo(["by the robot"]), Wait(1), WalkTo(["far corner"])"#)];
    let reaching_out = (FileKind::Cell, "home: (0, -110, 110", "home: (20, -65, 80");
    let creeping = (FileKind::Cell, r#""above left", speed: 1.0"#, r#""above left", speed: 0.02"#);
    let trial = Trial { operators, edits: &[reaching_out, creeping], ..TRIAL };
    trial.run().check(&["F(RC & armSpeed<0.03)"]);
    Trial { rows: &[("true", "srmst")], ..trial }.run().check(&["F(bump & truth.hitForce>280)", "G !mishap"]);
}

#[test]
fn the_force_does_not_turn_on_the_length_of_the_tick() {
    for edits in [&[][..], &[NO_BENCH_TOP]] {
        let force = |tick: &str| {
            let edits = [edits, &[(FileKind::Cell, "tick: 0.01", tick)]].concat();
            put_down("normal", &edits).greatest("contactForce")
        };
        let fine = force("tick: 0.001");
        for tick in ["tick: 0.005", "tick: 0.01", "tick: 0.02"] {
            assert!(fine > 20.0 && (force(tick) / fine - 1.0).abs() < 0.1, "{} at {tick}, but {fine}", force(tick));
        }
    }
}

#[test]
fn the_judge_knows_where_the_tool_is_when_the_report_of_it_is_late() {
    let late = TRIAL.with_fault(r#"kind: Delayed(channels: ["toolZone"], by: 1.5)"#);
    late.check(&["F H[0,1](truth.toolZone=sharedTbl & rloc!=sharedTbl)", "G(truth.current <-> weld=current)"]);
}
