//! A door with a switch. It is open while any part of a person is within its swing, and stops neither people nor rays.

use std::sync::Arc;

use glam::{DVec2, Vec3};
use serde::Deserialize;

use super::cover::{Cover, Doorway};
use super::interface::{Safeguard, SafeguardKind, Site};
use super::role::{Assignment, Role};
use crate::base::solid::Solid;
use crate::base::source::{Result, Text};
use crate::base::time::Time;
use crate::base::units::{Length, PlanPoint};
use crate::cell::sketch::{Anchor, SAFETY_YELLOW, STEEL, Sketch};
use crate::cell::wiring::SafeguardWiring;

const HEIGHT: f32 = Doorway::HEIGHT as f32;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Door {
    name: Text,
    signal: Text,
    from: PlanPoint,
    to: PlanPoint,
    swing: Length,
    response_time: Time,
    /// The time that it takes to fall shut.
    pub release_time: Time,
    role: Option<Role>,
    #[serde(default)]
    guards: Vec<Text>,
}

impl SafeguardKind for Door {
    fn install(self: Arc<Self>, site: &Site) -> Result<Safeguard> {
        site.require_apart(&self.name, "door", self.from.0, self.to.0)?;
        Ok(Safeguard {
            cover: Cover::Doorway(Doorway { from: self.from.0, to: self.to.0, swing: self.swing.0 }),
            roles: vec![Assignment::new(&self.signal, &self.role, &self.guards)],
            ..Safeguard::switch(self.clone(), "door switch", &self.name, &self.signal, self.response_time)
        })
    }

    /// It slides aside.
    fn draw(&self, sketch: &mut Sketch, _fixtures: &[Solid], channels: &SafeguardWiring) {
        draw_sliding_leaf(sketch, self.from.0, self.to.0, channels.signal.slot());
    }
}

/// It is open while the signal in slot `open` is set.
pub(super) fn draw_sliding_leaf(sketch: &mut Sketch, from: DVec2, to: DVec2, open: usize) {
    let from = from.as_vec2().extend(0.012);
    let to = to.as_vec2().extend(0.012);
    let aside = (from - to) * 0.95 + (to - from).normalize().cross(Vec3::Z) * 0.06;
    sketch.group(Anchor::WhileClear(open), |sketch| draw_leaf(sketch, from, to));
    sketch.group(Anchor::WhileSet(open), |sketch| draw_leaf(sketch, from + aside, to + aside));
}

fn draw_leaf(sketch: &mut Sketch, from: Vec3, to: Vec3) {
    sketch.rail(&[from, from.with_z(HEIGHT), to.with_z(HEIGHT), to, from], 0.022, SAFETY_YELLOW);
    for bar in 1..8_u8 {
        let foot = from.lerp(to, f32::from(bar) / 8.0);
        sketch.rod(foot, foot.with_z(HEIGHT), 0.005, STEEL);
    }
}
