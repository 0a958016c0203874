//! Floor behind a safeguard, and the button that resets its stop.

use super::*;

const FRONT: f64 = -3.0;

fn fenced(further_fixtures: &str, safeguards: &[&str]) -> Assessment {
    let fixtures = &(three_fences(FRONT) + further_fixtures);
    Sketch { fixtures, safeguards: &safeguards.concat(), ..SKETCH }.assess()
}

#[test]
fn floor_behind_a_curtain_needs_a_reset_or_a_scanner() {
    let automatic = &curtain(FRONT, 0.1, 70, "");
    let bare = fenced("", &[automatic]);
    assert_short(&bare, "a reset is missing for `curtain`");
    assert!(worst(&bare, HEAT).from_blind_floor);
    // The fences hold 4 m by 5 m.
    assert!((19.0..20.0).contains(&bare.standing_places[0].area));

    assert_met(&fenced("", &[&curtain(FRONT, 0.1, 70, LATCHES), &button(0.0, -4.5)]));
    let watched = fenced("", &[automatic, &ring(0.2, 4.0)]);
    assert_met(&watched);
    assert!(watched.standing_places.is_empty());
}

#[test]
fn the_button_must_be_out_of_reach_from_inside() {
    let latching = &curtain(FRONT, 0.1, 70, LATCHES);
    assert_short(&fenced("", &[latching, &button(1.5, -2.5)]), "the reset button `panel` must be further");
    // A hand through the beams keeps the stop, and none gets through a fence.
    assert_met(&fenced("", &[latching, &button(0.0, -3.3)]));
    assert_met(&fenced("", &[latching, &button(2.2, -2.0)]));
}

#[test]
fn a_button_inside_is_in_reach_even_where_a_scanner_watches_it() {
    let round_the_button = &scanner("corner", (1.7, -2.7, 0.2), r#"[(name: "inner", shape: Circle(1.6))]"#);
    let assessment = fenced("", &[&curtain(FRONT, 0.1, 70, LATCHES), &button(1.7, -2.7), round_the_button]);
    assert_short(&assessment, "the reset button `panel` must be further");
}

#[test]
fn an_arm_gets_to_the_button_between_coarse_beams() {
    let coarse = &curtain(FRONT, 0.3, 7, LATCHES).replace("pitch: 0.03", "pitch: 0.3");
    assert_short(&fenced("", &[coarse, &button(0.0, -3.3)]), "the reset button `panel` must be further");
    assert_met(&fenced("", &[coarse, &button(0.0, -4.0)]));
}

#[test]
fn a_field_holds_the_stop_only_if_it_is_too_deep_to_stride_over() {
    let with_a_strip = |depth: f64| {
        let back = FRONT + depth;
        let shape = format!("Polygon([(-2, {FRONT}), (2, {FRONT}), (2, {back}), (-2, {back})])");
        let strip = scanner("strip", (0.0, -2.9, 0.2), &format!(r#"[(name: "inner", shape: {shape}, {LATCHES})]"#));
        Sketch { fixtures: &three_fences(FRONT), safeguards: &(strip + &button(0.0, -5.0)), speed: 0.25, ..ARM_ALONE }
            .assess()
    };
    assert_met(&with_a_strip(0.8));
    assert_short(&with_a_strip(0.7), "too deep to stride over");
}

#[test]
fn the_button_must_have_a_view_of_the_floor() {
    let safeguards = [curtain(FRONT, 0.1, 70, LATCHES), button(0.0, -4.5)];
    let behind_a =
        |kind, height| fenced(&block("cabinet", kind, [1.1, -1.0, 0.0], [1.7, -0.5, height]), &[&safeguards.concat()]);
    assert_short(&behind_a("Machine", 1.8), "must have a view of");
    assert_met(&behind_a("Machine", 0.9));
    assert_met(&behind_a("Fence", 1.8));
}

#[test]
fn a_mat_holds_the_stop_only_if_it_is_too_deep_to_stride_over() {
    let with_a_mat = |depth: f64| {
        let area = format!("Rectangle((-2.5, {}), (2.5, {FRONT}))", FRONT - depth);
        let mat = format!(
            r#"Mat(name: "mat", signal: "mat", area: {area}, response_time: 0.03, release_time: 0, {LATCHES}),"#
        );
        let wings = block("left wing", "Fence", [-2.04, -4.0, 0.0], [-2.0, FRONT, 2.5])
            + &block("right wing", "Fence", [2.0, -4.0, 0.0], [2.04, FRONT, 2.5]);
        fenced(&wings, &[&mat, &button(0.0, -5.5)])
    };
    assert_met(&with_a_mat(0.8));
    assert_short(&with_a_mat(0.7), "can stride over");
}

#[test]
fn a_strip_that_is_too_narrow_for_a_body_is_no_place_to_stand() {
    let behind_the_curtain = |strip: f64| {
        let bench = block("bench", "Bench", [-2.0, FRONT + strip, 0.0], [2.0, 2.0, 0.7]);
        fenced(&bench, &[&curtain(FRONT, 0.1, 70, "")])
    };
    assert_met(&behind_the_curtain(0.12));
    assert_short(&behind_the_curtain(0.2), "a reset is missing");
}

#[test]
fn blind_floor_is_what_no_field_sees() {
    let fixtures = &block("crate", "Machine", [-0.5, 1.2, 0.0], [0.5, 1.5, 0.8]);
    let blind = fenced(fixtures, &[&ring(0.2, 5.0)]).blind;
    // The crate's shadow runs from 1.2 m to the back fence.
    let [spot] = &blind.blind_spots[..] else { panic!("{blind:?}") };
    assert!(spot.at[0].abs() < 0.1 && spot.at[1] > 1.5 && (0.4..0.8).contains(&spot.area), "{spot:?}");
    assert_eq!(fenced("", &[&ring(0.2, 5.0)]).blind.blind_area, 0.0);
    let unseen = fenced("", &[]).blind;
    assert!(unseen.floor_area > 18.0 && unseen.blind_area == unseen.floor_area);
}
