//! Casts a fan of rays at capsules, in the plain way and in the lean way. Both give the same hits.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use glam::Vec2;

use super::interface::Hit;
use crate::base::geometry::Capsule;
use crate::base::solid::Solid;
use crate::cell::Fan;

/// Casts every ray at every fixture and capsule.
pub fn cast_all(fan: &Fan, fixtures: &[Solid], capsules: &[Capsule]) -> Vec<Hit> {
    let hits = fan.directions.iter().enumerate().map(|(ray, direction)| {
        let ranges = capsules.iter().filter_map(|capsule| capsule.cast_ray(fan.eye(), *direction, fan.range as f32));
        Hit { ray, range: ranges.fold(fan.range_of_fixtures(*direction, fixtures), f32::min) }
    });
    hits.filter(|hit| is_foreground(fan, hit)).collect()
}

/// Casts only the rays that can meet one of `capsules` before the background.
pub fn cast_at(fan: &Fan, capsules: &[Capsule], hits: &mut Vec<Hit>) {
    let eye = fan.eye();
    hits.clear();
    for capsule in capsules {
        let circle = cross_section(capsule, eye.z);
        let toward = (circle.centre - eye.truncate()).as_dvec2();
        let nearest = toward.length() as f32 - circle.radius;
        let spread = if nearest > 0.0 { (f64::from(circle.radius) / toward.length()).asin() } else { PI };
        let first = (toward.to_angle() - spread - fan.first_angle).rem_euclid(TAU);
        // The capsule may lie across the angle at which the fan starts.
        let rays = rays_between(fan, first - TAU, 2.0 * spread).chain(rays_between(fan, first, 2.0 * spread));
        for ray in rays.filter(|ray| nearest < fan.background[*ray]) {
            let Some(range) = capsule.cast_ray(eye, fan.directions[ray], fan.range as f32) else { continue };
            let hit = Hit { ray, range };
            if is_foreground(fan, &hit) {
                hits.push(hit);
            }
        }
    }
    // Of the hits of one ray, the nearest counts.
    hits.sort_unstable_by(|a, b| a.ray.cmp(&b.ray).then(a.range.total_cmp(&b.range)));
    hits.dedup_by_key(|hit| hit.ray);
}

fn is_foreground(fan: &Fan, hit: &Hit) -> bool {
    hit.range < fan.background[hit.ray] - fan.tolerance as f32
}

/// The rays within an angle of `width` that begins at `start`, counted from the first ray.
fn rays_between(fan: &Fan, start: f64, width: f64) -> Range<usize> {
    let first = (start / fan.step).ceil() as usize;
    let end = ((start + width) / fan.step + 1.0) as usize;
    first..end.min(fan.directions.len())
}

struct Circle {
    centre: Vec2,
    radius: f32,
}

/// A circle around the cut of a capsule at `height`, with a centimetre to spare.
fn cross_section(capsule: &Capsule, height: f32) -> Circle {
    let rise = capsule.b.z - capsule.a.z;
    let is_level = rise.abs() < 1e-3;
    let fraction_at = |z: f32| ((z - capsule.a.z) / rise).clamp(0.0, 1.0);
    let low = capsule.on_axis(if is_level { 0.0 } else { fraction_at(height - capsule.radius) }).truncate();
    let high = capsule.on_axis(if is_level { 1.0 } else { fraction_at(height + capsule.radius) }).truncate();
    Circle { centre: low.midpoint(high), radius: low.distance(high) / 2.0 + capsule.radius + 0.01 }
}
