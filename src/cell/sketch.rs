//! A scene as plain shapes: boxes, rods and balls in a few paints, hung from anchors that move with a run.
//!
//! Whatever has a look draws itself into a [`Sketch`]. A renderer needs to know these types and nothing else.

use glam::{Affine3A, Quat, Vec3};

use crate::base::geometry::Block;
use crate::base::solid::Solid;

/// Shapes that move together.
#[derive(Debug, Default)]
pub struct Sketch {
    pub pieces: Vec<Piece>,
    pub lamps: Vec<Lamp>,
    /// Each is drawn in the frame of its anchor, which is relative to this sketch's.
    pub groups: Vec<(Anchor, Sketch)>,
}

#[derive(Debug)]
pub struct Piece {
    pub shape: Shape,
    pub pose: Affine3A,
    pub paint: Paint,
    pub casts_shadow: bool,
}

/// Each is centred on the origin, in metres.
#[derive(Debug)]
pub enum Shape {
    Cuboid {
        size: Vec3,
    },
    /// Along y.
    Cylinder {
        radius: f32,
        length: f32,
    },
    /// Along y. The length leaves out the two caps.
    Capsule {
        radius: f32,
        length: f32,
    },
    /// Of radius 1, to be stretched by its pose.
    Ball,
    /// A level square.
    Ground {
        side: f32,
    },
    /// Many thin boxes, each where it is, to be drawn as one.
    Lattice(Vec<Block>),
}

/// A colour as `0xRRGGBB`.
pub type Rgb = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Paint {
    Matt(Rgb),
    Gloss(Rgb),
    Metal(Rgb),
    /// Shines by itself.
    Lit(Rgb),
    /// Shines, and lets what is behind it through.
    Glow(Rgb),
}

pub const BLACK: Paint = Paint::Gloss(0x23262b);
pub const STEEL: Paint = Paint::Metal(0xb9bec4);
pub const SAFETY_YELLOW: Paint = Paint::Gloss(0xf2c014);

/// A point that casts light on what is near.
#[derive(Debug)]
pub struct Lamp {
    pub at: Vec3,
    pub colour: Rgb,
    pub lumens: f32,
}

/// What says, for each moment of a run, where a group is and whether it shows.
#[derive(Clone, Copy, Debug)]
pub enum Anchor {
    Fixed(Affine3A),
    /// It shows while the signal in this slot has any value but its first.
    WhileSet(usize),
    WhileClear(usize),
    /// It is shifted by a share of `by`, which the signal in this slot gives.
    Slid {
        slot: usize,
        by: Vec3,
    },
    WhileHolding {
        robot: usize,
    },
    WhileEmpty {
        robot: usize,
    },
    /// It shows once a machine has made something else of this part.
    OnceWorked {
        part: usize,
    },
    /// The middle of one of an arm's capsules, with y along it.
    Link {
        robot: usize,
        capsule: usize,
    },
    Flange {
        robot: usize,
    },
    Part(usize),
    /// The middle of a limb, with y along it and x as nearly forward as that allows.
    Limb {
        person: usize,
        limb: usize,
    },
    /// These two are upright, with x the way that the person faces.
    Foot {
        person: usize,
        limb: usize,
    },
    Head {
        person: usize,
    },
}

impl Sketch {
    pub fn group(&mut self, anchor: Anchor, draw: impl FnOnce(&mut Self)) {
        let mut group = Self::default();
        draw(&mut group);
        self.groups.push((anchor, group));
    }

    pub fn add(&mut self, shape: Shape, pose: Affine3A, paint: Paint) -> &mut Piece {
        let casts_shadow = !matches!(paint, Paint::Lit(_) | Paint::Glow(_));
        self.pieces.push_mut(Piece { shape, pose, paint, casts_shadow })
    }

    pub fn cuboid(&mut self, centre: Vec3, size: Vec3, paint: Paint) -> &mut Piece {
        self.add(Shape::Cuboid { size: size.abs() }, Affine3A::from_translation(centre), paint)
    }

    pub fn block(&mut self, block: Block, paint: Paint) {
        self.cuboid(block.middle(), block.size(), paint);
    }

    pub fn rod(&mut self, from: Vec3, to: Vec3, radius: f32, paint: Paint) {
        self.add(Shape::Cylinder { radius, length: from.distance(to) }, along(from, to), paint);
    }

    /// Rods from each point to the next.
    pub fn rail(&mut self, points: &[Vec3], radius: f32, paint: Paint) {
        for ends in points.windows(2) {
            self.rod(ends[0], ends[1], radius, paint);
        }
    }

    /// A ball, stretched to these radii.
    pub fn ball(&mut self, centre: Vec3, radii: Vec3, paint: Paint) {
        self.add(Shape::Ball, Affine3A::from_scale_rotation_translation(radii, Quat::IDENTITY, centre), paint);
    }
}

/// Midway between two points, with y pointing from the first to the second.
pub fn along(from: Vec3, to: Vec3) -> Affine3A {
    let rotation = Quat::from_rotation_arc(Vec3::Y, (to - from).normalize_or(Vec3::Y));
    Affine3A::from_rotation_translation(rotation, from.midpoint(to))
}

/// At `point`, and turned about the vertical by `heading`, in radians.
pub fn upright(point: Vec3, heading: f32) -> Affine3A {
    Affine3A::from_rotation_translation(Quat::from_rotation_z(heading), point)
}

/// The point under `point` on which something can stand: on top of a fixture, or on the floor.
pub fn footing(fixtures: &[Solid], point: Vec3) -> Vec3 {
    let below = fixtures
        .iter()
        .filter(|solid| solid.contains(point.with_z(solid.bounds.max.z)) && solid.bounds.max.z <= point.z);
    point.with_z(below.map(|solid| solid.bounds.max.z).fold(0.0, f32::max))
}
