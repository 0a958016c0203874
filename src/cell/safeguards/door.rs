//! A door with a switch. It is open while any part of a person is within its swing, and stops neither people nor rays.

use std::sync::Arc;

use glam::Vec3;
use serde::Deserialize;

use super::cover::{Cover, Doorway};
use super::interface::{Safeguard, SafeguardKind, Site};
use crate::base::expr::Type;
use crate::base::geometry::Block;
use crate::base::source::{Result, Text};
use crate::base::time::Time;
use crate::base::units::{Length, PlanPoint};
use crate::cell::sketch::{Anchor, SAFETY_YELLOW, STEEL, Sketch};

/// As it is drawn, in metres.
const HEIGHT: f32 = 2.0;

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
}

impl SafeguardKind for Door {
    fn install(self: Arc<Self>, site: &Site) -> Result<Safeguard> {
        if self.from.0.distance(self.to.0) < 0.01 {
            return Err(site.source.error_at(&self.name, "this door's posts stand in the same place"));
        }
        Ok(Safeguard {
            name: self.name.clone(),
            noun: "door switch",
            signal: self.signal.clone(),
            values: Type::Bool,
            cover: Cover::Doorway(Doorway { from: self.from.0, to: self.to.0, swing: self.swing.0 }),
            response_time: self.response_time,
            period: Time::ZERO,
            button: None,
            kind: self,
        })
    }

    /// It slides aside.
    fn draw(&self, sketch: &mut Sketch, _fixtures: &[Block], signal: usize) {
        let from = self.from.0.as_vec2().extend(0.012);
        let to = self.to.0.as_vec2().extend(0.012);
        let aside = (from - to) * 0.95 + (to - from).normalize().cross(Vec3::Z) * 0.06;
        sketch.group(Anchor::WhileClear(signal), |shut| draw_leaf(shut, from, to));
        sketch.group(Anchor::WhileSet(signal), |open| draw_leaf(open, from + aside, to + aside));
    }
}

fn draw_leaf(sketch: &mut Sketch, from: Vec3, to: Vec3) {
    sketch.rail(&[from, from.with_z(HEIGHT), to.with_z(HEIGHT), to, from], 0.022, SAFETY_YELLOW);
    for bar in 1..8_u8 {
        let foot = from.lerp(to, f32::from(bar) / 8.0);
        sketch.rod(foot, foot.with_z(HEIGHT), 0.005, STEEL);
    }
}
