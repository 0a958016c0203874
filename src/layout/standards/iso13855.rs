//! ISO 13855: the least distance from a safeguard to a hazard, S = K T + C + Z.

use std::fmt;

use super::heights::Heights;
use super::reach_table::ReachTable;

/// K, in m/s.
pub const WALKING_SPEED: f64 = 1.6;
const HAND_SPEED: f64 = 2.0;

/// The leg that a level field must notice is twice as thick as this.
pub const LEG_RADIUS: f64 = 0.035;

/// C for a safeguard that lets an arm through unseen.
pub const ARM_REACH: f64 = 0.85;
/// C for one that lets a person lean over it as well.
pub const LEANING_REACH: f64 = 1.2;
/// A curtain that is coarser than this lets an arm through.
pub const HAND_RESOLUTION: f64 = 0.04;

/// A person can crawl under a field or a beam that is higher than this.
pub const CRAWL_HEIGHT: f64 = 0.3;
pub const CRAWL_HEIGHT_2024: f64 = 0.2;
/// A person can stride over a mat or a field that is narrower than this.
pub const STRIDE: f64 = 0.75;

#[rustfmt::skip]
const OVER_A_CURTAIN: ReachTable<12, 15> = ReachTable {
    tops:      [ 900, 1000, 1100, 1200, 1300, 1400, 1600, 1800, 2000, 2200, 2400, 2600],
    rows: [
        (2600, [   0,    0,    0,    0,    0,    0,    0,    0,    0,    0,    0,    0]),
        (2500, [ 400,  400,  350,  300,  300,  300,  300,  300,  250,  150,  100,    0]),
        (2400, [ 550,  550,  550,  500,  450,  450,  400,  400,  300,  250,  100,    0]),
        (2200, [ 800,  750,  750,  700,  650,  650,  600,  550,  400,  250,    0,    0]),
        (2000, [ 950,  950,  850,  850,  800,  750,  700,  550,  400,    0,    0,    0]),
        (1800, [1100, 1100,  950,  950,  850,  800,  750,  550,    0,    0,    0,    0]),
        (1600, [1150, 1150, 1100, 1000,  900,  850,  750,  450,    0,    0,    0,    0]),
        (1400, [1200, 1200, 1100, 1000,  900,  850,  650,    0,    0,    0,    0,    0]),
        (1200, [1200, 1200, 1100, 1000,  850,  800,    0,    0,    0,    0,    0,    0]),
        (1000, [1200, 1150, 1050,  950,  750,  700,    0,    0,    0,    0,    0,    0]),
        ( 800, [1150, 1050,  950,  800,  500,  450,    0,    0,    0,    0,    0,    0]),
        ( 600, [1050,  950,  750,  550,    0,    0,    0,    0,    0,    0,    0,    0]),
        ( 400, [ 900,  700,    0,    0,    0,    0,    0,    0,    0,    0,    0,    0]),
        ( 200, [ 600,    0,    0,    0,    0,    0,    0,    0,    0,    0,    0,    0]),
        (   0, [   0,    0,    0,    0,    0,    0,    0,    0,    0,    0,    0,    0]),
    ],
};

#[derive(Clone, Copy)]
pub enum Edition {
    Of2010,
    Of2024,
}

/// The formula with its numbers: K, T, C and Z.
#[derive(Clone, Copy, Debug)]
pub struct Formula {
    speed: f64,
    time: f64,
    reach: f64,
    tolerance: f64,
    /// S is never less.
    least: f64,
}

impl Formula {
    /// For a person who walks, with a hand `reach` ahead of what is noticed.
    pub fn walking(time: f64, reach: f64) -> Self {
        Self { speed: WALKING_SPEED, time, reach, tolerance: 0.0, least: 0.0 }
    }

    /// For an upright field, where a hand alone is faster over a short way.
    pub fn upright(time: f64, reach: f64) -> Self {
        let by_hand = Self { speed: HAND_SPEED, least: 0.1, ..Self::walking(time, reach) };
        if by_hand.distance() <= 0.5 { by_hand } else { Self { least: 0.5, ..Self::walking(time, reach) } }
    }

    /// For a level field at `height` above the floor.
    pub fn level(edition: Edition, height: f64, tolerance: f64, time: f64) -> Self {
        Self { tolerance, ..Self::walking(time, intrusion(edition, height)) }
    }

    /// S.
    pub fn distance(&self) -> f64 {
        self.sum().max(self.least)
    }

    fn sum(&self) -> f64 {
        self.speed * self.time + self.reach + self.tolerance
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { speed, time, reach, tolerance, least } = self;
        if *tolerance > 0.0 {
            write!(f, "K T + C + Z = {speed:.1} × {time:.3} + {reach:.3} + {tolerance:.3}")?;
        } else {
            write!(f, "K T + C = {speed:.1} × {time:.3} + {reach:.3}")?;
        }
        write!(f, " = {:.3} m", self.sum())?;
        if self.sum() < *least {
            write!(f, ", but at least {least} m")?;
        }
        Ok(())
    }
}

/// C for a level field.
pub fn intrusion(edition: Edition, height: f64) -> f64 {
    match edition {
        Edition::Of2010 => (LEANING_REACH - 0.4 * height).max(ARM_REACH),
        Edition::Of2024 => LEANING_REACH,
    }
}

/// C for an upright curtain that notices any object as thick as `resolution`.
pub fn through_a_curtain(resolution: f64) -> f64 {
    if resolution > HAND_RESOLUTION { ARM_REACH } else { 8.0 * (resolution - 0.014).max(0.0) }
}

/// C for an arm over a curtain that ends at `top`.
pub fn over_a_curtain(top: f64, hazard: Heights) -> f64 {
    OVER_A_CURTAIN.reach(top, hazard)
}

/// The thickest object that a level field at `height` may miss: from H ≥ 15 (d − 50 mm), and no more than a leg.
pub fn coarsest_resolution(height: f64) -> f64 {
    (0.05 + height / 15.0).min(2.0 * LEG_RADIUS)
}
