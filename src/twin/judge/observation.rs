//! Looks at the whole cell once a tick, and publishes the ground truth.

use std::ops::RangeInclusive;

use bevy::prelude::*;
use glam::DVec3;

use super::encounter::Encounter;
use super::hazards::{Exposure, judge_hazards};
use super::injury::{ArmInMotion, Harm};
use super::meeting::do_any_meet;
use crate::base::number::thousandths;
use crate::base::time::Time;
use crate::cell::{Cell, WORKING_HAND, ZoneSet};
use crate::scenario::Scenario;
use crate::twin::bus::Bus;
use crate::twin::colliders::{Colliders, Touched};
use crate::twin::machines::{Machine, Parts, Robot};
use crate::twin::people::Operator;
use crate::twin::run::{Effort, Run};
use crate::twin::schedule::Clock;

/// The separation while nobody is there, in metres.
pub const NOBODY: f32 = 100.0;
/// The upper arm, forearm and hand that do the reaching, among the limbs.
const WORKING_ARM: RangeInclusive<usize> = WORKING_HAND - 2..=WORKING_HAND;

#[derive(Resource)]
pub struct GroundTruth {
    /// By operator.
    people: Vec<Person>,
    /// By robot: where its tool was a tick ago.
    tools: Vec<Option<DVec3>>,
}

/// What is known about one person. The lean path works it out again only after a move.
struct Person {
    zones: ZoneSet,
    exposure: Exposure,
    /// By robot.
    encounters: Vec<Encounter>,
}

type Arms<'w, 's> = Query<'w, 's, (&'static Robot, &'static Colliders, &'static mut Touched), Without<Operator>>;
type People<'w, 's> = Query<'w, 's, (&'static Operator, &'static Colliders, &'static mut Touched)>;

#[expect(clippy::too_many_arguments, reason = "a system names all that it reads")]
pub(super) fn observe(
    clock: Res<Clock>,
    run: Res<Run>,
    parts: Res<Parts>,
    mut bus: ResMut<Bus>,
    mut truth: ResMut<GroundTruth>,
    mut arms: Arms,
    mut people: People,
    machines: Query<&Machine>,
) {
    let cell = run.cell();
    let now = clock.now;
    let knows_nothing = run.effort == Effort::Plain || clock.is_first_tick();
    truth.locate_people(run.scenario(), &people, knows_nothing, now, &mut bus);
    truth.follow_arms(cell, &arms, now, &mut bus);

    truth.estimate_separations(&arms, &people, knows_nothing);
    let harm = truth.judge_contacts(&run, &parts, &mut arms, &mut people);
    truth.publish_contacts(cell, &harm, now, &mut bus);

    if let Some(channel) = cell.wiring.truth.arms_meet {
        let arms: Vec<&Colliders> = arms.iter().map(|(_, arm, _)| arm).collect();
        bus.publish(now, channel, do_any_meet(&arms));
    }
    let mut is_injured_by_a_machine = false;
    for machine in &machines {
        let exposures = people.iter().map(|(operator, body, _)| (&truth.people[operator.index].exposure, body.now()));
        is_injured_by_a_machine |= judge_hazards(cell, machine, exposures, now, &mut bus);
    }
    bus.publish(now, cell.wiring.truth.mishap, harm.harsh_collision || is_injured_by_a_machine);
}

impl GroundTruth {
    pub(super) fn new(scenario: &Scenario) -> Self {
        let cell = &scenario.cell;
        let person = |_| Person {
            zones: ZoneSet::default(),
            exposure: Exposure::none(cell),
            encounters: cell.robots.iter().map(|_| Encounter::default()).collect(),
        };
        Self { people: scenario.operators.iter().map(person).collect(), tools: vec![None; cell.robots.len()] }
    }

    fn locate_people(&mut self, scenario: &Scenario, people: &People, knows_nothing: bool, now: Time, bus: &mut Bus) {
        let cell = &scenario.cell;
        let elsewhere = cell.zones.people_elsewhere;
        for (operator, body, _) in people {
            if knows_nothing || body.has_changed() {
                let person = &mut self.people[operator.index];
                person.zones = cell.zones.of_person(body.now());
                person.exposure.update(cell, body);
                bus.publish(now, scenario.operators[operator.index].location, person.zones.last().unwrap_or(elsewhere));
            }
        }
        let last_occupied = self.people.iter().filter_map(|person| person.zones.last()).max();
        bus.publish(now, cell.wiring.truth.location, last_occupied.unwrap_or(elsewhere));
        for (zone, channel) in cell.wiring.truth.occupied.iter().enumerate() {
            bus.publish(now, *channel, self.people.iter().any(|person| person.zones.contains(zone)));
        }
    }

    fn follow_arms(&mut self, cell: &Cell, arms: &Arms, now: Time, bus: &mut Bus) {
        let mut tool_travel: f64 = 0.0;
        let mut arm_travel: f32 = 0.0;
        for (robot, arm, _) in arms {
            if let Some(before) = self.tools[robot.index] {
                tool_travel = tool_travel.max(before.distance(robot.tool));
            }
            self.tools[robot.index] = Some(robot.tool);
            arm_travel = arm_travel.max(arm.travel());
            bus.publish(now, cell.wiring.robots[robot.index].true_tool_zone, cell.zones.of_tool(robot.tool));
        }
        let tick = cell.tick().seconds();
        bus.publish(now, cell.wiring.truth.tool_speed, thousandths(tool_travel / tick));
        bus.publish(now, cell.wiring.truth.arm_speed, thousandths(f64::from(arm_travel) / tick));
    }

    fn estimate_separations(&mut self, arms: &Arms, people: &People, knows_nothing: bool) {
        for (robot, arm, _) in arms {
            for (operator, body, _) in people {
                if knows_nothing || arm.has_changed() || body.has_changed() {
                    self.people[operator.index].encounters[robot.index].estimate(arm, body);
                }
            }
        }
    }

    fn least_separation(&self) -> f32 {
        let encounters = self.people.iter().flat_map(|person| &person.encounters);
        encounters.map(|encounter| encounter.separation).fold(NOBODY, f32::min)
    }

    /// Holds each arm against each person, and lets both feel what touches them.
    fn judge_contacts(&mut self, run: &Run, parts: &Parts, arms: &mut Arms, people: &mut People) -> Harm {
        let least_separation = self.least_separation();
        let cell = run.cell();
        let mut harm = Harm::default();
        for (_, _, mut touched) in people.iter_mut() {
            *touched = Touched::default();
        }
        for (robot, arm, mut arm_touched) in arms.iter_mut() {
            *arm_touched = Touched::default();
            for (operator, body, mut hand_touched) in people.iter_mut() {
                let encounter = &mut self.people[operator.index].encounters[robot.index];
                encounter.measure(arm, body, least_separation, run.effort);
                let contacts = encounter.contacts(arm, body, run.effort);
                if contacts.is_empty() {
                    encounter.presses.end_all();
                    continue;
                }
                arm_touched.is_touched = true;
                hand_touched.is_touched |= contacts.iter().any(|contact| WORKING_ARM.contains(&contact.limb));
                let arm = ArmInMotion {
                    cell,
                    arm: &cell.robots[robot.index].arm,
                    speed: f64::from(arm.travel()) / cell.tick().seconds(),
                    braking_factor: robot.travel.braking_factor,
                    is_holding: robot.is_holding,
                    anvils: cell.anvils(parts.full_stations()),
                };
                let force = encounter.presses.judge(&contacts, &arm, &mut harm);
                arm_touched.force = arm_touched.force.max(force);
            }
        }
        harm
    }

    fn publish_contacts(&self, cell: &Cell, harm: &Harm, now: Time, bus: &mut Bus) {
        let channels = &cell.wiring.truth;
        let separation = if harm.touch { 0.0 } else { self.least_separation().max(0.0) };
        bus.publish(now, channels.separation, thousandths(separation.into()));
        bus.publish(now, channels.contact_force, harm.greatest_force.round());
        bus.publish(now, channels.touch, harm.touch);
        bus.publish(now, channels.bump, harm.bump);
        bus.publish(now, channels.harsh_collision, harm.harsh_collision);
        bus.publish(now, channels.hit_region, harm.worst.map(|load| load.region));
        bus.publish(now, channels.hit_force, harm.worst.map_or(0.0, |load| load.force.0.round()));
        bus.publish(now, channels.hit_limit, harm.worst.map_or(0.0, |load| load.limit.0.round()));
        bus.publish(now, channels.hit_is_clamped, harm.worst.is_some_and(|load| load.is_clamped));
    }
}
