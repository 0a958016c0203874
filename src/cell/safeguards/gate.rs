//! An interlocked gate. It keeps people out until they have opened it, and shuts by itself behind them.

use std::sync::Arc;

use serde::Deserialize;

use super::cover::{Cover, Doorway};
use super::door::draw_sliding_leaf;
use super::interface::{Leaf, Safeguard, SafeguardKind, Site};
use super::role::{Assignment, Role};
use crate::base::solid::Solid;
use crate::base::source::{Result, Text};
use crate::base::time::Time;
use crate::base::units::PlanPoint;
use crate::cell::sketch::Sketch;
use crate::cell::wiring::SafeguardWiring;

/// In metres.
const HALF_THICKNESS: f64 = 0.02;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Gate {
    name: Text,
    /// True from the moment that someone tries the handle until the gate is shut again.
    signal: Text,
    from: PlanPoint,
    to: PlanPoint,
    response_time: Time,
    opening_time: Time,
    #[serde(default)]
    locked_until_still: bool,
    role: Option<Role>,
    #[serde(default)]
    guards: Vec<Text>,
}

impl SafeguardKind for Gate {
    fn install(self: Arc<Self>, site: &Site) -> Result<Safeguard> {
        let from = self.from.0;
        let to = self.to.0;
        site.require_apart(&self.name, "gate", from, to)?;
        Ok(Safeguard {
            cover: Cover::Doorway(Doorway { from, to, swing: HALF_THICKNESS }),
            roles: vec![Assignment::new(&self.signal, &self.role, &self.guards)],
            details: vec![self.name.with(format!("{}.open", self.name))],
            leaf: Some(Leaf {
                from,
                to,
                opening_time: self.opening_time,
                is_locked_until_still: self.locked_until_still,
            }),
            ..Safeguard::switch(self.clone(), "gate", &self.name, &self.signal, self.response_time)
        })
    }

    fn draw(&self, sketch: &mut Sketch, _fixtures: &[Solid], channels: &SafeguardWiring) {
        draw_sliding_leaf(sketch, self.from.0, self.to.0, channels.details[0].slot());
    }
}
