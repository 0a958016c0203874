//! Fixtures: the fences, tables and housings that stand in a cell.

use glam::Vec3;
use serde::Deserialize;

use super::shapes::ShapeReader;
use crate::base::geometry::Block;
use crate::base::solid::Solid;
use crate::base::source::{Library, Result, Source, Text};
use crate::base::units::{Degrees, Point, Scale, Size};

/// Every ray and every contact is held against each box of a mesh.
const MAX_BOXES_OF_A_MESH: usize = 300;

#[derive(Deserialize)]
#[serde(rename = "Fixture", deny_unknown_fields)]
pub struct FixtureFile {
    name: Text,
    kind: FixtureKind,
    /// The middle of a box's underside, or the origin of a mesh.
    at: Point,
    heading: Option<Degrees>,
    size: Option<Size>,
    mesh: Option<Text>,
    scale: Option<Scale>,
}

/// It stops rays and people.
#[derive(Clone, Debug)]
pub struct Fixture {
    pub name: String,
    pub kind: FixtureKind,
    /// There is at least one, and a mesh has several.
    pub solids: Vec<Solid>,
}

/// What a fixture looks like. All kinds act the same, though the layout check takes fences to bound the cell, and people
/// see through them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum FixtureKind {
    Fence,
    Bench,
    Pedestal,
    Machine,
}

impl Fixture {
    pub fn new(source: &Source, file: &FixtureFile, shapes: &mut ShapeReader, library: &mut Library) -> Result<Self> {
        let at = file.at.0;
        let blocks = match file {
            FixtureFile { size: Some(size), mesh: None, scale: None, .. } => {
                let min = at - (size.0 / 2.0).with_z(0.0);
                vec![Block { min: min.as_vec3(), max: (min + size.0).as_vec3() }]
            }
            FixtureFile { size: None, mesh: Some(mesh), scale, .. } => {
                let boxes = shapes.boxes(mesh, *scale, MAX_BOXES_OF_A_MESH, library)?;
                boxes.iter().map(|block| block.shifted(at.as_vec3())).collect()
            }
            _ => {
                return Err(
                    source.error_at(&file.name, "a fixture needs either a `size`, or a `mesh` with its `scale`")
                );
            }
        };
        let heading = file.heading.map_or(0.0, |heading| heading.radians() as f32);
        let solids = blocks.into_iter().map(|block| Solid::turned(block, at.truncate().as_vec2(), heading));
        Ok(Self { name: file.name.to_string(), kind: file.kind, solids: solids.collect() })
    }

    pub fn bounds(&self) -> Block {
        Block::around(self.solids.iter().map(|solid| solid.bounds))
    }

    /// Along its own axes, however it is turned.
    pub fn size(&self) -> Vec3 {
        Block::around(self.solids.iter().map(|solid| solid.unturned)).size()
    }

    pub fn contains(&self, point: Vec3) -> bool {
        self.solids.iter().any(|solid| solid.contains(point))
    }
}
