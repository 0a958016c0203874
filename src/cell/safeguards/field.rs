//! A scanner's fields: circles round it, or polygons on the floor, which may change from set to set.

use glam::DVec2;
use serde::Deserialize;

use super::role::Role;
use crate::base::source::{Entries, Result, Source, Spanned, Text};
use crate::base::units::{Length, PlanPoint};

const MAX_CORNERS: usize = 1000;

#[derive(Debug, Deserialize)]
#[serde(rename = "Field", deny_unknown_fields)]
pub struct FieldFile {
    pub name: Text,
    /// Short for a `Circle`.
    pub below: Option<Length>,
    shape: Option<Spanned<OutlineFile>>,
    /// Its shapes in the scanner's other sets.
    #[serde(default)]
    pub in_set: Entries<Spanned<OutlineFile>>,
    pub role: Option<Role>,
    #[serde(default)]
    pub guards: Vec<Text>,
}

#[derive(Clone, Debug, Deserialize)]
pub enum OutlineFile {
    Circle(Length),
    Polygon(Vec<PlanPoint>),
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: Text,
    /// By set, the usual one first.
    pub outlines: Vec<Outline>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Outline {
    /// An object is in it at a range below this, in metres.
    Circle(f64),
    /// By its corners in the cell's frame. No two edges cross.
    Polygon(Vec<DVec2>),
}

impl Field {
    /// For a scanner at `origin` that sees as far as `range`, and has these `sets` beside its usual one.
    pub fn new(source: &Source, file: &FieldFile, sets: &[&Text], origin: DVec2, range: f64) -> Result<Self> {
        let usual = match (file.below, &file.shape) {
            (Some(radius), None) => Outline::Circle(radius.0),
            (None, Some(shape)) => Outline::new(source, shape)?,
            _ => return Err(source.error_at(&file.name, "a field needs either `below` or a `shape`")),
        };
        let mut outlines = vec![usual; sets.len() + 1];
        for (set, shape) in file.in_set.iter() {
            outlines[source.lookup("set", set, sets)? + 1] = Outline::new(source, shape)?;
        }
        let field = Self { name: file.name.clone(), outlines };
        if field.reach(origin) > range {
            let message = format!("this field must end within {range} m: the scanner sees no further");
            return Err(source.error_at(&file.name, message));
        }
        Ok(field)
    }

    /// How far it reaches from the scanner, in any set.
    pub fn reach(&self, origin: DVec2) -> f64 {
        let reach = |outline: &Outline| match outline {
            Outline::Circle(radius) => *radius,
            Outline::Polygon(corners) => corners.iter().map(|corner| corner.distance(origin)).fold(0.0, f64::max),
        };
        self.outlines.iter().map(reach).fold(0.0, f64::max)
    }
}

impl Outline {
    fn new(source: &Source, file: &Spanned<OutlineFile>) -> Result<Self> {
        let points = match &**file {
            OutlineFile::Circle(radius) => return Ok(Self::Circle(radius.0)),
            OutlineFile::Polygon(points) => points,
        };
        let mut corners: Vec<DVec2> = points.iter().map(|point| point.0).collect();
        corners.dedup();
        // Some programs close a polygon by giving its first corner again.
        if corners.len() > 1 && corners.first() == corners.last() {
            corners.pop();
        }
        if !(3..=MAX_CORNERS).contains(&corners.len()) {
            return Err(source.error_at(file, format!("a polygon needs from 3 to {MAX_CORNERS} corners")));
        }
        if let Some([first, second]) = crossing_edges(&corners) {
            let message = format!("this polygon crosses itself: the edges after corners {first} and {second} meet");
            return Err(source
                .error_at(file, message)
                .with_help("give the corners in their order round it".to_owned()));
        }
        if edges(&corners).map(|[from, to]| from.perp_dot(to)).sum::<f64>().abs() < 1e-6 {
            return Err(source.error_at(file, "this polygon has no area"));
        }
        Ok(Self::Polygon(corners))
    }

    pub fn holds(&self, point: DVec2, range: f64) -> bool {
        match self {
            Self::Circle(radius) => range < *radius,
            // A line from the point along x crosses the edge of a polygon an odd number of times from inside.
            Self::Polygon(corners) => {
                let mut is_inside = false;
                let mut from = corners[corners.len() - 1];
                for to in corners {
                    is_inside ^= (from.y > point.y) != (to.y > point.y)
                        && point.x < from.x + (to.x - from.x) * (point.y - from.y) / (to.y - from.y);
                    from = *to;
                }
                is_inside
            }
        }
    }

    /// The range at which a ray from the scanner leaves it for the last time, or 0 if it never enters.
    pub fn end_of_ray(&self, origin: DVec2, direction: DVec2) -> f64 {
        match self {
            Self::Circle(radius) => *radius,
            Self::Polygon(corners) => {
                let crossing = |[from, to]: [DVec2; 2]| {
                    let slant = direction.perp_dot(to - from);
                    let share = (from - origin).perp_dot(direction) / slant;
                    (0.0..=1.0).contains(&share).then(|| (from - origin).perp_dot(to - from) / slant)
                };
                edges(corners).filter_map(crossing).fold(0.0, f64::max)
            }
        }
    }
}

pub fn edges(corners: &[DVec2]) -> impl Iterator<Item = [DVec2; 2]> {
    corners.iter().zip(corners.iter().cycle().skip(1)).map(|(from, to)| [*from, *to])
}

/// Two edges that meet and are not neighbours, each by the number of its first corner, from 1.
fn crossing_edges(corners: &[DVec2]) -> Option<[usize; 2]> {
    let edges: Vec<_> = edges(corners).collect();
    let straddles = |[from, to]: [DVec2; 2], [a, b]: [DVec2; 2]| {
        (to - from).perp_dot(a - from) * (to - from).perp_dot(b - from) <= 0.0
    };
    let overlap =
        |[a, b]: [DVec2; 2], [c, d]: [DVec2; 2]| a.min(b).cmple(c.max(d)).all() && c.min(d).cmple(a.max(b)).all();
    for second in 2..edges.len() {
        let earliest = usize::from(second == edges.len() - 1);
        for first in earliest..second - 1 {
            let one = edges[first];
            let other = edges[second];
            if overlap(one, other) && straddles(one, other) && straddles(other, one) {
                return Some([first + 1, second + 1]);
            }
        }
    }
    None
}
