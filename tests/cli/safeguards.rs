//! Each kind of safeguard and each role under `wired`, beside the same run in which it doesn't protect.

use super::*;

const SCANNER: &str = r#"Scanner(name: "floor", signal: "field", at: (0, 0, 0.2), facing: 90, field_of_view: 360, step: 0.5,
    range: 5.5, tolerance: 0.1, scan_period: 0.03, samples: 2, output_delay: 0.01, release_time: 0.3, clear: "free","#;
const LEFT: &str = "Polygon([(-3, -1), (-1, -1), (-1, 2), (-3, 2)])";
const RIGHT: &str = "Polygon([(1, -1), (3, -1), (3, 2), (1, 2)])";
/// Outside, in the left field, outside again, and in the right field.
const ROUND: [(f64, f64); 4] = [(-2.0, -2.5), (-2.0, 0.0), (2.0, -2.5), (2.0, 0.0)];
const BOTH_SIDES: &str = r#"WalkTo(["1"]), Wait(2), WalkTo(["0", "2", "3"]), Wait(2), WalkTo(["2"])"#;

fn two_fields(left: &str, right: &str, sets: &str) -> Trial {
    let trial = Trial::new();
    let fields = format!(r#"[(name: "left", shape: {LEFT}, {left}), (name: "right", shape: {RIGHT}, {right})]"#);
    trial.safeguards(&format!("{SCANNER} {sets} fields: {fields})")).visit(&ROUND, BOTH_SIDES, "");
    trial.edit(r#"(action: "leave""#, r#"(action: "rest", task: Wait(0.1)), (action: "leave""#);
    trial
}

#[test]
fn fields_side_by_side_each_do_their_own_role() {
    two_fields("role: Slow(0.1)", "role: Stop(restart: Automatic)", "").check(&[
        "F(floor.left & field=left) & F(floor.right & field=right) & G !(floor.left & floor.right)",
        "G(H[0,0.6] floor.left -> armSpeed<=0.102 & safmod=normal)",
        "F(H[0,0.6] floor.left & armSpeed>0.09)",
        "G(H[0,0.6] floor.right -> armSpeed=0)",
        "F final",
    ]);
    two_fields("role: Warn", "role: Warn", "").check(&["F(H[0,0.6] floor.left & armSpeed>0.3)", "G safmod=normal"]);
}

#[test]
fn a_set_of_fields_is_switched_by_the_controller_and_falls_back_when_that_is_lost() {
    let small = r#"in_set: {"calm": Circle(0.5)}"#;
    let trial = two_fields(small, "", r#"sets: [(name: "calm", when: "armAction=pick")],"#);
    trial.check(&[
        "F H[0,1] floorSet=calm",
        "G(H[0,0.5] floorSet=calm -> !floor.left)",
        "F(floorSet=usual & floor.left)",
    ]);
    let with_the_set = trial.first("floor.left", "true");
    trial.visit(&ROUND, BOTH_SIDES, r#"faults: [(name: "f", kind: Lost(channels: ["floorSet"], share: 1))]"#);
    assert_below(trial.check(&["F(floorSet=calm & floor.left)"]).first("floor.left", "true"), with_the_set - 0.2);
}

#[test]
fn a_role_stops_only_what_it_guards() {
    let trial = Trial::in_cell("machine-tending");
    let cell = trial.dir.read("cell.ron").replace("role: Stop(restart: Automatic),", r#"guards: ["arm"],"#);
    trial.dir.write("cell.ron", cell);
    trial.visit(&[(0.0, -5.0), (0.0, -2.0)], r#"Wait(12), WalkTo(["1"]), Wait(12), WalkTo(["0"])"#, "").check(&[
        "F(H[0,1] left.inner & millState=cutting & armActivity=off)",
        "G(H[0,0.6] left.inner -> armSpeed=0) & G !truth.restartInside & F final",
    ]);
}

/// The person stands in the upright field that is between (-1, -1) and (1, -1).
fn across(safeguard: &str, faults: &str) -> Trial {
    let trial = Trial::new();
    trial.safeguards(safeguard).visit(&[(0.3, -2.5), (0.3, -1.0)], r#"WalkTo(["1"]), Wait(4), WalkTo(["0"])"#, faults);
    trial
}

const UPRIGHT: &str = r#"UprightScanner(name: "guard", signal: "across", at: (0, -1, 2.4), from: (-1, -1), to: (1, -1), top: 2.2,
    step: 0.5, range: 4, tolerance: 0.1, scan_period: 0.03, samples: 2, output_delay: 0.01)"#;

#[test]
fn an_upright_scanner_sees_its_plane_and_fails_as_other_sensors_do() {
    across(UPRIGHT, "").check(&["G[0,0.9] !across & G[2,5.5] (across & safmod=srmst) & F G !across", "F final"]);
    across(UPRIGHT, r#"faults: [(name: "f", kind: Stuck(sensor: "guard"))]"#)
        .check(&["G !across & F[3,5] armSpeed>0.2"]);
    across(UPRIGHT, r#"faults: [(name: "f", kind: Silent(sensor: "guard"))]"#)
        .check(&["G[0.2,9] (watchdog & safmod=stopped)"]);
    let post = r#"fixtures: [(name: "post", kind: Fence, at: (-0.6, -1, 0), size: (0.1, 0.1, 1))], parts:"#;
    across(UPRIGHT, "").edit("parts:", post).refuse("the post hides a part of this scanner's field");
    across(&UPRIGHT.replace("at: (0, -1,", "at: (0, -1.2,"), "").refuse("must be in the plane of its field");
}

#[test]
fn a_muted_curtain_is_blind_until_its_time_is_up() {
    let curtain = |muting: &str| {
        let beams = "from: (-1, -1), to: (1, -1), lowest: 0.2, pitch: 0.03, beams: 50, response_time: 0.02";
        format!(r#"Barrier(name: "guard", signal: "across", {beams}, {muting})"#)
    };
    across(&curtain(""), "").check(&["G[2,5.5] across"]);
    let trial = across(&curtain(r#"muting: (when: "!final", longest: 3.5)"#), "");
    trial.check(&["G[0.1,3.4] (guardMute & !across) & G[3.6,5.5] (guardMute & across)"]);
    across(&curtain(r#"muting: (when: "touch", longest: 1)"#), "").refuse("`touch` can't be read here");
}

/// In front of the gate, beside the welder, and at the buttons.
const WELDING: [(f64, f64); 3] = [(-2.4, -2.2), (-0.5, 1.8), (-0.3, -2.1)];
/// The person tries the gate while the welder works.
const IN_AND_OUT: &str = r#"Wait(9), WalkTo(["1"]), Wait(3), WalkTo(["2"]), Wait(3), Press("panel"), WalkTo(["0"])"#;

#[test]
fn a_gate_stays_locked_until_all_has_run_down_and_its_stop_holds_until_a_reset_is_let_go() {
    let trial = Trial::in_cell("guarded-welding");
    trial.visit(&WELDING, IN_AND_OUT, "").check(&[
        "F H[0,3](gateTried & !gate.open & welder.hot_weld.live)",
        "G(gate.open -> armSpeed=0 & !welder.hot_weld.live) & G(welder.sparks.near -> O gate.open)",
        "F(welder.sparks.near & !gateTried) & G !mishap & G !truth.restartInside",
        "G(gateTried -> F[0,1ms](safmod=stopped U (reset & safmod=stopped)))",
        "G(reset -> safmod=stopped) & F final",
    ]);

    let stuck = r#"faults: [(name: "f", from: 0, kind: Noisy(sensor: "panel", level: 1))]"#;
    trial
        .visit(&WELDING, &IN_AND_OUT.replace(r#"Press("panel"),"#, ""), stuck)
        .check(&["F gateTried & G !final & G[1,80] reset"]);
    let dead = r#"faults: [(name: "f", from: 1, kind: Silent(sensor: "gate"))]"#;
    trial.visit(&WELDING, "", dead).check(&["G[1.2,9] (watchdog & safmod=stopped)"]);

    trial.edit("locked_until_still: true", "locked_until_still: false");
    trial.visit(&WELDING, IN_AND_OUT, "").check(&["F(gate.open & welder.hot_weld.live)"]);
}

#[test]
fn a_roamer_presses_reset_on_someone_hidden_and_not_on_someone_in_view() {
    let restarts = |screen: &str| {
        let trial = Trial::in_cell("guarded-welding");
        trial.edit("fixtures: [", &format!("fixtures: [{screen}")).scenario(
            r#"places: {"corner": (at: (-1.0, 2.45), facing: 0)}, operators: [
                (name: "fitter", stature: 1.755, walking_speed: 1.4, script: [WalkTo(["corner"]), Wait(25), Leave([])]),
                (name: "mate", stature: 1.755, walking_speed: 1.4, roams: (time: 0, longest_pause: 1, reach_share: 0))]"#,
        );
        trial.check(&["F(panelLamp & truth.inside)"]).changes("truth.restartInside").len() > 1
    };
    assert!(!restarts(""));
    assert!(restarts(
        r#"(name: "cabinet", kind: Machine, at: (-0.65, 1.7, 0), size: (0.5, 0.5, 2.2), heading: 0),
        (name: "screen", kind: Machine, at: (-0.55, 2.4, 0), size: (0.04, 0.9, 2.2)),"#
    ));
}

#[test]
fn mistakes_in_fields_and_roles_are_refused_by_name() {
    for (left, words) in [
        (r#"role: Stop(restart: Reset("panel"))"#, "the cell has no reset button"),
        (r#"guards: ["amr"]"#, "did you mean `arm`?"),
        ("below: 1", "either `below` or a `shape`"),
        (r#"in_set: {"calm": Circle(1)}"#, "unknown set `calm`"),
    ] {
        two_fields(left, "", "").refuse(words);
    }
    for (polygon, words) in [
        ("(-3, -1), (-1, 2), (-1, -1), (-3, 2)", "this polygon crosses itself: the edges after corners 1 and 3 meet"),
        ("(-3, -1), (-2, 0), (-1, 1)", "this polygon has no area"),
        ("(-3, -1), (-1, 2)", "from 3 to 1000 corners"),
        ("(-9, -1), (-1, -1), (-1, 2)", "must end within 5.5 m"),
    ] {
        two_fields("", "", "").edit(LEFT, &format!("Polygon([{polygon}])")).refuse(words);
    }
}
