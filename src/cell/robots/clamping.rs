//! Where the arm can clamp a body part, and the speed that force limiting allows on such a move.

use glam::Vec3;

use super::arm::Arm;
use super::file::{OnContact, RobotFile};
use super::program::{Motion, Program, Task};
use super::robot::Robot;
use super::surroundings::Surroundings;
use crate::base::geometry::{Block, Capsule};
use crate::base::solid::Solid;
use crate::base::source::Result;
use crate::base::units::Distance;
use crate::cell::Cell;
use crate::cell::body::Region;
use crate::cell::contact::Yielding;
use crate::cell::people::People;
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
                let gaps = clamping_gaps(around.people, around.clamping_room, regions);
                let sweep = Sweep { arm, on_contact: file.on_contact, people: around.people, gaps, anvils };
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

/// Where a move can clamp a body part against one thing.
pub struct Trap {
    pub against: String,
    /// On the arm's axis where the gap is least, and that gap in metres.
    pub at: Vec3,
    pub gap: f32,
    /// The region that allows the least speed, and that speed for the arm's fastest point, in m/s.
    pub region: Region,
    pub safe_speed: f64,
}

/// One for each thing against which the move at position `step` can clamp any of the `regions`.
pub fn traps_of(cell: &Cell, robot: usize, step: usize, regions: &[Region]) -> Vec<Trap> {
    let Robot { arm, program, on_contact, .. } = &cell.robots[robot];
    let Some(motion) = program.motion(step) else { return Vec::new() };
    let last_gripped = program.steps[..step].iter().rev().find_map(|step| match step.task {
        Task::Grip { station, .. } if motion.is_holding => Some(station),
        _ => None,
    });
    let full_stations = || (0..cell.stations.count()).filter(|station| Some(*station) != last_gripped);
    let of_fixtures = cell.fixtures.iter().flat_map(|fixture| fixture.solids.iter().map(|_| fixture.name.clone()));
    let of_parts = full_stations().map(|station| format!("part in `{}`", cell.stations.name(station)));
    let names: Vec<String> = of_fixtures.chain(["floor".to_owned()]).chain(of_parts).collect();

    let gaps = clamping_gaps(&cell.people, cell.clamping_room, regions);
    let sweep =
        Sweep { arm, on_contact: *on_contact, people: &cell.people, gaps, anvils: cell.anvils(full_stations()) };
    let mut traps: Vec<Trap> = Vec::new();
    sweep.visit_pinches(motion, |_, pinch| {
        let Pinch { anvil, at, gap, region, safe_speed } = pinch;
        match traps.iter_mut().find(|trap| trap.against == names[anvil]) {
            None => traps.push(Trap { against: names[anvil].clone(), at, gap, region, safe_speed }),
            Some(trap) => {
                if safe_speed < trap.safe_speed {
                    trap.region = region;
                    trap.safe_speed = safe_speed;
                }
                if gap < trap.gap {
                    trap.at = at;
                    trap.gap = gap;
                }
            }
        }
    });
    traps
}

/// Each region with the widest gap in which it can lie and be clamped, in metres.
fn clamping_gaps(people: &People, clamping_room: Distance, regions: &[Region]) -> Vec<(Region, f32)> {
    let gap = |region: Region| people.greatest_thickness(region) + clamping_room.0 as f32 + SPACING;
    regions.iter().map(|region| (*region, gap(*region))).collect()
}

/// An arm on one move, and what it can clamp against what.
struct Sweep<'a> {
    arm: &'a Arm,
    on_contact: OnContact,
    people: &'a People,
    gaps: Vec<(Region, f32)>,
    anvils: Vec<Solid>,
}

/// A capsule of the arm can clamp a region against an anvil, on one stretch of a move.
struct Pinch {
    anvil: usize,
    at: Vec3,
    gap: f32,
    region: Region,
    safe_speed: f64,
}

/// A point of a capsule's axis that is not leaving an anvil, on one stretch of a move. Lengths are in metres.
#[derive(Clone, Copy)]
struct Approach {
    at: Vec3,
    gap: f32,
    travel: f32,
}

impl Sweep<'_> {
    /// For each of the equal stretches of a move, and for the arm's fastest point, in m/s. Infinite where it can't clamp.
    fn clamping_speeds(&self, motion: &Motion) -> Vec<f64> {
        let mut speeds = vec![f64::INFINITY; stretches_of(motion).into()];
        self.visit_pinches(motion, |stretch, pinch| speeds[stretch] = speeds[stretch].min(pinch.safe_speed));
        speeds
    }

    /// `visit` is told the position of each one's stretch.
    fn visit_pinches(&self, motion: &Motion, mut visit: impl FnMut(usize, Pinch)) {
        let stretches = stretches_of(motion);
        let capsules_at = |pose: u16| -> Vec<Capsule> {
            let frames = self.arm.chain.frames(&motion.angles(f64::from(pose) / f64::from(stretches)));
            self.arm.capsules(&frames, motion.is_holding).collect()
        };
        let widest_gap = self.gaps.iter().map(|(_, gap)| *gap).fold(0.0, f32::max);
        for stretch in 0..stretches {
            for (capsule, (before, after)) in capsules_at(stretch).iter().zip(&capsules_at(stretch + 1)).enumerate() {
                let impactor = self.arm.impactor(capsule, motion.is_holding);
                let swept = before.bounds().union(&after.bounds());
                for (anvil, solid) in self.anvils.iter().enumerate() {
                    if solid.bounds.gap_squared(&swept) > widest_gap.powi(2) {
                        continue;
                    }
                    let approaches = approaches(before, after, solid);
                    let Some(nearest) = approaches.iter().min_by(|a, b| a.gap.total_cmp(&b.gap)) else { continue };
                    for (region, gap) in self.gaps.iter().filter(|(_, gap)| nearest.gap <= *gap) {
                        let clamping = approaches.iter().filter(|approach| approach.gap <= *gap);
                        let travel = clamping.map(|approach| approach.travel).fold(0.0, f32::max);
                        // As for the fastest point: the speed of the clamping point at a rate of progress of 1.
                        let leverage = f64::from(travel) * f64::from(stretches);
                        let yielding = self.yielding(motion, leverage);
                        let point_speed = self.people.limits(*region).allowed_clamping_speed(&impactor, yielding);
                        let safe_speed = point_speed * motion.leverage / leverage * SAMPLING_MARGIN;
                        visit(
                            stretch.into(),
                            Pinch { anvil, at: nearest.at, gap: nearest.gap, region: *region, safe_speed },
                        );
                    }
                }
            }
        }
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
}

fn stretches_of(motion: &Motion) -> u16 {
    (motion.leverage / f64::from(SPACING)).ceil().clamp(1.0, 1000.0) as u16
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

fn approaches(before: &Capsule, after: &Capsule, anvil: &Solid) -> Vec<Approach> {
    let points = (before.a.distance(before.b) / SPACING).ceil().clamp(1.0, 200.0) as u16;
    let mut approaches = Vec::new();
    for point in 0..=points {
        let fraction = f32::from(point) / f32::from(points);
        let from = before.on_axis(fraction);
        let to = after.on_axis(fraction);
        let gap_before = anvil.distance_to_point(from) - before.radius;
        let gap_after = anvil.distance_to_point(to) - after.radius;
        let travel = from.distance(to);
        let is_leaving = gap_after - gap_before >= STRAIGHT_AWAY * travel;
        if travel > 0.0 && !is_leaving {
            approaches.push(Approach { at: to, gap: gap_before.min(gap_after), travel });
        }
    }
    approaches
}
