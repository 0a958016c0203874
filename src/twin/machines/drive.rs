//! An arm's progress along one move: it speeds up, arrives, and slows for safety as its brakes let it.

use crate::base::time::Time;
use crate::cell::{Arm, Motion, Stop};

#[derive(Default)]
pub struct Travel {
    /// From 0 to 1, and its change per second.
    pub progress: f64,
    pub rate: f64,
    /// A point's speed in this tick times this is its braking distance. In seconds.
    pub braking_factor: f64,
    /// Of an arm with a stop table.
    braking: Option<Braking>,
}

/// How fast the arm's fastest point may go in one tick, in m/s.
#[derive(Clone, Copy)]
pub struct Limits {
    /// What a command, or a contact, asks for now.
    pub commanded: f64,
    /// What the robot knew of in good time, and slows for with its drives.
    pub planned: f64,
    /// How long ago the command was given, as a stop table counts, in seconds.
    pub age: f64,
}

/// A stop or a slowdown that is under way.
#[derive(Clone, Copy)]
struct Braking {
    from_rate: f64,
    stop: Stop,
    /// Since the command, at the start of this tick, in seconds.
    elapsed: f64,
    is_to_standstill: bool,
}

impl Limits {
    pub fn speed(self) -> f64 {
        self.commanded.min(self.planned)
    }
}

impl Travel {
    /// Goes on for a tick, never changing speed faster than the joints can.
    pub fn follow(&mut self, arm: &Arm, motion: &Motion, limits: Limits, brake_strength: f64, tick: Time) {
        let dt = tick.seconds();
        let change = motion.max_acceleration * dt;
        // The rate from which steps of `change` come to rest just at the end.
        let remaining = (1.0 - self.progress) / dt;
        let steps = ((0.25 + 2.0 * remaining / change).sqrt() - 0.5).floor();
        let arriving = remaining / (steps + 1.0) + steps * change / 2.0;
        let wanted = motion.max_rate.min(limits.speed() / motion.leverage).min(arriving);

        // Brakes can lengthen a stop that safety asks for. The drives still end a move where it is meant to end.
        self.update_braking(arm, motion, limits);
        let slowest = match &self.braking {
            Some(braking) => braking.rate(brake_strength).min(self.rate).min(arriving.max(self.rate - change)),
            None => (self.rate - change * brake_strength).min(arriving).max(self.rate - change),
        };
        self.rate = wanted.min(self.rate + change).max(slowest);

        self.braking_factor = 0.0;
        if self.rate > 0.0 {
            let to_the_end = (1.0 - self.progress) / self.rate;
            self.braking_factor = (self.factor_with_sound_brakes(arm, motion) / brake_strength).min(to_the_end);
        }
        if let Some(braking) = &mut self.braking {
            braking.elapsed += dt;
        }
        self.progress += self.rate * dt;
        if self.progress >= 1.0 - 1e-9 {
            self.progress = 1.0;
            self.rate = 0.0;
            self.braking = None;
        }
    }

    /// A stop that comes during a slowdown takes its whole time from then.
    fn update_braking(&mut self, arm: &Arm, motion: &Motion, limits: Limits) {
        let Some(table) = &arm.stop_table else { return };
        let is_to_standstill = limits.commanded == 0.0;
        if self.rate <= limits.commanded / motion.leverage {
            self.braking = None;
        } else if self.braking.is_none_or(|braking| is_to_standstill && !braking.is_to_standstill) {
            let stop = table.stop_from(motion, self.rate);
            let stop = Stop { braking_starts: stop.braking_starts.max(limits.age), ..stop };
            self.braking = Some(Braking { from_rate: self.rate, stop, elapsed: limits.age, is_to_standstill });
        }
    }

    fn factor_with_sound_brakes(&self, arm: &Arm, motion: &Motion) -> f64 {
        match (&self.braking, &arm.stop_table) {
            (Some(braking), _) => braking.stop.distance_factor(braking.elapsed),
            (None, Some(table)) => table.stop_from(motion, self.rate).distance_factor(arm.reaction_time.seconds()),
            // Braking evenly takes half the way that this rate would in the same time.
            (None, None) => self.rate / motion.max_acceleration / 2.0,
        }
    }
}

impl Braking {
    /// That at the start of the tick, so that a stop is never shorter than the table says.
    fn rate(&self, brake_strength: f64) -> f64 {
        let Stop { braking_starts, standstill } = self.stop;
        let lost = (self.elapsed - braking_starts).max(0.0) * brake_strength / (standstill - braking_starts).max(1e-9);
        if lost > 1.0 - 1e-9 { 0.0 } else { self.from_rate * (1.0 - lost) }
    }
}
