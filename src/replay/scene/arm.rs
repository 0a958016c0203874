//! A robot: a tube or a capped joint housing for each link, and a two-finger gripper.

use glam::Vec3;

use crate::base::geometry::Capsule;
use crate::cell::sketch::{Anchor, BLACK, Paint, STEEL, Sketch};
use crate::cell::{Arm, Cell, Piece};

const HOUSING: Paint = Paint::Metal(0x8d949b);
const TUBE: Paint = Paint::Metal(0xd5d9dd);
const CAP: Paint = Paint::Gloss(0x6db3e3);

pub fn draw(sketch: &mut Sketch, cell: &Cell, robot: usize, capsules: &[Capsule]) {
    let arm = &cell.robots[robot].arm;
    let base = arm.base().as_vec3();
    for (index, (link, capsule)) in arm.own_links().iter().zip(capsules).enumerate() {
        let radius = capsule.radius;
        if link.frame == 0 {
            sketch.rod(base, capsule.b, radius * 0.97, HOUSING);
            sketch.rod(base, base + arm.chain.world_from_base.matrix3.z_axis.as_vec3() * 0.025, radius * 1.2, STEEL);
            continue;
        }
        let half = capsule.a.distance(capsule.b) / 2.0;
        let draw_link = if half > 3.0 * radius { tube } else { joint_housing };
        sketch.group(Anchor::Link { robot, capsule: index }, |link| draw_link(link, half, radius));
    }
    sketch.group(Anchor::Flange { robot }, |flange| gripper(flange, arm, robot, cell.stations.part.size.y as f32));
}

/// A rod between two heights along y.
fn ring(sketch: &mut Sketch, from: f32, to: f32, radius: f32, paint: Paint) {
    sketch.rod(Vec3::Y * from, Vec3::Y * to, radius, paint);
}

fn tube(sketch: &mut Sketch, half: f32, radius: f32) {
    ring(sketch, -half, half, radius * 0.96, TUBE);
    for end in [-1.0, 1.0] {
        ring(sketch, end * half, end * (half - 2.0 * radius), radius, HOUSING);
        ring(sketch, end * (half - 2.0 * radius), end * (half - 2.25 * radius), radius * 1.02, BLACK);
    }
}

fn joint_housing(sketch: &mut Sketch, half: f32, radius: f32) {
    let end = half + 0.75 * radius;
    ring(sketch, -end, end, radius, HOUSING);
    ring(sketch, -0.1 * radius, 0.1 * radius, radius * 1.02, BLACK);
    for side in [-1.0, 1.0] {
        ring(sketch, side * (end - 0.25 * radius), side * (end + 0.1 * radius), radius * 1.03, CAP);
        sketch.ball(Vec3::Y * side * (end + 0.1 * radius), Vec3::new(1.0, 0.2, 1.0) * radius, CAP);
    }
}

/// Its fingers close on a part of this width.
fn gripper(sketch: &mut Sketch, arm: &Arm, robot: usize, width: f32) {
    let length = arm.gripper.length.0 as f32;
    let radius = arm.gripper.radius.0 as f32;
    for piece in &arm.tool_pieces {
        match *piece {
            Piece::Box(block) => sketch.block(block, HOUSING),
            Piece::Sphere(ball) => sketch.ball(ball.a, Vec3::splat(ball.radius), HOUSING),
            Piece::Cylinder(Capsule { a, b, radius }) => sketch.rod(a, b, radius, HOUSING),
        }
    }
    sketch.rod(Vec3::ZERO, Vec3::Z * length * 0.5, radius, BLACK);
    sketch.cuboid(Vec3::Z * length * 0.55, Vec3::new(radius * 1.4, width + 0.065, length * 0.18), BLACK);
    for (anchor, play) in [(Anchor::WhileHolding { robot }, 0.006), (Anchor::WhileEmpty { robot }, 0.024)] {
        sketch.group(anchor, |fingers| {
            for side in [-1.0, 1.0] {
                let centre = Vec3::new(0.0, side * (width / 2.0 + play), length * 0.84);
                fingers.cuboid(centre, Vec3::new(radius * 0.8, 0.012, length * 0.46), STEEL);
            }
        });
    }
}
