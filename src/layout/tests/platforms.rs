//! What a person can step onto, and what that lets them do.

use super::*;

#[test]
fn a_deck_above_the_scan_plane_carries_a_person_over_the_field() {
    let with_a_deck = |bottom, top| {
        let fixtures = &block("conveyor", "Bench", [1.5, -0.3, bottom], [6.0, 0.3, top]);
        Sketch { fixtures, safeguards: &ring(0.15, 4.5), ..SKETCH }.assess()
    };
    assert!(worst(&with_a_deck(0.3, 0.45), HEAT).actual < 0.5);
    // The rays meet whoever stands on a low one, and nobody steps onto a high one.
    assert_met(&with_a_deck(0.0, 0.1));
    assert_met(&with_a_deck(0.6, 0.7));
}

#[test]
fn a_bridge_carries_a_person_over_a_mat() {
    let mat =
        r#"Mat(name: "mat", signal: "mat", area: Rectangle((-4, -4), (4, 4)), response_time: 0.03, release_time: 0),"#;
    assert_met(&Sketch { safeguards: mat, ..SKETCH }.assess());
    let fixtures = &block("bridge", "Bench", [1.5, -0.3, 0.3], [6.0, 0.3, 0.4]);
    assert!(worst(&Sketch { fixtures, safeguards: mat, ..SKETCH }.assess(), HEAT).actual < 0.5);
}

/// A closed fence whose front, 1 m from the heat, is of this kind and height.
fn fenced(kind: &str, height: f64, further_fixtures: &[String]) -> Assessment {
    let front = block("front", kind, [-2.0, -2.04, 0.0], [2.0, -2.0, height]);
    Sketch { fixtures: &(three_fences(-2.04) + &front + &further_fixtures.concat()), ..SKETCH }.assess()
}

fn step(number: f64) -> String {
    let front = -3.24 + 0.4 * (number - 1.0);
    block(&format!("step {number}"), "Bench", [-0.5, front, 0.0], [0.5, -2.04, 0.45 * number])
}

#[test]
fn a_fence_is_lower_by_the_platform_beside_it() {
    assert_met(&fenced("Fence", 1.8, &[]));
    let from_a_step = fenced("Fence", 1.8, &[step(1.0)]);
    assert_eq!((worst(&from_a_step, HEAT).way, worst(&from_a_step, HEAT).required), ("reaching over", 1.3));
    // Stairs lead up to where it is stepped over. A box of that height alone does not.
    assert_eq!(worst(&fenced("Fence", 1.8, &[step(1.0), step(2.0)]), HEAT).safeguard, "no safeguard");
    assert_met(&fenced("Fence", 1.8, &[step(2.0)]));
}

#[test]
fn a_low_fence_or_thin_wall_is_stepped_over_whatever_is_under_or_above_it() {
    let plate = block("plate", "Machine", [-3.0, -3.0, 0.0], [3.0, -1.5, 0.01]);
    let roof = block("roof", "Machine", [-3.0, -3.0, 3.0], [3.0, 3.0, 3.1]);
    for assessment in [fenced("Fence", 0.6, &[plate]), fenced("Fence", 0.9, &[roof]), fenced("Machine", 0.6, &[])] {
        assert_eq!(worst(&assessment, HEAT).safeguard, "no safeguard");
    }
}

#[test]
fn a_curtain_is_lower_by_the_deck_under_it() {
    let over_a_deck = |beams| {
        let fixtures = &(three_fences(-4.0) + &block("deck", "Bench", [-2.0, -4.5, 0.0], [2.0, -3.5, 0.5]));
        let safeguards = &(curtain(-4.0, 0.52, beams, LATCHES) + &button(0.0, -6.0));
        Sketch { fixtures, safeguards, ..SKETCH }.assess()
    };
    assert_short(&over_a_deck(20), "can step over");
    assert_met(&over_a_deck(40));
}

#[test]
fn an_arm_overhead_is_out_of_reach_unless_stairs_lead_up_to_it() {
    let overhead = |fixtures: &str| {
        let text = Sketch { fixtures, ..ARM_ALONE }.text();
        assess(&text.replace("0.9), heading", "3.1), heading").replace("(0, 0, 0.8)", "(0, 0, 3.0)"))
    };
    assert_met(&overhead(""));
    let stair = |number: f64| {
        let left = 3.0 - 0.4 * number;
        block(&format!("stair {number}"), "Bench", [left, -0.2, 0.0], [left + 0.4, 0.8, 0.4 * number])
    };
    assert!(!overhead(&[1.0, 2.0, 3.0, 4.0, 5.0].map(stair).concat()).is_met());
}
