//! Free roaming: errands drawn one after another, in place of a script.

use glam::DVec2;
use rand::RngExt;

use super::action::Action;
use super::operator::Operator;
use crate::base::random::Stream;
use crate::base::time::Time;
use crate::scenario::{Roaming, Scenario};
use crate::twin::run::Run;

/// How many goals are drawn, in a cell with little free floor, before a person just pauses where they are.
const ATTEMPTS: usize = 20;

pub struct Roamer {
    draws: Stream,
    until: Time,
    longest_pause: f64,
    reach_share: f64,
    has_left: bool,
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

    /// Once the time is up, that is the way to the exit, and after it nothing.
    pub(super) fn next_errand(&mut self, operator: &Operator, scenario: &Scenario, now: Time) -> Vec<Action> {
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
        let extent = scenario.cell.extent();
        let min = extent.min.truncate().as_dvec2();
        let max = extent.max.truncate().as_dvec2();
        let goal = min + (max - min) * DVec2::new(self.draws.random(), self.draws.random());
        let heading = std::f64::consts::TAU * self.draws.random::<f64>();
        operator.walk_to_the_exit(goal, scenario)?;
        Some(Action::walk(operator.route(operator.figure.posture.position, goal, scenario)?, heading))
    }

    /// To any station, from any place that it can be reached from.
    fn reach(&mut self, operator: &Operator, scenario: &Scenario) -> Option<[Action; 2]> {
        let stations = &scenario.cell.stations;
        let target = stations.hand_target(self.pick(stations.count())?);
        let waypoints = scenario.waypoints.iter().copied();
        let places: Vec<_> = waypoints.filter(|place| operator.figure.can_reach(*place, target)).collect();
        let place = places[self.pick(places.len())?];
        let route = operator.route(operator.figure.posture.position, place, scenario)?;
        Some([Action::walk(route, (target.truncate() - place).to_angle()), Action::Reach(target)])
    }

    fn pick(&mut self, count: usize) -> Option<usize> {
        (count > 0).then(|| self.draws.random_range(0..count))
    }
}
