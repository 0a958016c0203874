//! A safety laser scanner that scans a level plane.

use std::sync::Arc;

use glam::{Vec2, Vec3};
use serde::Deserialize;

use super::cover::{Cover, Fan};
use super::field::{Field, FieldFile};
use super::interface::{Command, Safeguard, SafeguardKind, Site};
use super::role::Assignment;
use crate::base::solid::Solid;
use crate::base::source::{Result, Text};
use crate::base::time::Time;
use crate::base::units::{Count, Degrees, Distance, Length, Point, Sweep};
use crate::cell::sketch::{BLACK, SAFETY_YELLOW, Sketch, footing};
use crate::cell::wiring::SafeguardWiring;
use crate::controller::ValueType;

/// What the set is called that is active while no other is.
const USUAL_SET: &str = "usual";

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
    #[serde(default)]
    sets: Vec<SetFile>,
}

/// While its condition holds, `wired` makes the scanner use its fields' shapes for this set.
#[derive(Debug, Deserialize)]
#[serde(rename = "Set", deny_unknown_fields)]
struct SetFile {
    name: Text,
    when: Text,
}

impl SafeguardKind for Scanner {
    fn install(self: Arc<Self>, site: &Site) -> Result<Safeguard> {
        self.check(site)?;
        let values = [&self.clear].into_iter().chain(self.fields.iter().map(|field| &field.name));
        let values = ValueType::Enum(values.cloned().collect()).check(site.source, &self.signal)?;
        // A leg can enter just after a scan, so each of the scans that must show it costs a whole period.
        let response_time = self.scan_period * self.samples.0 as u32 + self.output_delay;
        let own_signals = self.fields.iter().map(|field| self.signal_of(field));
        Ok(Safeguard {
            values,
            cover: Cover::Fan(self.fan(site)?),
            period: self.scan_period,
            roles: (0..self.fields.len()).map(|field| self.role_of(field)).collect(),
            details: if self.has_nested_circles() { Vec::new() } else { own_signals.collect() },
            command: self.choice_of_set(site)?,
            ..Safeguard::switch(self.clone(), "laser scanner", &self.name, &self.signal, response_time)
        })
    }

    fn draw(&self, sketch: &mut Sketch, fixtures: &[Solid], _channels: &SafeguardWiring) {
        let eye = self.at.0.as_vec3();
        sketch.rod(footing(fixtures, eye), eye - Vec3::Z * 0.02, 0.02, BLACK);
        sketch.cuboid(eye - Vec3::Z * 0.075, Vec3::new(0.11, 0.11, 0.1), SAFETY_YELLOW);
        sketch.rod(eye - Vec3::Z * 0.03, eye + Vec3::Z * 0.03, 0.045, BLACK);
        sketch.rod(eye + Vec3::Z * 0.03, eye + Vec3::Z * 0.045, 0.05, SAFETY_YELLOW);
    }
}

impl Scanner {
    /// Then its one signal tells which fields are entered. Otherwise each field has a signal of its own too.
    pub fn has_nested_circles(&self) -> bool {
        self.sets.is_empty() && self.fields.iter().all(|field| field.below.is_some())
    }

    fn signal_of(&self, field: &FieldFile) -> Text {
        field.name.with(format!("{}.{}", self.name, field.name))
    }

    fn role_of(&self, index: usize) -> Assignment {
        let field = &self.fields[index];
        let trigger = if self.has_nested_circles() {
            let within = self.fields[index..].iter().map(|inner| format!("{}={}", self.signal, inner.name));
            within.collect::<Vec<_>>().join(" | ")
        } else {
            self.signal_of(field).to_string()
        };
        Assignment { field: Some(index), ..Assignment::new(&trigger, &field.role, &field.guards) }
    }

    fn choice_of_set(&self, site: &Site) -> Result<Option<Command>> {
        if self.sets.is_empty() {
            return Ok(None);
        }
        let signal = self.name.with(format!("{}Set", self.name));
        let names = [self.name.with(USUAL_SET.into())].into_iter().chain(self.sets.iter().map(|set| set.name.clone()));
        let values = ValueType::Enum(names.collect()).check(site.source, &signal)?;
        Ok(Some(Command { signal, values, conditions: self.sets.iter().map(|set| set.when.clone()).collect() }))
    }

    fn fan(&self, site: &Site) -> Result<Fan> {
        let sets: Vec<&Text> = self.sets.iter().map(|set| &set.name).collect();
        let field = |file| Field::new(site.source, file, &sets, self.at.0.truncate(), self.range.0);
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
            fields: self.fields.iter().map(field).collect::<Result<_>>()?,
            directions: angles.map(|angle| Vec2::new(angle.cos() as f32, angle.sin() as f32).extend(0.0)).collect(),
            background: Vec::new(),
        };
        fan.teach(site.solids);
        Ok(fan)
    }

    fn check(&self, site: &Site) -> Result<()> {
        let Site { source, tick, .. } = site;
        let error = |message: String| Err(source.error_at(&self.name, message));
        site.require_room(&self.name, "scanner", self.at.0)?;
        if self.at.0.z < 0.0 || self.tolerance.0 >= self.range.0 || self.step > self.field_of_view {
            let rule = "it must be above the floor, with `tolerance` below `range` and `step` within `field_of_view`";
            return error(format!("this scanner can see nothing: {rule}"));
        }
        if self.scan_period < *tick {
            return error(format!("this scanner's `scan_period` is shorter than the tick of {tick} s"));
        }
        if !self.has_nested_circles() {
            return Ok(());
        }
        let mut outer = self.range.0;
        for field in &self.fields {
            let radius = field.below.map_or(0.0, |radius| radius.0);
            if radius > outer {
                let message = format!("this field must end within {outer} m: fields go inwards from the range");
                return Err(source.error_at(&field.name, message));
            }
            outer = radius;
        }
        Ok(())
    }
}
