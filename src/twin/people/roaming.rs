//! Free roaming: errands drawn one after another, in place of a script.

use std::ops::Range;

use glam::{DVec2, DVec3};
use rand::RngExt;

use super::action::Action;
use super::operator::Operator;
use crate::base::geometry::Capsule;
use crate::base::random::Stream;
use crate::base::time::Time;
use crate::cell::{Cell, Walking};
use crate::scenario::{Roaming, Scenario};
use crate::twin::run::Run;

/// How many goals are drawn, in a cell with little free floor, before a person just pauses where they are.
const ATTEMPTS: usize = 20;
/// How far round the cell a person who finds their own way strolls, in metres.
const SURROUNDINGS: f64 = 1.5;
/// From a person to what they reach for, seen from above, in metres.
const ARMS_LENGTH: Range<f64> = 0.35..1.0;
/// Until their time is up, this share of the errands answers a reset button's lamp.
const DUTIFULNESS: f64 = 0.5;

pub struct Roamer {
    draws: Stream,
    until: Time,
    longest_pause: f64,
    reach_share: f64,
    pub(super) has_left: bool,
}

impl Roamer {
    pub(super) fn new(run: &Run, operator: &str, roaming: &Roaming) -> Self {
        let values = &run.case.values;
        Self {
            draws: run.stream(&format!("roaming of {operator}")),
            until: run.scripts_start + Time::from_seconds(roaming.time.value(values)),
            longest_pause: roaming.longest_pause.value(values),
            reach_share: roaming.reach_share.value(values),
            has_left: false,
        }
    }

    /// Once the time is up, that is the way to the exit, and after it nothing but a reset that is asked for.
    pub(super) fn next_errand(
        &mut self,
        operator: &Operator,
        scenario: &Scenario,
        lit_reset: Option<usize>,
        now: Time,
    ) -> Vec<Action> {
        if let Some(button) = lit_reset
            && (now >= self.until || self.draws.random::<f64>() < DUTIFULNESS)
        {
            self.has_left = false;
            return self.reset(operator, scenario, button);
        }
        if now >= self.until {
            if self.has_left {
                return Vec::new();
            }
            self.has_left = true;
            return Vec::from_iter(operator.walk_to_the_exit(operator.figure.posture.position, scenario));
        }
        let pause = Action::Wait(Time::from_seconds(self.longest_pause * self.draws.random::<f64>()));
        let wants_to_reach = self.draws.random::<f64>() < self.reach_share;
        for _ in 0..ATTEMPTS {
            if wants_to_reach {
                if let Some([walk, reach]) = self.reach(operator, scenario) {
                    return vec![walk, reach, pause, Action::Withdraw];
                }
            } else if let Some(walk) = self.stroll(operator, scenario) {
                return vec![walk, pause];
            }
        }
        vec![pause]
    }

    /// To any point of the floor from which there is a way out again.
    fn stroll(&mut self, operator: &Operator, scenario: &Scenario) -> Option<Action> {
        let cell = &scenario.cell;
        let extent = cell.extent();
        let margin = if cell.walking == Walking::Aware { SURROUNDINGS } else { 0.0 };
        let min = extent.min.truncate().as_dvec2() - margin;
        let max = extent.max.truncate().as_dvec2() + margin;
        let goal = min + (max - min) * DVec2::new(self.draws.random(), self.draws.random());
        let heading = std::f64::consts::TAU * self.draws.random::<f64>();
        if cell.walking == Walking::Aware && !cell.walkways().has_room_at(goal) {
            return None;
        }
        operator.walk_to_the_exit(goal, scenario)?;
        Some(Action::walk(operator.route(operator.figure.posture.position, goal, scenario)?, heading))
    }

    /// To any station. One who finds their own way reaches for where machines work too.
    fn reach(&mut self, operator: &Operator, scenario: &Scenario) -> Option<[Action; 2]> {
        let Cell { stations, machines, walking, .. } = &scenario.cell;
        let mut targets: Vec<DVec3> = (0..stations.count()).map(|station| stations.hand_target(station)).collect();
        if *walking == Walking::Aware {
            targets.extend(machines.iter().map(|machine| machine.work_point));
        }
        let target = targets[self.pick(targets.len())?];
        Some([self.approach(operator, scenario, target)?, Action::Reach(target)])
    }

    fn reset(&mut self, operator: &Operator, scenario: &Scenario, button: usize) -> Vec<Action> {
        let pause = Action::Wait(Time::from_seconds(self.draws.random()));
        let Some(at) = scenario.cell.safeguards[button].button.map(|button| button.at) else { return vec![pause] };
        let Some(walk) = self.approach(operator, scenario, at) else { return vec![pause] };
        [pause, walk].into_iter().chain(Action::push_button(button, at, Action::PressIfClear(button))).collect()
    }

    /// A walk to any point, or any place, from which the hand gets to `target`.
    fn approach(&mut self, operator: &Operator, scenario: &Scenario, target: DVec3) -> Option<Action> {
        let cell = &scenario.cell;
        let can_reach = |point: &DVec2| operator.figure.can_reach(*point, target);
        let point = if cell.walking == Walking::Aware {
            let mut draw = || {
                let direction = DVec2::from_angle(std::f64::consts::TAU * self.draws.random::<f64>());
                target.truncate() + direction * self.draws.random_range(ARMS_LENGTH)
            };
            let mut points = (0..ATTEMPTS).map(|_| draw()).filter(|point| cell.walkways().has_room_at(*point));
            points.find(|point| {
                can_reach(point) && is_way_free(cell, point.extend(operator.figure.body.shoulder_height), target)
            })?
        } else {
            let places: Vec<_> = scenario.waypoints.iter().copied().filter(can_reach).collect();
            places[self.pick(places.len())?]
        };
        let route = operator.route(operator.figure.posture.position, point, scenario)?;
        Some(Action::walk(route, (target.truncate() - point).to_angle()))
    }

    fn pick(&mut self, count: usize) -> Option<usize> {
        (count > 0).then(|| self.draws.random_range(0..count))
    }
}

/// Whether no fixture and no gate is between a shoulder and what the hand reaches for.
fn is_way_free(cell: &Cell, shoulder: DVec3, target: DVec3) -> bool {
    let arm = Capsule::new(shoulder, target, 0.0);
    let (direction, length) = (arm.b - arm.a).normalize_and_length();
    let mut gates = cell.gates().map(|(_, leaf)| Capsule::new(leaf.from.extend(0.0), leaf.to.extend(0.0), 0.01));
    cell.solids.iter().all(|solid| solid.cast_ray(arm.a, direction, length).is_none())
        && gates.all(|gate| gate.distance(&arm.in_plan()) > 0.0)
}
