//! Hands-on mode: turns a visitor's commands into steps of a script for the first operator.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::action::Action;
use super::movement::Figure;
use super::operator::Operator;
use crate::cell::{Cell, Walking, shortest_route};
use crate::scenario::ScriptStep;
use crate::twin::machines::Parts;
use crate::twin::run::VISITOR;
use crate::twin::simulation::Twin;

/// How far beyond the cell a visitor can walk, in metres.
const ROAMING: f32 = 2.0;
/// How finely a way is searched for the first obstacle, in metres.
const PROBE_STEP: f64 = 0.05;

/// Each replaces whatever the visitor was doing. Those at a station walk there first if need be.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Command {
    /// To this point, round the fixtures.
    Go([f64; 2]),
    /// Along this heading, in radians, until something is in the way.
    Steer(f64),
    Halt,
    Reach(usize),
    Withdraw,
    Load(usize),
    Unload(usize),
}

impl Twin {
    /// Takes effect in the next tick.
    pub fn command(&mut self, command: Command) {
        let cell = &self.setup.scenario.cell;
        self.world.resource_mut::<Parts>().restock(VISITOR);
        let mut operators = self.world.query::<&mut Operator>();
        if let Some(mut visitor) = operators.iter_mut(&mut self.world).find(|operator| operator.index == VISITOR) {
            let steps = Navigator { cell, visitor: &visitor.figure }.steps(command);
            redirect(&mut visitor, &steps, cell);
        }
    }
}

/// Drops whatever the visitor was doing for `steps`, of which the first must be a walk if they are walking.
fn redirect(visitor: &mut Operator, steps: &[ScriptStep], cell: &Cell) {
    let figure = &mut visitor.figure;
    if let Some(ScriptStep::Walk { points, .. }) = steps.first() {
        let here = figure.posture.position;
        figure.veer(points.first().map_or(DVec2::ZERO, |next| (*next - here).normalize_or_zero()));
    }
    figure.trail.clear();
    visitor.actions = steps.iter().flat_map(|step| Action::plan(step, VISITOR, cell, &[])).collect();
}

/// Finds the visitor's way.
struct Navigator<'a> {
    cell: &'a Cell,
    visitor: &'a Figure,
}

impl Navigator<'_> {
    fn steps(&self, command: Command) -> Vec<ScriptStep> {
        let stations = &self.cell.stations;
        let route = match command {
            Command::Go(point) => self.route_to(point.into()).or_else(|| Some(vec![self.as_far_as(point.into())])),
            Command::Steer(heading) => Some(vec![self.as_far_as(self.here() + DVec2::from_angle(heading) * 20.0)]),
            Command::Halt | Command::Withdraw => self.halt(),
            Command::Reach(station) | Command::Load(station) | Command::Unload(station) => {
                self.approach(station).or_else(|| self.halt())
            }
        };
        let work = match command {
            Command::Withdraw => Some(ScriptStep::Withdraw),
            Command::Reach(station) if station < stations.count() => {
                Some(ScriptStep::Reach(stations.hand_target(station)))
            }
            Command::Load(station) if station < stations.count() => Some(ScriptStep::Load { station }),
            Command::Unload(station) if station < stations.count() => Some(ScriptStep::Unload { station }),
            _ => None,
        };
        [route.map(|route| self.walk(route)), work].into_iter().flatten().collect()
    }

    fn here(&self) -> DVec2 {
        self.visitor.posture.position
    }

    /// It ends facing along its last leg. There is at least one point.
    fn walk(&self, points: Vec<DVec2>) -> ScriptStep {
        let last_leg = points[points.len() - 1] - points.iter().rev().nth(1).copied().unwrap_or(self.here());
        let heading = if last_leg.length() < PROBE_STEP { self.visitor.posture.heading } else { last_leg.to_angle() };
        ScriptStep::Walk { points, heading }
    }

    /// None for a visitor who stands already.
    fn halt(&self) -> Option<Vec<DVec2>> {
        let stopping_point = self.visitor.stopping_point(self.cell.people.acceleration.0);
        self.visitor.is_walking().then(|| vec![self.as_far_as(stopping_point)])
    }

    fn is_clear(&self, from: DVec2, to: DVec2) -> bool {
        let extent = self.cell.extent();
        let is_on_site =
            to.as_vec2().clamp(extent.min.truncate() - ROAMING, extent.max.truncate() + ROAMING) == to.as_vec2();
        is_on_site && self.cell.obstacle(from, to, self.visitor.body.stature).is_none()
    }

    /// The last free point on the straight way to `goal`.
    fn as_far_as(&self, goal: DVec2) -> DVec2 {
        let mut reached = self.visitor.posture.position;
        loop {
            let next = reached.move_towards(goal, PROBE_STEP);
            if next == reached || !self.is_clear(reached, next) {
                return reached;
            }
            reached = next;
        }
    }

    fn places(&self) -> impl Iterator<Item = DVec2> {
        self.cell.places.values().map(|place| place.at.0)
    }

    /// The shortest way to `goal` that turns only at the cell's places, unless people find their own.
    fn route_to(&self, goal: DVec2) -> Option<Vec<DVec2>> {
        if self.cell.walking == Walking::Aware {
            return self.cell.walkways().way(self.here(), goal, |_| false).filter(|_| self.is_clear(goal, goal));
        }
        shortest_route(self.here(), goal, self.places(), |from, to| self.is_clear(from, to))
    }

    /// A way to the nearest place from which the hand gets to a station, unless it does from here.
    fn approach(&self, station: usize) -> Option<Vec<DVec2>> {
        if station >= self.cell.stations.count() {
            return None;
        }
        let here = self.here();
        let target = self.cell.stations.hand_target(station);
        if self.visitor.can_reach(here, target) {
            return None;
        }
        let places = self.places().filter(|place| self.visitor.can_reach(*place, target));
        self.route_to(places.min_by(|a, b| a.distance(here).total_cmp(&b.distance(here)))?)
    }
}
