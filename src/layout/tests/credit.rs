//! What slowing, force limiting and sets of fields earn, and where an arm can clamp.

use super::*;
use crate::layout::trapping_points;

/// From 0.25 m/s it stops in 0.2 s, and from any more in 1 s.
const STOPS: &str = "stop: Measured(speeds: Tool, rows: [(speed: 0.25, time: 0.2), (speed: 2.0, time: 1.0)]),";
const FAST: Sketch = Sketch { speed: 1.5, robot: STOPS, ..ARM_ALONE };

fn two_rings(outer: f64, inner: f64) -> String {
    let outer = format!(r#"(name: "outer", shape: Circle({outer}), role: Slow(0.25))"#);
    scanner("floor", (0.0, 0.0, 0.3), &format!(r#"[{outer}, (name: "inner", shape: Circle({inner}))]"#))
}

#[test]
fn the_stop_is_that_of_the_table_for_the_fastest_move() {
    let assessment = Sketch { safeguards: &ring(0.3, 3.0), ..FAST }.assess();
    let row = worst(&assessment, ARM);
    assert_eq!((row.required, row.step, row.met), (3.044, Some(3), false));
}

#[test]
fn a_slow_field_shortens_the_stop_only_if_it_begins_early_enough() {
    let early = Sketch { safeguards: &two_rings(5.2, 3.0), ..FAST }.assess();
    assert_eq!(worst(&early, ARM).required, 1.764);
    assert!(worst(&early, ARM).note.contains("has slowed the arm to 0.25 m/s"));
    assert_met(&early);

    let late = Sketch { safeguards: &two_rings(4.0, 3.0), ..FAST }.assess();
    assert_eq!((worst(&late, ARM).required, late.is_met()), (3.044, false));
    assert!(worst(&late, ARM).note.contains("must begin"));
}

#[test]
fn a_slow_field_does_nothing_for_a_machine() {
    let assessment = Sketch { safeguards: &two_rings(5.2, 3.0), run_down: Some(0.5), ..FAST }.assess();
    assert_eq!((worst(&assessment, ARM).met, worst(&assessment, HEAT).met), (true, false));
}

#[test]
fn each_set_is_judged_for_the_steps_in_which_it_is_active() {
    let small_while = |action: &str| {
        let fields = format!(
            r#"[(name: "inner", shape: Circle(4.2), in_set: {{"small": Circle(2.8)}})], sets: [(name: "small", when: "{action}")]"#
        );
        Sketch { safeguards: &scanner("floor", (0.0, 0.0, 0.3), &fields), ..FAST }.assess()
    };
    assert_met(&small_while("armAction=leave"));
    assert!(!small_while("armAction=place").is_met());
    // A person may stand at the small field's edge when the fast move begins, unless the grip lasts long enough.
    assert!(!small_while("armAction=pick").is_met());
    // What the stations hold is not known, so the set may be active at any time.
    assert!(!small_while("out=empty").is_met());
}

/// The whole cell stands lower, below anyone's head, and the arm creeps.
fn creeping(sketch: Sketch) -> String {
    let text = sketch.text().replace("0.9), heading", "0.6), heading").replace("(0, 0, 0.8)", "(0, 0, 0.5)");
    text.replace("speed: 0.25)", "speed: 0.03)")
}

const GENTLE: Sketch = Sketch {
    speed: 0.03,
    robot: "on_contact: Stops(above: 20, after: 0.01),",
    contact_area: "contact_area: 10",
    ..ARM_ALONE
};

#[test]
fn force_limiting_counts_only_where_every_contact_is_within_its_limits() {
    let gentle = assess(&creeping(GENTLE));
    assert_eq!(worst(&gentle, ARM).safeguard, "force limiting");
    assert_met(&gentle);

    let one_fast_move = assess(&creeping(Sketch { speed: 1.5, ..GENTLE }));
    assert_eq!((worst(&one_fast_move, ARM).step, one_fast_move.is_met()), (Some(3), false));
    // An edge of unknown area, and an arm at the height of a head.
    assert!(!assess(&creeping(Sketch { contact_area: "", ..GENTLE })).is_met());
    assert!(!assess(&GENTLE.text().replace("speed: 0.25)", "speed: 0.03)")).is_met());
}

#[test]
fn an_arm_that_drives_on_is_harmless_only_where_it_can_clamp_nothing() {
    let table = &block("table", "Bench", [-0.6, 0.35, 0.0], [0.6, 0.7, 0.57]);
    assert_met(&assess(&creeping(Sketch { fixtures: table, ..GENTLE })));
    assert!(!assess(&creeping(Sketch { fixtures: table, robot: "", ..GENTLE })).is_met());
}

#[test]
fn trapping_points_are_where_the_arm_nears_a_fixture_and_their_speed_is_safe() {
    let table = block("table", "Bench", [-0.6, 0.35, 0.0], [0.6, 0.7, 0.87]);
    let fixtures = &(table + &block("far wall", "Machine", [-1.0, 2.0, 0.0], [1.0, 2.1, 2.0]));
    let on_the_table = |robot| {
        let points = trapping_points(&load(&Sketch { fixtures, robot, ..GENTLE }.text()).0);
        assert!(points.iter().all(|point| point.against != "far wall"));
        points.into_iter().find(|point| point.against == "table" && point.step == 1).unwrap()
    };
    let yielding = on_the_table(GENTLE.robot);
    assert!(yielding.gap < 0.05 && (yielding.at[0] + 0.3).abs() < 0.05, "{yielding:?}");
    assert!(yielding.safe_speed > 0.03 && yielding.safe_speed < yielding.programmed_speed, "{yielding:?}");
    assert!(on_the_table("on_contact: Stops(above: 20, after: 0.2),").safe_speed < yielding.safe_speed);
    assert_eq!(on_the_table("").safe_speed, 0.0);
}
