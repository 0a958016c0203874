//! Where a cell can hurt, seen from above, and how long it takes to stop.

use glam::{DVec2, Vec3};

use super::polygon::from_above;
use crate::base::geometry::{Block, Capsule};
use crate::cell::kinematics::JointAngles;
use crate::cell::{Cell, HazardSpace, Robot, Target, Task};

/// The farthest that the arm moves between two sampled poses, in metres. The scallops that this leaves in the sweep
/// of a link 40 mm in radius are 1.3 mm deep.
const POSE_SPACING: f64 = 0.02;

pub struct Hazard {
    pub name: String,
    pub source: Target,
    /// Their union is the hazard. They lie on the floor, and there is at least one.
    pub shapes: Vec<Capsule>,
    /// From the command to stop until it is harmless, in seconds.
    pub stopping_time: f64,
}

/// The shortest way from something to a hazard. Its length is 0 if they overlap.
#[derive(Clone, Copy, Debug)]
pub struct Gap {
    pub from: DVec2,
    pub to: DVec2,
    pub length: f64,
}

impl Hazard {
    /// Each arm's sweep, and then each machine's hazards.
    pub fn all(cell: &Cell) -> Vec<Self> {
        let mut hazards = Vec::new();
        for (index, robot) in cell.robots.iter().enumerate() {
            let owner = if cell.robots.len() == 1 { "arm" } else { &robot.name };
            hazards.push(Self::sweep(robot, Target::Robot(index), format!("{owner}'s sweep")));
        }
        for (index, machine) in cell.machines.iter().enumerate() {
            for hazard in &machine.hazards {
                let name = if cell.machines.len() == 1 {
                    hazard.name.to_string()
                } else {
                    format!("{}'s {}", machine.name, hazard.name)
                };
                let stopping_time = (machine.reaction_time + hazard.run_down).seconds();
                hazards.push(Self {
                    name,
                    source: Target::Machine(index),
                    shapes: footprint(&hazard.swept()),
                    stopping_time,
                });
            }
        }
        hazards
    }

    /// An arm brakes along its path, so a stop never takes it out of this.
    fn sweep(robot: &Robot, source: Target, name: String) -> Self {
        let Robot { arm, program, .. } = robot;
        let mut shapes = Vec::new();
        let mut add_pose = |angles: &JointAngles, is_holding: bool| {
            let frames = arm.chain.frames(angles);
            for (index, capsule) in arm.capsules(&frames, is_holding).enumerate() {
                let is_fixed = arm.links.get(index).is_some_and(|link| link.frame == 0);
                if !is_fixed {
                    shapes.push(capsule.in_plan());
                }
            }
        };
        add_pose(&program.home, false);
        let mut is_holding = false;
        for step in &program.steps {
            match &step.task {
                Task::Move(motion) => {
                    let poses = (motion.leverage / POSE_SPACING).ceil().clamp(1.0, 1000.0) as u32;
                    for pose in 0..=poses {
                        add_pose(&motion.angles(f64::from(pose) / f64::from(poses)), is_holding);
                    }
                }
                Task::Grip { .. } => is_holding = true,
                Task::Release { .. } => is_holding = false,
                Task::Run { .. } | Task::Start { .. } | Task::Wait(_) | Task::WaitFor(_) => {}
            }
        }
        Self { name, source, shapes, stopping_time: robot.longest_stop() }
    }

    pub fn bounds(&self) -> Block {
        Block::around(self.shapes.iter().map(Capsule::bounds))
    }

    pub fn gap_to_line(&self, from: DVec2, to: DVec2) -> Option<Gap> {
        let line = Capsule::new(from.extend(0.0), to.extend(0.0), 0.0);
        let gaps = self.shapes.iter().map(|shape| {
            let (ours, theirs) = line.nearest_axis_points(shape);
            Gap::between(ours, 0.0, theirs, shape.radius.into())
        });
        gaps.min_by(|a, b| a.length.total_cmp(&b.length))
    }

    /// From the nearest of the discs of `radius` around `centres`, if there are any.
    pub fn gap_to_discs(&self, centres: impl Iterator<Item = DVec2>, radius: f64) -> Option<Gap> {
        let mut shortest: Option<Gap> = None;
        let mut last_centre = DVec2::ZERO;
        let mut last_length = 0.0;
        for centre in centres {
            // A disc is nearer than the last one measured by no more than the way between them.
            let at_least = f64::max(last_length - centre.distance(last_centre), 0.0);
            if shortest.is_some_and(|shortest| shortest.length <= at_least) {
                continue;
            }
            let point = centre.extend(0.0).as_vec3();
            let distances = self.shapes.iter().map(|shape| (shape.distance_to_point(point), shape));
            let (_, shape) = distances.min_by(|(a, _), (b, _)| a.total_cmp(b))?;
            let gap = Gap::between(point, radius, shape.on_axis(shape.fraction_nearest(point)), shape.radius.into());
            last_centre = centre;
            last_length = gap.length;
            if shortest.is_none_or(|shortest| gap.length < shortest.length) {
                shortest = Some(gap);
            }
        }
        shortest
    }
}

/// Capsules on the floor that cover the space as it is seen from above. Those of a box overhang it by a strip's half.
fn footprint(space: &HazardSpace) -> Vec<Capsule> {
    /// A box is covered with strips of this width in metres, or with so many wider ones.
    const STRIP: f32 = 0.01;
    const MAX_STRIPS: f32 = 400.0;
    if let HazardSpace::Sphere(centre, radius) = space {
        return vec![Capsule::new(centre.0, centre.0, radius.0).in_plan()];
    }
    let Block { min, max } = space.bounds();
    let strips = ((max.y - min.y) / STRIP).ceil().clamp(1.0, MAX_STRIPS) as u16;
    let width = (max.y - min.y) / f32::from(strips);
    let strip = |number: u16| {
        let y = min.y + (f32::from(number) + 0.5) * width;
        // Its round ends reach the strip's corners.
        Capsule { a: Vec3::new(min.x, y, 0.0), b: Vec3::new(max.x, y, 0.0), radius: width.max(STRIP) / 2.0 }
    };
    (0..strips).map(strip).collect()
}

impl Gap {
    fn between(start: Vec3, start_radius: f64, end: Vec3, end_radius: f64) -> Self {
        let start = from_above(start);
        let end = from_above(end);
        let length = (start.distance(end) - start_radius - end_radius).max(0.0);
        let from = start.move_towards(end, start_radius);
        Self { from, to: from.move_towards(end, length), length }
    }
}
