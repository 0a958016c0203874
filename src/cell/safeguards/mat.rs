//! A pressure mat, which a limb presses by resting on it.

use std::sync::Arc;

use glam::Vec3;
use serde::Deserialize;

use super::cover::Cover;
use super::interface::{Safeguard, SafeguardKind, Site};
use super::role::{Assignment, Role};
use crate::base::geometry::Block;
use crate::base::solid::Solid;
use crate::base::source::{Result, Text};
use crate::base::time::Time;
use crate::cell::floor::Area;
use crate::cell::sketch::{Anchor, BLACK, Paint, SAFETY_YELLOW, Sketch};
use crate::cell::wiring::SafeguardWiring;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mat {
    name: Text,
    signal: Text,
    area: Area,
    response_time: Time,
    /// How long the signal stays after the person has gone.
    pub release_time: Time,
    role: Option<Role>,
    #[serde(default)]
    guards: Vec<Text>,
}

impl SafeguardKind for Mat {
    fn install(self: Arc<Self>, site: &Site) -> Result<Safeguard> {
        if matches!(self.area, Area::Rectangle(a, b) if (a.0 - b.0).abs().min_element() < 0.01) {
            return Err(site.source.error_at(&self.name, "this mat has no area"));
        }
        Ok(Safeguard {
            cover: Cover::Floor(self.area),
            roles: vec![Assignment::new(&self.signal, &self.role, &self.guards)],
            ..Safeguard::switch(self.clone(), "pressure mat", &self.name, &self.signal, self.response_time)
        })
    }

    /// It has a yellow rim, and a lit one while it is pressed.
    fn draw(&self, sketch: &mut Sketch, _fixtures: &[Solid], channels: &SafeguardWiring) {
        let signal = channels.signal.slot();
        let [min, max] = self.area.corners();
        let slab = Block { min: min.as_vec2().extend(0.0), max: max.as_vec2().extend(0.01) };
        match self.area {
            Area::Rectangle(..) => sketch.block(slab, BLACK),
            Area::Circle(..) => {
                sketch.rod(slab.middle().with_z(0.0), slab.middle().with_z(0.01), slab.size().x / 2.0, BLACK)
            }
        }
        let rim: Vec<Vec3> = self.area.outline().iter().map(|point| point.as_vec2().extend(0.012)).collect();
        sketch.rail(&rim, 0.012, SAFETY_YELLOW);
        sketch.group(Anchor::WhileSet(signal), |pressed| pressed.rail(&rim, 0.03, Paint::Lit(0xffb000)));
    }
}
