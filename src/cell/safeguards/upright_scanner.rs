//! A laser scanner that is mounted on edge, so that its field stands upright across a way in, as a curtain does.

use std::sync::Arc;

use glam::{DVec2, Vec3};
use serde::Deserialize;

use super::cover::{Beams, Cover};
use super::interface::{Safeguard, SafeguardKind, Site};
use super::role::{Assignment, Role};
use crate::base::solid::Solid;
use crate::base::source::{Result, Text};
use crate::base::time::Time;
use crate::base::units::{Count, Distance, Length, PlanPoint, Point, Sweep};
use crate::cell::sketch::{BLACK, SAFETY_YELLOW, Sketch};
use crate::cell::wiring::SafeguardWiring;

/// How far the scanner may be from its field's plane, in metres.
const OUT_OF_PLANE: f64 = 0.01;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct UprightScanner {
    name: Text,
    signal: Text,
    /// In the plane of the field, and at or above its top.
    at: Point,
    /// The field reaches from the floor to `top` between these two.
    from: PlanPoint,
    to: PlanPoint,
    top: Length,
    step: Sweep,
    range: Length,
    /// What lies nearer than this to the floor is taken for the floor.
    tolerance: Distance,
    pub scan_period: Time,
    pub samples: Count,
    pub output_delay: Time,
    role: Option<Role>,
    #[serde(default)]
    guards: Vec<Text>,
}

/// The stretch of a ray that lies in the field.
#[derive(Clone, Copy, Debug)]
pub struct Ray {
    pub start: Vec3,
    pub direction: Vec3,
    pub length: f32,
}

impl UprightScanner {
    pub fn rays(&self) -> Vec<Ray> {
        let (along, width) = (self.to.0 - self.from.0).normalize_and_length();
        // In the plane: the way from the first post, and the height.
        let eye = DVec2::new((self.at.0.truncate() - self.from.0).dot(along), self.at.0.z);
        let least = DVec2::new(0.0, self.tolerance.0);
        let greatest = DVec2::new(width, self.top.0);
        let mut rays = Vec::new();
        for ray in 0..(180.0 / self.step.0) as u32 {
            let direction = DVec2::from_angle(-((f64::from(ray) + 0.5) * self.step.0).to_radians());
            let to_least = (least - eye) / direction;
            let to_greatest = (greatest - eye) / direction;
            let enters = to_least.min(to_greatest).max_element().max(0.0);
            let leaves = to_least.max(to_greatest).min_element();
            if enters < leaves {
                let direction = (along * direction.x).extend(direction.y);
                let start = self.at.0 + direction * enters;
                rays.push(Ray {
                    start: start.as_vec3(),
                    direction: direction.as_vec3(),
                    length: (leaves - enters) as f32,
                });
            }
        }
        rays
    }

    /// From the scanner to the far end of its field.
    fn farthest(&self) -> f64 {
        self.at.0.distance(self.from.0.extend(0.0)).max(self.at.0.distance(self.to.0.extend(0.0)))
    }

    fn check(&self, site: &Site) -> Result<()> {
        let error = |message: String| Err(site.source.error_at(&self.name, message));
        site.require_apart(&self.name, "scanner", self.from.0, self.to.0)?;
        site.require_room(&self.name, "scanner", self.at.0)?;
        let aside = (self.to.0 - self.from.0).normalize().perp_dot(self.at.0.truncate() - self.from.0);
        if aside.abs() > OUT_OF_PLANE || self.at.0.z < self.top.0 || self.tolerance.0 >= self.top.0 {
            return error("this scanner must be in the plane of its field, and no lower than its `top`".into());
        }
        if self.farthest() > self.range.0 {
            return error(format!(
                "this field ends {:.2} m from the scanner, which is past its `range`",
                self.farthest()
            ));
        }
        if self.scan_period < site.tick {
            return error(format!("this scanner's `scan_period` is shorter than the tick of {} s", site.tick));
        }
        let eye = self.at.0.as_vec3();
        let rays = self.rays();
        let shades = |solid: &Solid| {
            rays.iter().any(|ray| solid.cast_ray(eye, ray.direction, eye.distance(ray.start) + ray.length).is_some())
        };
        match site.fixtures.iter().find(|fixture| fixture.solids.iter().any(shades)) {
            Some(fixture) => error(format!("the {} hides a part of this scanner's field", fixture.name)),
            None => Ok(()),
        }
    }
}

impl SafeguardKind for UprightScanner {
    /// It covers what a curtain does whose beams are as far apart as two of its rays at their far ends.
    fn install(self: Arc<Self>, site: &Site) -> Result<Safeguard> {
        self.check(site)?;
        let pitch = 2.0 * self.farthest() * self.step.0.to_radians();
        let lowest = self.tolerance.0;
        let count = ((self.top.0 - lowest) / pitch) as usize + 1;
        let response_time = self.scan_period * self.samples.0 as u32 + self.output_delay;
        Ok(Safeguard {
            cover: Cover::Beams(Beams { from: self.from.0, to: self.to.0, lowest, pitch, count }),
            roles: vec![Assignment::new(&self.signal, &self.role, &self.guards)],
            ..Safeguard::switch(self.clone(), "upright scanner", &self.name, &self.signal, response_time)
        })
    }

    fn draw(&self, sketch: &mut Sketch, _fixtures: &[Solid], _channels: &SafeguardWiring) {
        let eye = self.at.0.as_vec3();
        let square = (self.to.0 - self.from.0).normalize().perp().as_vec2().extend(0.0);
        sketch.rod(eye - square * 0.03, eye + square * 0.03, 0.045, BLACK);
        sketch.rod(eye + square * 0.03, eye + square * 0.13, 0.06, SAFETY_YELLOW);
    }
}
