//! Where everything was throughout a run, so that it can be shown without being simulated.

use glam::{DAffine3, DQuat, DVec2, DVec3};
use serde::{Deserialize, Serialize};

use super::track::{Track, Tracker};
use crate::base::geometry::Capsule;
use crate::cell::{Arm, LIMBS, Posture};
use crate::scenario::Scenario;
use crate::twin::{ArmPose, Holder, NearestPair, Part, Person, Snapshot};

/// A capsule is its two ends and its radius.
const CAPSULE_NUMBERS: usize = 7;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Poses {
    /// The number of ticks, with the one at time 0.
    pub ticks: u32,
    /// By robot: the flange's position and its rotation as a quaternion, and then the arm's capsules.
    arms: Vec<Track>,
    /// By operator: their position and heading, and then their limbs' capsules.
    people: Vec<Track>,
    parts: Vec<PartsChange>,
}

/// All parts, from a tick in which one changed hands or was worked on.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct PartsChange {
    tick: u32,
    parts: Vec<Part>,
}

/// Makes [`Poses`] from the snapshot of every tick.
#[derive(Default)]
pub struct PoseRecorder {
    ticks: u32,
    arms: Vec<Tracker>,
    people: Vec<Tracker>,
    parts: Vec<PartsChange>,
}

impl PoseRecorder {
    pub fn add(&mut self, snapshot: &Snapshot) {
        self.arms.resize_with(snapshot.arms.len(), Tracker::default);
        for (tracker, arm) in self.arms.iter_mut().zip(&snapshot.arms) {
            let (_, rotation, position) = arm.world_from_flange.to_scale_rotation_translation();
            tracker.add(position.to_array().into_iter().chain(rotation.to_array()).chain(numbers_of(&arm.capsules)));
        }
        self.people.resize_with(snapshot.people.len(), Tracker::default);
        for (tracker, person) in self.people.iter_mut().zip(&snapshot.people) {
            let Posture { position, heading, .. } = person.posture;
            tracker.add([position.x, position.y, heading].into_iter().chain(numbers_of(&person.limbs)));
        }
        if self.parts.last().is_none_or(|before| before.parts != snapshot.parts) {
            self.parts.push(PartsChange { tick: self.ticks, parts: snapshot.parts.clone() });
        }
        self.ticks += 1;
    }

    pub fn finish(self) -> Poses {
        Poses {
            ticks: self.ticks,
            arms: self.arms.into_iter().map(Tracker::finish).collect(),
            people: self.people.into_iter().map(Tracker::finish).collect(),
            parts: self.parts,
        }
    }
}

impl Poses {
    /// One for each tick, without the scanners' hits. None if these can't be poses of the scenario.
    pub fn snapshots(&self, scenario: &Scenario) -> Option<Vec<Snapshot>> {
        let cell = &scenario.cell;
        let has_its_holder = |part: &Part| match part.holder {
            Holder::Station(station) => station < cell.stations.count(),
            Holder::Gripper(robot) => robot < cell.robots.len(),
            Holder::Hand(operator) => operator < scenario.operators.len(),
            Holder::Stock | Holder::Delivered => true,
        };
        let count = self.parts.first()?.parts.len();
        let is_whole = |change: &PartsChange| change.parts.len() == count && change.parts.iter().all(has_its_holder);
        let has_all_bodies = self.arms.len() == cell.robots.len() && self.people.len() == scenario.operators.len();
        if self.ticks == 0 || !has_all_bodies || !self.parts.iter().all(is_whole) {
            return None;
        }
        (0..self.ticks).map(|tick| self.snapshot(tick, scenario)).collect()
    }

    fn snapshot(&self, tick: u32, scenario: &Scenario) -> Option<Snapshot> {
        let tracks = self.arms.iter().zip(&scenario.cell.robots);
        let arms: Vec<_> = tracks.map(|(track, robot)| arm_pose(&track.at(tick), &robot.arm)).collect::<Option<_>>()?;
        let changes = self.parts.partition_point(|change| change.tick <= tick);
        Some(Snapshot {
            people: self.people.iter().map(|track| person(&track.at(tick), &arms)).collect::<Option<_>>()?,
            parts: self.parts[changes.checked_sub(1)?].parts.clone(),
            hits: vec![Vec::new(); scenario.cell.safeguards.len()],
            arms,
        })
    }
}

fn arm_pose(numbers: &[f64], arm: &Arm) -> Option<ArmPose> {
    let (position, rest) = numbers.split_first_chunk()?;
    let (rotation, rest) = rest.split_first_chunk()?;
    let rotation = DQuat::from_array(*rotation).normalize();
    let capsules = capsules_of(rest);
    if capsules.len() != arm.capsule_count() || !rotation.is_finite() {
        return None;
    }
    Some(ArmPose { capsules, world_from_flange: DAffine3::from_rotation_translation(rotation, DVec3::from(*position)) })
}

fn person(numbers: &[f64], arms: &[ArmPose]) -> Option<Person> {
    let ([x, y, heading], rest) = numbers.split_first_chunk()?;
    let limbs = capsules_of(rest);
    if limbs.len() != LIMBS.len() {
        return None;
    }
    let nearest = arms.iter().map(|arm| NearestPair::of(&arm.capsules, &limbs)).collect();
    let posture = Posture { position: DVec2::new(*x, *y), heading: *heading, ..Posture::default() };
    Some(Person { posture, limbs, nearest })
}

fn numbers_of(capsules: &[Capsule]) -> impl Iterator<Item = f64> {
    capsules.iter().flat_map(|Capsule { a, b, radius }| [a.x, a.y, a.z, b.x, b.y, b.z, *radius]).map(f64::from)
}

fn capsules_of(numbers: &[f64]) -> Vec<Capsule> {
    let (whole, _) = numbers.as_chunks::<CAPSULE_NUMBERS>();
    let capsule = |[ax, ay, az, bx, by, bz, radius]: [f64; CAPSULE_NUMBERS]| {
        Capsule::new(DVec3::new(ax, ay, az), DVec3::new(bx, by, bz), radius)
    };
    whole.iter().copied().map(capsule).collect()
}
