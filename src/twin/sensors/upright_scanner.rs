//! Upright scanners: once a scan period, cast the rays of the field at every body.
//!
//! An object counts once it has shown in enough scans in a row. What passes between two scans is not seen.

use super::interface::{Mounting, Scene, Sensor};
use super::relay::Relay;
use crate::base::geometry::Block;
use crate::base::time::Time;
use crate::cell::safeguards::upright_scanner::{Ray, UprightScanner};
use crate::twin::bus::Bus;
use crate::twin::colliders::Colliders;
use crate::twin::run::Effort;

struct UprightField {
    rays: Vec<Ray>,
    bounds: Block,
    scan_period: Time,
    samples: usize,
    next_scan: Time,
    /// In a row, up to the last.
    scans_with_an_object: usize,
    relay: Relay,
}

pub fn build(mounting: Mounting) -> Option<Box<dyn Sensor>> {
    let scanner = mounting.safeguard.as_kind::<UprightScanner>()?;
    let rays = scanner.rays();
    let ends = rays.iter().flat_map(|ray| [ray.start, ray.start + ray.direction * ray.length]);
    Some(Box::new(UprightField {
        bounds: Block::around(ends.map(|end| Block { min: end - 0.001, max: end + 0.001 })),
        rays,
        scan_period: scanner.scan_period,
        samples: scanner.samples.0,
        next_scan: Time::ZERO,
        scans_with_an_object: 0,
        relay: Relay::with_delay(mounting, scanner.output_delay),
    }))
}

impl Sensor for UprightField {
    fn sense(&mut self, scene: &Scene, bus: &mut Bus) {
        if scene.now >= self.next_scan {
            self.next_scan = self.next_scan + self.scan_period;
            let capsules = scene.bodies().flat_map(Colliders::now);
            let mut near =
                capsules.filter(|capsule| scene.run.effort == Effort::Plain || capsule.bounds().overlaps(&self.bounds));
            let shows = near.any(|capsule| {
                self.rays.iter().any(|ray| capsule.cast_ray(ray.start, ray.direction, ray.length).is_some())
            });
            self.scans_with_an_object = if shows { self.scans_with_an_object + 1 } else { 0 };
        }
        self.relay.report(scene, bus, self.scans_with_an_object >= self.samples);
    }
}
