//! ISO 13857: how far a person reaches over a fence and through an opening, where the risk is high.

use super::heights::Heights;
use super::iso13855::ARM_REACH;
use super::reach_table::ReachTable;

/// A lower fence doesn't keep a person out, and one below the second height needs further measures.
pub const LOWEST_FENCE: f64 = 1.0;
pub const LOWEST_FENCE_ALONE: f64 = 1.4;
/// Nobody reaches higher, or further over anything.
pub const HIGHEST_REACH: f64 = 2.7;
pub const LONGEST_REACH: f64 = 1.5;

/// The widest slots that keep out an arm, a leg, and the whole body.
pub const SLOT_FOR_FINGERS: f64 = 0.02;
pub const SLOT_FOR_AN_ARM: f64 = 0.12;
pub const SLOT_FOR_A_LEG: f64 = 0.18;
const LEG_REACH: f64 = 1.1;

#[rustfmt::skip]
const OVER_A_FENCE: ReachTable<10, 15> = ReachTable {
    tops:      [1000, 1200, 1400, 1600, 1800, 2000, 2200, 2400, 2500, 2700],
    rows: [
        (2700, [   0,    0,    0,    0,    0,    0,    0,    0,    0,    0]),
        (2600, [ 900,  800,  700,  600,  600,  500,  400,  300,  100,    0]),
        (2400, [1100, 1000,  900,  800,  700,  600,  400,  300,  100,    0]),
        (2200, [1300, 1200, 1000,  900,  800,  600,  400,  300,    0,    0]),
        (2000, [1400, 1300, 1100,  900,  800,  600,  400,    0,    0,    0]),
        (1800, [1500, 1400, 1100,  900,  800,  600,    0,    0,    0,    0]),
        (1600, [1500, 1400, 1100,  900,  800,  500,    0,    0,    0,    0]),
        (1400, [1500, 1400, 1100,  900,  800,    0,    0,    0,    0,    0]),
        (1200, [1500, 1400, 1100,  900,  700,    0,    0,    0,    0,    0]),
        (1000, [1500, 1400, 1000,  800,    0,    0,    0,    0,    0,    0]),
        ( 800, [1500, 1300,  900,  600,    0,    0,    0,    0,    0,    0]),
        ( 600, [1400, 1300,  800,    0,    0,    0,    0,    0,    0,    0]),
        ( 400, [1400, 1200,  400,    0,    0,    0,    0,    0,    0,    0]),
        ( 200, [1200,  900,    0,    0,    0,    0,    0,    0,    0,    0]),
        (   0, [1100,  500,    0,    0,    0,    0,    0,    0,    0,    0]),
    ],
};

/// The level distance. Anything lower than the table's lowest fence counts as that.
pub fn over_a_fence(top: f64, hazard: Heights) -> f64 {
    OVER_A_FENCE.reach(top, hazard)
}

/// The level distance that an arm gets from an opening, to a hazard that may be higher or lower.
pub fn arm_through(opening: Heights, hazard: Heights) -> f64 {
    level_part(ARM_REACH, opening.distance(hazard))
}

pub fn leg_through(opening: Heights, hazard: Heights) -> f64 {
    level_part(LEG_REACH, opening.distance(hazard))
}

fn level_part(reach: f64, rise: f64) -> f64 {
    (reach * reach - rise * rise).max(0.0).sqrt()
}
