//! The looks of machines. Their housings are fixtures, so only what is at the work point is drawn here.

use std::f32::consts::TAU;

use glam::{Affine3A, Vec2, Vec3};
use rand::RngExt;

use crate::base::random;
use crate::cell::sketch::{Anchor, Lamp, Paint, SAFETY_YELLOW, STEEL, Shape, Sketch, footing};
use crate::cell::{Cell, HazardSpace, MachineLook};
use crate::replay::Moment;

const COPPER: Paint = Paint::Metal(0xd98e55);
const LIVE: Paint = Paint::Glow(0xff5030);
const SPARKS: usize = 70;

pub fn draw(sketch: &mut Sketch, cell: &Cell) {
    for (machine, channels) in cell.machines.iter().zip(&cell.wiring.machines) {
        let work_point = machine.work_point.as_vec3();
        if machine.look == MachineLook::SpotWelder {
            electrodes(sketch, cell, work_point, channels.state.slot());
        }
        for (hazard, channels) in machine.hazards.iter().zip(&channels.hazards) {
            if let Some((travel, position)) = hazard.moves.as_ref().zip(channels.position) {
                sketch.group(Anchor::Slid { slot: position.slot(), by: travel.by.0.as_vec3() }, |moving| {
                    let bounds = hazard.space.bounds();
                    moving.cuboid(bounds.middle(), bounds.size() * 0.96, SAFETY_YELLOW);
                    moving.group(Anchor::WhileSet(channels.live.slot()), |live| glow(live, &hazard.space));
                });
                continue;
            }
            sketch.group(Anchor::WhileSet(channels.live.slot()), |live| match machine.look {
                MachineLook::Plain => glow(live, &hazard.space),
                MachineLook::SpotWelder => flash(live, work_point + half_a_part(cell)),
            });
        }
    }
}

fn half_a_part(cell: &Cell) -> Vec3 {
    Vec3::Z * cell.stations.part.size.z as f32 / 2.0
}

fn glow(sketch: &mut Sketch, space: &HazardSpace) {
    let bounds = space.bounds();
    match space {
        HazardSpace::Sphere(..) => sketch.ball(bounds.middle(), bounds.size() / 2.0, LIVE),
        HazardSpace::Box(..) => {
            sketch.add(Shape::Cuboid { size: bounds.size() }, Affine3A::from_translation(bounds.middle()), LIVE);
        }
    }
}

/// They run from the spot to whatever is below and above it. The upper one closes while the machine works.
fn electrodes(sketch: &mut Sketch, cell: &Cell, spot: Vec3, state: usize) {
    let gap = half_a_part(cell);
    let headroom = cell.solids.iter().filter_map(|block| block.cast_ray(spot, Vec3::Z, 1.0)).fold(0.3, f32::min);
    sketch.rod(footing(&cell.solids, spot), spot - gap, 0.014, COPPER);
    for (anchor, lift) in [(Anchor::WhileSet(state), 0.0), (Anchor::WhileClear(state), 0.3 * headroom)] {
        let origin = spot + Vec3::Z * lift;
        sketch.group(anchor, |upper| upper.rod(origin + gap, origin + Vec3::Z * (headroom + 0.01), 0.014, COPPER));
    }
    sketch.rod(spot + Vec3::Z * headroom * 0.8, spot + Vec3::Z * (headroom + 0.2), 0.032, STEEL);
}

fn flash(sketch: &mut Sketch, at: Vec3) {
    sketch.ball(at, Vec3::splat(0.035), Paint::Lit(0xfffbe0));
    sketch.ball(at, Vec3::splat(0.09), Paint::Glow(0xffb030));
    sketch.lamps.push(Lamp { at: at + Vec3::Z * 0.04, colour: 0xffb060, lumens: 9000.0 });
}

pub struct Spark {
    pub tail: Vec3,
    pub head: Vec3,
    /// From 0, as it leaves the spot, to 1.
    pub age: f32,
}

/// Streaks that fly to the edge of a spot welder's live hazards. They depend on the tick alone, so they scrub like the rest.
pub fn sparks(moment: &Moment) -> Vec<Spark> {
    let cell = &moment.replay.setup.scenario.cell;
    let seconds = (cell.tick() * moment.tick as u32).seconds();
    let mut sparks = Vec::new();
    for (machine, channels) in cell.machines.iter().zip(&cell.wiring.machines) {
        for (hazard, channels) in machine.hazards.iter().zip(&channels.hazards) {
            if machine.look == MachineLook::SpotWelder && moment.get(channels.live) {
                let radius = hazard.space.bounds().size().min_element() / 2.0;
                sparks.extend(shower(machine.work_point.as_vec3(), radius, seconds));
            }
        }
    }
    sparks
}

fn shower(spot: Vec3, radius: f32, seconds: f64) -> impl Iterator<Item = Spark> {
    let mut draws = random::stream(0, 0, "sparks");
    (0..SPARKS).map(move |_| {
        let level = Vec2::from_angle(draws.random_range(0.0..TAU));
        let direction = level.extend(draws.random_range(-0.3..0.9)).normalize();
        let age = (seconds * 3.3 + draws.random::<f64>()).fract() as f32;
        let reach = radius * draws.random_range(0.5..1.0);
        let at = |age: f32| spot + (direction * age - Vec3::Z * 0.35 * age * age) * reach;
        Spark { tail: at((age - 0.22).max(0.0)), head: at(age), age }
    })
}
