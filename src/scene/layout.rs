//! What stands in a cell and where: fixtures, places, zones, the bench and the lights.

use glam::{DVec2, DVec3};
use serde::Deserialize;

use super::units::{Degrees, Distance, Length, Placement, PlanPoint, Point, Size, SquareCentimeters};
use crate::controller::ValueType;
use crate::geometry::{Block, Capsule};
use crate::source::{Entries, Text};

/// A box that stops rays and people.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fixture {
    pub name: String,
    pub kind: FixtureKind,
    /// The middle of its underside.
    at: Point,
    size: Size,
}

/// What a fixture looks like. All kinds act the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum FixtureKind {
    Fence,
    Bench,
    Pedestal,
    Machine,
}

impl Fixture {
    pub fn block(&self) -> Block {
        let min = self.at.0 - (self.size.0 / 2.0).with_z(0.0);
        Block { min: min.as_vec3(), max: (min + self.size.0).as_vec3() }
    }
}

/// Where an operator can stand.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Place {
    pub at: PlanPoint,
    pub facing: Degrees,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Zone {
    pub name: Text,
    #[serde(default)]
    pub people: Vec<Area>,
    #[serde(default)]
    pub tool: Vec<Area>,
}

/// A part of the floor and all the space above it.
#[derive(Clone, Copy, Debug, Deserialize)]
pub enum Area {
    /// By two opposite corners.
    Rectangle(PlanPoint, PlanPoint),
    Circle(PlanPoint, Length),
}

impl Area {
    /// Whether `point` is within `margin` of this.
    pub fn is_near(&self, point: DVec2, margin: f64) -> bool {
        match *self {
            Self::Rectangle(a, b) => point.clamp(a.0.min(b.0), a.0.max(b.0)).distance_squared(point) <= margin * margin,
            Self::Circle(centre, radius) => centre.0.distance_squared(point) <= (radius.0 + margin).powi(2),
        }
    }

    /// Whether any part of a limb is in this, to within a centimetre.
    pub fn holds_part_of(&self, limb: &Capsule) -> bool {
        self.is_near_segment(limb.a.truncate().as_dvec2(), limb.b.truncate().as_dvec2(), limb.radius.into())
    }

    /// Halves the segment for as long as some part of it could be near enough.
    fn is_near_segment(&self, a: DVec2, b: DVec2, margin: f64) -> bool {
        let (middle, half) = (a.midpoint(b), a.distance(b) / 2.0);
        self.is_near(middle, margin + half)
            && (half < 0.005
                || self.is_near(middle, margin)
                || self.is_near_segment(a, middle, margin)
                || self.is_near_segment(middle, b, margin))
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bench {
    pub workpiece: WorkpieceShape,
    /// Each by the middle of a workpiece that lies in it.
    pub receptacles: Entries<Placement>,
}

impl Bench {
    /// Where a hand goes to work at a receptacle: just above the workpiece.
    pub fn hand_target(&self, receptacle: usize) -> DVec3 {
        self.receptacles[receptacle].1.at.0 + DVec3::Z * self.workpiece.size.0.z
    }

    /// A box along the axes around a workpiece that lies in a receptacle.
    pub fn workpiece_bounds(&self, receptacle: usize) -> Block {
        let world_from_workpiece = self.receptacles[receptacle].1.world_from_local();
        let half = world_from_workpiece.matrix3.abs() * self.workpiece.size.0 / 2.0;
        let middle = world_from_workpiece.translation;
        Block { min: (middle - half).as_vec3(), max: (middle + half).as_vec3() }
    }
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WorkpieceShape {
    /// Along its heading, across it, and up.
    pub size: Size,
    /// How far behind its middle the gripper holds it.
    pub grip_offset: Distance,
    /// Of the smallest face or edge that can meet a person.
    #[serde(default)]
    pub contact_area: Option<SquareCentimeters>,
}

/// A notification light. It is lit at every value but its first.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Light {
    pub signal: Text,
    pub values: ValueType,
    pub colour: Colour,
    pub at: Point,
}

#[derive(Clone, Copy, Debug, Deserialize)]
pub enum Colour {
    Red,
    Amber,
    Green,
    Blue,
    White,
}
