//! Whether two robots' arms touch each other.

use crate::base::geometry::Block;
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
    let travel = first.travel() + second.travel();
    let may_touch = |ours: &Block, theirs: &Block| ours.gap_squared(theirs) <= (travel + SUB_STEP).powi(2);
    let near = first.boxes().iter().enumerate().filter(|(_, ours)| may_touch(ours, second.bounds()));
    for (our_link, ours) in near {
        for (their_link, _) in second.boxes().iter().enumerate().filter(|(_, theirs)| may_touch(ours, theirs)) {
            let gap = |moment| first.during_tick(our_link, moment).distance(&second.during_tick(their_link, moment));
            if sub_steps(travel, SUB_STEP).any(|moment| gap(moment) <= 0.0) {
                return true;
            }
        }
    }
    false
}
