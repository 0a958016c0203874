//! Where the anchors of a sketch are at one moment.

use glam::{Affine3A, Mat3, Vec2, Vec3};

use crate::cell::sketch::{Anchor, along, upright};
use crate::cell::{PartKind, WORKING_HAND};
use crate::replay::Moment;
use crate::twin::{Holder, Person};

/// None while its group doesn't show.
pub fn pose_at(anchor: Anchor, moment: &Moment) -> Option<Affine3A> {
    let snapshot = moment.snapshot;
    let shown_if = |holds: bool| holds.then_some(Affine3A::IDENTITY);
    let is_holding = |robot| snapshot.parts.iter().any(|part| part.holder == Holder::Gripper(robot));
    match anchor {
        Anchor::Fixed(pose) => Some(pose),
        Anchor::WhileSet(slot) => shown_if(moment.value(slot) != 0.0),
        Anchor::WhileClear(slot) => shown_if(moment.value(slot) == 0.0),
        Anchor::Slid { slot, by } => Some(Affine3A::from_translation(by * moment.value(slot) as f32)),
        Anchor::WhileHolding { robot } => shown_if(is_holding(robot)),
        Anchor::WhileEmpty { robot } => shown_if(!is_holding(robot)),
        Anchor::OnceWorked { part } => shown_if(snapshot.parts[part].kind != PartKind::FIRST),
        Anchor::Link { robot, capsule } => {
            let capsule = snapshot.arms[robot].capsules[capsule];
            Some(along(capsule.a, capsule.b))
        }
        Anchor::Flange { robot } => Some(snapshot.arms[robot].world_from_flange.as_affine3a()),
        Anchor::Part(part) => part_pose(moment, snapshot.parts[part].holder),
        Anchor::Limb { person, limb } => Some(limb_pose(&snapshot.people[person], limb)),
        Anchor::Foot { person, limb } => {
            Some(facing_like(&snapshot.people[person], snapshot.people[person].limbs[limb].b))
        }
        Anchor::Head { person } => Some(facing_like(&snapshot.people[person], snapshot.people[person].limbs[0].a)),
    }
}

fn part_pose(moment: &Moment, holder: Holder) -> Option<Affine3A> {
    let cell = &moment.replay.setup.scenario.cell;
    match holder {
        Holder::Station(station) => Some(cell.stations.world_from_part(station).as_affine3a()),
        Holder::Gripper(robot) => {
            Some(cell.robots[robot].arm.world_from_part(&moment.snapshot.arms[robot].world_from_flange).as_affine3a())
        }
        Holder::Hand(person) => {
            let person = &moment.snapshot.people[person];
            Some(facing_like(person, person.limbs[WORKING_HAND].b - Vec3::Z * cell.stations.part.size.z as f32))
        }
        Holder::Stock | Holder::Delivered => None,
    }
}

fn facing_like(person: &Person, point: Vec3) -> Affine3A {
    upright(point, person.posture.heading as f32)
}

fn limb_pose(person: &Person, limb: usize) -> Affine3A {
    let capsule = person.limbs[limb];
    let forward = Vec2::from_angle(person.posture.heading as f32).extend(0.0);
    let y = (capsule.b - capsule.a).normalize_or(Vec3::Y);
    let x = forward.reject_from_normalized(y).normalize_or(y.any_orthonormal_vector());
    Affine3A::from_mat3_translation(Mat3::from_cols(x, y, x.cross(y)), capsule.on_axis(0.5))
}
