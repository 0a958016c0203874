//! An emergency-stop button. It stays down from a press until a release, and notices nobody by itself.

use std::sync::Arc;

use glam::Vec3;
use serde::Deserialize;

use super::cover::Cover;
use super::interface::{Safeguard, SafeguardKind, Site};
use crate::base::expr::Type;
use crate::base::geometry::Block;
use crate::base::source::{Result, Text};
use crate::base::time::Time;
use crate::base::units::Point;
use crate::cell::sketch::{Anchor, Paint, SAFETY_YELLOW, STEEL, Sketch, footing};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EmergencyStop {
    name: Text,
    signal: Text,
    at: Point,
    response_time: Time,
}

impl SafeguardKind for EmergencyStop {
    fn install(self: Arc<Self>, site: &Site) -> Result<Safeguard> {
        if let Some(fixture) = site.fixtures.iter().find(|fixture| fixture.contains(self.at.0.as_vec3())) {
            return Err(site.source.error_at(&self.name, format!("this button is inside the {}", fixture.name)));
        }
        Ok(Safeguard {
            name: self.name.clone(),
            noun: "emergency stop",
            signal: self.signal.clone(),
            values: Type::Bool,
            cover: Cover::Nothing,
            response_time: self.response_time,
            period: Time::ZERO,
            button: Some(self.at.0),
            kind: self,
        })
    }

    /// A red mushroom on a yellow box. It sinks and lights up while it is pressed.
    fn draw(&self, sketch: &mut Sketch, fixtures: &[Block], signal: usize) {
        let head = self.at.0.as_vec3();
        let housing = head - Vec3::Z * 0.06;
        let radii = Vec3::new(0.03, 0.03, 0.015);
        sketch.rod(footing(fixtures, housing), housing, 0.015, STEEL);
        sketch.cuboid(housing, Vec3::splat(0.07), SAFETY_YELLOW);
        sketch.group(Anchor::WhileClear(signal), |up| up.ball(head - Vec3::Z * 0.01, radii, Paint::Gloss(0xd01010)));
        sketch.group(Anchor::WhileSet(signal), |down| down.ball(head - Vec3::Z * 0.02, radii, Paint::Lit(0xff2020)));
    }
}
