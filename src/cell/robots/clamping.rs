//! Where the arm can clamp a body part, and the speed that force limiting allows on such a move.

use glam::Vec3;

use super::arm::Arm;
use super::file::{OnContact, RobotFile};
use super::program::{Motion, Program, Task};
use super::surroundings::Surroundings;
use crate::base::geometry::{Block, Capsule};
use crate::base::solid::Solid;
use crate::base::source::Result;
use crate::cell::body::Region;
use crate::cell::contact::Yielding;
use crate::cell::stations::Stations;

/// The spacing of the poses along a move, and of the points along a capsule, in metres.
const SPACING: f32 = 0.02;
/// Points and speeds between the samples are allowed for with this share of the speed.
const SAMPLING_MARGIN: f64 = 0.95;
/// A point whose gap grows by this share of its travel is moving straight away, and can clamp nothing.
const STRAIGHT_AWAY: f32 = 0.95;

/// The floor, as something to be clamped against.
pub(super) const FLOOR: Block = Block { min: Vec3::new(-200.0, -200.0, -1.0), max: Vec3::new(200.0, 200.0, 0.0) };

/// What a body part can be clamped against: the fixtures, the floor, and the parts in `full_stations`.
pub fn anvils(fixtures: &[Solid], stations: &Stations, full_stations: impl IntoIterator<Item = usize>) -> Vec<Solid> {
    let parts = full_stations.into_iter().map(|station| stations.part_bounds(station).into());
    fixtures.iter().copied().chain([FLOOR.into()]).chain(parts).collect()
}

/// Gives each move the speeds at which it clamps none of the regions in `pflim.clamped` above its limit.
pub fn allow_for_clamping(program: &mut Program, arm: &Arm, file: &RobotFile, around: &Surroundings) -> Result<()> {
    let regions = around.force_limiting.map_or(&[][..], |settings| &settings.clamped);
    if regions.is_empty() {
        return Ok(());
    }
    // The station that the held part came from. Any other may have a part in it.
    let mut emptied = None;
    for (step, written) in program.steps.iter_mut().zip(&file.program) {
        match &mut step.task {
            Task::Grip { station, .. } => emptied = Some(*station),
            Task::Release { .. } => emptied = None,
            Task::Run { .. } | Task::Start { .. } | Task::Wait(_) | Task::WaitFor(_) => {}
            Task::Move(motion) => {
                let full_stations = (0..around.stations.count()).filter(|station| Some(*station) != emptied);
                let anvils = anvils(around.solids, around.stations, full_stations);
                let sweep =
                    Sweep { arm, on_contact: file.on_contact, around, regions, is_holding: emptied.is_some(), anvils };
                motion.clamping_speeds = with_room_to_brake(sweep.clamping_speeds(motion), motion);
                if motion.clamping_speeds.contains(&0.0) {
                    let message = "on this move the arm can clamp a person above the limit at any speed";
                    let help = "give the robot a lower `force_limit`, or `on_contact: Stops` with a lower threshold";
                    return Err(around.source.error_at(&written.action, message).with_help(help.to_owned()));
                }
            }
        }
    }
    Ok(())
}

/// An arm on one move, and what it can clamp against what.
struct Sweep<'a> {
    arm: &'a Arm,
    on_contact: OnContact,
    around: &'a Surroundings<'a>,
    regions: &'a [Region],
    is_holding: bool,
    anvils: Vec<Solid>,
}

impl Sweep<'_> {
    /// For each of the equal stretches of a move, and for the arm's fastest point, in m/s. Infinite where it can't clamp.
    fn clamping_speeds(&self, motion: &Motion) -> Vec<f64> {
        let poses = (motion.leverage / f64::from(SPACING)).ceil().clamp(1.0, 1000.0) as u32;
        let capsules_at = |pose: u32| -> Vec<Capsule> {
            let frames = self.arm.chain.frames(&motion.angles(f64::from(pose) / f64::from(poses)));
            self.arm.capsules(&frames, self.is_holding).collect()
        };
        let mut speeds = Vec::new();
        for pose in 0..poses {
            let mut allowed_speed = f64::INFINITY;
            for (capsule, (before, after)) in capsules_at(pose).iter().zip(&capsules_at(pose + 1)).enumerate() {
                let impactor = self.arm.impactor(capsule, self.is_holding);
                for region in self.regions {
                    let Some(travel) = clamping_travel(before, after, self.clamping_gap(*region), &self.anvils) else {
                        continue;
                    };
                    // As for the fastest point: the speed of the clamping point at a rate of progress of 1.
                    let leverage = f64::from(travel) * f64::from(poses);
                    let yielding = self.yielding(motion, leverage);
                    let point_speed = self.around.people.limits(*region).allowed_clamping_speed(&impactor, yielding);
                    allowed_speed = allowed_speed.min(point_speed * motion.leverage / leverage);
                }
            }
            speeds.push(allowed_speed * SAMPLING_MARGIN);
        }
        speeds
    }

    /// How a point with this leverage gives way to a contact, if it does.
    fn yielding(&self, motion: &Motion, leverage: f64) -> Option<Yielding> {
        let (threshold, delay) = match self.on_contact {
            OnContact::DrivesOn => return None,
            OnContact::StopsAtOnce => (0.0, 0.0),
            OnContact::Stops { above, after } => (above.0, after.seconds()),
        };
        let Some(table) = &self.arm.stop_table else {
            return Some(Yielding { threshold, delay, deceleration: leverage * motion.max_acceleration });
        };
        let reaction = self.arm.reaction_time.seconds();
        let longest = table.stops_on(motion).map(|stop| stop.distance_factor(reaction)).fold(0.0, f64::max);
        Some(Yielding { threshold, delay: delay + longest, deceleration: f64::INFINITY })
    }

    /// The widest gap in which a body part of this region can lie and be clamped, in metres.
    fn clamping_gap(&self, region: Region) -> f32 {
        self.around.people.greatest_thickness(region) + self.around.clamping_room.0 as f32 + SPACING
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
fn clamping_travel(before: &Capsule, after: &Capsule, widest_gap: f32, anvils: &[Solid]) -> Option<f32> {
    let swept = before.bounds().union(&after.bounds());
    let points = (before.a.distance(before.b) / SPACING).ceil().clamp(1.0, 200.0) as u16;
    let mut longest: f32 = 0.0;
    for anvil in anvils.iter().filter(|anvil| anvil.bounds.gap_squared(&swept) <= widest_gap.powi(2)) {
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
