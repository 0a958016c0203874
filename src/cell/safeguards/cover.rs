//! The forms of space in which a safeguard can notice a person. Several kinds of safeguard may share one.

use glam::{DVec2, DVec3, Vec3};

use super::field::{Field, Outline};
use crate::base::geometry::{Block, Capsule};
use crate::base::solid::Solid;
use crate::cell::floor::Area;

/// A limb whose underside is lower than this rests on the floor, in metres.
const ON_THE_FLOOR: f32 = 0.1;

#[derive(Clone, Debug)]
pub enum Cover {
    /// Whatever breaks a beam.
    Beams(Beams),
    /// Whatever a ray meets within a field.
    Fan(Fan),
    /// Whoever stands on this floor.
    Floor(Area),
    /// Whoever goes through.
    Doorway(Doorway),
    /// It notices nobody by itself.
    Nothing,
}

/// Level beams between two posts, one above the other. Lengths are in metres.
#[derive(Clone, Copy, Debug)]
pub struct Beams {
    pub from: DVec2,
    pub to: DVec2,
    /// The height of the lowest beam, and the distance from each to the next.
    pub lowest: f64,
    pub pitch: f64,
    /// At least 1.
    pub count: usize,
}

/// The line between two posts, and all that is within `swing` of it. Lengths are in metres.
#[derive(Clone, Copy, Debug)]
pub struct Doorway {
    pub from: DVec2,
    pub to: DVec2,
    pub swing: f64,
}

/// Level rays from one point. Lengths are in metres, and angles in radians.
#[derive(Clone, Debug)]
pub struct Fan {
    pub origin: DVec3,
    /// The heading of the middle ray, and the angle from the first ray to the last.
    pub facing: f64,
    pub field_of_view: f64,
    /// The heading of the first ray. The others follow anticlockwise, each a `step` further.
    pub first_angle: f64,
    pub step: f64,
    pub range: f64,
    /// What lies nearer than this to the background is taken for background.
    pub tolerance: f64,
    /// A measured range is off by up to this much, evenly spread.
    pub noise: Option<f64>,
    /// Outermost first.
    pub fields: Vec<Field>,
    pub directions: Vec<Vec3>,
    /// By ray: the range at which it meets the empty cell, or infinity.
    pub background: Vec<f32>,
}

/// Some of a scanner's fields, by a bit for each.
#[derive(Clone, Copy, Debug, Default)]
pub struct FieldSet(pub u64);

impl FieldSet {
    pub fn contains(self, field: usize) -> bool {
        self.0 & (1 << field) != 0
    }

    /// The value of the scanner's signal: the number of the last field, from 1, or 0 if there is none.
    pub fn innermost(self) -> usize {
        self.0.checked_ilog2().map_or(0, |bit| bit as usize + 1)
    }
}

impl Cover {
    pub fn fan(&self) -> Option<&Fan> {
        if let Self::Fan(fan) = self { Some(fan) } else { None }
    }

    pub fn beams(&self) -> Option<&Beams> {
        if let Self::Beams(beams) = self { Some(beams) } else { None }
    }

    /// The ends of the line that a person crosses to get past it, if it is one.
    pub fn threshold(&self) -> Option<[DVec2; 2]> {
        match *self {
            Self::Beams(Beams { from, to, .. }) | Self::Doorway(Doorway { from, to, .. }) => Some([from, to]),
            Self::Fan(_) | Self::Floor(_) | Self::Nothing => None,
        }
    }

    /// Seen from above. A fan's depends on the field, so it has none here.
    pub fn outline(&self) -> Vec<DVec2> {
        match self {
            Self::Floor(area) => area.outline(),
            _ => self.threshold().map(Vec::from).unwrap_or_default(),
        }
    }

    /// Whether a limb sets it off by merely being there. Beams and fans need rays to tell.
    pub fn is_set_off_by(&self, limb: &Capsule) -> bool {
        match self {
            Self::Floor(area) => {
                let rests_on_it =
                    |end: Vec3| end.z - limb.radius < ON_THE_FLOOR && area.is_near(end.truncate().as_dvec2(), 0.0);
                rests_on_it(limb.a) || rests_on_it(limb.b)
            }
            Self::Doorway(Doorway { from, to, swing }) => {
                Capsule::new(from.extend(0.0), to.extend(0.0), *swing).distance(&limb.in_plan()) <= 0.0
            }
            Self::Beams(_) | Self::Fan(_) | Self::Nothing => false,
        }
    }
}

impl Doorway {
    /// Of every door and gate. Assumed.
    pub const HEIGHT: f64 = 2.0;
}

impl Beams {
    /// Where each beam starts, lowest first.
    pub fn emitters(&self) -> impl Iterator<Item = Vec3> {
        (0..self.count).map(|beam| self.from.extend(self.lowest + beam as f64 * self.pitch).as_vec3())
    }

    /// The beams' unit direction, and their length.
    pub fn direction_and_length(&self) -> (Vec3, f32) {
        (self.to - self.from).extend(0.0).as_vec3().normalize_and_length()
    }

    /// The height of the top beam.
    pub fn highest(&self) -> f64 {
        self.lowest + (self.count - 1) as f64 * self.pitch
    }

    pub fn bounds(&self) -> Block {
        Block {
            min: self.from.min(self.to).extend(self.lowest).as_vec3(),
            max: self.from.max(self.to).extend(self.highest()).as_vec3(),
        }
    }
}

impl Fan {
    /// The origin, as rays are cast from it.
    pub fn eye(&self) -> Vec3 {
        self.origin.as_vec3()
    }

    /// Where a ray is at a range, seen from above.
    pub fn point(&self, ray: usize, range: f64) -> DVec2 {
        self.origin.truncate() + self.directions[ray].truncate().as_dvec2() * range
    }

    /// A bit for each field of a set that holds an object at `point`, which is at `range`.
    pub fn fields_entered(&self, set: usize, point: DVec2, range: f64) -> FieldSet {
        let entered = self.fields.iter().enumerate().filter(|(_, field)| field.outlines[set].holds(point, range));
        FieldSet(entered.fold(0, |bits, (index, _)| bits | 1 << index))
    }

    /// How far its fields reach, or 0 if it has none.
    pub fn reach(&self) -> f64 {
        self.fields.iter().map(|field| field.reach(self.origin.truncate())).fold(0.0, f64::max)
    }

    /// Of every field in every set.
    pub fn seen_parts(&self) -> impl Iterator<Item = Vec<DVec2>> {
        self.fields.iter().flat_map(|field| &field.outlines).map(|outline| self.seen_part(outline))
    }

    /// A closed line round as much of a field as the rays get to.
    pub fn seen_part(&self, outline: &Outline) -> Vec<DVec2> {
        let origin = self.origin.truncate();
        let ends = self.directions.iter().zip(&self.background).enumerate().map(|(ray, (direction, background))| {
            self.point(ray, outline.end_of_ray(origin, direction.truncate().as_dvec2()).min((*background).into()))
        });
        [origin].into_iter().chain(ends).chain([origin]).collect()
    }

    /// The range at which a ray meets one of `fixtures`, or infinity.
    pub fn range_of_fixtures(&self, direction: Vec3, fixtures: &[Solid]) -> f32 {
        let ranges = fixtures.iter().filter_map(|solid| solid.cast_ray(self.eye(), direction, self.range as f32));
        ranges.fold(f32::INFINITY, f32::min)
    }

    /// Takes `fixtures` for the background.
    pub fn teach(&mut self, fixtures: &[Solid]) {
        self.background =
            self.directions.iter().map(|direction| self.range_of_fixtures(*direction, fixtures)).collect();
    }
}
