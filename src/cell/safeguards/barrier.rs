//! A light barrier: level beams between two posts.

use std::sync::Arc;

use glam::Vec3;
use serde::Deserialize;

use super::cover::{Beams, Cover};
use super::interface::{Command, Safeguard, SafeguardKind, Site};
use super::role::{Assignment, Role};
use crate::base::expr::Type;
use crate::base::solid::Solid;
use crate::base::source::{Result, Text};
use crate::base::time::Time;
use crate::base::units::{Count, Distance, Length, PlanPoint};
use crate::cell::sketch::{Anchor, BLACK, SAFETY_YELLOW, Sketch, footing, upright};
use crate::cell::wiring::SafeguardWiring;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Barrier {
    name: Text,
    signal: Text,
    from: PlanPoint,
    to: PlanPoint,
    lowest: Distance,
    pitch: Length,
    beams: Count,
    response_time: Time,
    pub muting: Option<Muting>,
    role: Option<Role>,
    #[serde(default)]
    guards: Vec<Text>,
}

/// While the controller mutes a barrier, it reports nothing that breaks its beams.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Muting {
    when: Text,
    /// After this it sees again, whatever the controller says.
    pub longest: Time,
}

impl Barrier {
    pub fn beams(&self) -> Beams {
        Beams { from: self.from.0, to: self.to.0, lowest: self.lowest.0, pitch: self.pitch.0, count: self.beams.0 }
    }
}

impl SafeguardKind for Barrier {
    fn install(self: Arc<Self>, site: &Site) -> Result<Safeguard> {
        let beams = self.beams();
        let (direction, length) = beams.direction_and_length();
        site.require_apart(&self.name, "barrier", beams.from, beams.to)?;
        let blocks_a_beam =
            |solid: &Solid| beams.emitters().any(|emitter| solid.cast_ray(emitter, direction, length).is_some());
        if let Some(fixture) = site.fixtures.iter().find(|fixture| fixture.solids.iter().any(blocks_a_beam)) {
            let error = site.source.error_at(&self.name, format!("the {} blocks a beam of this barrier", fixture.name));
            return Err(error.with_help("if a post stands against it, leave 1 cm between them".to_owned()));
        }
        Ok(Safeguard {
            cover: Cover::Beams(beams),
            command: self.muting.as_ref().map(|muting| Command {
                signal: self.name.with(format!("{}Mute", self.name)),
                values: Type::Bool,
                conditions: vec![muting.when.clone()],
            }),
            roles: vec![Assignment::new(&self.signal, &self.role, &self.guards)],
            ..Safeguard::switch(self.clone(), "light barrier", &self.name, &self.signal, self.response_time)
        })
    }

    fn draw(&self, sketch: &mut Sketch, fixtures: &[Solid], _channels: &SafeguardWiring) {
        let bounds = self.beams().bounds();
        let (direction, _) = self.beams().direction_and_length();
        for (post, inward) in [(self.from.0, direction), (self.to.0, -direction)] {
            let top = post.as_vec2().extend(bounds.max.z + 0.04) - inward * 0.005;
            let foot = footing(fixtures, top.with_z(bounds.min.z));
            let height = top.z - foot.z;
            sketch.group(Anchor::Fixed(upright(foot.midpoint(top), inward.truncate().to_angle())), |post| {
                post.cuboid(Vec3::ZERO, Vec3::new(0.04, 0.045, height), SAFETY_YELLOW);
                post.cuboid(Vec3::X * 0.015, Vec3::new(0.015, 0.025, height - 0.03), BLACK);
            });
        }
    }
}
