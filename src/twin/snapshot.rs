//! Where everything is at one tick. Taking a snapshot changes nothing in the run.

use bevy::prelude::*;
use glam::DAffine3;

use super::colliders::Colliders;
use super::judge::NearestPair;
use super::machines::{Part, Parts, Robot};
use super::people::Operator;
use super::sensors::{Hit, Sensors};
use super::simulation::Twin;
use crate::base::geometry::Capsule;
use crate::cell::Posture;
use crate::cell::kinematics::FLANGE;

#[derive(Clone, Debug)]
pub struct Snapshot {
    /// By robot.
    pub arms: Vec<ArmPose>,
    /// By operator.
    pub people: Vec<Person>,
    pub parts: Vec<Part>,
    /// By safeguard, from its last scan.
    #[cfg_attr(not(feature = "viewer"), allow(dead_code, reason = "only the viewer draws them"))]
    pub hits: Vec<Vec<Hit>>,
}

#[derive(Clone, Debug)]
pub struct ArmPose {
    /// The links, the gripper and a held part.
    pub capsules: Vec<Capsule>,
    pub world_from_flange: DAffine3,
}

#[derive(Clone, Debug)]
pub struct Person {
    pub posture: Posture,
    pub limbs: Vec<Capsule>,
    /// By robot.
    #[cfg_attr(not(feature = "viewer"), allow(dead_code, reason = "only the viewer draws them"))]
    pub nearest: Vec<NearestPair>,
}

impl Twin {
    pub fn snapshot(&mut self) -> Snapshot {
        self.world.run_system_cached(take).expect("a simulated cell has parts, sensors and a judge")
    }
}

fn take(
    robots: Query<(&Robot, &Colliders)>,
    operators: Query<(&Operator, &Colliders)>,
    parts: Res<Parts>,
    sensors: Res<Sensors>,
) -> Snapshot {
    let mut arms = Vec::new();
    for (robot, colliders) in &robots {
        arms.push(ArmPose { capsules: colliders.now().to_vec(), world_from_flange: robot.frames[FLANGE] });
    }
    // A query goes by the components that people have, which need not be the scenario's order.
    let mut operators: Vec<_> = operators.iter().collect();
    operators.sort_by_key(|(operator, _)| operator.index);
    let mut people = Vec::new();
    for (operator, colliders) in operators {
        let nearest = arms.iter().map(|arm| NearestPair::of(&arm.capsules, colliders.now())).collect();
        people.push(Person { posture: operator.figure.posture, limbs: colliders.now().to_vec(), nearest });
    }
    Snapshot { arms, people, parts: parts.all().to_vec(), hits: sensors.hits() }
}
