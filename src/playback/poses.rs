//! Where everything was throughout a run, so that it can be shown without being simulated.

use glam::{DAffine3, DQuat, DVec2, DVec3};
use serde::{Deserialize, Serialize};

use super::track::{Track, Tracker};
use crate::geometry::Capsule;
use crate::scene::{LIMBS, Posture, Scenario};
use crate::twin::{Holder, Person, Snapshot, Workpiece};

/// A capsule is its two ends and its radius.
const CAPSULE_NUMBERS: usize = 7;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Poses {
    /// The number of ticks, with the one at time 0.
    pub ticks: u32,
    /// The flange's position and its rotation as a quaternion, and then the arm's capsules.
    arm: Track,
    /// By operator: their position and heading, and then their limbs' capsules.
    people: Vec<Track>,
    /// From each tick in which one changed hands or was worked on.
    workpieces: Vec<(u32, Vec<Workpiece>)>,
}

/// Makes [`Poses`] from the snapshot of every tick.
#[derive(Default)]
pub struct PoseRecorder {
    ticks: u32,
    arm: Tracker,
    people: Vec<Tracker>,
    workpieces: Vec<(u32, Vec<Workpiece>)>,
}

impl PoseRecorder {
    pub fn add(&mut self, snapshot: &Snapshot) {
        let (_, rotation, position) = snapshot.world_from_flange.to_scale_rotation_translation();
        self.arm.add(position.to_array().into_iter().chain(rotation.to_array()).chain(numbers_of(&snapshot.arm)));

        self.people.resize_with(snapshot.people.len(), Tracker::default);
        for (tracker, person) in self.people.iter_mut().zip(&snapshot.people) {
            let Posture { position, heading, .. } = person.posture;
            tracker.add([position.x, position.y, heading].into_iter().chain(numbers_of(&person.limbs)));
        }
        if self.workpieces.last().is_none_or(|(_, before)| *before != snapshot.workpieces) {
            self.workpieces.push((self.ticks, snapshot.workpieces.clone()));
        }
        self.ticks += 1;
    }

    pub fn finish(self) -> Poses {
        Poses {
            ticks: self.ticks,
            arm: self.arm.finish(),
            people: self.people.into_iter().map(Tracker::finish).collect(),
            workpieces: self.workpieces,
        }
    }
}

impl Poses {
    /// One for each tick, without the scanners' hits. None if these can't be poses of the scenario.
    pub fn snapshots(&self, scenario: &Scenario) -> Option<Vec<Snapshot>> {
        let has_its_holder = |workpiece: &Workpiece| match workpiece.holder {
            Holder::Receptacle(receptacle) => receptacle < scenario.cell.file.bench.receptacles.len(),
            Holder::Hand(operator) => operator < scenario.operators.len(),
            Holder::Stock | Holder::Gripper | Holder::Delivered => true,
        };
        let count = self.workpieces.first()?.1.len();
        let are_whole = |(_, workpieces): &(u32, Vec<Workpiece>)| {
            workpieces.len() == count && workpieces.iter().all(has_its_holder)
        };
        if self.ticks == 0 || self.people.len() != scenario.operators.len() || !self.workpieces.iter().all(are_whole) {
            return None;
        }
        (0..self.ticks).map(|tick| self.snapshot(tick, scenario)).collect()
    }

    fn snapshot(&self, tick: u32, scenario: &Scenario) -> Option<Snapshot> {
        let numbers = self.arm.at(tick);
        let (position, rest) = numbers.split_first_chunk()?;
        let (rotation, rest) = rest.split_first_chunk()?;
        let rotation = DQuat::from_array(*rotation).normalize();
        let arm = capsules_of(rest);
        // Besides its links, it has a capsule for the gripper and one for a workpiece.
        if arm.len() != scenario.cell.arm.links.len() + 2 || !rotation.is_finite() {
            return None;
        }
        let changes = self.workpieces.partition_point(|(since, _)| *since <= tick);
        Some(Snapshot {
            world_from_flange: DAffine3::from_rotation_translation(rotation, DVec3::from(*position)),
            people: self.people.iter().map(|track| person(&track.at(tick), &arm)).collect::<Option<_>>()?,
            workpieces: self.workpieces[changes.checked_sub(1)?].1.clone(),
            hits: vec![Vec::new(); scenario.cell.file.scanners.len()],
            arm,
        })
    }
}

fn person(numbers: &[f64], arm: &[Capsule]) -> Option<Person> {
    let ([x, y, heading], rest) = numbers.split_first_chunk()?;
    let limbs = Some(capsules_of(rest)).filter(|limbs| limbs.len() == LIMBS.len())?;
    let pairs = (0..arm.len()).flat_map(|link| (0..LIMBS.len()).map(move |limb| (link, limb)));
    let distances = pairs.map(|(link, limb)| (arm[link].distance(&limbs[limb]), (link, limb)));
    let (_, nearest) = distances.min_by(|a, b| a.0.total_cmp(&b.0))?;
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
