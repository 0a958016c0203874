//! A large floor hides nothing that a small one would show.

use super::*;

/// A fence round 30 m by 30 m with a gap at its far corner, and 1,000 fixtures in all.
fn hall(gap: f64) -> Assessment {
    let mut fixtures = [
        block("west", "Fence", [-15.04, -15.0, 0.0], [-15.0, 15.0, 2.5]),
        block("east", "Fence", [15.0, -15.0, 0.0], [15.04, 15.0, 2.5]),
        block("south", "Fence", [-15.04, -15.04, 0.0], [15.04, -15.0, 2.5]),
        block("north", "Fence", [-15.04, 15.0, 0.0], [13.01, 15.04, 2.5]),
        block("corner", "Fence", [13.01 + gap, 15.0, 0.0], [15.04, 15.04, 2.5]),
    ]
    .concat();
    let lattice = (0..33 * 33).map(|index| [index % 33, index / 33].map(|count| f64::from(count) * 0.88 - 14.2));
    for (index, [x, y]) in lattice.filter(|[x, y]| x.hypot(*y) > 2.0).take(995).enumerate() {
        fixtures += &block(&format!("crate {index}"), "Machine", [x, y, 0.0], [x + 0.3, y + 0.3, 1.2]);
    }
    Sketch { fixtures: &fixtures, ..SKETCH }.assess()
}

#[test]
fn a_gap_that_takes_a_leg_is_found_among_a_thousand_fixtures() {
    assert_met(&hall(0.06));
    assert_short(&hall(0.07), "the gap of 0.07 m between the north and the corner");
}
