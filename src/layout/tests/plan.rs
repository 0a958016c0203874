//! The drawing.

use super::*;
use crate::layout::Plan;

#[test]
fn it_gives_dimensions_and_each_rows_formula_with_its_numbers() {
    let safeguards = &(curtain(-1.9, 0.02, 70, LATCHES) + &button(0.0, -4.0));
    let (cell, ..) = load(&Sketch { fixtures: &three_fences(-1.9), safeguards, ..SKETCH }.text());
    let svg = Plan::new(&cell).svg(Some(&Assessment::of(&cell, &Survey::of(&cell))), &[], &[]);
    for words in [
        "4.08 m: x from -2.04 to 2.04",
        "curtain to heat, reaching through: 0.90 m, needs 0.99 m: FALLS SHORT",
        "K T + C = 1.6 × 0.540 + 0.128 = 0.992 m",
        "standing behind curtain",
    ] {
        assert!(svg.contains(words), "{words:?} is not in {svg}");
    }
}

#[test]
fn it_is_small_and_can_share_a_page() {
    let (cell, ..) = load(&shipped_text("welding-cell"));
    let (plan, assessment) = (Plan::new(&cell), Assessment::of(&cell, &Survey::of(&cell)));
    let walk = (0..10_000).map(|step| [-0.9, f64::from(step) / 2e3 - 3.0]).chain([[f64::NAN; 2]]).collect();
    let (paths, marks) = ([("<script>".to_owned(), walk), ("none".into(), vec![])], [("\"hit\"".into(), [0.0, 1.0])]);
    let (bare, full) = (plan.svg(None, &paths, &marks), plan.svg(Some(&assessment), &paths, &marks));
    assert!(bare.len() < 6_000 && full.len() < 25_000, "{} {}", bare.len(), full.len());
    for unwanted in [" id=", "<style", "<script", "\"hit", "NaN"] {
        assert!(!full.contains(unwanted), "{unwanted}");
    }
    assert!(bare.contains("&#60;script&#62;") && bare.contains("workbench"));
}
