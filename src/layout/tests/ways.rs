//! Walking round, crawling under, and reaching over, under and through.

use super::*;

#[test]
fn a_field_is_held_against_both_editions_with_the_machines_run_down() {
    let assessment = Sketch { safeguards: &ring(0.3, 4.0), ..SKETCH }.assess();
    let row = worst(&assessment, HEAT);
    // T is 0.07 + 0.02 + 0.5 s. The heat's corners are nearest.
    assert_eq!((row.required, row.required_2010, row.way), (2.244, Some(2.124), "walking"));
    assert_eq!(row.formula, "K T + C + Z = 1.6 × 0.590 + 1.200 + 0.100 = 2.244 m");
    assert_measures(row, 4.0 - 2.0_f64.sqrt());
    assert_met(&assessment);

    let slower = Sketch { safeguards: &ring(0.3, 4.0), run_down: Some(0.8), ..SKETCH }.assess();
    assert_short(&slower, "a scanner must see the floor");
}

#[test]
fn with_no_safeguard_a_person_walks_up_to_each_hazard() {
    let assessment = SKETCH.assess();
    for hazard in [ARM, HEAT] {
        let row = worst(&assessment, hazard);
        assert_eq!((row.safeguard.as_str(), row.actual, row.met), ("no safeguard", 0.0, false));
    }
}

#[test]
fn a_field_above_200_mm_has_a_note_and_one_above_300_mm_is_crawled_under() {
    let at_height = |height| Sketch { safeguards: &ring(height, 4.5), ..SKETCH }.assess();
    assert_met(&at_height(0.2));
    assert_eq!(at_height(0.2).notes, Vec::<String>::new());
    assert_met(&at_height(0.3));
    assert!(at_height(0.3).notes[0].contains("the 2024 edition only 0.2 m"));

    let high = at_height(0.31);
    assert_eq!(worst(&high, HEAT).way, "crawling");
    assert_short(&high, "crawl under");
    assert_short(&at_height(0.0), "lies in the floor");
    assert_short(&at_height(2.5), "can miss a person");
}

#[test]
fn a_second_scanner_closes_the_way_in_the_shadow_of_a_crate() {
    let fixtures = &block("crate", "Machine", [1.5, -0.4, 0.0], [2.0, 0.4, 0.6]);
    let one = ring(0.2, 4.5);
    let alone = Sketch { fixtures, safeguards: &one, ..SKETCH }.assess();
    let row = worst(&alone, HEAT);
    assert!(!row.met && row.path[0][0] > 2.0, "{row:#?}");
    assert!(!row.note.contains("another set"), "{}", row.note);

    // From just behind the crate it would not see along its sides.
    let both = one + &scanner("second", (4.0, 0.0, 0.2), r#"[(name: "inner", shape: Circle(2.6))]"#);
    assert_met(&Sketch { fixtures, safeguards: &both, ..SKETCH }.assess());
}

#[test]
fn noise_above_a_scanners_tolerance_adds_to_its_distance() {
    let noisy = ring(0.3, 4.0).replace("tolerance: 0.1", "tolerance: 0.1, noise: 0.3");
    assert_eq!(worst(&Sketch { safeguards: &noisy, ..SKETCH }.assess(), HEAT).required, 2.444);
}

/// A closed fence whose front, half a metre from the heat, is made of these parts.
fn fenced(front: &[String]) -> Assessment {
    Sketch { fixtures: &(three_fences(-1.5) + &front.concat()), ..SKETCH }.assess()
}

fn panel(from: f64, to: f64, bottom: f64, top: f64) -> String {
    block(&format!("panel from {from}"), "Fence", [from, -1.5, bottom], [to, -1.496, top])
}

#[test]
fn a_fence_counts_by_its_height() {
    assert_met(&fenced(&[panel(-2.0, 2.0, 0.0, 2.0)]));
    let low = fenced(&[panel(-2.0, 2.0, 0.0, 1.8)]);
    let row = worst(&low, HEAT);
    assert_eq!((row.way, row.required, row.met), ("reaching over", 0.7, false));
    assert_measures(row, 0.5);
    assert_eq!(worst(&fenced(&[panel(-2.0, 2.0, 0.0, 0.9)]), HEAT).safeguard, "no safeguard");
}

#[test]
fn a_gap_in_a_fence_takes_nothing_an_arm_or_a_leg_by_its_width() {
    // Wherever it lies between the squares of the grid.
    for from in [0.0, 0.006, 0.013, 0.019] {
        let with_a_gap = |width: f64| fenced(&[panel(-2.0, from, 0.0, 2.5), panel(from + width, 2.0, 0.0, 2.5)]);
        assert_met(&with_a_gap(0.02));
        assert_eq!(worst(&with_a_gap(0.05), HEAT).way, "reaching through");
        let wide = with_a_gap(0.07);
        assert_eq!(worst(&wide, HEAT).safeguard, "no safeguard");
        assert_short(&wide, "the gap of 0.07 m");
    }
}

#[test]
fn an_opening_under_a_fence_takes_an_arm_a_leg_or_a_body_by_its_height() {
    let raised = |bottom| fenced(&[panel(-2.0, 2.0, bottom, 2.5)]);
    // An arm from 0.1 m rises to the heat at 0.8 m, and has 0.48 m left. A leg has more.
    assert_met(&raised(0.05));
    let for_a_leg = raised(0.18);
    assert_eq!((worst(&for_a_leg, HEAT).way, worst(&for_a_leg, HEAT).met), ("reaching under", false));
    assert_eq!(worst(&raised(0.2), HEAT).safeguard, "no safeguard");
}

fn behind_a_curtain(front: f64, lowest: f64, beams: u32) -> Assessment {
    let safeguards = &(curtain(front, lowest, beams, LATCHES) + &button(0.0, front - 1.5));
    Sketch { fixtures: &three_fences(front), safeguards, ..SKETCH }.assess()
}

#[test]
fn a_curtain_is_reached_through_and_a_low_one_over() {
    // T is 0.54 s, and C is 8 (30 − 14) mm.
    let tall = behind_a_curtain(-2.1, 0.02, 70);
    let row = worst(&tall, HEAT);
    assert_eq!((row.way, row.required), ("reaching through", 0.992));
    assert_measures(row, 1.1);
    assert_met(&tall);
    assert_short(&behind_a_curtain(-1.9, 0.02, 70), "further away");

    // Its top is at 1.01 m, for which the table gives 1.2 m.
    let low = behind_a_curtain(-2.1, 0.02, 34);
    assert_eq!((worst(&low, HEAT).way, worst(&low, HEAT).required), ("reaching over", 2.064));
    assert_short(&low, "must be higher");
    assert_met(&behind_a_curtain(-3.2, 0.02, 34));
}

#[test]
fn an_arm_gets_round_the_end_of_a_curtain_that_leaves_a_slot() {
    // A lintel closes no slot below it.
    let fixtures = &(three_fences(-1.5) + &block("lintel", "Fence", [-2.0, -1.52, 2.4], [2.0, -1.48, 2.5]));
    let ending_at = |x: &str| {
        let safeguards = &(curtain(-1.5, 0.02, 70, LATCHES).replace("(1.99", x) + &button(0.0, -3.0));
        let text = Sketch { fixtures, safeguards, run_down: Some(0.0), speed: 0.25, ..SKETCH }.text();
        assess(&text.replace("(1, 1, 1.2)", "(1.9, 1, 1.2)"))
    };
    assert_met(&ending_at("(1.97"));
    for x in ["(1.965", "(1.95", "(1.935", "(1.92"] {
        assert!(!ending_at(x).is_met(), "{x}");
    }
    assert_short(&ending_at("(1.965"), "the slot beside `curtain`");
}

#[test]
fn a_curtain_that_a_person_gets_under_or_over_counts_for_nothing() {
    assert_met(&behind_a_curtain(-4.0, 0.3, 60));
    assert_short(&behind_a_curtain(-4.0, 0.35, 60), "can crawl through");
    assert_short(&behind_a_curtain(-4.0, 0.1, 20), "can step over");
}

#[test]
fn panels_under_a_curtain_close_no_gap_between_them_that_takes_a_leg() {
    let with_a_gap = |width: f64| {
        let panels = block("left panel", "Fence", [-2.0, -4.02, 0.0], [0.0, -3.98, 1.2])
            + &block("right panel", "Fence", [width, -4.02, 0.0], [2.0, -3.98, 1.2]);
        let safeguards = &(curtain(-4.0, 1.22, 40, LATCHES) + &button(0.0, -6.0));
        Sketch { fixtures: &(three_fences(-4.0) + &panels), safeguards, ..SKETCH }.assess()
    };
    assert_met(&with_a_gap(0.04));
    assert_short(&with_a_gap(0.07), "can crawl through");
}

#[test]
fn a_curtain_that_can_be_muted_while_the_hazard_is_live_counts_for_nothing() {
    let muted = format!(r#"{LATCHES}, muting: (when: "armAction=place", longest: 3)"#);
    let safeguards = &(curtain(-4.0, 0.1, 60, &muted) + &button(0.0, -5.5));
    let assessment = Sketch { fixtures: &three_fences(-4.0), safeguards, ..ARM_ALONE }.assess();
    assert_short(&assessment, "it can be muted");
}

#[test]
fn a_safeguard_counts_only_for_what_its_role_stops() {
    let only_the_arm = ring(0.2, 4.5).replace("Circle(4.5)", r#"Circle(4.5), guards: ["arm"]"#);
    let assessment = Sketch { safeguards: &only_the_arm, ..SKETCH }.assess();
    assert_eq!((worst(&assessment, ARM).met, worst(&assessment, HEAT).met), (true, false));

    let warns = ring(0.2, 4.5).replace("Circle(4.5)", "Circle(4.5), role: Warn");
    assert!(!worst(&Sketch { safeguards: &warns, ..SKETCH }.assess(), ARM).met);
}

#[test]
fn a_gate_needs_the_whole_run_down_unless_it_is_locked_until_then() {
    let with_a_gate = |is_locked: bool| {
        let gate = format!(
            r#"Gate(name: "gate", signal: "tried", from: (-2, -1.8), to: (2, -1.8), response_time: 0.03, opening_time: 0.8,
                locked_until_still: {is_locked}, {LATCHES}),"#
        );
        let safeguards = &(gate + &button(0.0, -3.0));
        Sketch { fixtures: &three_fences(-1.8), safeguards, run_down: Some(8.0), ..SKETCH }.assess()
    };
    assert_met(&with_a_gate(true));
    assert_eq!(worst(&with_a_gate(false), HEAT).required, 13.73);
}

#[test]
fn every_shipped_cell_but_the_papers_meets_the_check() {
    for name in ["minimal", "machine-tending", "assembly", "guarded-welding", "palletiser-cell"] {
        assert_met(&assess(&shipped_text(name)));
    }
    assert!(!assess(&shipped_text("welding-cell")).is_met());
}
