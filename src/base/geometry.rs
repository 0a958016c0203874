//! The shapes that bodies and fixtures are made of, with Parry's queries on them. Metres, z up.

use glam::{DVec3, Vec3};
use parry3d::bounding_volume::Aabb;
use parry3d::math::Pose;
use parry3d::query::details::closest_points_segment_segment_with_locations_nD;
use parry3d::query::{PointQuery, Ray, RayCast};
use parry3d::shape::{Cuboid, Segment};

/// All points within `radius` of the segment from `a` to `b`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Capsule {
    pub a: Vec3,
    pub b: Vec3,
    pub radius: f32,
}

impl Capsule {
    pub fn new(a: DVec3, b: DVec3, radius: f64) -> Self {
        Self { a: a.as_vec3(), b: b.as_vec3(), radius: radius as f32 }
    }

    pub fn shape(&self) -> parry3d::shape::Capsule {
        parry3d::shape::Capsule::new(self.a, self.b, self.radius)
    }

    /// The capsule a fraction of the way to `other`.
    pub fn lerp(&self, other: &Self, fraction: f32) -> Self {
        Self { a: self.a.lerp(other.a, fraction), b: self.b.lerp(other.b, fraction), radius: other.radius }
    }

    /// The farthest that any point of the axis moves on the way to `other`.
    pub fn travel(&self, other: &Self) -> f32 {
        self.a.distance_squared(other.a).max(self.b.distance_squared(other.b)).sqrt()
    }

    pub fn bounds(&self) -> Block {
        Block { min: self.a.min(self.b) - self.radius, max: self.a.max(self.b) + self.radius }
    }

    /// How far along the axis, from 0 to 1, the point nearest to `point` lies.
    pub fn fraction_nearest(&self, point: Vec3) -> f32 {
        let axis = self.b - self.a;
        ((point - self.a).dot(axis) / axis.length_squared().max(1e-12)).clamp(0.0, 1.0)
    }

    pub fn on_axis(&self, fraction: f32) -> Vec3 {
        self.a.lerp(self.b, fraction)
    }

    /// Negative inside.
    pub fn distance_to_point(&self, point: Vec3) -> f32 {
        self.on_axis(self.fraction_nearest(point)).distance(point) - self.radius
    }

    /// The same capsule, seen from above and laid on the floor.
    pub fn in_plan(&self) -> Self {
        Self { a: self.a.with_z(0.0), b: self.b.with_z(0.0), radius: self.radius }
    }

    /// The points of the two axes that are nearest to each other.
    pub fn nearest_axis_points(&self, other: &Self) -> (Vec3, Vec3) {
        let (ours, theirs) = closest_points_segment_segment_with_locations_nD((&self.a, &self.b), (&other.a, &other.b));
        (Segment::new(self.a, self.b).point_at(&ours), Segment::new(other.a, other.b).point_at(&theirs))
    }

    /// Negative where the two overlap.
    pub fn distance(&self, other: &Self) -> f32 {
        let (ours, theirs) = self.nearest_axis_points(other);
        ours.distance(theirs) - self.radius - other.radius
    }

    /// The distance along a unit `direction` at which a ray meets this, if it does within `range`.
    ///
    /// Parry's own cast at a capsule is iterative, and now and then lets a ray through the middle of one.
    /// A sensor must not miss, so this takes the two balls and the tube between them in closed form.
    pub fn cast_ray(&self, origin: Vec3, direction: Vec3, range: f32) -> Option<f32> {
        let direction = direction.as_dvec3();
        let radius = f64::from(self.radius);
        let start = origin.as_dvec3() - self.a.as_dvec3();
        let axis = (self.b - self.a).as_dvec3();
        let mut tube = None;
        if axis != DVec3::ZERO {
            // What misses the tube drawn out without end misses the balls in it too.
            let range = enters_ball(start.reject_from(axis), direction.reject_from(axis), radius)?;
            tube = (0.0..=axis.length_squared()).contains(&(start + direction * range).dot(axis)).then_some(range);
        }
        let ball = |centre: DVec3| enters_ball(start - centre, direction, radius);
        let nearest = tube.or_else(|| [DVec3::ZERO, axis].into_iter().filter_map(ball).reduce(f64::min))? as f32;
        (nearest <= range).then_some(nearest)
    }
}

/// Where a ray from `start` first comes within `radius` of the point 0, in the units of its `direction`.
///
/// That is the lesser root of a t² + 2 b t + c = 0, in the form that doesn't cancel.
fn enters_ball(start: DVec3, direction: DVec3, radius: f64) -> Option<f64> {
    let a = direction.length_squared();
    let b = start.dot(direction);
    let c = start.length_squared() - radius * radius;
    if c <= 0.0 {
        return Some(0.0);
    }
    (b < 0.0 && b * b >= a * c).then(|| c / ((b * b - a * c).sqrt() - b))
}

/// A box along the axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Block {
    pub min: Vec3,
    pub max: Vec3,
}

impl Block {
    /// Adds nothing to a union.
    pub const EMPTY: Self = Self { min: Vec3::INFINITY, max: Vec3::NEG_INFINITY };

    /// Bits 0, 1 and 2 of a corner's index say whether it is at the far end in x, y and z.
    pub fn corners(&self) -> [Vec3; 8] {
        std::array::from_fn(|bits| {
            Vec3::select(glam::BVec3::new(bits & 1 > 0, bits & 2 > 0, bits & 4 > 0), self.max, self.min)
        })
    }

    /// The least box that holds all of `blocks`.
    pub fn around(blocks: impl IntoIterator<Item = Self>) -> Self {
        blocks.into_iter().fold(Self::EMPTY, |all, block| all.union(&block))
    }

    pub fn middle(&self) -> Vec3 {
        self.min.midpoint(self.max)
    }

    pub fn size(&self) -> Vec3 {
        self.max - self.min
    }

    pub fn union(&self, other: &Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// The square of the distance between the two; 0 if they overlap.
    pub fn gap_squared(&self, other: &Self) -> f32 {
        (self.min - other.max).max(other.min - self.max).max(Vec3::ZERO).length_squared()
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.min.cmple(other.max).all() && other.min.cmple(self.max).all()
    }

    pub fn contains(&self, point: Vec3) -> bool {
        Aabb::new(self.min, self.max).contains_local_point(point)
    }

    pub fn cast_ray(&self, origin: Vec3, direction: Vec3, range: f32) -> Option<f32> {
        Aabb::new(self.min, self.max).cast_local_ray(&Ray::new(origin, direction), range, true)
    }

    /// 0 inside.
    pub fn distance_to_point(&self, point: Vec3) -> f32 {
        Aabb::new(self.min, self.max).distance_to_local_point(point, true)
    }

    pub fn shifted(&self, by: Vec3) -> Self {
        Self { min: self.min + by, max: self.max + by }
    }

    pub fn touches(&self, capsule: &Capsule) -> bool {
        let pose = Pose::from_translation(self.middle());
        let cuboid = Cuboid::new(self.size() / 2.0);
        self.overlaps(&capsule.bounds())
            && (cuboid.contains_point(&pose, capsule.a)
                || parry3d::query::intersection_test(&pose, &cuboid, &Pose::IDENTITY, &capsule.shape()).unwrap_or(true))
    }
}

/// Where a condition that is false at `before` and true at `after` turns, to a 65,000th of the way between them.
pub fn first_at_which(mut before: f32, mut after: f32, holds: impl Fn(f32) -> bool) -> f32 {
    for _ in 0..16 {
        let middle = before.midpoint(after);
        if holds(middle) {
            after = middle;
        } else {
            before = middle;
        }
    }
    after
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn a_ray_meets_a_capsule_exactly_when_it_passes_within_the_radius() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut hits = 0;
        for _ in 0..50_000 {
            let mut point = |scale: f32| Vec3::from_array([(); 3].map(|()| rng.random_range(-scale..scale)));
            let (a, along, aim) = (point(3.0), point(0.3), point(0.1));
            let capsule = Capsule { a, b: a + along, radius: 0.06 };
            let direction = (a + aim).normalize();
            let clearance = capsule.distance(&Capsule { a: Vec3::ZERO, b: direction * 6.0, radius: 0.0 });
            match capsule.cast_ray(Vec3::ZERO, direction, 6.0) {
                Some(range) => {
                    assert!(
                        range == 0.0 || capsule.distance_to_point(direction * range).abs() < 1e-5,
                        "{capsule:?} {direction}"
                    );
                    hits += 1;
                }
                None => assert!(clearance > -1e-4, "a ray went through {capsule:?} along {direction}"),
            }
        }
        assert!((10_000..45_000).contains(&hits));
    }
}
