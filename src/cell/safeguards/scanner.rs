//! A planar safety laser scanner, with round fields inside each other.

use std::sync::Arc;

use glam::{Vec2, Vec3};
use serde::Deserialize;

use super::cover::{Cover, Fan, Field};
use super::interface::{Safeguard, SafeguardKind, Site};
use crate::base::geometry::Block;
use crate::base::source::{Result, Text};
use crate::base::time::Time;
use crate::base::units::{Count, Degrees, Distance, Length, Point, Sweep};
use crate::cell::sketch::{BLACK, SAFETY_YELLOW, Sketch, footing};
use crate::controller::ValueType;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scanner {
    name: Text,
    signal: Text,
    at: Point,
    facing: Degrees,
    field_of_view: Sweep,
    step: Sweep,
    range: Length,
    tolerance: Distance,
    noise: Option<Distance>,
    pub scan_period: Time,
    /// An object must show in this many scans in a row.
    pub samples: Count,
    /// From the confirming scan to the message.
    pub output_delay: Time,
    /// How long a reading stays after the object has moved off.
    pub release_time: Time,
    /// The signal's value while no field is entered.
    clear: Text,
    /// Outermost first.
    fields: Vec<FieldFile>,
}

#[derive(Debug, Deserialize)]
#[serde(rename = "Field", deny_unknown_fields)]
struct FieldFile {
    name: Text,
    below: Length,
}

impl SafeguardKind for Scanner {
    fn install(self: Arc<Self>, site: &Site) -> Result<Safeguard> {
        self.check(site)?;
        let values = [&self.clear].into_iter().chain(self.fields.iter().map(|field| &field.name));
        Ok(Safeguard {
            name: self.name.clone(),
            noun: "laser scanner",
            signal: self.signal.clone(),
            values: ValueType::Enum(values.cloned().collect()).check(site.source, &self.signal)?,
            cover: Cover::Fan(self.fan(site.blocks)),
            // A leg can enter just after a scan, so each of the scans that must show it costs a whole period.
            response_time: self.scan_period * self.samples.0 as u32 + self.output_delay,
            period: self.scan_period,
            button: None,
            kind: self,
        })
    }

    fn draw(&self, sketch: &mut Sketch, fixtures: &[Block], _signal: usize) {
        let eye = self.at.0.as_vec3();
        sketch.rod(footing(fixtures, eye), eye - Vec3::Z * 0.02, 0.02, BLACK);
        sketch.cuboid(eye - Vec3::Z * 0.075, Vec3::new(0.11, 0.11, 0.1), SAFETY_YELLOW);
        sketch.rod(eye - Vec3::Z * 0.03, eye + Vec3::Z * 0.03, 0.045, BLACK);
        sketch.rod(eye + Vec3::Z * 0.03, eye + Vec3::Z * 0.045, 0.05, SAFETY_YELLOW);
    }
}

impl Scanner {
    fn fan(&self, fixtures: &[Block]) -> Fan {
        let first_angle = (self.facing.0 - self.field_of_view.0 / 2.0).to_radians();
        let step = self.step.0.to_radians();
        let rays = (self.field_of_view.0 / self.step.0 + 1e-9) as u32 + 1;
        let angles = (0..rays).map(|ray| first_angle + f64::from(ray) * step);
        let mut fan = Fan {
            origin: self.at.0,
            facing: self.facing.radians(),
            field_of_view: self.field_of_view.0.to_radians(),
            first_angle,
            step,
            range: self.range.0,
            tolerance: self.tolerance.0,
            noise: self.noise.map(|noise| noise.0),
            fields: self.fields.iter().map(|field| Field { name: field.name.clone(), radius: field.below.0 }).collect(),
            directions: angles.map(|angle| Vec2::new(angle.cos() as f32, angle.sin() as f32).extend(0.0)).collect(),
            background: Vec::new(),
        };
        fan.teach(fixtures);
        fan
    }

    fn check(&self, Site { source, fixtures, tick, .. }: &Site) -> Result<()> {
        let error = |message: String| Err(source.error_at(&self.name, message));
        if let Some(fixture) = fixtures.iter().find(|fixture| fixture.contains(self.at.0.as_vec3())) {
            return error(format!("this scanner is inside the {}", fixture.name));
        }
        if self.at.0.z < 0.0 || self.tolerance.0 >= self.range.0 || self.step > self.field_of_view {
            let rule = "it must be above the floor, with `tolerance` below `range` and `step` within `field_of_view`";
            return error(format!("this scanner can see nothing: {rule}"));
        }
        if self.scan_period < *tick {
            return error(format!("this scanner's `scan_period` is shorter than the tick of {tick} s"));
        }
        let mut outer = self.range.0;
        for field in &self.fields {
            if field.below.0 > outer {
                let message = format!("this field must end within {outer} m: fields go inwards from the range");
                return Err(source.error_at(&field.name, message));
            }
            outer = field.below.0;
        }
        Ok(())
    }
}
