//! Lines and polygons in the plane.

use glam::{DVec2, Vec3};

/// A point as it is seen from above.
pub fn from_above(point: Vec3) -> DVec2 {
    point.truncate().as_dvec2()
}

pub fn nearest_on_edge(point: DVec2, [from, to]: [DVec2; 2]) -> DVec2 {
    let along = to - from;
    from + along * ((point - from).dot(along) / along.length_squared().max(1e-18)).clamp(0.0, 1.0)
}

pub fn distance_to_edge(point: DVec2, edge: [DVec2; 2]) -> f64 {
    nearest_on_edge(point, edge).distance(point)
}

pub fn crosses(one: [DVec2; 2], other: [DVec2; 2]) -> bool {
    let parts = |[from, to]: [DVec2; 2], [a, b]: [DVec2; 2]| {
        ((to - from).perp_dot(a - from) > 0.0) != ((to - from).perp_dot(b - from) > 0.0)
    };
    parts(one, other) && parts(other, one)
}

/// A point as a report gives it.
pub fn in_words(point: DVec2) -> String {
    let rounded = (point * 100.0).round() / 100.0 + 0.0;
    format!("({:.2}, {:.2})", rounded.x, rounded.y)
}

/// Drops the points that a line can do without and stay within `tolerance` (Ramer, Douglas and Peucker).
pub fn simplify(line: &[DVec2], tolerance: f64) -> Vec<DVec2> {
    let Some(first) = line.first() else { return Vec::new() };
    let mut kept = vec![*first];
    // Stretches that are still to be looked at, by their first and last points.
    let mut pending = vec![(0, line.len() - 1)];
    while let Some((from, to)) = pending.pop() {
        let offsets = (from + 1..to).map(|index| (distance_to_edge(line[index], [line[from], line[to]]), index));
        match offsets.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((offset, farthest)) if offset > tolerance => pending.extend([(farthest, to), (from, farthest)]),
            _ => kept.push(line[to]),
        }
    }
    kept
}

/// The corners of the convex hull, anticlockwise (Andrew's monotone chain).
pub fn convex_hull(mut points: Vec<DVec2>) -> Vec<DVec2> {
    points.sort_unstable_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let half = |points: &mut dyn Iterator<Item = &DVec2>| {
        let mut chain = Vec::<DVec2>::new();
        for point in points {
            while matches!(chain[..], [.., a, b] if (b - a).perp_dot(*point - a) <= 0.0) {
                chain.pop();
            }
            chain.push(*point);
        }
        chain.pop();
        chain
    };
    [half(&mut points.iter()), half(&mut points.iter().rev())].concat()
}

pub fn hull_contains(hull: &[DVec2], point: DVec2) -> bool {
    hull.iter().zip(hull.iter().cycle().skip(1)).all(|(a, b)| (*b - *a).perp_dot(point - *a) >= 0.0)
}
