//! What walkers do about what is in their way: they go round fixtures, arms and each other, and open gates.
//!
//! Each tick, before anyone moves, this changes the route of a walk, or holds the walker up. People see where an arm
//! is, and not where it is going, so one can still swing into them.

use std::collections::VecDeque;

use bevy::prelude::*;
use glam::DVec2;

use super::action::Action;
use super::operator::Operator;
use crate::base::geometry::Capsule;
use crate::base::time::Time;
use crate::cell::{Cell, Leaf, Walking, Walkways};
use crate::twin::colliders::Colliders;
use crate::twin::machines::{Gates, Robot, Side};
use crate::twin::run::Run;
use crate::twin::schedule::Clock;

/// How often a walker looks ahead, and how long one waits before looking for another way again. Assumed.
const GLANCE: Time = Time::from_nanos(50_000_000);
const PATIENCE: Time = Time::from_nanos(500_000_000);
/// After so long with no way, a person squeezes past with less room.
const SQUEEZES_AFTER: Time = Time::from_nanos(3_000_000_000);
/// In metres: how far past their braking distance they look, and at points how far apart.
const FORESIGHT: f64 = 0.25;
const PROBE: f64 = 0.1;
/// The room that they keep from a thing when they squeeze past it, and that they add when they plan, in metres.
const SQUEEZED: f64 = 0.15;
const SPARE: f64 = 0.08;
/// From too near a thing, they gain this much room for each metre that they walk.
const BACKING_OFF: f64 = 0.2;
/// Half the width of another person, in metres.
const OTHER_PERSON: f64 = 0.25;
/// They wait this far from a gate, and it stays open while they are nearer, in metres.
const DOORSTEP: f64 = 0.45;
/// Whoever gets this near to the end of their last walk, and finds someone there, has arrived. In metres.
const NEAR_ENOUGH: f64 = 1.5;

#[derive(Component, Default)]
pub(super) struct Steering {
    next_glance: Time,
    next_plan: Time,
    blocked_since: Option<Time>,
    /// The given point that the route is known to lead to round the fixtures.
    planned_for: Option<DVec2>,
    is_blocked: bool,
}

/// What a walker must keep away from, seen from above.
struct Obstacles {
    capsules: Vec<Capsule>,
    room: f64,
}

impl Obstacles {
    /// How much more room there is at a point than the walker wants, in metres.
    fn clearance(&self, point: DVec2) -> f64 {
        let point = point.as_vec2().extend(0.0);
        f64::from(self.capsules.iter().map(|capsule| capsule.distance_to_point(point)).fold(f32::INFINITY, f32::min))
            - self.room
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
            *steering = Steering::default();
        } else if is_due(&steering) {
            steering.next_glance = clock.now + GLANCE;
            let stature = operator.figure.body.stature as f32;
            let links = arms.iter().flat_map(Colliders::now).filter(|link| link.bounds().min.z < stature);
            let others = positions.iter().filter(|(index, _)| *index != operator.index);
            let others = others.map(|(_, at)| Capsule::new(at.extend(0.0), at.extend(0.0), OTHER_PERSON));
            let is_squeezing = steering.blocked_since.is_some_and(|since| clock.now >= since + SQUEEZES_AFTER);
            let room = if is_squeezing { SQUEEZED } else { Walkways::BODY };
            let obstacles = Obstacles { capsules: links.map(Capsule::in_plan).chain(others).collect(), room };
            steering.look_ahead(&mut operator, cell, &obstacles, clock.now);
        }
        let waits_at_a_gate = pass_gates(&mut operator, cell, &mut gates);
        operator.is_held_up = steering.is_blocked || waits_at_a_gate;
    }
}

impl Steering {
    fn look_ahead(&mut self, operator: &mut Operator, cell: &Cell, obstacles: &Obstacles, now: Time) {
        let here = operator.figure.posture.position;
        let sight = sight(operator, cell);
        let is_last_action = operator.actions.len() == 1;
        let Some(Action::Walk { route, given, .. }) = operator.actions.front_mut() else { return };
        *given = route.len().min(*given);
        let Some(goal) = route.get(route.len() - *given).copied() else { return };

        // Whoever is too near already may still walk away.
        let least = obstacles.clearance(here).min(0.0) - 0.02;
        let is_too_near = |point: DVec2| {
            // A planned way begins on a grid, so its first steps can be a little off.
            let leeway = if point.distance(here) < FORESIGHT { SPARE } else { 0.0 };
            obstacles.clearance(point) < least - leeway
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
                let from_an_end = point.distance(here).min(point.distance(goal));
                let is_in_the_way = obstacles.clearance(point) < (least + from_an_end * BACKING_OFF).min(SPARE);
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
            if obstacles.clearance(here) > Walkways::BODY - SQUEEZED {
                self.blocked_since = None;
            }
            return;
        }

        let since = *self.blocked_since.get_or_insert(now);
        let is_next_step_blocked = ahead(here, route, PROBE).any(|point| obstacles.clearance(point) < least);
        let may_end_here = is_goal_taken && here.distance(goal) < NEAR_ENOUGH && (is_last_action || *given > 1);
        if now >= since + PATIENCE * 2 && may_end_here {
            route.drain(..=route.len() - *given);
            *self = Self::default();
        } else if now >= since + PATIENCE * 2 && operator.is_on_errand {
            operator.actions.clear();
            operator.figure.trail.clear();
            operator.figure.halt();
        } else if is_next_step_blocked {
            operator.figure.halt();
        }
    }
}

/// How far ahead a walker must look, in metres.
fn sight(operator: &Operator, cell: &Cell) -> f64 {
    let figure = &operator.figure;
    figure.posture.position.distance(figure.stopping_point(cell.people.acceleration.0)) + FORESIGHT
}

/// Points along the first `length` of a route.
fn ahead(here: DVec2, route: &VecDeque<DVec2>, length: f64) -> impl Iterator<Item = DVec2> {
    let mut corners = route.iter().copied().peekable();
    let points = std::iter::successors(Some(here), move |point| {
        let next = point.move_towards(*corners.peek()?, PROBE);
        corners.next_if_eq(&next);
        Some(next)
    });
    points.skip(1).take((length / PROBE).ceil() as usize + 1)
}

/// Tries the gates that the walk leads through, and returns whether one of them holds the walker up.
fn pass_gates(operator: &mut Operator, cell: &Cell, gates: &mut Gates) -> bool {
    let here = operator.figure.posture.position;
    let mut must_wait = false;
    for (index, Leaf { from, to, .. }) in cell.gates() {
        let line = Capsule::new(from.extend(0.0), to.extend(0.0), 0.0);
        let distance = |point: DVec2| f64::from(line.distance_to_point(point.as_vec2().extend(0.0)));
        let sight = sight(operator, cell) - FORESIGHT + DOORSTEP + PROBE;
        if distance(here) > sight {
            continue;
        }
        let goes_through = match operator.actions.front() {
            Some(Action::Walk { route, .. }) => {
                ahead(here, route, sight + DOORSTEP).any(|point| distance(point) < PROBE)
            }
            _ => false,
        };
        let is_at_the_gate = distance(here) < DOORSTEP + PROBE;
        if (goes_through && (is_at_the_gate || gates.is_ajar(index)))
            || (distance(here) < DOORSTEP && gates.is_open(index))
        {
            let is_inside = cell.inward(*from, *to).dot(here - *from) > 0.0;
            gates.want(index, if is_inside { Side::Inside } else { Side::Outside });
        }
        if goes_through && !gates.is_open(index) {
            must_wait = true;
            if distance(here) < Walkways::BODY {
                operator.figure.halt();
            }
        }
    }
    must_wait
}
