//! The moves of an arm that stop alike, or one hazard of a machine: what a safeguard has to make harmless, and how
//! long that takes.

use super::cause::Cause;
use super::floor::{Floor, around};
use super::footprint::Footprint;
use super::force_limiting::harmless_speed;
use super::grid::STEP;
use super::hazard::Hazard;
use super::sets::{Exposure, PossibleSets};
use crate::cell::{Cell, Duty, Effect, Target, reduced_speeds};

pub struct Danger<'a> {
    pub hazard: &'a Hazard,
    pub causes: Vec<Cause>,
    pub sets: &'a PossibleSets,
    pub stopping: Stopping,
    pub footprint: Footprint,
}

/// Times are in seconds from the command, rounded up to a hundredth.
#[derive(Clone, Debug, PartialEq)]
pub struct Stopping {
    /// Until it is still, or has run down.
    pub time: f64,
    /// Every contact is within its limits at the programmed speed.
    pub is_harmless: bool,
    /// For each reduced speed that does any good, the fastest first.
    pub slowed: Vec<Slowed>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slowed {
    /// In mm/s.
    pub speed: u32,
    pub time_to_slow: f64,
    /// From that speed.
    pub time_to_stop: f64,
    pub is_harmless: bool,
}

impl<'a> Danger<'a> {
    /// Together they are all of the `exposures`.
    pub fn all(
        cell: &Cell,
        floor: &Floor,
        hazard: &'a Hazard,
        exposures: impl IntoIterator<Item = &'a Exposure>,
    ) -> Vec<Self> {
        let mut groups: Vec<(Stopping, &PossibleSets, Vec<Cause>)> = Vec::new();
        for Exposure { cause, sets } in exposures {
            let stopping = Stopping::of(cell, *cause);
            match groups.iter_mut().find(|(other, other_sets, _)| *other == stopping && *other_sets == sets) {
                Some((.., causes)) => causes.push(*cause),
                None => groups.push((stopping, sets, vec![*cause])),
            }
        }
        let grid = around(&hazard.bounds).grown(STEP).within(floor.grid);
        let highest_platform = floor.profiles.iter().map(|profile| profile.footing).fold(0.0, f64::max);
        let danger = |(stopping, sets, causes): (Stopping, _, Vec<Cause>)| {
            let footprint = Footprint::of(cell, causes.iter().copied(), grid, highest_platform);
            Self { hazard, causes, sets, stopping, footprint }
        };
        groups.into_iter().map(danger).collect()
    }

    /// From a duty's command until nobody can be hurt, if that duty is enough.
    pub fn time_to_safety(&self, duty: &Duty) -> Option<f64> {
        if duty.stops(self.hazard.source) {
            return Some(self.stopping.time);
        }
        self.slowed_by(duty).filter(|slowed| slowed.is_harmless).map(|slowed| slowed.time_to_slow)
    }

    pub fn is_made_harmless_by(&self, duty: &Duty) -> bool {
        self.slowed_by(duty).is_some_and(|slowed| slowed.is_harmless)
    }

    /// None if the duty doesn't slow it, or that does no good.
    pub fn slowed_by(&self, duty: &Duty) -> Option<Slowed> {
        let is_its_speed = |slowed: &Slowed| duty.effect == Effect::Slow(slowed.speed);
        self.stopping.slowed.iter().copied().find(is_its_speed).filter(|_| duty.targets.contains(&self.hazard.source))
    }

    pub fn can_hurt(&self) -> bool {
        !self.stopping.is_harmless && self.footprint.heights.is_some()
    }

    pub fn target(&self) -> Target {
        self.hazard.source
    }
}

impl Stopping {
    fn of(cell: &Cell, cause: Cause) -> Self {
        match cause {
            Cause::Move { robot, step, .. } => Self::of_a_move(cell, robot, step),
            Cause::Machine { machine, hazard } => {
                let machine = &cell.machines[machine];
                let time = (machine.reaction_time + machine.hazards[hazard].run_down).seconds();
                Self { time: rounded_up(time), is_harmless: false, slowed: Vec::new() }
            }
        }
    }

    fn of_a_move(cell: &Cell, robot: usize, step: usize) -> Self {
        let arm = &cell.robots[robot].arm;
        let motion = cell.robots[robot].program.motion(step).expect("the step is a move");
        let speeds = reduced_speeds(&cell.duties, robot);
        let in_metres = |speed: u32| f64::from(speed) / 1000.0;
        let slowest = speeds.last().map_or(f64::INFINITY, |speed| in_metres(*speed)).min(motion.top_speed());
        let harmless = harmless_speed(cell, robot, step, slowest);
        let is_harmless_at = |speed: f64| harmless.is_some_and(|harmless| speed <= harmless);

        let time = rounded_up(arm.longest_stop(motion));
        let slowed_to = |speed: u32| Slowed {
            speed,
            time_to_slow: rounded_up(arm.longest_slowing(motion, in_metres(speed))),
            time_to_stop: rounded_up(arm.longest_stop(&motion.limited_to(in_metres(speed)))),
            is_harmless: is_harmless_at(in_metres(speed)),
        };
        let slowed =
            speeds.into_iter().map(slowed_to).filter(|slowed| slowed.is_harmless || slowed.time_to_stop < time);
        Self { time, is_harmless: is_harmless_at(motion.top_speed()), slowed: slowed.collect() }
    }
}

fn rounded_up(seconds: f64) -> f64 {
    (seconds * 100.0 - 1e-6).ceil().max(0.0) / 100.0
}
