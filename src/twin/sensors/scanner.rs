//! Laser scanners: once a scan period, cast a level fan of rays and report what is not the taught background.
//!
//! A scanner publishes the range of the nearest object, the field that this lies in, and the gap in plan between
//! any object and any arm. An object counts once it has shown in enough scans in a row, and for the release time after.

use std::collections::VecDeque;

use glam::Vec3;
use rand::RngExt;

use super::delay::DelayLine;
use super::interface::{Hit, Mounting, Scene, Sensor};
use super::rays::{cast_all, cast_at};
use crate::base::geometry::Capsule;
use crate::base::number::thousandths;
use crate::base::random::Stream;
use crate::base::time::Time;
use crate::cell::safeguards::scanner::Scanner;
use crate::cell::{Channel, Fan, FieldSet, RangeWiring};
use crate::twin::bus::Bus;
use crate::twin::colliders::Colliders;
use crate::twin::run::Effort;

struct LaserScanner {
    safeguard: usize,
    field: Channel<usize>,
    ranges: RangeWiring,
    scan_period: Time,
    samples: usize,
    output_delay: Time,
    release_time: Time,
    next_scan: Time,
    has_just_scanned: bool,
    /// The capsules that crossed the scan plane in the last scan, and the rays that met them.
    in_plane: Vec<Capsule>,
    hits: Vec<Hit>,
    /// Where those were measured to be, on the floor.
    points: Vec<Vec3>,
    /// The scanner's own noise, and a fault's.
    noise: Stream,
    interference: Stream,
    /// The last `samples` scans.
    recent: VecDeque<Reading>,
    /// What was confirmed within the release time, and when.
    confirmed: VecDeque<(Time, Reading)>,
    output: DelayLine<Reading>,
    /// The newest output that a fault keeps in.
    withheld: Option<Reading>,
}

/// In metres. With no object in view, both are the scanner's range.
#[derive(Clone, Copy)]
struct Reading {
    range: f32,
    gap: f32,
    /// Those that an object is in, of a scanner whose fields have signals of their own.
    fields: FieldSet,
}

pub fn build(Mounting { run, index, safeguard }: Mounting) -> Option<Box<dyn Sensor>> {
    let scanner = safeguard.as_kind::<Scanner>()?;
    let channels = &run.cell().wiring.safeguards[index];
    Some(Box::new(LaserScanner {
        safeguard: index,
        field: channels.signal,
        ranges: channels.ranges?,
        scan_period: scanner.scan_period,
        samples: scanner.samples.0,
        output_delay: scanner.output_delay,
        release_time: scanner.release_time,
        next_scan: Time::ZERO,
        has_just_scanned: false,
        in_plane: Vec::new(),
        hits: Vec::new(),
        points: Vec::new(),
        noise: run.stream(&format!("noise of {}", safeguard.name)),
        interference: run.stream(&format!("interference with {}", safeguard.name)),
        recent: VecDeque::new(),
        confirmed: VecDeque::new(),
        output: DelayLine::default(),
        withheld: None,
    }))
}

impl Sensor for LaserScanner {
    fn sense(&mut self, scene: &Scene, bus: &mut Bus) {
        let now = scene.now;
        let fan = scene.run.cell().safeguards[self.safeguard].cover.fan().expect("a scanner covers a fan");
        let health = scene.run.sensor_health(self.safeguard, now);
        self.has_just_scanned = now >= self.next_scan;
        if self.has_just_scanned {
            self.next_scan = self.next_scan + self.scan_period;
            if !health.is_silent {
                bus.give_sign_of_life(self.safeguard, now);
            }
            self.scan(fan, scene);
            let reading = self.measure(fan, scene, health.noise);
            let reading = self.confirm(now, reading);
            self.output.push(now, self.output_delay + health.lateness, reading);
        }
        while let Some(reading) = self.output.pop(now) {
            self.withheld = Some(reading);
        }
        if !health.is_frozen
            && let Some(reading) = self.withheld.take()
        {
            let range = thousandths(reading.range.into());
            bus.publish(now, self.ranges.range, range);
            bus.publish(now, self.ranges.gap, thousandths(reading.gap.into()));
            // This is where a field is found to be entered. Of circles inside each other, the least range tells that.
            let own_signals = &scene.run.cell().wiring.safeguards[self.safeguard].details;
            let fields =
                if own_signals.is_empty() { fan.fields_entered(0, fan.point(0, range), range) } else { reading.fields };
            bus.publish(now, self.field, fields.innermost());
            for (field, signal) in own_signals.iter().enumerate() {
                bus.publish(now, *signal, fields.contains(field));
            }
        }
    }

    fn hits(&self) -> &[Hit] {
        &self.hits
    }

    fn has_just_scanned(&self) -> bool {
        self.has_just_scanned
    }
}

impl LaserScanner {
    /// Brings the hits up to date. The lean path casts again only if something in the scan plane has moved.
    fn scan(&mut self, fan: &Fan, scene: &Scene) {
        let capsules = || scene.bodies().flat_map(Colliders::now);
        if scene.run.effort == Effort::Plain {
            self.hits = cast_all(fan, &scene.run.cell().solids, &capsules().copied().collect::<Vec<_>>());
            return;
        }
        let height = fan.eye().z;
        let in_plane =
            || capsules().filter(|capsule| (capsule.bounds().min.z..=capsule.bounds().max.z).contains(&height));
        if !in_plane().eq(&self.in_plane) {
            self.in_plane.clear();
            self.in_plane.extend(in_plane());
            cast_at(fan, &self.in_plane, &mut self.hits);
        }
    }

    /// A fault's noise shifts a whole scan. Drawn ray by ray, it would only ever bring the nearest point nearer.
    fn measure(&mut self, fan: &Fan, scene: &Scene, fault_noise: f64) -> Reading {
        let shift =
            if fault_noise > 0.0 { self.interference.random_range(-fault_noise..=fault_noise) as f32 } else { 0.0 };
        let mut reading = Reading { range: fan.range as f32, gap: fan.range as f32, fields: FieldSet::default() };
        let set = scene.command(self.safeguard);
        let has_own_signals = !scene.run.cell().wiring.safeguards[self.safeguard].details.is_empty();
        self.points.clear();
        for hit in &self.hits {
            let error = fan.noise.map_or(0.0, |noise| self.noise.random_range(-noise..=noise) as f32);
            let range = (hit.range + error + shift).max(0.0);
            let point = (fan.eye() + fan.directions[hit.ray] * range).with_z(0.0);
            self.points.push(point);
            reading.range = reading.range.min(range);
            if has_own_signals {
                reading.fields.0 |= fan.fields_entered(set, point.truncate().as_dvec2(), range.into()).0;
            }
        }
        reading.gap = least_gap(scene, &self.points, reading.gap).max(0.0);
        reading
    }

    /// Takes the farthest of the last `samples` scans, so that an object must show in all of them. Then takes the nearest
    /// of those results within the release time.
    fn confirm(&mut self, now: Time, reading: Reading) -> Reading {
        if self.recent.len() == self.samples {
            self.recent.pop_front();
        }
        self.recent.push_back(reading);
        let in_every_scan = self.recent.iter().copied().fold(reading, Reading::farther);
        while self.confirmed.front().is_some_and(|(time, _)| *time + self.release_time < now) {
            self.confirmed.pop_front();
        }
        self.confirmed.push_back((now, in_every_scan));
        self.confirmed.iter().map(|(_, scan)| *scan).fold(in_every_scan, Reading::nearer)
    }
}

/// In plan, from any arm to any of the points, and no more than `range`.
///
/// The points on one leg lie close together, so the one in their middle rules out most links for them all.
fn least_gap(scene: &Scene, points: &[Vec3], range: f32) -> f32 {
    const SAME_OBJECT: f32 = 0.1;
    const ROUNDING: f32 = 1e-4;
    let mut least = range;
    for object in points.chunk_by(|a, b| a.distance_squared(*b) < SAME_OBJECT * SAME_OBJECT) {
        let middle = object[object.len() / 2];
        let radius = object.iter().map(|point| point.distance_squared(middle)).fold(0.0, f32::max).sqrt() + ROUNDING;
        for link in scene.arms().flat_map(Colliders::now).map(Capsule::in_plan) {
            if link.distance_to_point(middle) - radius < least {
                least = object.iter().map(|point| link.distance_to_point(*point)).fold(least, f32::min);
            }
        }
    }
    least
}

impl Reading {
    fn nearer(self, other: Self) -> Self {
        Self {
            range: self.range.min(other.range),
            gap: self.gap.min(other.gap),
            fields: FieldSet(self.fields.0 | other.fields.0),
        }
    }

    fn farther(self, other: Self) -> Self {
        Self {
            range: self.range.max(other.range),
            gap: self.gap.max(other.gap),
            fields: FieldSet(self.fields.0 & other.fields.0),
        }
    }
}
