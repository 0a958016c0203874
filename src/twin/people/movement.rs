//! How a body moves: turning, walking, lying down and reaching. Times are in seconds, and angles in radians.

use std::collections::VecDeque;
use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3};

use crate::cell::{Body, Place, Posture, Reach, WORKING_HAND};

/// The speed at which the legs are in full stride, in m/s.
const FULL_STRIDE_SPEED: f64 = 1.3;
/// How long it takes to lie down or to get up. Assumed.
const LYING_DOWN_TIME: f64 = 1.5;
/// How near its target a hand must be to work there, in metres.
const ARRIVED: f64 = 0.05;

pub struct Figure {
    pub body: Body,
    pub posture: Posture,
    /// In m/s.
    speed: f64,
    /// The heading that the body is turning to.
    pub facing: f64,
    /// The share of a reach's time that has passed.
    reach_progress: f64,
    /// Where the walk in hand began, and the points passed since.
    pub trail: Vec<DVec2>,
}

/// How fast someone means to walk, in m/s, and how quickly they change speed, in m/s².
#[derive(Clone, Copy)]
pub struct Gait {
    pub pace: f64,
    pub acceleration: f64,
}

impl Figure {
    pub fn standing_at(place: Place, body: Body) -> Self {
        let facing = place.facing.radians();
        let posture = Posture { position: place.at.0, heading: facing, ..Posture::default() };
        Self { body, posture, speed: 0.0, facing, reach_progress: 0.0, trail: Vec::new() }
    }

    pub fn is_walking(&self) -> bool {
        self.speed > 0.0 || self.posture.stride > 0.0
    }

    /// Where this person would come to rest.
    pub fn stopping_point(&self, acceleration: f64) -> DVec2 {
        self.posture.position + DVec2::from_angle(self.facing) * self.speed * self.speed / (2.0 * acceleration)
    }

    pub fn halt(&mut self) {
        self.speed = 0.0;
        self.posture.stride = 0.0;
    }

    /// Keeps only the speed that is along a new `direction`.
    pub fn veer(&mut self, direction: DVec2) {
        self.speed *= direction.dot(DVec2::from_angle(self.facing)).max(0.0);
    }

    /// Turns the body toward where it means to face, by `most` at the most.
    pub fn turn(&mut self, most: f64) {
        let turn = (self.facing - self.posture.heading + PI).rem_euclid(TAU) - PI;
        if turn.abs() > 1e-9 {
            self.posture.heading += turn.clamp(-most, most);
        }
    }

    /// Returns whether they are all the way down, or all the way up.
    pub fn lie_down_or_get_up(&mut self, wants_to_lie: bool, dt: f64) -> bool {
        let step = dt / LYING_DOWN_TIME;
        self.posture.prone = (self.posture.prone + if wants_to_lie { step } else { -step }).clamp(0.0, 1.0);
        self.posture.prone == f64::from(wants_to_lie)
    }

    /// Walks on, speeding up and slowing down evenly. Returns whether the last point is reached.
    pub fn walk(&mut self, route: &mut VecDeque<DVec2>, final_heading: f64, gait: Gait, dt: f64) -> bool {
        if self.trail.is_empty() {
            self.trail.push(self.posture.position);
        }
        let change = gait.acceleration * dt;
        let pace = gait.pace.max(self.speed - change);
        let can_stop_from = (2.0 * gait.acceleration * length_of(self.posture.position, &*route)).sqrt();
        self.speed = (self.speed + change).min(pace).min(can_stop_from);

        let mut stride = self.speed * dt;
        self.posture.gait_phase += PI * stride / self.body.step;
        while let Some(&next) = route.front() {
            let way = next - self.posture.position;
            if way.length() > stride {
                self.posture.position += way.normalize() * stride;
                self.facing = way.to_angle();
                break;
            }
            self.posture.position = next;
            stride -= way.length();
            self.trail.push(next);
            route.pop_front();
        }
        if route.is_empty() {
            self.speed = 0.0;
            self.facing = final_heading;
            self.trail.clear();
        }
        self.posture.stride = (self.speed / FULL_STRIDE_SPEED).min(1.0) * (1.0 - self.posture.prone);
        route.is_empty()
    }

    /// Turns to `target` and leans as far as it takes to get there, or as far as a person can.
    pub fn aim_at(&mut self, target: DVec3, is_high: bool) {
        if self.posture.reach.is_some_and(|reach| reach.target == target) {
            return;
        }
        self.facing = (target.truncate() - self.posture.position).to_angle();
        let (Ok(lean) | Err(lean)) = self.body.lean_to_reach(self.posture.position, self.facing, target);
        let extent = self.posture.reach.map_or(0.0, |reach| reach.extent);
        self.posture.reach = Some(Reach { target, lean, is_high, extent });
    }

    /// Moves the hand out, or back for a negative `share` of a reach's time. Returns whether it is all the way.
    pub fn extend_arm(&mut self, share: f64) -> bool {
        let t = (self.reach_progress + share).clamp(0.0, 1.0);
        self.reach_progress = t;
        // The curve of least jerk, which people's hands follow.
        let extent = t * t * t * (10.0 - 15.0 * t + 6.0 * t * t);
        self.posture.reach = self.posture.reach.filter(|_| t > 0.0).map(|reach| Reach { extent, ..reach });
        if share < 0.0 { t == 0.0 } else { t == 1.0 }
    }

    /// The target of a reach that stopped before it got there.
    pub fn missed_target(&self) -> Option<DVec3> {
        self.posture.reach.filter(|_| self.reach_progress < 1.0).map(|reach| reach.target)
    }

    pub fn is_hand_at_its_target(&self) -> bool {
        let fingers = self.body.limbs(&self.posture)[WORKING_HAND].b.as_dvec3();
        self.posture.reach.is_some_and(|reach| reach.target.distance(fingers) < ARRIVED)
    }

    /// Whether a hand gets from `position` to `target`.
    pub fn can_reach(&self, position: DVec2, target: DVec3) -> bool {
        self.body.lean_to_reach(position, (target.truncate() - position).to_angle(), target).is_ok()
    }
}

/// Of the way from `start` through `points`.
pub fn length_of<'a>(start: DVec2, points: impl IntoIterator<Item = &'a DVec2>) -> f64 {
    let mut length = 0.0;
    let mut from = start;
    for to in points {
        length += from.distance(*to);
        from = *to;
    }
    length
}
