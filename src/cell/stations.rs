//! The parts that a cell works on, and the stations in which they lie.

use glam::{DAffine3, DVec3};
use serde::Deserialize;

use super::shapes::{Shape, ShapeReader};
use super::signals::PartKind;
use crate::base::expr::Type;
use crate::base::geometry::Block;
use crate::base::source::Library;
use crate::base::source::{Entries, Result, Source, Text};
use crate::base::units::{Distance, Placement, Size, SquareCentimeters};
use crate::controller::ValueType;

/// What a station's signal shows while no part lies in it.
const EMPTY: &str = "empty";
/// The one kind of part in a cell that names none.
const USUAL_KIND: &str = "raw";

#[derive(Deserialize)]
#[serde(rename = "Parts", deny_unknown_fields)]
pub struct PartsFile {
    /// People bring the first kind, and take away the last.
    #[serde(default)]
    kinds: Vec<Text>,
    size: Option<Size>,
    /// In the place of a size, and about the part's middle.
    shape: Option<Shape>,
    grip_offset: Option<Distance>,
    contact_area: Option<SquareCentimeters>,
}

/// The box that each kind of part is.
#[derive(Clone, Copy, Debug, Default)]
pub struct PartShape {
    /// Along its heading, across it, and up, in metres.
    pub size: DVec3,
    /// How far behind its middle a gripper holds it, in metres.
    pub grip_offset: f64,
    /// Of the smallest face or edge that can meet a person.
    pub contact_area: Option<SquareCentimeters>,
}

#[derive(Clone, Debug)]
pub struct Stations {
    /// Each by the middle of a part that lies in it.
    placements: Entries<Placement>,
    pub part: PartShape,
    /// There is at least one.
    kinds: Vec<Text>,
    /// The type of a station's signal.
    pub contents: Type,
}

impl Stations {
    /// An error that has no other place is blamed on `cell`.
    pub fn new(
        source: &Source,
        cell: &Text,
        parts: Option<&PartsFile>,
        placements: &Entries<Placement>,
        shapes: &mut ShapeReader,
        library: &mut Library,
    ) -> Result<Self> {
        if let Some(station) = placements.names().next().filter(|_| parts.is_none()) {
            let error = source.error_at(station, format!("the cell doesn't say what can lie in `{station}`"));
            return Err(error.with_help("add `parts: (size: (LENGTH, WIDTH, HEIGHT))`".to_owned()));
        }
        let mut kinds = parts.map(|parts| parts.kinds.clone()).unwrap_or_default();
        if kinds.is_empty() {
            kinds.push(cell.with(USUAL_KIND.into()));
        }
        let values = [cell.with(EMPTY.into())].into_iter().chain(kinds.iter().cloned()).collect();
        let contents = ValueType::Enum(values).check(source, &kinds[0].with("kinds".into()))?;
        let mut part = PartShape::default();
        if let Some(parts) = parts {
            part.size = match (parts.size, &parts.shape) {
                (Some(size), None) => size.0,
                (None, Some(shape)) => {
                    let bounds = Block::around(shapes.pieces(shape, 1, library)?.iter().map(|piece| piece.bounds()));
                    2.0 * bounds.min.abs().max(bounds.max.abs()).as_dvec3()
                }
                _ => return Err(source.error_at_field("parts", "the parts need either a `size` or a `shape`")),
            };
            part.grip_offset = parts.grip_offset.map_or(0.0, |offset| offset.0);
            part.contact_area = parts.contact_area;
        }
        Ok(Self { placements: placements.clone(), part, kinds, contents })
    }

    pub fn count(&self) -> usize {
        self.placements.len()
    }

    pub fn names(&self) -> impl Iterator<Item = &Text> {
        self.placements.names()
    }

    pub fn name(&self, station: usize) -> &Text {
        let (name, _) = &self.placements[station];
        name
    }

    /// The station of that name, which stands in `source`.
    pub fn find(&self, source: &Source, name: &Text) -> Result<usize> {
        source.lookup("station", name, self.names())
    }

    pub fn find_kind(&self, source: &Source, name: &Text) -> Result<PartKind> {
        source.lookup("kind of part", name, &self.kinds).map(PartKind)
    }

    /// The kind of part that people take away.
    pub fn last_kind(&self) -> PartKind {
        PartKind(self.kinds.len() - 1)
    }

    /// The pose of a part that lies in a station.
    pub fn world_from_part(&self, station: usize) -> DAffine3 {
        let (_, placement) = &self.placements[station];
        placement.world_from_local()
    }

    /// The middle of a part that lies in a station.
    pub fn position(&self, station: usize) -> DVec3 {
        self.world_from_part(station).translation
    }

    /// Where a hand goes to work at a station: just above the part.
    pub fn hand_target(&self, station: usize) -> DVec3 {
        self.position(station) + DVec3::Z * self.part.size.z
    }

    /// A box along the axes around a part that lies in a station.
    pub fn part_bounds(&self, station: usize) -> Block {
        let world_from_part = self.world_from_part(station);
        let half = world_from_part.matrix3.abs() * self.part.size / 2.0;
        let middle = world_from_part.translation;
        Block { min: (middle - half).as_vec3(), max: (middle + half).as_vec3() }
    }
}
