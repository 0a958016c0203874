//! Whether two robots' arms touch each other.

use crate::twin::colliders::{Colliders, sub_steps};

/// The most that two arms move against each other between two looks, in metres.
const SUB_STEP: f32 = 0.02;

/// At any moment of the last tick.
pub fn do_any_meet(arms: &[&Colliders]) -> bool {
    (0..arms.len()).any(|second| arms[..second].iter().any(|first| meet(first, arms[second])))
}

fn meet(first: &Colliders, second: &Colliders) -> bool {
    if !first.swept().overlaps(second.swept()) {
        return false;
    }
    sub_steps(first.travel() + second.travel(), SUB_STEP).any(|moment| {
        let ours = first.moves().map(|(before, now)| before.lerp(now, moment));
        ours.filter(|capsule| capsule.bounds().overlaps(second.swept()))
            .any(|capsule| second.moves().any(|(before, now)| capsule.distance(&before.lerp(now, moment)) <= 0.0))
    })
}
