//! COLLADA's scene: which geometries it places, and where.
//!
//! `mesh-loader` is not used, since it keeps one placing of each geometry, and panics on an index out of range.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use glam::{DAffine3, DMat4, DVec3};

use super::collada_geometry::{ById, numbers, read_geometry};
use super::triangles::{Triangles, affine};
use super::{Mesh, Triangle, Up};
use crate::base::source::Source;
use crate::base::xml::{self, Element};

pub fn parse(bytes: Vec<u8>) -> Result<Mesh, String> {
    let root = parse_xml(bytes)?;
    if root.name != "COLLADA" {
        return Err("is not COLLADA".into());
    }
    let mut scene = Scene { by_id: ById::new(&root), geometries: HashMap::new(), triangles: Triangles::default() };
    let metres_from_file = DAffine3::from_scale(DVec3::splat(metres_per_unit(&root)?));
    let shown = root.child("scene").and_then(|scene| scene.child("instance_visual_scene"));
    let first = root.child("library_visual_scenes").and_then(|library| library.child("visual_scene"));
    if let Some(instance) = shown {
        scene.add_node(scene.by_id.follow(instance, "url", "visual_scene")?, metres_from_file, 0)?;
    } else if let Some(first) = first {
        scene.add_node(first, metres_from_file, 0)?;
    } else {
        for library in root.children_named("library_geometries") {
            for geometry in library.children_named("geometry") {
                scene.add_geometry(geometry, metres_from_file)?;
            }
        }
    }
    Ok(Mesh { triangles: scene.triangles.all, up: up_axis(&root)? })
}

fn parse_xml(bytes: Vec<u8>) -> Result<Element, String> {
    let source = Source::decode(String::new(), bytes).map_err(|_| "is not a text file")?;
    xml::parse(source.text()).map_err(|fault| {
        let line = source.text().bytes().take(fault.span.start).filter(|byte| *byte == b'\n').count() + 1;
        format!("is damaged in line {line}: {}", fault.message)
    })
}

fn metres_per_unit(root: &Element) -> Result<f64, String> {
    let unit = root.child("asset").and_then(|asset| asset.child("unit"));
    let Some(text) = unit.and_then(|unit| unit.attribute("meter")) else { return Ok(1.0) };
    match numbers(text)?[..] {
        [metres] if metres > 0.0 => Ok(metres),
        _ => Err(format!("has a unit of `{text:.20}` m")),
    }
}

fn up_axis(root: &Element) -> Result<Up, String> {
    let axis = root.child("asset").and_then(|asset| asset.child("up_axis"));
    match axis.map(|axis| axis.text.trim()) {
        Some("X_UP") => Ok(Up::X),
        Some("Y_UP") | None => Ok(Up::Y),
        Some("Z_UP") => Ok(Up::Z),
        Some(other) => Err(format!("has the unknown `up_axis` `{other:.20}`")),
    }
}

struct Scene<'a> {
    by_id: ById<'a>,
    /// Those that have been read, by where they start in the file.
    geometries: HashMap<usize, Vec<Triangle>>,
    triangles: Triangles,
}

impl<'a> Scene<'a> {
    fn add_node(&mut self, node: &'a Element, mesh_from_parent: DAffine3, depth: usize) -> Result<(), String> {
        let mut mesh_from_node = mesh_from_parent;
        for child in &node.children {
            self.triangles.enter_node(depth)?;
            if let Some(transform) = transform(child)? {
                mesh_from_node *= transform;
            }
        }
        for child in &node.children {
            match child.name.as_str() {
                "node" => self.add_node(child, mesh_from_node, depth + 1)?,
                "instance_node" => {
                    self.add_node(self.by_id.follow(child, "url", "node")?, mesh_from_node, depth + 1)?
                }
                "instance_geometry" => {
                    self.add_geometry(self.by_id.follow(child, "url", "geometry")?, mesh_from_node)?
                }
                "instance_controller" => return Err("has a skin or a morph, but only rigid shapes are read".into()),
                _ => {}
            }
        }
        Ok(())
    }

    fn add_geometry(&mut self, geometry: &'a Element, mesh_from_geometry: DAffine3) -> Result<(), String> {
        let triangles = match self.geometries.entry(geometry.span.start) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(read_geometry(geometry)?),
        };
        self.triangles.add_placed(triangles, mesh_from_geometry)
    }
}

/// None if the element is no transform.
fn transform(element: &Element) -> Result<Option<DAffine3>, String> {
    let name = element.name.as_str();
    if !["matrix", "translate", "rotate", "scale", "lookat", "skew"].contains(&name) {
        return Ok(None);
    }
    let values = numbers(&element.text)?;
    let transform = match (name, &values[..]) {
        ("matrix", rows) if rows.len() == 16 => affine(DMat4::from_cols_slice(rows).transpose())?,
        ("translate", &[x, y, z]) => DAffine3::from_translation(DVec3::new(x, y, z)),
        ("scale", &[x, y, z]) => DAffine3::from_scale(DVec3::new(x, y, z)),
        ("rotate", &[_, _, _, 0.0]) => DAffine3::IDENTITY,
        ("rotate", &[x, y, z, degrees]) => {
            let axis = DVec3::new(x, y, z).try_normalize().ok_or("has a `rotate` with no axis")?;
            DAffine3::from_axis_angle(axis, degrees.to_radians())
        }
        ("lookat", values) if values.len() == 9 => look_at(values)?,
        _ => return Err(format!("has a `{name}` that cannot be read")),
    };
    Ok(Some(transform))
}

/// From an eye, a point that it looks at along -z, and the way up.
fn look_at(values: &[f64]) -> Result<DAffine3, String> {
    let [eye, target, up] = [0, 3, 6].map(|start| DVec3::from_slice(&values[start..]));
    let back = (eye - target).normalize_or_zero();
    let right = up.cross(back).try_normalize().ok_or("has a `lookat` with no direction")?;
    Ok(DAffine3::from_cols(right, back.cross(right), back, eye))
}
