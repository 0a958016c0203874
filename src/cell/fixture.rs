//! Fixtures: the fences, tables and housings that stand in a cell.

use glam::Vec3;
use serde::Deserialize;

use crate::base::geometry::Block;
use crate::base::units::{Point, Size};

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

/// What a fixture looks like. All kinds act the same, though the layout check takes fences to bound the cell.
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

    pub fn contains(&self, point: Vec3) -> bool {
        self.block().contains(point)
    }
}
