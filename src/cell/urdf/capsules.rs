//! Capsules that enclose a mesh. A capsule is convex, so one that holds a triangle's corners holds the triangle.

use std::f64::consts::PI;

use glam::{DAffine3, DMat3, DVec3};

pub type Triangle = [DVec3; 3];

/// A mesh is halved at most this often.
const MAX_HALVINGS: u32 = 2;
/// It is halved only where that saves this share of the volume.
const LEAST_SAVING: f64 = 0.15;

/// A capsule in double precision: all points within `radius` of the segment between `from` and `to`.
#[derive(Clone, Copy, Debug)]
pub struct DCapsule {
    pub from: DVec3,
    pub to: DVec3,
    pub radius: f64,
}

/// A few capsules, so that each triangle lies wholly in one of them.
pub fn enclose(mut triangles: Vec<Triangle>) -> Vec<DCapsule> {
    enclose_part(&mut triangles, MAX_HALVINGS)
}

fn enclose_part(triangles: &mut [Triangle], halvings_left: u32) -> Vec<DCapsule> {
    let whole = DCapsule::around(triangles.as_flattened());
    let (first, second) = halve(triangles, &whole);
    if halvings_left == 0 || first.is_empty() || second.is_empty() {
        return vec![whole];
    }
    let mut parts = enclose_part(first, halvings_left - 1);
    parts.extend(enclose_part(second, halvings_left - 1));
    let volume_of_parts: f64 = parts.iter().map(DCapsule::volume).sum();
    if volume_of_parts < (1.0 - LEAST_SAVING) * whole.volume() { parts } else { vec![whole] }
}

/// Splits the triangles by their centres, at the plane across the middle of the capsule.
fn halve<'a>(triangles: &'a mut [Triangle], capsule: &DCapsule) -> (&'a mut [Triangle], &'a mut [Triangle]) {
    let axis = capsule.to - capsule.from;
    let middle = capsule.from.midpoint(capsule.to);
    let offset = |triangle: &Triangle| {
        let centre = triangle.iter().sum::<DVec3>() / 3.0;
        (centre - middle).dot(axis)
    };
    triangles.sort_by(|left, right| offset(left).total_cmp(&offset(right)));
    let before_middle = triangles.partition_point(|triangle| offset(triangle) < 0.0);
    triangles.split_at_mut(before_middle)
}

impl DCapsule {
    /// The smallest of the capsules round the points that lie along x, y, z or the points' main direction.
    pub fn around(points: &[DVec3]) -> Self {
        let directions = DVec3::AXES.into_iter().chain(main_direction(points));
        let capsules = directions.map(|direction| Self::along(direction, points));
        capsules.min_by(|left, right| left.volume().total_cmp(&right.volume())).expect("there are three axes")
    }

    /// A capsule round the points, with its axis in this direction.
    fn along(direction: DVec3, points: &[DVec3]) -> Self {
        // The local frame has the direction as its z.
        let (local_x, local_y) = direction.any_orthonormal_pair();
        let from_local = DMat3::from_cols(local_x, local_y, direction);
        let local_points = || points.iter().map(|point| from_local.transpose() * *point);

        // The axis goes through the middle of a box round the points.
        let min = local_points().fold(DVec3::INFINITY, DVec3::min);
        let max = local_points().fold(DVec3::NEG_INFINITY, DVec3::max);
        let centre = min.midpoint(max).truncate();
        let off_axis_squared = |point: DVec3| point.truncate().distance_squared(centre);
        let radius_squared = local_points().map(off_axis_squared).fold(0.0, f64::max);

        // Each end goes as far in as its dome still covers every point.
        let dome_height = |point: DVec3| (radius_squared - off_axis_squared(point)).sqrt();
        let low = local_points().map(|point| point.z + dome_height(point)).fold(f64::INFINITY, f64::min);
        let high = local_points().map(|point| point.z - dome_height(point)).fold(f64::NEG_INFINITY, f64::max);
        // If the ends pass each other, a sphere between them covers every point.
        let ends = if low < high { [low, high] } else { [low.midpoint(high); 2] };
        let [from, to] = ends.map(|z| from_local * centre.extend(z));
        Self { from, to, radius: radius_squared.sqrt() }
    }

    pub fn transformed(&self, pose: DAffine3) -> Self {
        Self { from: pose.transform_point3(self.from), to: pose.transform_point3(self.to), radius: self.radius }
    }

    pub fn contains(&self, point: DVec3) -> bool {
        let axis = self.to - self.from;
        let share_of_axis = (point - self.from).dot(axis) / axis.length_squared().max(f64::MIN_POSITIVE);
        let nearest_on_axis = self.from + axis * share_of_axis.clamp(0.0, 1.0);
        point.distance(nearest_on_axis) <= self.radius
    }

    fn volume(&self) -> f64 {
        PI * self.radius.powi(2) * (self.from.distance(self.to) + 4.0 / 3.0 * self.radius)
    }
}

/// From the point that is farthest from the first, to the point that is farthest from that.
fn main_direction(points: &[DVec3]) -> Option<DVec3> {
    let farthest = |from: DVec3| {
        points
            .iter()
            .copied()
            .max_by(|left, right| left.distance_squared(from).total_cmp(&right.distance_squared(from)))
    };
    let end = farthest(*points.first()?)?;
    (farthest(end)? - end).try_normalize()
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::base::geometry::Capsule;
    use crate::base::random::{Stream, stream};

    fn random_point(random: &mut Stream, spread: f64) -> DVec3 {
        DVec3::from_array(std::array::from_fn(|_| random.random_range(-spread..spread)))
    }

    /// Small triangles along two legs that meet at `knee`.
    fn bent_tube(random: &mut Stream, knee: DVec3, legs: [DVec3; 2]) -> Vec<Triangle> {
        let spots = (0..400).map(|index| knee + legs[index % 2] * index as f64 / 400.0);
        spots.map(|spot| std::array::from_fn(|_| spot + random_point(random, 0.03))).collect()
    }

    /// Measures with the twin's own capsules, apart from the code under test.
    fn holds(capsule: &DCapsule, triangle: &Triangle) -> bool {
        let capsule = Capsule::new(capsule.from, capsule.to, capsule.radius);
        triangle.iter().all(|corner| capsule.distance_to_point(corner.as_vec3()) < 1e-5)
    }

    #[test]
    fn every_triangle_lies_in_one_capsule_and_a_bent_tube_gets_more_than_one() {
        let random = &mut stream(1, 0, "test");
        for round in 0..50 {
            let is_right_angle = round == 0;
            let knee = random_point(random, 1.0);
            let legs = if is_right_angle {
                [DVec3::X, DVec3::Y]
            } else {
                [random_point(random, 1.0), random_point(random, 1.0)]
            };
            let triangles = bent_tube(random, knee, legs);
            let capsules = enclose(triangles.clone());
            for triangle in &triangles {
                assert!(capsules.iter().any(|capsule| holds(capsule, triangle)), "round {round}: {triangle:?}");
            }
            if is_right_angle {
                assert!(capsules.len() > 1, "{capsules:?}");
                assert!(capsules.iter().all(|capsule| capsule.radius < 0.12), "{capsules:?}");
            }
        }
    }
}
