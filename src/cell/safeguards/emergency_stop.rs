//! An emergency-stop button. It stays down from a press until a release, and notices nobody by itself.

use std::sync::Arc;

use glam::Vec3;
use serde::Deserialize;

use super::interface::{Button, ButtonKind, Safeguard, SafeguardKind, Site};
use super::role::{Assignment, Role};
use crate::base::solid::Solid;
use crate::base::source::{Result, Text};
use crate::base::time::Time;
use crate::base::units::Point;
use crate::cell::sketch::{Anchor, Paint, SAFETY_YELLOW, STEEL, Sketch, footing};
use crate::cell::wiring::SafeguardWiring;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EmergencyStop {
    name: Text,
    signal: Text,
    at: Point,
    response_time: Time,
    role: Option<Role>,
    #[serde(default)]
    guards: Vec<Text>,
}

impl SafeguardKind for EmergencyStop {
    fn install(self: Arc<Self>, site: &Site) -> Result<Safeguard> {
        site.require_room(&self.name, "button", self.at.0)?;
        Ok(Safeguard {
            button: Some(Button { at: self.at.0, kind: ButtonKind::Latching }),
            roles: vec![Assignment::new(&self.signal, &self.role, &self.guards)],
            ..Safeguard::switch(self.clone(), "emergency stop", &self.name, &self.signal, self.response_time)
        })
    }

    /// A red mushroom on a yellow box. It sinks and lights up while it is pressed.
    fn draw(&self, sketch: &mut Sketch, fixtures: &[Solid], channels: &SafeguardWiring) {
        let signal = channels.signal.slot();
        let head = self.at.0.as_vec3();
        let housing = head - Vec3::Z * 0.06;
        let radii = Vec3::new(0.03, 0.03, 0.015);
        sketch.rod(footing(fixtures, housing), housing, 0.015, STEEL);
        sketch.cuboid(housing, Vec3::splat(0.07), SAFETY_YELLOW);
        sketch.group(Anchor::WhileClear(signal), |up| up.ball(head - Vec3::Z * 0.01, radii, Paint::Gloss(0xd01010)));
        sketch.group(Anchor::WhileSet(signal), |down| down.ball(head - Vec3::Z * 0.02, radii, Paint::Lit(0xff2020)));
    }
}
