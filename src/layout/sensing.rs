//! The squares in which a level scanner sees a leg, wherever in the square it stands.

use std::f64::consts::TAU;

use glam::DVec2;

use super::floor::{Floor, LEG_CORE};
use super::grid::{Grid, Mask, STEP, Square, centre};
use super::parts::BODY_DEPTH;
use super::polygon::distance_to_edge;
use super::standards::iso13855::{LEG_RADIUS, coarsest_resolution};
use crate::cell::{Fan, Outline, edges};

/// The floor that its rays get to, as far out as its fields go.
pub fn in_view(fan: &Fan, floor: &Floor) -> Mask {
    let grid = Grid::around(fan.seen_parts().flatten()).grown(2.0 * STEP).within(floor.grid);
    let range = usable_range(fan).min(fan.reach()) + LEG_CORE;
    // The rays pass under whoever is on a higher deck.
    let cuts_a_leg: Vec<bool> = floor.profiles.iter().map(|profile| profile.is_always_at(fan.origin.z)).collect();
    Mask::of(grid, |square| {
        cuts_a_leg[floor.profile_numbers.get(square) as usize] && meets_a_leg(fan, centre(square), range)
    })
}

/// Further out its rays are so far apart that a leg can slip between them.
pub fn usable_range(fan: &Fan) -> f64 {
    fan.range.min(coarsest_resolution(fan.origin.z) / fan.step)
}

fn meets_a_leg(fan: &Fan, leg: DVec2, greatest_range: f64) -> bool {
    let toward = leg - fan.origin.truncate();
    let range = toward.length();
    if range <= LEG_CORE || range > greatest_range {
        return range <= LEG_CORE;
    }
    // What is within the tolerance of the background is ignored, but a body doesn't get as near to it as a leg would.
    let least_background = range + (fan.tolerance - BODY_DEPTH / 2.0).max(0.0);
    // Where a ray may pass on either side of the core, it is the whole leg that counts.
    let half_width = if range * fan.step <= 2.0 * LEG_CORE { LEG_CORE } else { LEG_RADIUS };
    let spread = half_width / range;
    let bearing = (toward.to_angle() - fan.first_angle).rem_euclid(TAU);
    // The leg may lie across the angle at which the fan starts.
    [bearing, bearing - TAU].into_iter().any(|bearing| {
        let first = ((bearing - spread) / fan.step).ceil() as usize;
        let end = (((bearing + spread) / fan.step + 1.0) as usize).min(fan.background.len());
        (first..end).any(|ray| f64::from(fan.background[ray]) > least_background)
    })
}

/// The squares of `grid` in which a leg touches a field.
pub fn touching(outline: &Outline, origin: DVec2, grid: Grid) -> Mask {
    let corners = match outline {
        Outline::Circle(radius) => return Mask::of(grid, |square| centre(square).distance(origin) < radius + LEG_CORE),
        Outline::Polygon(corners) => corners,
    };
    let mut mask = Mask::new(grid, false);
    for row in grid.rows() {
        let y = centre(Square::new(0, row)).y;
        let crossed = edges(corners).filter(|[from, to]| (from.y > y) != (to.y > y));
        let mut crossings: Vec<f64> =
            crossed.map(|[from, to]| from.lerp(to, (y - from.y) / (to.y - from.y)).x).collect();
        crossings.sort_by(f64::total_cmp);
        for inside in crossings.chunks_exact(2) {
            for column in (inside[0] / STEP).round() as i32..(inside[1] / STEP).round() as i32 {
                mask.set(Square::new(column, row), true);
            }
        }
    }
    for square in edges(corners).flat_map(|edge| along(edge, grid)) {
        mask.set(square, true);
    }
    mask
}

/// The squares in which a leg touches a line. No step from side to side gets across them.
pub fn along(line: [DVec2; 2], grid: Grid) -> Vec<Square> {
    let mut squares = Vec::new();
    let near = Grid::around(line).grown(STEP).within(grid);
    near.visit_near(LEG_CORE, |point| distance_to_edge(point, line), |square, _| squares.push(square));
    squares
}
