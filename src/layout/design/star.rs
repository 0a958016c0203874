//! The least polygon from a scanner round some squares. It has one range for each bearing, as a scanner's fields do.

use std::f64::consts::{PI, TAU};

use glam::DVec2;

use crate::base::number::thousandths;
use crate::cell::Fan;
use crate::layout::grid::{Square, centre};
use crate::layout::polygon::simplify;

const BEARINGS: usize = 1440;
const ANGLE: f64 = TAU / BEARINGS as f64;
/// In metres. The outline keeps the first from each square's centre, and is then simplified to within the second. So it
/// misses no centre by more than their difference, which is less than a leg's core.
const MARGIN: f64 = 0.02;
const TOLERANCE: f64 = 0.03;
/// Between two sectors the outline keeps this far from the scanner, so that it doesn't touch itself there. In metres.
const HUB: f64 = 0.06;

pub struct Star {
    origin: DVec2,
    /// Of the first bearing, which points behind the scanner.
    first_angle: f64,
    greatest_range: f64,
    /// By bearing, in metres. It is 0 where there is nothing to cover.
    ranges: Vec<f64>,
}

impl Star {
    pub fn new(fan: &Fan) -> Self {
        // Corners are rounded to a millimetre, and must stay within the range.
        let greatest_range = fan.range - 0.001;
        Self {
            origin: fan.origin.truncate(),
            first_angle: fan.facing + PI,
            greatest_range,
            ranges: vec![0.0; BEARINGS],
        }
    }

    pub fn range_of(&self, square: Square) -> f64 {
        centre(square).distance(self.origin)
    }

    pub fn covers(&self, square: Square) -> bool {
        self.range_of(square) + MARGIN <= self.ranges[self.bearing_of(square)]
    }

    pub fn cover(&mut self, square: Square) {
        let range = self.range_of(square);
        let beside = ((MARGIN / range).min(1.0).asin() / ANGLE).ceil() as usize;
        let first = self.bearing_of(square) + BEARINGS - beside;
        for bearing in first..=first + 2 * beside {
            let known = &mut self.ranges[bearing % BEARINGS];
            *known = known.max(range + MARGIN);
        }
    }

    /// Anticlockwise. None if it covers nothing.
    pub fn corners(&self) -> Option<Vec<DVec2>> {
        let is_empty = |bearing: usize| self.ranges[bearing % BEARINGS] == 0.0;
        let starts: Vec<usize> =
            (1..=BEARINGS).filter(|bearing| is_empty(bearing - 1) && !is_empty(*bearing)).collect();
        if starts.is_empty() && is_empty(0) {
            return None;
        }
        let point = |bearing: usize| {
            let range = self.ranges[bearing % BEARINGS].max(HUB).min(self.greatest_range);
            self.origin + DVec2::from_angle(self.first_angle + bearing as f64 * ANGLE) * range
        };
        let mut line: Vec<DVec2> = match starts[..] {
            [start] => {
                [self.origin].into_iter().chain((start..).take_while(|next| !is_empty(*next)).map(point)).collect()
            }
            _ => (0..BEARINGS).map(point).collect(),
        };
        line.push(line[0]);
        let mut corners = simplify(&line, TOLERANCE);
        corners.pop();
        // Adding 0 keeps `-0` out of the file.
        let corners = self.in_turn(corners.into_iter().map(|corner| corner.map(thousandths) + 0.0));
        (corners.len() >= 3).then_some(corners)
    }

    /// Rounding can swap the bearings of two corners, so that their edges cross. The nearer of them is then left out.
    fn in_turn(&self, corners: impl Iterator<Item = DVec2>) -> Vec<DVec2> {
        let mut kept: Vec<DVec2> = Vec::new();
        for corner in corners {
            let ray = corner - self.origin;
            let turns_back = |last: &DVec2| {
                let last = *last - self.origin;
                last.length() > HUB / 2.0 && last.dot(ray) > 0.0 && last.perp_dot(ray) <= 0.0
            };
            while kept.last().is_some_and(|last| turns_back(last) && last.distance(self.origin) < ray.length()) {
                kept.pop();
            }
            if !kept.last().is_some_and(turns_back) {
                kept.push(corner);
            }
        }
        kept
    }

    fn bearing_of(&self, square: Square) -> usize {
        let angle = ((centre(square) - self.origin).to_angle() - self.first_angle).rem_euclid(TAU);
        (angle / ANGLE).round() as usize % BEARINGS
    }
}
