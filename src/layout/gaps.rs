//! The gaps between fixtures.

use glam::DVec2;

use super::polygon::{crosses, distance_to_edge, in_words, nearest_on_edge};
use super::standards::iso13855::LEG_RADIUS;
use crate::base::solid::Solid;
use crate::cell::Cell;

/// A way between two fixtures that are no further apart than this goes through a gap, in metres.
const WIDEST_GAP: f64 = 1.6;

/// The narrowest that a path leads through, in words.
pub fn narrowest_gap(cell: &Cell, path: &[DVec2]) -> Option<String> {
    let legs = || path.windows(2).map(|leg| [leg[0], leg[1]]);
    let mut near = Vec::new();
    for fixture in &cell.fixtures {
        for solid in fixture.solids.iter().filter(|solid| solid.bounds.min.z < 1.0) {
            let is_near = |leg| solid.outline().into_iter().any(|corner| distance_to_edge(corner, leg) < WIDEST_GAP);
            if legs().any(is_near) || path.iter().any(|point| solid.distance_in_plan(*point) < WIDEST_GAP) {
                near.push((&fixture.name, solid));
            }
        }
    }
    let mut narrowest = None;
    let mut least_width = WIDEST_GAP;
    for (index, (name, solid)) in near.iter().enumerate() {
        for (other_name, other) in &near[..index] {
            if f64::from(solid.bounds.gap_squared(&other.bounds)) > least_width * least_width {
                continue;
            }
            let line = shortest_line(solid, other);
            let width = line[0].distance(line[1]);
            if (LEG_RADIUS..least_width).contains(&width) && legs().any(|leg| crosses(leg, line)) {
                least_width = width;
                let at = in_words(line[0].midpoint(line[1]));
                narrowest = Some(format!("the gap of {width:.2} m between the {other_name} and the {name} at {at}"));
            }
        }
    }
    narrowest
}

/// Seen from above. Its ends are the same if the two touch.
pub fn shortest_line(one: &Solid, other: &Solid) -> [DVec2; 2] {
    let mut lines = Vec::new();
    for (corners, edges) in [(one, other), (other, one)] {
        let outline = edges.outline();
        for corner in corners.outline() {
            if edges.distance_in_plan(corner) == 0.0 {
                return [corner; 2];
            }
            lines.extend(outline.windows(2).map(|edge| [corner, nearest_on_edge(corner, [edge[0], edge[1]])]));
        }
    }
    let length = |[from, to]: &[DVec2; 2]| from.distance(*to);
    lines.into_iter().min_by(|a, b| length(a).total_cmp(&length(b))).expect("a box has corners")
}
