//! `--fix`.

use std::path::Path;

use super::*;
use crate::cell::{Cover, Fan, Outline, edges};
use crate::layout::Fix;

fn fix(text: &str) -> (Fix, String) {
    let (cell, file, library) = load(text);
    let fix = Fix::of(&cell, &file, &library).unwrap();
    let text = fix.text_for(Path::new("cell.ron"));
    (fix, text)
}

fn fan_of(cell: &mut Cell, scanner: usize) -> &mut Fan {
    let Cover::Fan(fan) = &mut cell.safeguards[scanner].cover else { panic!("that is no scanner") };
    fan
}

#[test]
fn a_field_grows_or_shrinks_to_what_the_hazard_needs() {
    // The heat's square, with 2.244 m round it.
    let needed = 4.0 + 8.0 * 2.244 + std::f64::consts::PI * 2.244_f64.powi(2);
    for radius in [1.0, 5.5] {
        let (fixed, _) = fix(&Sketch { safeguards: &ring(0.3, radius), ..SKETCH }.text());
        assert_met(&fixed.assessment);
        assert!((needed..needed * 1.06).contains(&fixed.assessment.field_area), "{}", fixed.assessment.field_area);
        let [change] = &fixed.changes[..] else { panic!("{:?}", fixed.changes) };
        let cost = fixed.assessment.field_area - std::f64::consts::PI * radius * radius;
        assert!((change.floor_area - cost).abs() < 0.7 && change.cycle_time == 0.0, "{change:?}");
    }
}

#[test]
fn a_second_fix_changes_nothing() {
    for name in ["minimal", "machine-tending", "assembly", "guarded-welding", "palletiser-cell", "welding-cell"] {
        let (first, text) = fix(&shipped_text(name));
        assert_eq!(first.assessment.is_met(), name != "welding-cell", "{name}");
        let (second, again) = fix(&text);
        assert!(second.changes.is_empty() && again == text, "{name}: {:?}", second.changes);
    }
}

#[test]
fn only_the_move_that_no_field_suffices_for_is_slowed() {
    let robot = "stop: Measured(speeds: Tool, rows: [(speed: 0.8, time: 0.3), (speed: 2.0, time: 2.5)]),";
    let (fixed, text) = fix(&Sketch { safeguards: &ring(0.3, 2.0), speed: 1.5, robot, ..ARM_ALONE }.text());
    assert_met(&fixed.assessment);
    assert!(text.contains(r#"Move(to: "out", speed: 0.8)"#) && text.matches("speed: 0.25").count() == 2, "{text}");
    let slowing = &fixed.changes[0];
    assert!(slowing.text.contains("step 3 at 0.8 m/s") && slowing.cycle_time > 0.05, "{slowing:?}");
    assert!(fix(&text).0.changes.is_empty());
}

#[test]
fn each_set_gets_the_field_that_its_steps_need() {
    let robot = "stop: Measured(speeds: Tool, rows: [(speed: 0.25, time: 0.2), (speed: 2.0, time: 1.0)]),";
    let fields = r#"[(name: "inner", shape: Circle(2))], sets: [(name: "calm", when: "armAction=leave")]"#;
    let safeguards = &scanner("floor", (0.0, 0.0, 0.3), fields);
    let (mut fixed, text) = fix(&Sketch { safeguards, speed: 1.5, robot, ..ARM_ALONE }.text());
    assert_met(&fixed.assessment);
    assert!(text.contains(r#"in_set: {"calm": Polygon("#), "{text}");
    let [usual, calm] = [0, 1].map(|set| match &fan_of(&mut fixed.cell, 0).fields[0].outlines[set] {
        Outline::Polygon(corners) => corners.iter().map(|corner| corner.length()).fold(0.0, f64::max),
        Outline::Circle(_) => panic!("it was not designed"),
    });
    assert!((usual - calm - 1.6 * 0.8).abs() < 0.15, "{usual} {calm}");
}

#[test]
fn a_slow_field_is_laid_out_where_it_lets_the_stop_field_shrink() {
    let robot = "stop: Measured(speeds: Tool, rows: [(speed: 0.25, time: 0.2), (speed: 2.0, time: 1.0)]),";
    let fields = r#"[(name: "outer", shape: Circle(2), role: Slow(0.25)), (name: "inner", shape: Circle(1))]"#;
    let safeguards = &scanner("floor", (0.0, 0.0, 0.3), fields);
    let (fixed, _) = fix(&Sketch { safeguards, speed: 1.5, robot, ..ARM_ALONE }.text());
    assert_met(&fixed.assessment);
    assert_eq!(worst(&fixed.assessment, ARM).required, 1.764);
}

#[test]
fn what_no_field_can_mend_is_named_with_its_place() {
    let (no_scanner, _) = fix(&SKETCH.text());
    assert!(
        no_scanner.changes.is_empty()
            && no_scanner.missing[0].starts_with("a scanner is missing that sees the floor round (")
    );

    let safeguards = &curtain(-3.0, 0.1, 70, "");
    let (no_reset, _) = fix(&Sketch { fixtures: &three_fences(-3.0), safeguards, ..SKETCH }.text());
    assert!(no_reset.missing.iter().any(|text| text.starts_with("a reset is missing for `curtain`")));

    let (out_of_range, _) = fix(&Sketch { safeguards: &ring(0.3, 2.0), run_down: Some(3.0), ..SKETCH }.text());
    assert!(out_of_range.missing[0].starts_with("a scanner must see the floor"), "{:?}", out_of_range.missing);
}

/// An edge that is shorter than two legs are thick leaves no notch that a leg would fit in.
#[test]
fn the_check_fails_if_any_edge_of_a_stop_field_is_pulled_in_by_15_cm() {
    for text in [shipped_text("machine-tending"), Sketch { safeguards: &ring(0.3, 1.0), ..SKETCH }.text()] {
        let (Fix { cell, .. }, _) = fix(&text);
        let survey = Survey::of(&cell);
        let mut pulled = 0;
        for (scanner, fan) in cell.fans() {
            let Outline::Polygon(corners) = &fan.fields.last().unwrap().outlines[0] else {
                panic!("it was not designed")
            };
            for (index, [from, to]) in edges(corners).enumerate().filter(|(_, [from, to])| from.distance(*to) > 0.14) {
                let inward = (to - from).normalize().perp() * 0.15;
                let mut smaller = corners.clone();
                smaller.splice(index + 1..index + 1, [from + inward, to + inward]);
                let mut trial = cell.clone();
                fan_of(&mut trial, scanner).fields.last_mut().unwrap().outlines[0] = Outline::Polygon(smaller);
                assert!(!Assessment::of(&trial, &survey.again(&trial)).is_met(), "from {from} to {to}");
                pulled += 1;
            }
        }
        assert!(pulled > 20);
    }
}

#[test]
fn on_machine_tending_the_fields_take_a_quarter_less_floor_than_the_smallest_circles() {
    let (Fix { cell, assessment, .. }, _) = fix(&shipped_text("machine-tending"));
    let with_circles = |radii: [f64; 2]| {
        let mut trial = cell.clone();
        for (scanner, radius) in radii.into_iter().enumerate() {
            for field in &mut fan_of(&mut trial, scanner).fields {
                field.outlines.fill(Outline::Circle(radius));
            }
        }
        Assessment::of(&trial, &Survey::of(&trial))
    };
    // The least second radius only grows as the first shrinks, so this walks along the edge of what meets the check.
    let radius = |steps: u32| f64::from(steps) * 0.1;
    let mut least_area = f64::INFINITY;
    let mut second = 1;
    for first in (1..=55).rev() {
        while second <= 55 {
            let circles = with_circles([radius(first), radius(second)]);
            if circles.is_met() {
                least_area = least_area.min(circles.field_area);
                break;
            }
            second += 1;
        }
    }
    println!("{} m² against {least_area} m²", assessment.field_area);
    assert!(least_area.is_finite() && assessment.field_area <= 0.75 * least_area);
}

#[test]
fn a_field_is_replaced_however_its_shape_is_written() {
    for shape in [
        "below: 2",
        "below: Some(2), shape: None",
        "shape: Some(Circle(2)), below: None",
        "shape: Circle(2), in_set: {}",
    ] {
        let safeguards = &ring(0.3, 2.0).replace("shape: Circle(2)", shape);
        assert_met(&fix(&Sketch { safeguards, ..SKETCH }.text()).0.assessment);
    }
}
