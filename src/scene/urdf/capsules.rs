//! Capsules that enclose a mesh. A capsule is convex, so one that holds a triangle's corners holds the triangle.

use std::f64::consts::PI;

use glam::{DMat3, DVec3};

pub type Triangle = [DVec3; 3];

/// A mesh is halved at most this often, and only where that saves this share of the volume.
const MAX_HALVINGS: u32 = 2;
const SAVING: f64 = 0.15;

/// A capsule in double precision.
#[derive(Clone, Copy, Debug)]
pub struct Hull {
    pub from: DVec3,
    pub to: DVec3,
    pub radius: f64,
}

pub fn enclose(mut triangles: Vec<Triangle>) -> Vec<Hull> {
    enclose_part(&mut triangles, MAX_HALVINGS)
}

fn enclose_part(triangles: &mut [Triangle], halvings: u32) -> Vec<Hull> {
    let whole = Hull::around(triangles.as_flattened());
    let (axis, middle) = (whole.to - whole.from, whole.from.midpoint(whole.to));
    let offset = |triangle: &Triangle| (triangle.iter().sum::<DVec3>() / 3.0 - middle).dot(axis);
    triangles.sort_by(|a, b| offset(a).total_cmp(&offset(b)));
    let (first, second) = triangles.split_at_mut(triangles.partition_point(|triangle| offset(triangle) < 0.0));
    if halvings == 0 || first.is_empty() || second.is_empty() {
        return vec![whole];
    }
    let parts = [enclose_part(first, halvings - 1), enclose_part(second, halvings - 1)].concat();
    if parts.iter().map(Hull::volume).sum::<f64>() < (1.0 - SAVING) * whole.volume() { parts } else { vec![whole] }
}

impl Hull {
    /// The smallest of those along the points' own three axes and their main direction.
    pub fn around(points: &[DVec3]) -> Self {
        let along = DVec3::AXES.into_iter().chain(main_direction(points)).map(|axis| Self::along(axis, points));
        along.min_by(|a, b| a.volume().total_cmp(&b.volume())).expect("there are three axes")
    }

    fn along(axis: DVec3, points: &[DVec3]) -> Self {
        let (u, v) = axis.any_orthonormal_pair();
        let from_local = DMat3::from_cols(u, v, axis);
        let local = || points.iter().map(|point| from_local.transpose() * *point);
        let centre = local()
            .fold(DVec3::INFINITY, DVec3::min)
            .midpoint(local().fold(DVec3::NEG_INFINITY, DVec3::max))
            .truncate();
        let squared = local().map(|point| point.truncate().distance_squared(centre)).fold(0.0, f64::max);
        // Each end goes as far in as its dome still covers every point.
        let dome = |point: DVec3| (squared - point.truncate().distance_squared(centre)).sqrt();
        let low = local().map(|point| point.z + dome(point)).fold(f64::INFINITY, f64::min);
        let high = local().map(|point| point.z - dome(point)).fold(f64::NEG_INFINITY, f64::max);
        let [from, to] =
            if low < high { [low, high] } else { [low.midpoint(high); 2] }.map(|z| from_local * centre.extend(z));
        Self { from, to, radius: squared.sqrt() }
    }

    pub fn holds(&self, point: DVec3) -> bool {
        let axis = self.to - self.from;
        let share = (point - self.from).dot(axis) / axis.length_squared().max(f64::MIN_POSITIVE);
        point.distance(self.from + axis * share.clamp(0.0, 1.0)) <= self.radius
    }

    fn volume(&self) -> f64 {
        PI * self.radius.powi(2) * (self.from.distance(self.to) + 4.0 / 3.0 * self.radius)
    }
}

/// From the point that is farthest from the first, to the point that is farthest from that.
fn main_direction(points: &[DVec3]) -> Option<DVec3> {
    let farthest = |from: DVec3| {
        points.iter().copied().max_by(|a, b| a.distance_squared(from).total_cmp(&b.distance_squared(from)))
    };
    let end = farthest(*points.first()?)?;
    (farthest(end)? - end).try_normalize()
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::geometry::Capsule;

    #[test]
    fn every_triangle_lies_in_one_capsule_and_a_bent_tube_gets_more_than_one() {
        let random = &mut crate::random::stream(1, 0, "test");
        for round in 0..50 {
            let mut point = |spread: f64| DVec3::from([(); 3].map(|()| random.random_range(-spread..spread)));
            let (knee, legs) = (point(1.0), if round == 0 { [DVec3::X, DVec3::Y] } else { [point(1.0), point(1.0)] });
            let spots = (0..400).map(|at| knee + legs[at % 2] * at as f64 / 400.0);
            let triangles: Vec<Triangle> = spots.map(|spot| [(); 3].map(|()| spot + point(0.03))).collect();
            let hulls = enclose(triangles.clone());
            let holds = |hull: &Hull, corner: &DVec3| {
                Capsule::new(hull.from, hull.to, hull.radius).distance_to_point(corner.as_vec3()) < 1e-5
            };
            assert!(
                triangles
                    .iter()
                    .all(|triangle| hulls.iter().any(|hull| triangle.iter().all(|corner| holds(hull, corner))))
            );
            assert!(round > 0 || hulls.len() > 1 && hulls.iter().all(|hull| hull.radius < 0.12), "{hulls:?}");
        }
    }
}
