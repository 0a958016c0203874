//! The triangles of one of COLLADA's geometries, in its own frame.

use std::collections::HashMap;

use glam::{DVec3, Vec3};

use super::Triangle;
use super::triangles::Triangles;
use crate::base::xml::Element;

/// The elements within one, by their name and `id`. Some programs give the same `id` to elements of several kinds.
pub struct ById<'a> {
    /// None where two share both.
    elements: HashMap<(&'a str, &'a str), Option<&'a Element>>,
}

impl<'a> ById<'a> {
    pub fn new(root: &'a Element) -> Self {
        let mut elements = HashMap::new();
        let mut waiting = vec![root];
        while let Some(element) = waiting.pop() {
            if let Some(id) = element.attribute("id") {
                elements.entry((element.name.as_str(), id)).and_modify(|known| *known = None).or_insert(Some(element));
            }
            waiting.extend(&element.children);
        }
        Self { elements }
    }

    /// The element of this `kind` that the attribute `key` refers to.
    pub fn follow(&self, from: &'a Element, key: &str, kind: &'a str) -> Result<&'a Element, String> {
        let reference = from.attribute(key).unwrap_or_default();
        match self.elements.get(&(kind, reference.strip_prefix('#').unwrap_or(reference))) {
            Some(Some(element)) => Ok(element),
            Some(None) => Err(format!("has more than one `{kind}` named `{reference:.80}`")),
            None => Err(format!("refers to the `{kind}` `{reference:.80}`, which is not in it")),
        }
    }
}

pub fn read_geometry(geometry: &Element) -> Result<Vec<Triangle>, String> {
    let mesh = geometry.child("mesh").ok_or("has a `geometry` that is not a `mesh`")?;
    let mut triangles = Triangles::default();
    let is_surface = |name: &str| ["triangles", "polylist", "polygons", "trifans", "tristrips"].contains(&name);
    let surfaces: Vec<_> = mesh.children.iter().filter(|child| is_surface(&child.name)).collect();
    if !surfaces.is_empty() {
        let positions = positions(mesh)?;
        for surface in surfaces {
            add_surface(surface, &positions, &mut triangles)?;
        }
    }
    Ok(triangles.all)
}

fn positions(mesh: &Element) -> Result<Vec<Vec3>, String> {
    let by_id = ById::new(mesh);
    let input = mesh.child("vertices").and_then(|vertices| input_for("POSITION", vertices));
    let source = by_id.follow(input.ok_or("has a `mesh` with no positions")?, "source", "source")?;
    let values = numbers(&source.child("float_array").ok_or("has positions with no `float_array`")?.text)?;
    let accessor = source.child("technique_common").and_then(|technique| technique.child("accessor"));
    let accessor = accessor.ok_or("has positions with no `accessor`")?;
    let stride = whole_attribute(accessor, "stride")?.unwrap_or(1);
    let offset = whole_attribute(accessor, "offset")?.unwrap_or(0);
    // A `param` with no name stands for a value that is skipped.
    let skips_some = accessor.children_named("param").take(3).any(|param| param.attribute("name").is_none());
    if stride < 3 || offset > values.len() || skips_some {
        return Err("has positions that are not x, y and z".into());
    }
    let points = values[offset..].chunks(stride).filter(|point| point.len() >= 3);
    Ok(points.map(|point| DVec3::from_slice(point).as_vec3()).collect())
}

fn input_for<'a>(semantic: &str, parent: &'a Element) -> Option<&'a Element> {
    parent.children_named("input").find(|input| input.attribute("semantic") == Some(semantic))
}

fn add_surface(surface: &Element, positions: &[Vec3], triangles: &mut Triangles) -> Result<(), String> {
    let layout = Layout::of(surface)?;
    // A `ph` is a polygon with holes, which are taken as filled.
    let outlines = surface.children_named("ph").filter_map(|polygon| polygon.child("p"));
    let mut lists = 0;
    let triangles_before = triangles.all.len();
    for list in surface.children_named("p").chain(outlines) {
        let corners = layout.corners(list, positions)?;
        match surface.name.as_str() {
            "triangles" => triangles.add_list(&corners)?,
            "tristrips" => triangles.add_strip(&corners)?,
            "polylist" => add_polygons(surface, &corners, triangles)?,
            _ => triangles.add_fan(&corners)?,
        }
        lists += 1;
    }
    let count = whole_attribute(surface, "count")?.unwrap_or(0);
    let is_complete = match surface.name.as_str() {
        "triangles" => triangles.all.len() - triangles_before >= count,
        "polylist" => lists == 1 || count == 0,
        _ => lists >= count,
    };
    if !is_complete {
        return Err(format!("has fewer `{}` than the {count} that it counts", surface.name));
    }
    Ok(())
}

fn add_polygons(polylist: &Element, mut corners: &[Vec3], triangles: &mut Triangles) -> Result<(), String> {
    const MISMATCH: &str = "has a `polylist` whose `vcount` doesn't match its corners";
    for word in polylist.child("vcount").ok_or(MISMATCH)?.text.split_ascii_whitespace() {
        let (polygon, rest) = corners.split_at_checked(whole_number(word)?).ok_or(MISMATCH)?;
        triangles.add_fan(polygon)?;
        corners = rest;
    }
    if corners.is_empty() { Ok(()) } else { Err(MISMATCH.into()) }
}

/// A corner has several indices, such as those of its position and its normal.
struct Layout {
    indices_per_corner: usize,
    position_offset: usize,
}

impl Layout {
    fn of(surface: &Element) -> Result<Self, String> {
        let offset = |input| whole_attribute(input, "offset").map(Option::unwrap_or_default);
        let mut last_offset = 0;
        for input in surface.children_named("input") {
            last_offset = last_offset.max(offset(input)?);
        }
        let vertex = input_for("VERTEX", surface).ok_or("has a surface with no `VERTEX` input")?;
        Ok(Self { indices_per_corner: last_offset.saturating_add(1), position_offset: offset(vertex)? })
    }

    fn corners(&self, list: &Element, positions: &[Vec3]) -> Result<Vec<Vec3>, String> {
        let mut corners = Vec::new();
        let mut count = 0;
        for word in list.text.split_ascii_whitespace() {
            if count % self.indices_per_corner == self.position_offset {
                let position = positions.get(whole_number(word)?);
                corners.push(*position.ok_or_else(|| format!("names the vertex {word}, which is not there"))?);
            }
            count += 1;
        }
        if count % self.indices_per_corner != 0 {
            return Err("has a list of indices that ends within a corner".into());
        }
        Ok(corners)
    }
}

/// Some programs write a decimal comma.
pub fn numbers(text: &str) -> Result<Vec<f64>, String> {
    let number = |word: &str| word.parse().or_else(|_| word.replace(',', ".").parse());
    let words = text.split_ascii_whitespace();
    words.map(|word| number(word).map_err(|_| format!("has `{word:.20}` in the place of a number"))).collect()
}

fn whole_number(word: &str) -> Result<usize, String> {
    word.trim().parse().map_err(|_| format!("has `{word:.20}` in the place of a whole number"))
}

fn whole_attribute(element: &Element, key: &str) -> Result<Option<usize>, String> {
    element.attribute(key).map(whole_number).transpose()
}
