//! Places and areas on the floor.

use glam::DVec2;
use serde::Deserialize;

use crate::base::geometry::Capsule;
use crate::base::units::{Degrees, Length, PlanPoint};

/// Where an operator can stand.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Place {
    pub at: PlanPoint,
    pub facing: Degrees,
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

    /// The least and the greatest corner of a rectangle round it.
    pub fn corners(&self) -> [DVec2; 2] {
        match *self {
            Self::Rectangle(PlanPoint(a), PlanPoint(b)) => [a.min(b), a.max(b)],
            Self::Circle(centre, radius) => [centre.0 - radius.0, centre.0 + radius.0],
        }
    }

    /// A closed line round it.
    pub fn outline(&self) -> Vec<DVec2> {
        match *self {
            Self::Rectangle(PlanPoint(a), PlanPoint(b)) => vec![a, a.with_x(b.x), b, a.with_y(b.y), a],
            Self::Circle(centre, radius) => {
                let angles = (0..=360).step_by(5).map(|degrees| f64::from(degrees).to_radians());
                angles.map(|angle| centre.0 + DVec2::from_angle(angle) * radius.0).collect()
            }
        }
    }

    /// Whether any part of a limb is in this, to within a centimetre.
    pub fn holds_part_of(&self, limb: &Capsule) -> bool {
        self.is_near_segment(limb.a.truncate().as_dvec2(), limb.b.truncate().as_dvec2(), limb.radius.into())
    }

    /// Halves the segment for as long as some part of it could be near enough.
    fn is_near_segment(&self, a: DVec2, b: DVec2, margin: f64) -> bool {
        let middle = a.midpoint(b);
        let half = a.distance(b) / 2.0;
        self.is_near(middle, margin + half)
            && (half < 0.005
                || self.is_near(middle, margin)
                || self.is_near_segment(a, middle, margin)
                || self.is_near_segment(middle, b, margin))
    }
}
