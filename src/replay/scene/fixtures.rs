//! The floor and the fixtures. Each is drawn within the box that the twin knows it by.

use glam::{Affine3A, Vec3};

use crate::base::geometry::Block;
use crate::base::solid::Solid;
use crate::cell::sketch::{Anchor, BLACK, Paint, SAFETY_YELLOW, STEEL, Shape, Sketch};
use crate::cell::{Cell, Fixture, FixtureKind};

const FRAME: Paint = Paint::Gloss(0x4a5560);

pub fn draw(sketch: &mut Sketch, cell: &Cell) {
    floor(sketch, cell);
    for fixture in &cell.fixtures {
        sketch.group(Anchor::Fixed(fixture.solids[0].world_from_unturned()), |sketch| draw_unturned(sketch, fixture));
    }
}

fn draw_unturned(sketch: &mut Sketch, fixture: &Fixture) {
    let [Solid { unturned: block, .. }] = fixture.solids[..] else {
        let boxes = fixture.solids.iter().map(|solid| solid.unturned).collect();
        sketch.add(Shape::Lattice(boxes), Affine3A::IDENTITY, Paint::Gloss(0x7d8a96));
        return;
    };
    match fixture.kind {
        FixtureKind::Fence => fence(sketch, block),
        FixtureKind::Bench => bench(sketch, block),
        FixtureKind::Pedestal => pedestal(sketch, block),
        FixtureKind::Machine => machine(sketch, block),
    }
}

/// The part of `block` between two heights, drawn in by `inset` on all four sides.
fn layer(block: Block, bottom: f32, top: f32, inset: f32) -> Block {
    let inset = Vec3::splat(inset).min(block.size() / 4.0);
    Block {
        min: (block.min + inset).with_z(bottom.max(block.min.z)),
        max: (block.max - inset).with_z(top.min(block.max.z)),
    }
}

/// A tiled hall, with the ground within the fences painted and edged.
fn floor(sketch: &mut Sketch, cell: &Cell) {
    let middle = cell.extent().middle().round().with_z(0.0);
    sketch.add(
        Shape::Ground { side: 300.0 },
        Affine3A::from_translation(middle - Vec3::Z * 0.006),
        Paint::Matt(0xc4c8cc),
    );
    let mut joints = Vec::new();
    for metre in -20..=20_i8 {
        for (across, along) in [(Vec3::X, Vec3::Y), (Vec3::Y, Vec3::X)] {
            let centre = middle + across * f32::from(metre) - Vec3::Z * 0.005;
            joints.push(centred(centre, (along * 40.0).max(Vec3::new(0.012, 0.012, 0.001))));
        }
    }
    lattice(sketch, joints, Paint::Matt(0xb4b8bd));

    let fences = cell.fixtures.iter().filter(|fixture| fixture.kind == FixtureKind::Fence).map(Fixture::bounds);
    if let Some(Block { min, max }) = fences.reduce(|all, fence| all.union(&fence)) {
        sketch
            .block(Block { min: (min - 0.06).with_z(-0.006), max: (max + 0.06).with_z(-0.003) }, Paint::Matt(0xf2c014));
        sketch.block(Block { min: min.with_z(-0.006), max: max.with_z(0.0) }, Paint::Matt(0xdfe3e6));
    }
}

fn centred(centre: Vec3, size: Vec3) -> Block {
    Block { min: centre - size / 2.0, max: centre + size / 2.0 }
}

fn lattice(sketch: &mut Sketch, boxes: Vec<Block>, paint: Paint) {
    sketch.add(Shape::Lattice(boxes), Affine3A::IDENTITY, paint).casts_shadow = false;
}

/// The ends of `count` equal stretches, as shares of the whole.
fn spread(count: f32) -> impl Iterator<Item = f32> {
    (0..=count as u32).map(move |step| step as f32 / count)
}

/// Posts, a rail and wire mesh, over a closed skirt that explains why a scanner doesn't see through.
fn fence(sketch: &mut Sketch, block: Block) {
    const WIRE: Vec3 = Vec3::splat(0.003);
    let size = block.size();
    let along = if size.x > size.y { Vec3::X } else { Vec3::Y };
    let length = size.dot(along);
    let thickness = size.x.min(size.y);
    // From the middle of the first post to that of the last.
    let span = along * (length - thickness);
    let start = block.middle().with_z(block.min.z) - span / 2.0;
    let post = Vec3::new(thickness, thickness, size.z) + 0.004;
    for share in spread((length / 1.1).round().max(1.0)) {
        sketch.cuboid(start + span * share + Vec3::Z * size.z / 2.0, post, SAFETY_YELLOW).casts_shadow = false;
    }
    let skirt = (size.z * 0.19).min(0.38);
    sketch.block(layer(block, block.min.z, block.min.z + skirt, 0.01), Paint::Gloss(0x8b949e));
    sketch.cuboid(block.middle().with_z(block.max.z - 0.015), (size - 0.01).with_z(0.03), SAFETY_YELLOW).casts_shadow =
        false;

    let foot = start + Vec3::Z * skirt;
    let height = size.z - skirt;
    let mut wires = Vec::new();
    for share in spread((length / 0.13).ceil()) {
        wires.push(centred(foot + span * share + Vec3::Z * height / 2.0, WIRE.with_z(height)));
    }
    for share in spread((height / 0.13).ceil()) {
        wires.push(centred(foot + span / 2.0 + Vec3::Z * height * share, WIRE.max(along * length)));
    }
    lattice(sketch, wires, Paint::Lit(0x98a0a9));
}

/// A worktop on a cabinet with doors on both long sides.
fn bench(sketch: &mut Sketch, block: Block) {
    let size = block.size();
    let top = block.max.z - 0.04;
    sketch.block(layer(block, top, block.max.z, 0.0), Paint::Matt(0xc9a878));
    sketch.block(layer(block, block.min.z + 0.08, top, 0.02), FRAME);
    sketch.block(layer(block, block.min.z, block.min.z + 0.08, 0.05), BLACK);
    let (along, across) = if size.x > size.y { (Vec3::X, Vec3::Y) } else { (Vec3::Y, Vec3::X) };
    let doors = (size.dot(along) / 0.5).round().max(1.0);
    let width = (size.dot(along) - 0.05) / doors;
    for door in (0..doors as u32).filter(|_| size.z > 0.4) {
        let centre = block.middle() + along * width * (door as f32 - (doors - 1.0) / 2.0) + Vec3::Z * 0.02;
        sketch.cuboid(
            centre,
            along * (width - 0.02) + across * (size.dot(across) - 0.025) + Vec3::Z * (size.z - 0.17),
            Paint::Gloss(0x2f6da3),
        );
        sketch.cuboid(
            centre + Vec3::Z * (size.z / 2.0 - 0.16),
            along * width * 0.4 + across * size.dot(across) + Vec3::Z * 0.018,
            STEEL,
        );
    }
}

fn pedestal(sketch: &mut Sketch, block: Block) {
    sketch.block(layer(block, block.min.z, block.min.z + 0.03, 0.0), BLACK);
    sketch.block(layer(block, block.min.z, block.max.z - 0.01, 0.025), FRAME);
    sketch.block(layer(block, block.max.z - 0.025, block.max.z, 0.0), STEEL);
}

/// A cabinet if it is large, and a bare casting if it is small.
fn machine(sketch: &mut Sketch, block: Block) {
    let size = block.size();
    let middle = block.middle();
    if size.min_element() < 0.25 {
        return sketch.block(block, if block.min.z > 0.0 { Paint::Metal(0xc27c4a) } else { FRAME });
    }
    sketch.block(layer(block, block.min.z, block.min.z + 0.12, 0.0), FRAME);
    sketch.block(layer(block, block.min.z, block.max.z - 0.01, 0.008), Paint::Gloss(0x2a7f72));
    sketch.block(layer(block, block.max.z - 0.04, block.max.z, 0.0), FRAME);
    // Louvres on two sides, and a control panel on the other two.
    for slot in 0..5 {
        sketch.cuboid(
            middle.with_z(block.min.z + size.z * (0.2 + 0.035 * slot as f32)),
            Vec3::new(size.x, size.y * 0.6, 0.015),
            BLACK,
        );
    }
    let panel = middle.with_z(block.min.z + size.z * 0.905);
    sketch.cuboid(panel, Vec3::new(size.x * 0.7, size.y - 0.006, size.z * 0.08), BLACK);
    sketch.cuboid(
        panel - Vec3::X * size.x * 0.12,
        Vec3::new(size.x * 0.32, size.y, size.z * 0.045),
        Paint::Lit(0x9fd6c8),
    );
}
