//! The least distance from a safeguard to a hazard, S = K T + C, in metres and seconds.
//!
//! The figures are second-hand. Nothing here claims conformity with the standard.

/// K, in m/s.
pub const WALKING_SPEED: f64 = 1.6;
const HAND_SPEED: f64 = 2.0;

/// The leg that a field must notice: half the calf of ANSUR II's median man.
pub const LEG_RADIUS: f64 = 0.0625;

/// C for a safeguard that lets an arm through unseen.
pub const ARM_REACH: f64 = 0.85;
/// C for one that lets a person lean over it as well.
const LEANING_REACH: f64 = 1.2;

#[derive(Clone, Copy)]
pub enum Edition {
    Of2010,
    Of2024,
}

/// For an upright curtain that notices any object as thick as `resolution`.
pub fn curtain(resolution: f64, time: f64) -> f64 {
    if resolution > 0.04 {
        return WALKING_SPEED * time + ARM_REACH;
    }
    let intrusion = 8.0 * (resolution - 0.014).max(0.0);
    let by_hand = HAND_SPEED * time + intrusion;
    if by_hand <= 0.5 { by_hand.max(0.1) } else { (WALKING_SPEED * time + intrusion).max(0.5) }
}

pub fn single_beam(time: f64) -> f64 {
    WALKING_SPEED * time + LEANING_REACH
}

/// For a level field at `height` above the floor.
pub fn scanner(edition: Edition, height: f64, tolerance: f64, time: f64) -> f64 {
    WALKING_SPEED * time + intrusion(edition, height) + tolerance
}

/// C for such a field.
pub fn intrusion(edition: Edition, height: f64) -> f64 {
    match edition {
        Edition::Of2010 => (LEANING_REACH - 0.4 * height).max(ARM_REACH),
        Edition::Of2024 => LEANING_REACH,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(metres: f64, millimetres: f64) {
        assert!((metres * 1e3 - millimetres).abs() < 1e-6, "{metres}");
    }

    #[test]
    fn curtains_match_the_worked_examples() {
        check(curtain(0.014, 0.32), 512.0);
        check(curtain(0.030, 0.2), 500.0);
        check(curtain(0.030, 0.564), 1030.4);
    }

    #[test]
    fn scanners_match_the_worked_examples_of_both_editions() {
        check(scanner(Edition::Of2010, 0.3, 0.1, 0.606), 2149.6);
        check(scanner(Edition::Of2024, 0.3, 0.1, 0.606), 2269.6);
    }

    #[test]
    fn each_formula_keeps_to_its_limits() {
        check(curtain(0.010, 0.01), 100.0);
        check(curtain(0.010, 0.1), 200.0);
        check(curtain(0.040, 0.1), 408.0);
        check(curtain(0.041, 0.1), 1010.0);
        check(single_beam(0.1), 1360.0);
        check(scanner(Edition::Of2010, 1.0, 0.0, 0.0), 850.0);
    }
}
