//! Capsules that enclose another one wherever a row of joints takes it.
//!
//! The moved capsule is kept as points and a radius: it stays within that radius of the points' convex hull. A joint
//! copies the points to several of its positions. Between two of those, a sliding point stays on the line that joins
//! them, and a turning one within `lever · (1 - cos(step / 2))` of it, so the radius grows by that.

use glam::{DAffine3, DVec3};

use super::capsules::DCapsule;
use crate::cell::kinematics::JointKind;

/// In radians: the most that a joint turns between two copies.
const MAX_STEP: f64 = 0.2;
/// More points than this are replaced by a capsule round them.
const MAX_POINTS: usize = 200;
/// In metres. A longer arc about the last joint is cut into parts, each with a capsule of its own.
const MAX_ARC: f64 = 0.25;
const MAX_PARTS: u32 = 8;

/// How a joint moves what hangs from it, with every other joint at 0.
#[derive(Clone, Copy)]
pub struct Motion {
    pub kind: JointKind,
    /// That of a turning joint spans a full turn at most.
    pub range: Range,
    /// The joint's axis is z.
    pub body_from_axis: DAffine3,
}

#[derive(Clone, Copy)]
pub struct Range {
    pub lower: f64,
    pub upper: f64,
}

impl Range {
    fn span(self) -> f64 {
        self.upper - self.lower
    }

    /// The end of that many of its equal `parts`.
    fn after(self, count: u32, parts: u32) -> f64 {
        self.lower + self.span() * f64::from(count) / f64::from(parts)
    }
}

pub struct Swept {
    pub capsules: Vec<DCapsule>,
    /// In metres: about how far the capsule's axis can move.
    pub travel: f64,
}

/// `capsule` is in the body's frame. The joint that is nearest to it comes first in `motions`.
pub fn sweep(capsule: DCapsule, motions: &[Motion]) -> Swept {
    let mut hull = Hull::from(capsule);
    let mut travel = 0.0;
    let Some((last, inner)) = motions.split_last() else { return Swept { capsules: vec![capsule], travel } };
    for motion in inner {
        travel += hull.travel(motion);
        hull = hull.moved(motion);
        if hull.points.len() > MAX_POINTS {
            hull = hull.capsule().into();
        }
    }
    travel += hull.travel(last);
    let arc = hull.lever(last) * last.range.span();
    let parts = ((arc / MAX_ARC).ceil() as u32).clamp(1, MAX_PARTS);
    let capsules = (0..parts).map(|part| {
        let range = Range { lower: last.range.after(part, parts), upper: last.range.after(part + 1, parts) };
        hull.moved(&Motion { range, ..*last }).capsule()
    });
    Swept { capsules: capsules.collect(), travel }
}

/// All within `radius` of the points' convex hull.
struct Hull {
    points: Vec<DVec3>,
    radius: f64,
}

impl From<DCapsule> for Hull {
    fn from(capsule: DCapsule) -> Self {
        Self { points: vec![capsule.from, capsule.to], radius: capsule.radius }
    }
}

impl Hull {
    fn moved(&self, motion: &Motion) -> Self {
        let steps = match motion.kind {
            JointKind::Turning => ((motion.range.span() / MAX_STEP).ceil() as u32).max(1),
            JointKind::Sliding => 1,
        };
        let axis_from_body = motion.body_from_axis.inverse();
        let mut points = Vec::new();
        for step in 0..=steps {
            let shift = motion.body_from_axis * motion.kind.motion(motion.range.after(step, steps)) * axis_from_body;
            points.extend(self.points.iter().map(|point| shift.transform_point3(*point)));
        }
        let half_step = motion.range.span() / f64::from(steps) / 2.0;
        Self { points, radius: self.radius + self.lever(motion) * (1.0 - half_step.cos()) }
    }

    /// The greatest distance of a point from the axis that it turns about, or 0 if it slides.
    fn lever(&self, motion: &Motion) -> f64 {
        if motion.kind == JointKind::Sliding {
            return 0.0;
        }
        let axis_from_body = motion.body_from_axis.inverse();
        self.points.iter().map(|point| axis_from_body.transform_point3(*point).truncate().length()).fold(0.0, f64::max)
    }

    fn travel(&self, motion: &Motion) -> f64 {
        match motion.kind {
            // No two points of a circle are further apart than its diameter.
            JointKind::Turning => self.lever(motion) * motion.range.span().min(2.0),
            JointKind::Sliding => motion.range.span(),
        }
    }

    fn capsule(&self) -> DCapsule {
        let around = DCapsule::around(&self.points);
        DCapsule { radius: around.radius + self.radius, ..around }
    }
}
