//! A light barrier: level beams between two posts.

use std::sync::Arc;

use glam::Vec3;
use serde::Deserialize;

use super::cover::{Beams, Cover};
use super::interface::{Safeguard, SafeguardKind, Site};
use crate::base::expr::Type;
use crate::base::geometry::Block;
use crate::base::source::{Result, Text};
use crate::base::time::Time;
use crate::base::units::{Count, Distance, Length, PlanPoint};
use crate::cell::sketch::{Anchor, BLACK, SAFETY_YELLOW, Sketch, footing, upright};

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
        if length < 0.01 {
            return Err(site.source.error_at(&self.name, "this barrier's posts stand in the same place"));
        }
        for (fixture, block) in site.fixtures.iter().zip(site.blocks) {
            if beams.emitters().any(|emitter| block.cast_ray(emitter, direction, length).is_some()) {
                return Err(site
                    .source
                    .error_at(&self.name, format!("the {} blocks a beam of this barrier", fixture.name)));
            }
        }
        Ok(Safeguard {
            name: self.name.clone(),
            noun: "light barrier",
            signal: self.signal.clone(),
            values: Type::Bool,
            cover: Cover::Beams(beams),
            response_time: self.response_time,
            period: Time::ZERO,
            button: None,
            kind: self,
        })
    }

    fn draw(&self, sketch: &mut Sketch, fixtures: &[Block], _signal: usize) {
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
