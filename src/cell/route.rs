//! Ways round the fixtures, for people who have no script to give them one.

use glam::DVec2;

/// The shortest way that is known so far, from the start to a point.
struct Way {
    end: DVec2,
    /// Infinite while none is known.
    length: f64,
    points: Vec<DVec2>,
}

/// The points after `start` on the shortest way to `goal` that turns only at `waypoints`, by Dijkstra's search.
pub fn shortest_route(
    start: DVec2,
    goal: DVec2,
    waypoints: impl IntoIterator<Item = DVec2>,
    is_clear: impl Fn(DVec2, DVec2) -> bool,
) -> Option<Vec<DVec2>> {
    let ends = waypoints.into_iter().chain([goal]);
    let mut open: Vec<Way> = ends.map(|end| Way { end, length: f64::INFINITY, points: Vec::new() }).collect();
    let mut settled = Way { end: start, length: 0.0, points: Vec::new() };
    loop {
        for way in &mut open {
            let length = settled.length + settled.end.distance(way.end);
            if length < way.length && is_clear(settled.end, way.end) {
                way.length = length;
                way.points.clone_from(&settled.points);
                way.points.push(way.end);
            }
        }
        let known = (0..open.len()).filter(|index| open[*index].length.is_finite());
        let nearest = known.min_by(|a, b| open[*a].length.total_cmp(&open[*b].length))?;
        settled = open.remove(nearest);
        if settled.end == goal {
            return Some(settled.points);
        }
    }
}
