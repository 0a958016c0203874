//! A box that stands upright, and may be turned about the vertical. Fixtures are made of these.

use glam::{Affine3A, DVec2, Quat, Vec2, Vec3};
use parry3d::math::Pose;
use parry3d::shape::Cuboid;

use super::geometry::{Block, Capsule, first_at_which};

#[derive(Clone, Copy, Debug)]
pub struct Solid {
    /// As it would stand without its turn.
    pub unturned: Block,
    turn: Option<Turn>,
    /// A box along the axes round it.
    pub bounds: Block,
}

#[derive(Clone, Copy, Debug)]
struct Turn {
    pivot: Vec2,
    /// The cosine and the sine of the angle.
    rotation: Vec2,
}

impl From<Block> for Solid {
    fn from(block: Block) -> Self {
        Self { unturned: block, turn: None, bounds: block }
    }
}

impl Solid {
    /// The angle is in radians, and anticlockwise from above.
    pub fn turned(block: Block, pivot: Vec2, angle: f32) -> Self {
        if angle == 0.0 {
            return block.into();
        }
        let solid = Self { turn: Some(Turn { pivot, rotation: Vec2::from_angle(angle) }), ..block.into() };
        let corners = solid.corners().map(|corner| Block { min: corner, max: corner });
        Self { bounds: Block::around(corners), ..solid }
    }

    pub fn world_from_unturned(&self) -> Affine3A {
        let Some(Turn { pivot, rotation }) = self.turn else { return Affine3A::IDENTITY };
        let shift = pivot - rotation.rotate(pivot);
        Affine3A::from_rotation_translation(Quat::from_rotation_z(rotation.to_angle()), shift.extend(0.0))
    }

    /// In the order of [`Block::corners`].
    pub fn corners(&self) -> [Vec3; 8] {
        let world_from_unturned = self.world_from_unturned();
        self.unturned.corners().map(|corner| world_from_unturned.transform_point3(corner))
    }

    /// A closed line round it, seen from above.
    pub fn outline(&self) -> Vec<DVec2> {
        let corners = self.corners();
        [0, 1, 3, 2, 0].map(|corner| corners[corner].truncate().as_dvec2()).to_vec()
    }

    pub fn contains(&self, point: Vec3) -> bool {
        self.unturned.contains(self.unturn(point))
    }

    pub fn cast_ray(&self, origin: Vec3, direction: Vec3, range: f32) -> Option<f32> {
        self.unturned.cast_ray(self.unturn(origin), self.unturn_direction(direction), range)
    }

    /// 0 inside.
    pub fn distance_to_point(&self, point: Vec3) -> f32 {
        self.unturned.distance_to_point(self.unturn(point))
    }

    /// Seen from above, and 0 inside.
    pub fn distance_in_plan(&self, point: DVec2) -> f64 {
        let point = match self.turn {
            Some(_) => self.unturn(point.as_vec2().extend(0.0)).truncate().as_dvec2(),
            None => point,
        };
        let Block { min, max } = self.unturned;
        point.clamp(min.truncate().as_dvec2(), max.truncate().as_dvec2()).distance(point)
    }

    pub fn touches(&self, capsule: &Capsule) -> bool {
        self.unturned.touches(&self.unturn_capsule(capsule))
    }

    /// Seen from above. The capsule lies on the floor.
    pub fn touches_in_plan(&self, capsule: &Capsule) -> bool {
        let Block { min, max } = self.unturned;
        Block { min: min.with_z(-1.0), max: max.with_z(1.0) }.touches(&self.unturn_capsule(capsule))
    }

    /// Whether it touches a box that is given in a frame of its own.
    pub fn touches_box(&self, block: &Block, world_from_frame: Affine3A) -> bool {
        let pose = |frame: Affine3A, block: &Block| {
            Pose::from_parts(frame.transform_point3(block.middle()), Quat::from_mat3a(&frame.matrix3).normalize())
        };
        let ours = Cuboid::new(self.unturned.size() / 2.0);
        let theirs = Cuboid::new(block.size() / 2.0);
        let our_pose = pose(self.world_from_unturned(), &self.unturned);
        parry3d::query::intersection_test(&our_pose, &ours, &pose(world_from_frame, block), &theirs).unwrap_or(true)
    }

    /// How far a capsule can be pushed in a unit `direction` before this stops it, if it does within `most`.
    ///
    /// A capsule that touches already is stopped at once, unless the push takes it clear.
    pub fn stops(&self, capsule: &Capsule, direction: Vec3, most: f32) -> Option<f32> {
        let touches_after = |distance: f32| {
            let push = direction * distance;
            self.touches(&Capsule { a: capsule.a + push, b: capsule.b + push, ..*capsule })
        };
        if touches_after(0.0) {
            return touches_after(most.min(capsule.radius)).then_some(0.0);
        }
        // In steps of its radius, it can't jump over the thinnest fence.
        let steps = (most / capsule.radius).ceil().clamp(1.0, 1000.0) as u16;
        let mut distances = (1..=steps).map(|step| most * f32::from(step) / f32::from(steps));
        let touching = distances.find(|distance| touches_after(*distance))?;
        Some(first_at_which(0.0, touching, touches_after))
    }

    fn unturn_direction(&self, direction: Vec3) -> Vec3 {
        let Some(Turn { rotation, .. }) = self.turn else { return direction };
        rotation.with_y(-rotation.y).rotate(direction.truncate()).extend(direction.z)
    }

    fn unturn(&self, point: Vec3) -> Vec3 {
        let Some(Turn { pivot, .. }) = self.turn else { return point };
        self.unturn_direction(point - pivot.extend(0.0)) + pivot.extend(0.0)
    }

    fn unturn_capsule(&self, capsule: &Capsule) -> Capsule {
        Capsule { a: self.unturn(capsule.a), b: self.unturn(capsule.b), radius: capsule.radius }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_turned_wall_is_where_it_was_turned_to() {
        let wall = Block { min: Vec3::new(1.0, 0.95, 0.0), max: Vec3::new(3.0, 1.05, 2.0) };
        let turned = Solid::turned(wall, Vec2::ONE, 45.0_f32.to_radians());
        assert!(turned.contains(Vec3::new(2.0, 2.0, 1.0)));
        assert!(!turned.contains(Vec3::new(2.0, 1.0, 1.0)));
        let range = turned.cast_ray(Vec3::new(2.0, 0.0, 1.0), Vec3::Y, 5.0).unwrap();
        assert!((range - (2.0 - 0.05 * 2.0_f32.sqrt())).abs() < 1e-5, "{range}");
        assert!((turned.distance_in_plan(DVec2::new(2.0, 1.0)) - (0.5_f64.sqrt() - 0.05)).abs() < 1e-5);
        let cube = Block { min: Vec3::splat(-0.1), max: Vec3::splat(0.1) };
        assert!(turned.touches_box(&cube, Affine3A::from_translation(Vec3::new(2.0, 1.8, 1.0))));
        assert!(!turned.touches_box(&cube, Affine3A::from_translation(Vec3::new(2.0, 1.7, 1.0))));
    }
}
