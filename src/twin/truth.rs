//! Ground truth: where people are and what happens to them, from geometry alone.
//!
//! This reads the colliders and the state of the machines. It subscribes to nothing, so no sensor and no controller
//! can sway it.

use std::ops::RangeInclusive;

use bevy::prelude::*;
use glam::DVec3;

use super::bench::Workpiece;
use super::bus::Bus;
use super::colliders::{Colliders, Touched};
use super::contact::{Contact, ContactWorld};
use super::injury::{Harm, Presses, Situation};
use super::operator::Operator;
use super::robot::Robot;
use super::welder::Welder;
use super::{CellSystems, Clock, Effort, Run, Tick};
use crate::geometry::Capsule;
use crate::number::thousandths;
use crate::scene::{Cell, LIMBS, WORKING_HAND};

/// The separation while nobody is there, in metres.
pub const NOBODY: f32 = 100.0;
/// The upper arm, forearm and hand that do the reaching, among the limbs.
const WORKING_ARM: RangeInclusive<usize> = WORKING_HAND - 2..=WORKING_HAND;

/// The edition of the rules by which runs are judged. Raise it with any change that can turn a run's verdict or what
/// is counted of it, since runs of different judges must not be put together.
pub const JUDGE: u32 = 2;

pub(super) fn plugin(app: &mut App, run: &Run) {
    let people = run.scenario().operators.iter().map(|_| Watch::default()).collect();
    app.insert_resource(GroundTruth { people, tool: None });
    app.add_systems(Tick, observe.in_set(CellSystems::Physics));
}

#[derive(Resource)]
pub struct GroundTruth {
    /// By operator.
    people: Vec<Watch>,
    /// Where the tool was a tick ago.
    tool: Option<DVec3>,
}

/// What is known about one person. It is worked out again only after a move.
#[derive(Default)]
struct Watch {
    /// The zones that any part of them is in, as bits.
    zones: u64,
    is_in_spark_range: bool,
    separation: f32,
    /// The link and the limb that are nearest to each other.
    nearest: (usize, usize),
    /// Made when the two first come near.
    contact_world: Option<Box<ContactWorld>>,
    presses: Presses,
}

impl GroundTruth {
    /// The link and the limb of this operator that are nearest to each other.
    pub fn nearest(&self, operator: usize) -> (usize, usize) {
        self.people[operator].nearest
    }
}

pub(super) fn observe(
    clock: Res<Clock>,
    run: Res<Run>,
    mut bus: ResMut<Bus>,
    mut truth: ResMut<GroundTruth>,
    robot: Single<(&Robot, &Colliders, &mut Touched), Without<Operator>>,
    mut people: Query<(&Operator, &Colliders, &mut Touched)>,
    (welders, workpieces): (Query<&Welder>, Query<&Workpiece>),
) {
    let (robot, arm, mut arm_touched) = robot.into_inner();
    let cell = run.cell();
    let channels = &cell.wiring.truth;
    let tick = cell.tick().seconds();
    let arm_speed = f64::from(arm.travel()) / tick;
    let is_plain = run.effort == Effort::Plain;
    let knows_nothing = is_plain || clock.is_first_tick();

    let mut harm = Harm::default();
    let mut is_touching = false;
    for (operator, body, mut hand_touched) in &mut people {
        let watch = &mut truth.people[operator.index];
        if knows_nothing || body.has_changed() {
            watch.locate(cell, body.now());
            bus.publish(clock.now, run.scenario().operators[operator.index].location, watch.zone());
        }
        if knows_nothing || arm.has_changed() || body.has_changed() {
            watch.measure(arm.now(), body.now(), run.effort);
        }
        let contacts = watch.contacts(arm, body, run.effort);
        hand_touched.0 = contacts.iter().any(|contact| WORKING_ARM.contains(&contact.limb));
        if contacts.is_empty() {
            watch.presses.end_all();
            continue;
        }
        is_touching = true;
        let situation = Situation {
            cell,
            arm_speed,
            overrun_time: robot.overrun_time,
            is_holding: robot.is_holding,
            anvils: cell.anvils(workpieces.iter().filter_map(|workpiece| workpiece.holder.receptacle())),
        };
        watch.presses.judge(&contacts, &situation, &mut harm);
    }
    arm_touched.0 = is_touching;

    let people = &truth.people;
    bus.publish(clock.now, channels.location, people.iter().map(Watch::zone).max().unwrap_or(cell.people_elsewhere));
    for (zone, channel) in channels.occupied.iter().enumerate() {
        bus.publish(clock.now, *channel, people.iter().any(|watch| watch.zones >> zone & 1 == 1));
    }
    let least_separation = people.iter().map(|watch| watch.separation).fold(NOBODY, f32::min);
    let separation = if is_touching { 0.0 } else { least_separation.max(0.0) };
    let is_in_spark_range = people.iter().any(|watch| watch.is_in_spark_range);
    let has_current = welders.iter().any(Welder::throws_sparks);
    let is_burnt = is_in_spark_range && has_current;
    let tool_travel = truth.tool.replace(robot.tool).map_or(0.0, |before| before.distance(robot.tool));

    bus.publish(clock.now, channels.separation, thousandths(separation.into()));
    bus.publish(clock.now, channels.tool_speed, thousandths(tool_travel / tick));
    bus.publish(clock.now, channels.arm_speed, thousandths(arm_speed));
    bus.publish(clock.now, channels.contact_force, harm.greatest_force.round());
    bus.publish(clock.now, channels.in_spark_range, is_in_spark_range);
    bus.publish(clock.now, channels.touch, is_touching);
    bus.publish(clock.now, channels.bump, harm.bump);
    bus.publish(clock.now, channels.harsh_collision, harm.harsh_collision);
    bus.publish(clock.now, channels.spark_injury, is_burnt);
    bus.publish(clock.now, channels.mishap, harm.harsh_collision || is_burnt);
    bus.publish(clock.now, channels.tool_zone, cell.zone_of_tool(robot.tool));
    bus.publish(clock.now, channels.current, has_current);
    bus.publish(clock.now, channels.hit_region, harm.worst.map(|load| load.region));
    bus.publish(clock.now, channels.hit_force, harm.worst.map_or(0.0, |load| load.force.0.round()));
    bus.publish(clock.now, channels.hit_limit, harm.worst.map_or(0.0, |load| load.limit.0.round()));
    bus.publish(clock.now, channels.hit_is_clamped, harm.worst.is_some_and(|load| load.is_clamped));
}

impl Watch {
    /// The last of their zones.
    fn zone(&self) -> usize {
        self.zones.ilog2() as usize
    }

    fn locate(&mut self, cell: &Cell, limbs: &[Capsule]) {
        self.zones = cell.zones_of_person(limbs);
        self.is_in_spark_range = cell.file.welder.as_ref().is_some_and(|welder| {
            limbs.iter().any(|limb| f64::from(limb.distance_to_point(welder.spot.0.as_vec3())) <= welder.spark_radius.0)
        });
    }

    fn contacts(&mut self, arm: &Colliders, body: &Colliders, effort: Effort) -> Vec<Contact> {
        let may_have_touched = self.separation <= arm.travel() + body.travel() + 1e-3;
        if effort == Effort::Lean && !may_have_touched {
            return Vec::new();
        }
        self.contact_world.get_or_insert_with(|| Box::new(ContactWorld::new(arm, body))).contacts(arm, body)
    }

    /// The pair that was nearest a tick ago gives a first answer, and bounding boxes then rule out most others.
    fn measure(&mut self, links: &[Capsule], limbs: &[Capsule], effort: Effort) {
        let limb_bounds: [_; LIMBS.len()] = std::array::from_fn(|limb| limbs[limb].bounds());
        let whole = limb_bounds.iter().fold(limb_bounds[0], |all, bounds| all.union(bounds));
        self.separation = links[self.nearest.0].distance(&limbs[self.nearest.1]);
        for (link, capsule) in links.iter().enumerate() {
            let around = capsule.bounds();
            let may_beat = |other, best: f32| {
                effort == Effort::Plain || around.gap_squared(other) <= (best.max(0.0) + 1e-3).powi(2)
            };
            if !may_beat(&whole, self.separation) {
                continue;
            }
            for (limb, bounds) in limb_bounds.iter().enumerate() {
                let distance =
                    if may_beat(bounds, self.separation) { capsule.distance(&limbs[limb]) } else { f32::INFINITY };
                if distance < self.separation {
                    (self.separation, self.nearest) = (distance, (link, limb));
                }
            }
        }
    }
}
