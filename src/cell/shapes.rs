//! The shapes that a cell's file gives to fixtures, tools and parts.

use std::fmt::Write;
use std::sync::Arc;

use glam::Vec3;
use serde::Deserialize;

use crate::base::boxing::{Boxing, bounds_of, enclose};
use crate::base::geometry::{Block, Capsule};
use crate::base::mesh::read_triangles;
use crate::base::source::{FileKind, Format, Library, Opened, Origin, Result, Source, Text};
use crate::base::units::{Length, Point, Scale};

/// A mesh outside these sizes, in metres, is taken to be in another unit.
const SMALLEST_MESH: f32 = 0.005;
const LARGEST_MESH: f32 = 100.0;
/// The most capsules that cover one box.
const MAX_CAPSULES: f32 = 6.0;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Shape {
    /// Along the axes, by two opposite corners.
    Box(Point, Point),
    Sphere(Point, Length),
    /// By the middles of its two ends, and its radius.
    Cylinder(Point, Point, Length),
    Mesh {
        file: Text,
        scale: Option<Scale>,
    },
}

/// A shape is made of these.
#[derive(Clone, Copy, Debug)]
pub enum Piece {
    Box(Block),
    Sphere(Capsule),
    /// Its flat ends are at the ends of the capsule's axis.
    Cylinder(Capsule),
}

/// Reads a cell's meshes, in the same order each time.
pub struct ShapeReader<'a> {
    cell: &'a Opened,
    meshes_read: usize,
}

/// What results keep of a mesh, so that they open without it.
#[derive(Deserialize)]
#[serde(rename = "Shape", deny_unknown_fields)]
struct BoxesFile {
    #[serde(rename = "format")]
    _format: Format,
    boxes: Vec<(Point, Point)>,
}

impl<'a> ShapeReader<'a> {
    pub fn of(cell: &'a Opened) -> Self {
        Self { cell, meshes_read: 0 }
    }

    /// A mesh becomes no more than `most_boxes`.
    pub fn pieces(&mut self, shape: &Shape, most_boxes: usize, library: &mut Library) -> Result<Vec<Piece>> {
        Ok(match shape {
            Shape::Box(a, b) => vec![Piece::Box(between(*a, *b))],
            Shape::Sphere(centre, radius) => vec![Piece::Sphere(Capsule::new(centre.0, centre.0, radius.0))],
            Shape::Cylinder(from, to, radius) => vec![Piece::Cylinder(Capsule::new(from.0, to.0, radius.0))],
            Shape::Mesh { file, scale } => {
                self.boxes(file, *scale, most_boxes, library)?.into_iter().map(Piece::Box).collect()
            }
        })
    }

    /// There is at least one, and they enclose the mesh.
    pub fn boxes(
        &mut self,
        file: &Text,
        scale: Option<Scale>,
        most: usize,
        library: &mut Library,
    ) -> Result<Vec<Block>> {
        let kept = match library.get_nth(FileKind::Shape, self.meshes_read) {
            Some(kept) => kept.clone(),
            None => library.add(self.convert(file, scale, most)?),
        };
        self.meshes_read += 1;
        let stored: BoxesFile = kept.source.parse_ron()?;
        if !(1..=most).contains(&stored.boxes.len()) {
            return Err(kept.source.error_at_field("boxes", format!("there must be from 1 to {most} boxes")));
        }
        Ok(stored.boxes.into_iter().map(|(a, b)| between(a, b)).collect())
    }

    fn convert(&self, file: &Text, scale: Option<Scale>, most: usize) -> Result<Opened> {
        let error = |message: String| self.cell.source.error_at(file, message);
        let Some(cell_path) = self.cell.origin.path() else {
            return Err(error("a built-in cell has no meshes".into()));
        };
        let path = cell_path.with_file_name("").join(file.replace('\\', "/"));
        let mut triangles = read_triangles(&path).map_err(|cause| error(format!("{}: {cause}", path.display())))?;
        for corner in triangles.as_flattened_mut() {
            *corner *= scale.map_or(1.0, |scale| scale.0 as f32);
        }
        let bounds = bounds_of(triangles.as_flattened());
        let reach = bounds.min.abs().max(bounds.max.abs()).max_element();
        if !(bounds.size().max_element() >= SMALLEST_MESH && reach < LARGEST_MESH) {
            let message =
                format!("this mesh is {} m across, and reaches {reach} m from its origin", bounds.size().max_element());
            return Err(error(message).with_help("for a mesh in millimetres, add `scale: 0.001`".to_owned()));
        }
        let Boxing { boxes, resolution } = enclose(&triangles, most);
        tracing::info!(mesh = %path.display(), triangles = triangles.len(), boxes = boxes.len(), resolution, "enclosed");

        let mut text =
            format!("// True to {resolution:.3} m.\nShape(\n    format: {},\n    boxes: [\n", Format::CURRENT);
        for Block { min, max } in boxes {
            _ = writeln!(text, "        (({}, {}, {}), ({}, {}, {})),", min.x, min.y, min.z, max.x, max.y, max.z);
        }
        text += "    ],\n)\n";
        let source = Arc::new(Source::new(path.display().to_string(), text));
        Ok(Opened { kind: FileKind::Shape, origin: Origin::Path(path), source })
    }
}

fn between(Point(a): Point, Point(b): Point) -> Block {
    Block { min: a.min(b).as_vec3(), max: a.max(b).as_vec3() }
}

impl Piece {
    pub fn bounds(&self) -> Block {
        match *self {
            Self::Box(block) => block,
            Self::Sphere(ball) => ball.bounds(),
            Self::Cylinder(Capsule { a, b, radius }) => {
                let axis = (b - a).normalize_or_zero();
                let rim = (Vec3::ONE - axis * axis).max(Vec3::ZERO).map(f32::sqrt) * radius;
                Block { min: a.min(b) - rim, max: a.max(b) + rim }
            }
        }
    }

    /// Capsules that enclose it. Those of a box lie side by side along its longest edges, so a plate stays flat.
    pub fn capsules(&self) -> Vec<Capsule> {
        let block = match *self {
            Self::Box(block) => block,
            Self::Sphere(capsule) | Self::Cylinder(capsule) => return vec![capsule],
        };
        let size = block.size();
        let mut axes = [Vec3::X, Vec3::Y, Vec3::Z];
        axes.sort_by(|a, b| size.dot(*a).total_cmp(&size.dot(*b)));
        let [thin, across, along] = axes;
        let count = (size.dot(across) / size.dot(thin).max(0.01)).round().clamp(1.0, MAX_CAPSULES) as u8;
        let width = size.dot(across) / f32::from(count);
        let radius = (width.hypot(size.dot(thin)) / 2.0).max(0.001);
        let strip = |number: u8| {
            let middle = block.middle() + across * ((f32::from(number) + 0.5) * width - size.dot(across) / 2.0);
            Capsule { a: middle - along * size / 2.0, b: middle + along * size / 2.0, radius }
        };
        (0..count).map(strip).collect()
    }
}
