//! Where the arm can clamp a body part, and the speed that force limiting allows on such a move.

use glam::Vec3;

use super::body::Region;
use super::cell::Cell;
use super::program::{Motion, Task};
use crate::geometry::{Block, Capsule};

/// The spacing of the poses along a move, and of the points along a capsule, in metres.
const SPACING: f32 = 0.02;
/// Points and speeds between the samples are allowed for with this share of the speed.
const SAMPLING_MARGIN: f64 = 0.95;
/// A point whose gap grows by this share of its travel is moving straight away, and can clamp nothing.
const STRAIGHT_AWAY: f32 = 0.95;

/// The floor, as something to be clamped against.
const FLOOR: Block = Block { min: Vec3::new(-200.0, -200.0, -1.0), max: Vec3::new(200.0, 200.0, 0.0) };

impl Cell {
    /// What a body part can be clamped against: the floor, the fixtures, and workpieces in these receptacles.
    pub fn anvils(&self, full_receptacles: impl IntoIterator<Item = usize>) -> Vec<Block> {
        let workpieces = full_receptacles.into_iter().map(|receptacle| self.file.bench.workpiece_bounds(receptacle));
        self.blocks.iter().copied().chain([FLOOR]).chain(workpieces).collect()
    }

    /// Gives each move the speeds at which it clamps none of the regions in `pflim.clamped` above its limit.
    pub(super) fn allow_for_clamping(&mut self) {
        if self.file.modes.pflim.clamped.is_empty() {
            return;
        }
        let mut steps = self.program.steps.clone();
        // The receptacle that the held workpiece came from.
        let mut emptied = None;
        for step in &mut steps {
            match &mut step.task {
                Task::Grip { receptacle, .. } => emptied = Some(*receptacle),
                Task::Release { .. } => emptied = None,
                Task::Weld { .. } => {}
                Task::Move(motion) => {
                    let receptacles = 0..self.file.bench.receptacles.len();
                    let anvils = self.anvils(receptacles.filter(|receptacle| Some(*receptacle) != emptied));
                    let speeds = self.clamping_speeds(motion, emptied.is_some(), &anvils);
                    motion.clamping_speeds = with_room_to_brake(speeds, motion);
                }
            }
        }
        self.program.steps = steps;
    }

    /// For each of the equal stretches of a move, and for the arm's fastest point, in m/s. Infinite where it can't clamp.
    fn clamping_speeds(&self, motion: &Motion, is_holding: bool, anvils: &[Block]) -> Vec<f64> {
        let poses = (motion.leverage / f64::from(SPACING)).ceil().clamp(1.0, 1000.0) as u32;
        let capsules_at = |pose: u32| -> Vec<Capsule> {
            let frames = self.arm.chain.frames(&motion.angles(f64::from(pose) / f64::from(poses)));
            self.arm.capsules(&frames, is_holding).collect()
        };
        let mut speeds = Vec::new();
        for pose in 0..poses {
            let mut allowed_speed = f64::INFINITY;
            for (part, (before, after)) in capsules_at(pose).iter().zip(&capsules_at(pose + 1)).enumerate() {
                let impactor = self.arm.impactor(part, is_holding);
                for region in &self.file.modes.pflim.clamped {
                    let Some(travel) = clamping_travel(before, after, self.clamping_gap(*region), anvils) else {
                        continue;
                    };
                    // As for the fastest point: the speed of the clamping point at a rate of progress of 1.
                    let leverage = f64::from(travel) * f64::from(poses);
                    let deceleration = leverage * motion.max_acceleration;
                    let point_speed = self.people.limits(*region).allowed_clamping_speed(&impactor, deceleration);
                    allowed_speed = allowed_speed.min(point_speed * motion.leverage / leverage);
                }
            }
            speeds.push(allowed_speed * SAMPLING_MARGIN);
        }
        speeds
    }

    /// The widest gap in which a body part of this region can lie and be clamped, in metres.
    fn clamping_gap(&self, region: Region) -> f32 {
        self.people.greatest_thickness(region) + self.file.ground_truth.clamping_room.0 as f32 + SPACING
    }
}

/// Lowers the speeds before each slow stretch, so that the arm is already slow when it gets there.
fn with_room_to_brake(own_speeds: Vec<f64>, motion: &Motion) -> Vec<f64> {
    let stretch = motion.leverage / own_speeds.len() as f64;
    // Half of what the brakes give, which leaves room for the tick in which the arm crosses into a stretch.
    let deceleration = motion.leverage * motion.max_acceleration / 2.0;
    let mut speeds = own_speeds.clone();
    for next in (1..speeds.len()).rev() {
        let can_brake_from = (speeds[next].powi(2) + 2.0 * deceleration * stretch).sqrt();
        speeds[next - 1] = own_speeds[next - 1].min(own_speeds[next]).min(can_brake_from);
    }
    speeds
}

/// The longest way that a point of a capsule goes while it is within `widest_gap` of an anvil and not leaving it.
fn clamping_travel(before: &Capsule, after: &Capsule, widest_gap: f32, anvils: &[Block]) -> Option<f32> {
    let swept = before.bounds().union(&after.bounds());
    let points = (before.a.distance(before.b) / SPACING).ceil().clamp(1.0, 200.0) as u16;
    let mut longest: f32 = 0.0;
    for anvil in anvils.iter().filter(|anvil| anvil.gap_squared(&swept) <= widest_gap.powi(2)) {
        for point in 0..=points {
            let fraction = f32::from(point) / f32::from(points);
            let from = before.on_axis(fraction);
            let to = after.on_axis(fraction);
            let gap_before = anvil.distance_to_point(from) - before.radius;
            let gap_after = anvil.distance_to_point(to) - after.radius;
            let is_near = gap_before.min(gap_after) <= widest_gap;
            let is_leaving = gap_after - gap_before >= STRAIGHT_AWAY * from.distance(to);
            if is_near && !is_leaving {
                longest = longest.max(from.distance(to));
            }
        }
    }
    (longest > 0.0).then_some(longest)
}
