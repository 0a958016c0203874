//! Lines over the cell: sparks, and whatever the user has turned on of beams, rays, distances, colliders and paths.

use bevy::prelude::*;

use super::state::{Shared, View, stage_origin};
use crate::base::geometry::Capsule;
use crate::cell::{Cell, Fan, HazardSpace};
use crate::replay::{Moment, Overlay, scene};

const RED: Color = Color::srgb(0.9, 0.08, 0.05);
const AMBER: Color = Color::srgb(0.95, 0.55, 0.0);
const TEAL: Color = Color::srgb(0.0, 0.45, 0.5);
const INK: Color = Color::srgb(0.05, 0.05, 0.1);

pub(super) fn plugin(app: &mut App) {
    let bold = GizmoConfig { line: GizmoLineConfig { width: 3.0, ..default() }, ..default() };
    let fine = GizmoConfig { line: GizmoLineConfig { width: 1.0, ..default() }, ..default() };
    let through = GizmoConfig { depth_bias: -1.0, ..fine.clone() };
    app.insert_gizmo_config(Bold, bold)
        .insert_gizmo_config(Fine, fine)
        .insert_gizmo_config(Through, through)
        .add_systems(Update, draw);
}

#[derive(Default, Reflect, GizmoConfigGroup)]
#[reflect(no_auto_register)]
struct Bold;

#[derive(Default, Reflect, GizmoConfigGroup)]
#[reflect(no_auto_register)]
struct Fine;

/// Seen through whatever is in front.
#[derive(Default, Reflect, GizmoConfigGroup)]
#[reflect(no_auto_register)]
struct Through;

/// A line's weight carries its meaning as well as its colour: what is set off is bold.
#[derive(Clone, Copy)]
enum Pen {
    Bold(Color),
    Fine(Color),
    Through(Color),
}

type Line<'a> = &'a mut dyn FnMut(Vec3, Vec3, Pen);

fn draw(
    player: Res<Shared>,
    view: Res<View>,
    mut bold: Gizmos<Bold>,
    mut fine: Gizmos<Fine>,
    mut through: Gizmos<Through>,
) {
    for (stage, moment) in player.lock().moments().enumerate() {
        let cell = &moment.replay.setup.scenario.cell;
        let origin = stage_origin(stage);
        let line: Line = &mut |from, to, pen| match pen {
            Pen::Bold(colour) => bold.line(origin + from, origin + to, colour),
            Pen::Fine(colour) => fine.line(origin + from, origin + to, colour),
            Pen::Through(colour) => through.line(origin + from, origin + to, colour),
        };
        sparks(line, &moment);
        for overlay in &view.overlays {
            match overlay {
                Overlay::Beams => beams(line, cell, &moment),
                Overlay::Scanner => scanners(line, cell, &moment),
                Overlay::Separation => {
                    for (from, to) in separations(&moment) {
                        line(from, to, Pen::Bold(INK));
                    }
                }
                Overlay::Colliders => colliders(line, cell, &moment),
                Overlay::Paths => paths(line, &moment),
                Overlay::Names => {}
            }
        }
    }
}

fn strip(line: Line, points: impl Iterator<Item = Vec3>, pen: Pen) {
    let points: Vec<_> = points.collect();
    for pair in points.windows(2) {
        line(pair[0], pair[1], pen);
    }
}

fn circle(line: Line, centre: Vec3, axis: Vec3, radius: f32, pen: Pen) {
    let (x, y) = axis.any_orthonormal_pair();
    let around = (0..=24).map(|step| Vec2::from_angle(step as f32 / 24.0 * std::f32::consts::TAU) * radius);
    strip(line, around.map(|point| centre + x * point.x + y * point.y), pen);
}

fn sparks(line: Line, moment: &Moment) {
    for (index, spark) in scene::sparks(moment).into_iter().enumerate() {
        let colour = Color::srgb(1.0, 0.95 - 0.55 * spark.age, 0.5 - 0.5 * spark.age);
        line(spark.tail, spark.head, if index % 2 == 0 { Pen::Bold(colour) } else { Pen::Fine(colour) });
    }
}

/// Of all people and all arms.
fn capsules<'a>(moment: &Moment<'a>) -> impl Iterator<Item = &'a Capsule> + use<'a> {
    let limbs = moment.snapshot.people.iter().flat_map(|person| &person.limbs);
    limbs.chain(moment.snapshot.arms.iter().flat_map(|arm| &arm.capsules))
}

/// A broken beam ends where it is broken.
fn beams(line: Line, cell: &Cell, moment: &Moment) {
    for beams in cell.safeguards.iter().filter_map(|safeguard| safeguard.cover.beams()) {
        let (direction, length) = beams.direction_and_length();
        for emitter in beams.emitters() {
            match capsules(moment).filter_map(|limb| limb.cast_ray(emitter, direction, length)).reduce(f32::min) {
                Some(range) => line(emitter, emitter + direction * range, Pen::Fine(RED)),
                None => line(emitter, emitter + direction * length, Pen::Fine(RED.with_alpha(0.16))),
            }
        }
    }
}

fn scanners(line: Line, cell: &Cell, moment: &Moment) {
    for (safeguard, fan) in cell.fans() {
        let hits = &moment.snapshot.hits[safeguard];
        let channels = &cell.wiring.safeguards[safeguard];
        let set = channels.command.map_or(0, |command| moment.get(command));
        for ray in (0..fan.directions.len()).step_by(fan.directions.len().div_ceil(70)) {
            let direction = fan.directions[ray].truncate().as_dvec2();
            let ends = fan.fields.iter().map(|field| field.outlines[set].end_of_ray(fan.origin.truncate(), direction));
            let outermost = ends.reduce(f64::max).unwrap_or(fan.range) as f32;
            let range = hits.iter().find(|hit| hit.ray == ray).map_or(outermost, |hit| hit.range.min(outermost));
            line(fan.eye(), end_of_ray(fan, ray, range), Pen::Fine(TEAL.with_alpha(0.18)));
        }
        for hit in hits {
            let point = end_of_ray(fan, hit.ray, hit.range);
            line(fan.eye(), point, Pen::Fine(RED.with_alpha(0.35)));
            line(point - Vec3::Z * 0.02, point + Vec3::Z * 0.02, Pen::Bold(RED));
        }
        let entered = moment.get(channels.signal);
        for (depth, field) in fan.fields.iter().enumerate() {
            let colour = if depth + 1 == fan.fields.len() { RED } else { AMBER };
            let is_entered = channels.details.get(depth).map_or(entered > depth, |own| moment.get(*own));
            let pen = if is_entered { Pen::Bold(colour) } else { Pen::Fine(colour) };
            let edge = fan.seen_part(&field.outlines[set]);
            strip(line, edge.into_iter().map(|point| point.extend(fan.origin.z).as_vec3()), pen);
        }
    }
}

/// At `range`, or at the background if that is nearer.
fn end_of_ray(fan: &Fan, ray: usize, range: f32) -> Vec3 {
    fan.eye() + fan.directions[ray] * range.min(fan.background[ray])
}

/// For each person and each arm that don't touch, the nearest points of the two.
pub fn separations(moment: &Moment) -> Vec<(Vec3, Vec3)> {
    let mut separations = Vec::new();
    for person in &moment.snapshot.people {
        for (arm, nearest) in moment.snapshot.arms.iter().zip(&person.nearest) {
            let link = arm.capsules[nearest.link];
            let limb = person.limbs[nearest.limb];
            if link.distance(&limb) > 0.0 {
                let (from, to) = link.nearest_axis_points(&limb);
                separations.push((from.move_towards(to, link.radius), to.move_towards(from, limb.radius)));
            }
        }
    }
    separations
}

fn colliders(line: Line, cell: &Cell, moment: &Moment) {
    let pen = Pen::Through(Color::srgb(0.0, 0.55, 0.1));
    for capsule in capsules(moment) {
        capsule_outline(line, capsule, pen);
    }
    for solid in &cell.solids {
        box_edges(line, solid.corners(), pen);
    }
    for hazard in cell.machines.iter().flat_map(|machine| &machine.hazards) {
        let bounds = hazard.space.bounds();
        match hazard.space {
            HazardSpace::Sphere(..) => {
                for axis in Vec3::AXES {
                    circle(line, bounds.middle(), axis, bounds.size().x / 2.0, Pen::Through(AMBER));
                }
            }
            HazardSpace::Box(..) => box_edges(line, bounds.corners(), Pen::Through(AMBER)),
        }
    }
}

fn capsule_outline(line: Line, &Capsule { a, b, radius }: &Capsule, pen: Pen) {
    let axis = (b - a).normalize_or(Vec3::Z);
    circle(line, a, axis, radius, pen);
    circle(line, b, axis, radius, pen);
    let (x, y) = axis.any_orthonormal_pair();
    for side in [x, y] {
        let cap = |end: Vec3, outward: f32| {
            let half_circle = (0..=8_u8).map(|step| Vec2::from_angle(f32::from(step) / 8.0 * std::f32::consts::PI));
            half_circle.map(move |point| end + (side * point.x + axis * point.y) * outward * radius)
        };
        strip(line, cap(b, 1.0).chain(cap(a, -1.0)).chain([b + side * radius]), pen);
    }
}

/// Two corners share an edge if their indices differ in one bit.
fn box_edges(line: Line, corners: [Vec3; 8], pen: Pen) {
    for from in 0..8 {
        for bit in [1, 2, 4].into_iter().filter(|bit| from & bit == 0) {
            line(corners[from], corners[from | bit], pen);
        }
    }
}

/// The way so far is bold, and the way to come is fine.
fn paths(line: Line, moment: &Moment) {
    let snapshots = &moment.replay.snapshots;
    let colour = Color::srgb(0.35, 0.1, 0.6);
    for person in 0..moment.snapshot.people.len() {
        for (stretch, pen) in
            [(&snapshots[..=moment.tick], Pen::Bold(colour)), (&snapshots[moment.tick..], Pen::Fine(colour))]
        {
            let sampled = stretch.iter().step_by(snapshots.len().div_ceil(2000)).chain(stretch.last());
            let mut points: Vec<_> =
                sampled.map(|snapshot| snapshot.people[person].posture.position.as_vec2().extend(0.01)).collect();
            points.dedup();
            strip(line, points.into_iter(), pen);
        }
    }
}
