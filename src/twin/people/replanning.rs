//! Changes of plan: each rewrites what an operator is about to do, and returns whether that could be done now.

use glam::DVec2;

use super::action::Action;
use super::movement::length_of;
use super::operator::Operator;
use crate::base::time::Time;
use crate::cell::Cell;
use crate::scenario::Scenario;

impl Operator {
    /// Ends a wait with the hand out.
    pub(super) fn cut_reach_short(&mut self) -> bool {
        let lingers =
            self.figure.posture.reach.is_some() && matches!(self.actions.front(), None | Some(Action::Wait(_)));
        if lingers {
            self.actions.pop_front();
            self.actions.push_front(Action::Withdraw);
        }
        lingers
    }

    /// Drops the rest of the script, and walks to the exit.
    pub(super) fn leave(&mut self, scenario: &Scenario) -> bool {
        let halt = self.halting_point(&scenario.cell);
        let Some(walk_out) = self.walk_to_the_exit(halt, scenario) else { return false };
        self.actions = [Action::walk([halt], self.figure.facing), walk_out].into();
        true
    }

    /// Once `after` metres of a walk are done, goes back to where it began, and then walks it again.
    pub(super) fn turn_back(&mut self, after: f64, cell: &Cell) -> bool {
        let figure = &self.figure;
        let Some(Action::Walk { route: ahead, heading, .. }) = self.actions.front() else { return false };
        let Some((start, passed)) = figure.trail.split_first() else { return false };
        if length_of(*start, passed.iter().chain([&figure.posture.position])) < after {
            return false;
        }
        let halt = Action::walk([self.halting_point(cell)], figure.facing);
        let back = Action::walk(figure.trail.iter().rev().copied(), figure.facing);
        let again = Action::walk(passed.iter().chain(ahead).copied(), *heading);
        self.actions.pop_front();
        self.put_first([halt, back, again]);
        true
    }

    /// Goes to `point`, stays there `until` a time, and comes back to go on. A reach is finished first.
    pub(super) fn stray(&mut self, point: DVec2, heading: f64, until: Time, scenario: &Scenario) -> bool {
        if self.figure.posture.reach.is_some() {
            return false;
        }
        let facing = self.figure.facing;
        let halt = self.halting_point(&scenario.cell);
        let Some(route) = self.route(halt, point, scenario) else { return false };
        let back = Action::walk(route.iter().rev().skip(1).copied().chain([halt]), facing);
        self.put_first([Action::walk([halt], facing), Action::walk(route, heading), Action::WaitUntil(until), back]);
        true
    }

    pub(super) fn walk_to_the_exit(&self, from: DVec2, scenario: &Scenario) -> Option<Action> {
        let exit = scenario.operators[self.index].exit?;
        Some(Action::walk(self.route(from, exit.at.0, scenario)?, exit.facing.radians()))
    }

    /// The shortest way that turns at the scenario's places, or at the points of the walk in hand.
    pub(super) fn route(&self, from: DVec2, to: DVec2, scenario: &Scenario) -> Option<Vec<DVec2>> {
        let waypoints = scenario.waypoints.iter().chain(&self.figure.trail).copied().chain(self.next_point());
        scenario.cell.route(from, to, waypoints, self.figure.body.stature)
    }

    fn next_point(&self) -> Option<DVec2> {
        match self.actions.front()? {
            Action::Walk { route, .. } => route.front().copied(),
            _ => None,
        }
    }

    /// Where this person can come to rest without leaving their way, which is known to be free.
    fn halting_point(&self, cell: &Cell) -> DVec2 {
        let here = self.figure.posture.position;
        let braking_distance = here.distance(self.figure.stopping_point(cell.people.acceleration.0));
        self.next_point().map_or(here, |next| here.move_towards(next, braking_distance))
    }
}
