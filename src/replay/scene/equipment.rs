//! Stations, parts and lights.

use glam::Vec3;

use crate::cell::sketch::{Anchor, BLACK, Lamp, Paint, Rgb, SAFETY_YELLOW, STEEL, Sketch, footing};
use crate::cell::{Cell, Colour};

pub fn draw(sketch: &mut Sketch, cell: &Cell, parts: usize) {
    for index in 0..cell.stations.count() {
        station(sketch, cell, index);
    }
    for index in 0..parts {
        sketch.group(Anchor::Part(index), |sketch| part(sketch, index, cell.stations.part.size.as_vec3()));
    }
    for (light, channel) in cell.lights.iter().zip(&cell.wiring.lights) {
        let at = light.at.0.as_vec3();
        sketch.rod(footing(&cell.solids, at), at, 0.012, STEEL);
        beacon(sketch, at, light.colour, channel.slot());
    }
}

/// A plate on whatever is below, with a stop at each end of the part.
fn station(sketch: &mut Sketch, cell: &Cell, station: usize) {
    let size = cell.stations.part.size.as_vec3();
    let at = cell.stations.position(station).as_vec3();
    let top = -size.z / 2.0;
    let bottom = footing(&cell.solids, at).z - at.z;
    sketch.group(Anchor::Fixed(cell.stations.world_from_part(station).as_affine3a()), |sketch| {
        sketch.cuboid(Vec3::Z * (top + bottom) / 2.0, Vec3::new(size.x + 0.06, size.y + 0.09, top - bottom), BLACK);
        for end in [-1.0, 1.0] {
            let centre = Vec3::new(end * (size.x / 2.0 + 0.018), 0.0, top);
            sketch.cuboid(centre, Vec3::new(0.02, size.y + 0.05, size.z), SAFETY_YELLOW);
        }
    });
}

/// Three spots show that a machine has worked on it.
fn part(sketch: &mut Sketch, part: usize, size: Vec3) {
    sketch.cuboid(Vec3::ZERO, size, Paint::Metal(0xdfe5ea));
    sketch.group(Anchor::OnceWorked { part }, |spots| {
        let through = Vec3::Z * size.z * 0.52;
        for share in [0.22, 0.32, 0.42] {
            let spot = Vec3::X * size.x * share;
            spots.rod(spot - through, spot + through, (size.y * 0.2).min(size.x * 0.04), Paint::Matt(0x3b2a1f));
        }
    });
}

/// Lit, it has a halo as well as its colour.
fn beacon(sketch: &mut Sketch, at: Vec3, colour: Colour, signal: usize) {
    let (lit, dark): (Rgb, Rgb) = match colour {
        Colour::Red => (0xff2a1a, 0x5c2a28),
        Colour::Amber => (0xffb000, 0x5e4a20),
        Colour::Green => (0x20e050, 0x254a30),
        Colour::Blue => (0x1a6bff, 0x28385a),
        Colour::White => (0xffffff, 0x66686b),
    };
    sketch.rod(at - Vec3::Z * 0.085, at - Vec3::Z * 0.05, 0.052, BLACK);
    dome(sketch, at, 0.046, Paint::Gloss(dark));
    sketch.group(Anchor::WhileSet(signal), |shining| {
        dome(shining, at, 0.05, Paint::Lit(lit));
        shining.ball(at + Vec3::Z * 0.015, Vec3::splat(0.14), Paint::Glow(lit));
        shining.lamps.push(Lamp { at: at + Vec3::Z * 0.15, colour: lit, lumens: 6000.0 });
    });
}

fn dome(sketch: &mut Sketch, at: Vec3, radius: f32, paint: Paint) {
    sketch.rod(at - Vec3::Z * 0.05, at + Vec3::Z * 0.04, radius, paint);
    sketch.ball(at + Vec3::Z * 0.04, Vec3::splat(radius), paint);
}
