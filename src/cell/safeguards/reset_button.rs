//! A reset button, with a lamp by which the controller asks for it. It only permits a restart, and stops nothing.

use std::sync::Arc;

use glam::Vec3;
use serde::Deserialize;

use super::interface::{Button, ButtonKind, Command, Safeguard, SafeguardKind, Site};
use crate::base::expr::Type;
use crate::base::solid::Solid;
use crate::base::source::{Result, Text};
use crate::base::time::Time;
use crate::base::units::Point;
use crate::cell::sketch::{Anchor, BLACK, Paint, STEEL, Sketch, footing};
use crate::cell::wiring::SafeguardWiring;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ResetButton {
    name: Text,
    signal: Text,
    at: Point,
    response_time: Time,
}

impl SafeguardKind for ResetButton {
    fn install(self: Arc<Self>, site: &Site) -> Result<Safeguard> {
        site.require_room(&self.name, "button", self.at.0)?;
        let lamp = self.name.with(format!("{}Lamp", self.name));
        Ok(Safeguard {
            button: Some(Button { at: self.at.0, kind: ButtonKind::Reset }),
            command: Some(Command { signal: lamp, values: Type::Bool, conditions: Vec::new() }),
            ..Safeguard::switch(self.clone(), "reset button", &self.name, &self.signal, self.response_time)
        })
    }

    /// A blue button on a post.
    fn draw(&self, sketch: &mut Sketch, fixtures: &[Solid], channels: &SafeguardWiring) {
        let head = self.at.0.as_vec3() - Vec3::Z * 0.02;
        let housing = head - Vec3::Z * 0.04;
        sketch.rod(footing(fixtures, housing), housing, 0.015, STEEL);
        sketch.cuboid(housing, Vec3::new(0.1, 0.1, 0.07), BLACK);
        sketch.ball(head, Vec3::new(0.025, 0.025, 0.012), Paint::Gloss(0x28385a));
        if let Some(lamp) = channels.command {
            sketch.group(Anchor::WhileSet(lamp.slot()), |lit| {
                lit.ball(head, Vec3::new(0.027, 0.027, 0.014), Paint::Lit(0x1a6bff));
                lit.ball(head, Vec3::splat(0.1), Paint::Glow(0x1a6bff));
            });
        }
    }
}
