//! What walkers do about what is in their way: they go round fixtures, arms and each other, and open gates.
//!
//! Each tick, before anyone moves, this changes the route of a walk, or holds the walker up. People see where an arm
//! is, and not where it is going, so one can still swing into them.

use std::collections::VecDeque;

use bevy::prelude::*;
use glam::DVec2;

use super::action::Action;
use super::gateways::pass_gates;
use super::lookahead::{PROBE, ahead, braking_distance};
use super::operator::Operator;
use crate::base::geometry::{Block, Capsule};
use crate::base::time::Time;
use crate::cell::{Cell, Walking, Walkways};
use crate::twin::colliders::Colliders;
use crate::twin::machines::{Gates, Robot};
use crate::twin::run::Run;
use crate::twin::schedule::Clock;

/// How often a walker looks ahead, and how long one waits before looking for another way again. Assumed.
const GLANCE: Time = Time::from_nanos(50_000_000);
const PATIENCE: Time = Time::from_nanos(500_000_000);
/// After so long with no way, a person squeezes past with less room.
const SQUEEZES_AFTER: Time = Time::from_nanos(3_000_000_000);
/// How far past their braking distance they look, in metres.
const FORESIGHT: f64 = 0.25;
/// The room that they keep from a thing when they squeeze past it, and that they add when they plan, in metres.
const SQUEEZED: f64 = 0.22;
const SPARE: f64 = 0.08;
/// Whoever is shut in even so brushes past at last, with this room.
const BRUSHING: f64 = 0.1;
/// Until then the middle of a body never steps nearer to a thing than this, in metres.
const NEAREST: f64 = 0.18;
/// More clearance than this makes no difference to them, in metres.
const AMPLE: f64 = 0.1;
/// From too near a thing, they gain this much room for each metre that they walk.
const BACKING_OFF: f64 = 0.2;
/// Whoever is this far from where they were held up has got past it, in metres.
const PROGRESS: f64 = 0.5;
/// Whoever makes way for another goes this far, in metres.
const STEP_BACK: f64 = 0.8;
/// Half the width of another person, in metres.
const OTHER_PERSON: f64 = 0.25;
/// Whoever gets this near to the end of their last walk, and finds someone there, has arrived. In metres.
const NEAR_ENOUGH: f64 = 1.5;

#[derive(Component, Default)]
pub(super) struct Steering {
    next_glance: Time,
    next_plan: Time,
    /// When and where they were first held up, until they have got clear of that place.
    hold_up: Option<(Time, DVec2)>,
    /// The given point that the route is known to lead to round the fixtures.
    planned_for: Option<DVec2>,
    is_blocked: bool,
}

/// What a walker must keep away from, seen from above.
struct Obstacles {
    /// Each arm and each other person.
    bodies: Vec<Body>,
    room: f64,
    is_anyone_near: bool,
}

struct Body {
    capsules: Vec<Capsule>,
    bounds: Block,
}

impl Body {
    fn new(capsules: Vec<Capsule>) -> Self {
        Self { bounds: Block::around(capsules.iter().map(Capsule::bounds)), capsules }
    }
}

impl Obstacles {
    /// How much more room there is at a point than the walker wants, in metres, up to `AMPLE`.
    fn clearance(&self, point: DVec2) -> f64 {
        let point = point.as_vec2().extend(0.0);
        let ample = (self.room + AMPLE) as f32;
        let near = Block { min: point - ample, max: point + ample };
        let capsules = self.bodies.iter().filter(|body| body.bounds.overlaps(&near)).flat_map(|body| &body.capsules);
        f64::from(capsules.map(|capsule| capsule.distance_to_point(point)).fold(ample, f32::min)) - self.room
    }
}

pub(super) fn steer(
    clock: Res<Clock>,
    run: Res<Run>,
    mut gates: ResMut<Gates>,
    mut people: Query<(&mut Operator, &mut Steering)>,
    arms: Query<&Colliders, With<Robot>>,
) {
    let cell = run.cell();
    let is_due = |steering: &Steering| cell.walking == Walking::Aware && clock.now >= steering.next_glance;
    let mut positions = Vec::new();
    if people.iter().any(|(_, steering)| is_due(steering)) {
        positions.extend(people.iter().map(|(operator, _)| (operator.index, operator.figure.posture.position)));
    }
    for (mut operator, mut steering) in &mut people {
        if !matches!(operator.actions.front(), Some(Action::Walk { .. })) {
            // Whoever has given up one errand for lack of room is no more patient on the next.
            *steering = Steering { hold_up: steering.hold_up, ..Steering::default() };
        } else if is_due(&steering) {
            steering.next_glance = clock.now + GLANCE;
            let stature = operator.figure.body.stature as f32;
            let low_links = |arm: &Colliders| {
                arm.now().iter().filter(|link| link.bounds().min.z < stature).map(Capsule::in_plan).collect()
            };
            let others = positions.iter().filter(|(index, _)| *index != operator.index);
            let others = others.map(|(_, at)| vec![Capsule::new(at.extend(0.0), at.extend(0.0), OTHER_PERSON)]);
            let room = steering.room_wanted(clock.now);
            let here = operator.figure.posture.position;
            let is_anyone_near = positions.iter().filter(|(_, at)| at.distance(here) < NEAR_ENOUGH).count() > 1;
            let bodies = arms.iter().map(low_links).chain(others).map(Body::new).collect();
            let obstacles = Obstacles { bodies, room, is_anyone_near };
            steering.look_ahead(&mut operator, cell, &obstacles, clock.now);
        }
        let waits_at_a_gate = pass_gates(&mut operator, cell, &mut gates);
        operator.is_held_up = steering.is_blocked || waits_at_a_gate;
    }
}

impl Steering {
    fn room_wanted(&self, now: Time) -> f64 {
        match self.hold_up {
            Some((since, _)) if now >= since + SQUEEZES_AFTER * 4 => BRUSHING,
            Some((since, _)) if now >= since + SQUEEZES_AFTER => SQUEEZED,
            _ => Walkways::BODY,
        }
    }

    fn look_ahead(&mut self, operator: &mut Operator, cell: &Cell, obstacles: &Obstacles, now: Time) {
        let here = operator.figure.posture.position;
        let sight = braking_distance(operator, cell) + FORESIGHT;
        let is_last_action = operator.actions.len() == 1;
        let Some(Action::Walk { route, given, .. }) = operator.actions.front_mut() else { return };
        *given = route.len().min(*given);
        let Some(goal) = route.get(route.len() - *given).copied() else { return };

        // Whoever is too near already may still walk away.
        let least = obstacles.clearance(here).min(0.0) - 0.02;
        let never_less = obstacles.clearance(here).min(NEAREST - obstacles.room.max(NEAREST));
        let is_too_near = |point: DVec2| {
            // A planned way begins on a grid, so its first steps can be a little off.
            let leeway = if point.distance(here) < FORESIGHT { SPARE } else { 0.0 };
            obstacles.clearance(point) < (least - leeway).max(never_less)
        };
        let is_blocked = |route: &VecDeque<DVec2>| ahead(here, route, sight).any(is_too_near);
        let is_goal_taken = obstacles.clearance(goal) < least;
        let is_new_goal = self.planned_for != Some(goal);
        self.is_blocked = is_blocked(route);
        if is_new_goal || (self.is_blocked && now >= self.next_plan) {
            self.planned_for = Some(goal);
            self.next_plan = now + PATIENCE;
            // They may begin and end nearer to something than they like to pass it.
            let is_taken = |point: DVec2| {
                let from_an_end = || point.distance(here).min(point.distance(goal));
                let clearance = obstacles.clearance(point);
                let is_in_the_way = clearance < SPARE && clearance < least + from_an_end() * BACKING_OFF;
                is_in_the_way && !(is_goal_taken && point.distance(goal) < NEAR_ENOUGH / 2.0)
            };
            // What is in the way now may be gone when they get there.
            let way = cell.walkways().way(here, goal, is_taken).or_else(|| cell.walkways().way(here, goal, |_| false));
            if let Some(way) = way {
                *route = way.into_iter().chain(route.iter().copied().skip(route.len() - *given + 1)).collect();
            }
            self.is_blocked = is_blocked(route);
        }
        if !self.is_blocked {
            // A step back and a step forward are no progress.
            let has_room = obstacles.clearance(here) > Walkways::BODY - SQUEEZED;
            self.hold_up.take_if(|(_, place)| has_room && place.distance(here) > PROGRESS);
            return;
        }

        let (since, _) = *self.hold_up.get_or_insert((now, here));
        let is_next_step_blocked = ahead(here, route, PROBE).any(|point| obstacles.clearance(point) < least);
        let may_end_here = is_goal_taken && here.distance(goal) < NEAR_ENOUGH && (is_last_action || *given > 1);
        if now >= since + PATIENCE * 2 && may_end_here {
            route.drain(..=route.len() - *given);
            *self = Self::default();
        } else if now >= since + PATIENCE * 2 && operator.is_on_errand {
            operator.actions.clear();
            operator.figure.trail.clear();
            operator.figure.halt();
        } else if obstacles.is_anyone_near && now >= since + SQUEEZES_AFTER + PATIENCE * 2 * (operator.index as u32 + 2)
        {
            self.hold_up = Some((now, here));
            step_back(operator, cell, obstacles);
        } else if is_next_step_blocked {
            operator.figure.halt();
        }
    }
}

/// Two who want the same gap would wait for each other for ever. So one makes way, and then walks on.
fn step_back(operator: &mut Operator, cell: &Cell, obstacles: &Obstacles) {
    let here = operator.figure.posture.position;
    operator.figure.halt();
    let least = obstacles.clearance(here).min(0.0) - 0.02;
    let is_free = |point: DVec2| obstacles.clearance(point) >= least && cell.walkways().has_room_at(point);
    // Straight back if that is free, and else as near to it as is.
    let turns = [0.0, 30.0, -30.0, 60.0, -60.0, 90.0, -90.0, 120.0, -120.0].map(f64::to_radians);
    let mut steps = turns.into_iter().map(|turn| DVec2::from_angle(operator.figure.facing + turn) * -STEP_BACK);
    if let Some(step) = steps.find(|step| [0.25, 0.5, 0.75, 1.0].into_iter().all(|share| is_free(here + *step * share)))
    {
        operator.put_first([Action::walk([here + step], operator.figure.facing), Action::Wait(SQUEEZES_AFTER)]);
    }
}
